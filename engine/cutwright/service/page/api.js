// The service's public routes, as /openapi.json describes them. Nothing here knows of the page.

let token = "";

/** The service said no. `fault` is its answer: error, message and problems. */
export class Refusal extends Error {
  constructor(fault) {
    super(fault.message);
    this.fault = fault;
  }
}

export function useToken(given) {
  token = given.trim();
}

async function ask(path, body, headers = {}) {
  if (token) headers.Authorization = `Bearer ${token}`;
  if (body) headers["Content-Type"] = "application/json";
  const answer = await fetch(`v1/${path}`, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body) });
  if (answer.ok) return answer;
  throw new Refusal(await answer.json().catch(() => ({ message: `The service answered ${answer.status}.` })));
}

const json = async (...request) => (await ask(...request)).json();

export const enabled = () => json("enabled");
export const read = (upload) => json("read", upload);
export const cancel = (id) => json(`jobs/${id}/cancel`, {});
export const bestPlan = (id) => json(`jobs/${id}/best`);
export const evaluate = (job, plan) => json("evaluate", { job, plan });
export const render = async (job, plan, format) => (await ask(`render?format=${encodeURIComponent(format)}`, { job, plan })).blob();

/** The key makes it safe to send the job again when no answer came. */
export function submit(job) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  return patiently(() => json("jobs", job, { "Idempotency-Key": key }));
}

/** Call `onStatus` at each change of a job, and give its last status. A job outlives a restart, and so does this. */
export function follow(id, onStatus) {
  return patiently(async () => {
    // EventSource cannot send a token, so the stream is read by hand.
    const stream = (await ask(`jobs/${id}/events`)).body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk; !(chunk = await stream.read()).done; ) {
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop();
      const latest = lines.findLast((line) => line.startsWith("data: "));
      if (!latest) continue;
      const status = JSON.parse(latest.slice("data: ".length));
      if (status.finished_at) return status;
      await onStatus(status);
    }
    throw new Error("The service went away.");
  });
}

/** Try for a minute while the service cannot be reached. */
async function patiently(attempt) {
  for (let left = 60; ; left--) {
    try {
      return await attempt();
    } catch (error) {
      if (!left || (error instanceof Refusal && error.fault.error !== "stopping")) throw error;
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }
}

/** A file as POST /v1/read takes it. */
export function upload(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: reader.result.split(",")[1] ?? "" });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
