// The planner's path: orders, how they were read, a policy, a plan, edits, a new plan, paper.

import * as api from "./api.js";
import { $, el, figure, guarded, options } from "./dom.js";
import { clear, desk, show } from "./plan.js";
import * as reading from "./reading.js";

const PAPERS = { pdf: "Plan (PDF)", "runs.pdf": "Run sheets (PDF)", "labels.pdf": "Labels (PDF)", html: "Report (HTML)", csv: "Cut list (CSV)" };
const ENDINGS = { optimal: "Proved the cheapest", feasible: "The best plan found", partial: "Some orders fall short" };
const form = $("#solve");
let job = null;
let search = null;

async function connect() {
  const enabled = await api.enabled().catch((error) => {
    $("#sign-in").hidden = error.fault?.error !== "unauthorized";
    if ($("#sign-in").hidden || $("#sign-in").token.value) throw error;
    $("#sign-in").token.focus();
  });
  if (!enabled) return;
  form.policy.replaceChildren(el("option", { value: "" }, "the job's own, if any"), ...options(enabled.policies));
  Object.assign(form.seconds, { max: enabled.max_time, disabled: enabled.fixed.includes("search.time_limit") });
  $("#format").replaceChildren(...enabled.formats.map((value) => el("option", { value }, PAPERS[value] ?? value.toUpperCase())));
  if (enabled.formats.includes("runs.pdf")) $("#format").value = "runs.pdf";
  $("#caller").textContent = enabled.caller ?? "";
  for (const { title, file } of await (await fetch("page/examples.json")).json()) {
    const onclick = guarded(() => reading.open({ name: file.name, text: file.lines.join("\n") }, onRead));
    $("#examples").append(el("button", { onclick }, title));
  }
  $("#sign-in").hidden = true;
  $("#desk").hidden = false;
}

function onRead(read) {
  if (search?.id) api.cancel(search.id);
  job = read;
  search = null;
  clear();
  setSearching(false);
  $("#plan").hidden = true;
  $("#confirm").ariaDisabled = String(!job);
  form.querySelector("fieldset").disabled = true;
}

function confirm() {
  if (!job) return;
  $("#reading").open = false;
  form.querySelector("fieldset").disabled = false;
  const own = job.policy?.extends ?? job.policy;
  if ([...form.policy.options].some((option) => option.value === own)) form.policy.value = own;
  form.policy.focus();
}

/** The job, with the chosen policy beneath its own keys. */
function withPolicy() {
  const policy = typeof job.policy === "string" ? { extends: job.policy } : { ...job.policy };
  if (form.policy.value) policy.extends = form.policy.value;
  if (form.seconds.value) policy.search = { ...policy.search, time_limit: Number(form.seconds.value) };
  return { ...job, policy };
}

/** Search, and show each better plan as it comes. `start` has what a replanning adds to the job. */
async function solve(start) {
  if (search) return;
  const sent = withPolicy();
  const mine = (search = {});
  const showBest = async () => {
    const plan = await api.bestPlan(mine.id);
    if (search === mine) show(sent, plan);
  };
  $("#plan").hidden = false;
  $("#plan-title").textContent = job.name ?? "Plan";
  $("#state").textContent = "Waiting for a worker…";
  try {
    mine.id = (await api.submit({ ...sent, ...start })).id;
    if (search !== mine) return await api.cancel(mine.id);
    setSearching(true);
    let seen = 0;
    const status = await api.follow(mine.id, async ({ progress, improvements }) => {
      if (progress && search === mine) $("#state").textContent = `Searching for ${figure(progress.elapsed, 0)} s…`;
      if (improvements && improvements !== seen) await showBest();
      seen = improvements;
    });
    if (search !== mine) return;
    if (!status.has_plan) throw new api.Refusal(status.error ?? { message: "It was stopped before there was a plan." });
    await showBest();
    if (search === mine) $("#state").textContent = `${ENDINGS[desk.plan.status]} (${desk.plan.stop_reason}).`;
  } catch (error) {
    $("#state").textContent = "No new plan.";
    throw error;
  } finally {
    if (search === mine) {
      search = null;
      setSearching(false);
    }
  }
}

function setSearching(searching) {
  const focused = document.activeElement;
  $("#stop").hidden = !searching;
  $("#replan").hidden = searching;
  $("#editing").disabled = searching;
  $("#replan").disabled = !desk.job;
  $("#print").disabled = searching || !desk.plan;
  if (searching) $("#stop").focus();
  else if (focused === $("#stop")) $("#plan-title").focus();
}

async function print() {
  const format = $("#format").value;
  const href = URL.createObjectURL(await api.render(desk.job, desk.plan, format));
  el("a", { href, download: `${desk.job.name ?? "plan"}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const openFile = async (file) => file && reading.open(await api.upload(file), onRead);

$("#sign-in").onsubmit = guarded(() => {
  api.useToken($("#sign-in").token.value);
  return connect();
});
$("#orders-file").onchange = guarded(async ({ target }) => {
  await openFile(target.files[0]);
  target.value = ""; // so that the same file can be chosen again, once it is corrected
});
document.ondragover = (event) => event.preventDefault();
document.ondrop = guarded((event) => {
  if (event.target.name === "stocks") return;
  event.preventDefault();
  return openFile(event.dataTransfer.files[0]);
});
$("#confirm").onclick = confirm;
form.onsubmit = guarded(() => solve({}));
$("#replan").onclick = guarded(() => {
  const pinned = desk.runs.flatMap((run, at) => (desk.pinned.has(run) ? [at + 1] : []));
  return solve({ previous: { runs: desk.runs }, pinned });
});
$("#stop").onclick = guarded(() => search?.id && api.cancel(search.id));
$("#print").onclick = guarded(print);
guarded(connect)();
