// Checks a Cutwright trail and its plan, as docs/audit.md describes them. It needs only Node 18 or later.
//
//   node check-trail.mjs trail.jsonl plan.json [plant.pub] [--key-file audit.key]

import { createHash, createHmac, createPublicKey, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";

const FORMAT = "cutwright.trail/1";
const sha256 = (data) => createHash("sha256").update(data).digest("hex");

function demand(holds, fault) {
  if (!holds) throw new Error(fault);
}

// Latin-1 gives one character for each byte, so the bytes that are hashed are the file's own.
function readChain(path, secret) {
  let previous = "0".repeat(64);
  const lines = readFileSync(path, "latin1").replace(/\r?\n$/, "").split(/\r?\n/).map((text, at) => {
    const [, body, stated] = text.match(/^(.*),"hash":"([0-9a-f]{64})"\}$/s) ?? [];
    demand(stated, `line ${at + 1} does not end in a hash`);
    const line = { fields: JSON.parse(text), text };
    if (at === 0) demand(line.fields.chain === (secret ? "hmac-sha256" : "sha256"), "give a key only for a keyed trail");
    const hash = secret ? createHmac("sha256", secret) : createHash("sha256");
    previous = hash.update(`${previous}${body}}`, "latin1").digest("hex");
    demand(previous === stated && line.fields.seq === at + 1, `the chain breaks at line ${at + 1}`);
    return line;
  });
  demand(lines[0].fields.event === "solve_started" && lines[0].fields.format === FORMAT, `this is no ${FORMAT}`);
  return lines;
}

function readEnding(lines) {
  const at = lines.findIndex((line) => line.fields.event === "solve_finished");
  demand(at > 0, "the solve did not finish");
  const [{ fields: finished }, signed, stamped, more] = lines.slice(at);
  demand(!more && (!stamped || stamped.fields.event === "trail_stamped"), "lines were added at the end");
  demand(finished.signing ? signed?.fields.event === "trail_signed" : !signed, "the signature is missing or misplaced");
  demand(stamped || !finished.signing?.stamped, "the timestamp was stripped");
  return { finished, signed, stamped, last: finished.signing?.stamped ? stamped.fields : (signed?.fields ?? finished) };
}

function checkSignature({ finished, signed, stamped }, pem) {
  demand(signed, "the trail is not signed");
  const signature = Buffer.from(signed.fields.signature, "base64");
  demand(verify(null, Buffer.from(`${FORMAT} ${finished.hash}`), createPublicKey(pem), signature), "the signature fails");
  const exact = ({ fields: { event, seq, hash }, text }, own) =>
    demand(text === JSON.stringify({ event, seq, timestamp: finished.timestamp, ...own, hash }), `line ${seq} was rewritten`);
  exact(signed, { signed: finished.hash, signature: signature.toString("base64") });
  if (stamped) exact(stamped, { reply: stamped.fields.reply });
}

function canonical(value, scalar, byKey) {
  const inner = (item) => canonical(item, scalar, byKey);
  if (Array.isArray(value)) return `[${value.map(inner)}]`;
  if (value === null || typeof value !== "object") return scalar(value);
  return `{${Object.keys(value).sort(byKey).map((key) => `${scalar(key)}:${inner(value[key])}`)}}`;
}

// RFC 8785 is JSON.stringify, with the keys in JavaScript's own order of strings.
function planHash({ trail_hash, ...plan }) {
  return sha256(canonical(plan, JSON.stringify));
}

// Numbers must keep their spelling. So each is read as a string that starts with "n", and each string gains an "s".
function jobHash(firstLine) {
  const tag = (token) => (token[0] === '"' ? `"s${token.slice(1)}` : `"n${token}"`);
  const job = JSON.parse(firstLine.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/g, tag)).sjob;
  const hashed = ["kind", "unit", "stocks", "orders", "start", "machines"];
  const content = Object.fromEntries(Object.entries(job).filter(([key]) => hashed.includes(key.slice(1))));
  const scalar = (v) => (typeof v !== "string" ? String(v) : v[0] === "n" ? v.slice(1) : JSON.stringify(v.slice(1)));
  return sha256(canonical(content, scalar, (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))));
}

try {
  const { values, positionals } = parseArgs({ options: { "key-file": { type: "string" } }, allowPositionals: true });
  const [trailPath, planPath, publicKeyPath] = positionals;
  demand(planPath, "usage: node check-trail.mjs trail.jsonl plan.json [plant.pub] [--key-file audit.key]");
  const key = values["key-file"] && readFileSync(values["key-file"], "latin1").replace(/[\r\n]+$/, "");
  const lines = readChain(trailPath, key && Buffer.from(key, "latin1"));
  const ending = readEnding(lines);
  const plan = JSON.parse(readFileSync(planPath, "utf8").replace(/^\uFEFF/, ""));
  if (publicKeyPath) checkSignature(ending, readFileSync(publicKeyPath));
  demand(plan.trail_hash === ending.last.hash, "the plan names another trail");
  demand(planHash(plan) === ending.finished.plan_sha256, "the plan is not the one that the trail ends in");
  demand(jobHash(lines[0].text) === plan.job_sha256, "the plan is for another job than the trail's");
  console.log(`The chain of ${lines.length} lines holds, and so do the hashes of the job and the plan.`);
  console.log(publicKeyPath ? "The signature holds." : "No signature was checked.");
} catch (error) {
  console.error(`FAILED: ${error.message}`);
  process.exitCode = 1;
}
