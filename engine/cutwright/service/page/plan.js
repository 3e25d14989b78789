// A plan on the screen, and the planner's edits of it. The service costs each edit: nothing is worked out here.

import * as api from "./api.js";
import { $, counted, el, figure, guarded, items, row, sentences } from "./dom.js";
import { colour, painter } from "./picture.js";

/** The `job`, its `runs` as edited, those that are `pinned`, and the `plan` that the service last made of them. */
export const desk = { job: null, runs: [], pinned: new Set(), plan: null };
let edits = 0;
let found = null;

/** Show a plan that a search gave. */
export function show(job, plan) {
  const runs = structuredClone(plan.runs);
  Object.assign(desk, { job, runs, pinned: new Set((plan.pinned_runs ?? []).map((number) => runs[number - 1])) });
  found = plan;
  edits++;
  drawRuns();
  drawCosts(plan);
}

export function clear() {
  Object.assign(desk, { job: null, runs: [], pinned: new Set(), plan: null });
  edits++;
  for (const part of ["#runs", "#figures", "#breaches", "#warnings"]) $(part).replaceChildren();
  $("#made").hidden = true;
}

async function evaluate() {
  const edit = ++edits;
  desk.plan = null;
  $("#print").disabled = true;
  // A replanned plan may pay for differing from its `previous`, and so must its edits.
  const outcome = await api.evaluate(desk.job, { runs: desk.runs, previous: found.previous }).catch((error) => error);
  if (edit !== edits) return;
  if (outcome instanceof Error) {
    $("#state").textContent = "Edited by hand, and it cannot be costed.";
    $("#figures").replaceChildren();
    $("#breaches").replaceChildren(...items(sentences(outcome)));
    return;
  }
  $("#state").textContent = outcome.breaches.length ? "Edited by hand, and it breaks:" : "Edited by hand. It breaks nothing.";
  $("#print").disabled = false;
  drawCosts(outcome);
}

function drawRuns() {
  const paint = painter(desk.job);
  $("#runs").replaceChildren(...desk.runs.map((run, at) => el("li", { className: "card run" }, controls(run, at), paint(run))));
}

function controls(run, at) {
  const number = at + 1;
  const key = "count" in run ? "count" : "length";
  const amount = el("input", { type: "number", min: 0, step: key === "count" ? 1 : "any", value: run[key] });
  amount.ariaLabel = `${key === "count" ? "Count" : "Length"} of run ${number}`;
  amount.oninput = guarded(() => {
    run[key] = Number(amount.value);
    return evaluate();
  });

  const pin = el("input", { type: "checkbox", checked: desk.pinned.has(run), ariaLabel: `Pin run ${number}` });
  pin.onchange = () => desk.pinned[pin.checked ? "add" : "delete"](run);

  /** Take the run out and, unless `to` is null, put it back there. The focus goes with it. */
  const mover = (sign, name, ariaLabel, to) => {
    const onclick = guarded(() => {
      desk.runs.splice(at, 1);
      if (to !== null) desk.runs.splice(to, 0, run);
      drawRuns();
      const card = $("#runs").children[to ?? Math.min(at, desk.runs.length - 1)];
      (card?.querySelector(`[name=${name}]:enabled`) ?? card?.querySelector("input") ?? $("#plan-title")).focus();
      return evaluate();
    });
    return el("button", { name, ariaLabel, title: ariaLabel, onclick, disabled: to < 0 || to >= desk.runs.length }, sign);
  };

  return el("div", { className: "row" },
    el("h3", {}, el("b", {}, number)), amount, el("span", {}, key === "count" ? "× " : `${desk.job.unit} of `, el("bdi", {}, run.stock)),
    el("span", { className: "facts muted" }), el("label", { className: "pin" }, pin, "Pin"),
    mover("↑", "up", `Move run ${number} up`, at - 1), mover("↓", "down", `Move run ${number} down`, at + 1),
    mover("×", "remove", `Remove run ${number}`, null));
}

/** This leaves the runs' controls alone, since the planner may be typing in one. */
function drawCosts(plan) {
  desk.plan = plan;
  const { total, ...terms } = plan.cost;
  const change = total - found.cost.total;
  const figures = [
    [plan.costs_in === "stocks" ? "cost, in stocks" : "cost", figure(total), "main"],
    plan !== found && ["against the search", (change > 0 ? "+" : "") + figure(change), "main"],
    plan.gap > 0 && ["above its bound", `${figure(100 * plan.gap)}%`, "main"],
    ["yield", `${figure(100 * plan.totals.yield)}%`, "main"],
    ["runs", plan.runs.length, "main"],
    ...Object.entries(terms).map(([name, amount]) => amount && [name.replaceAll("_", " "), figure(amount), ""]),
  ];
  $("#figures").replaceChildren(...figures.filter(Boolean).map(([name, value, className]) =>
    el("div", { className }, el("dt", {}, name), el("dd", {}, value))));

  const breaches = plan.breaches ?? [];
  $("#breaches").replaceChildren(...items(breaches.map((breach) => breach.message)));
  $("#warnings").replaceChildren(...items(plan.warnings));
  const breached = (place) => (breaches.some(({ path }) => path.startsWith(place)) ? "breached" : "");

  plan.runs.forEach((run, at) => {
    const card = $("#runs").children[at];
    const facts = [
      "start" in run && `minute ${figure(run.start, 0)} to ${figure(run.end, 0)}`,
      `cost ${figure(run.cost.total)}`,
      "knives_moved" in run && counted(run.knives_moved, "knife move"),
      ...run.broken_rules,
    ];
    card.querySelector(".facts").textContent = facts.filter(Boolean).join(" · ");
    card.className = `card run ${breached(`runs[${at}]`)}`;
  });

  const numbered = (order) => [figure(order.produced), figure(order.quantity)];
  const weighed = (order) => [order.produced_weight ?? 0, order.weight].map((kg) => `${(kg / 1000).toFixed(3)} t`);
  const lines = plan.orders.map((order, rank) => {
    const chip = el("i");
    chip.style.background = colour(rank);
    const cells = [[chip, el("bdi", {}, order.id)], ...(order.weight ? weighed(order) : numbered(order))];
    return row("td", cells, { className: order.shortage ? "breached" : breached(`orders[${rank}]`) });
  });
  $("#made table").replaceChildren(row("th", ["Order", "Made", "Ordered"]), ...lines);
  $("#made").hidden = false;
}
