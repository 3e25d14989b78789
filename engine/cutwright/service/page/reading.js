// Step 2: show how a file was read, and read it again with each correction.

import * as api from "./api.js";
import { $, counted, el, guarded, options, row } from "./dom.js";

let request = null;
let onRead = () => {};

/** `listener` is given the job after each reading, or null while there is none. */
export async function open(file, listener) {
  for (const field of $("#options").querySelectorAll("[name]")) field.value = "";
  onRead = listener;
  request = { file, columns: {} };
  Object.assign($("#reading"), { hidden: false, open: true });
  $("#welcome").hidden = true;
  await read({});
}

async function read(changes) {
  const asked = (request = { ...request, ...changes });
  onRead(null);
  const found = await api.read(asked);
  if (asked !== request) return;
  const { job } = found;
  const gist = job ? `${job.kind}, ${counted(job.orders.length, "order")}, ${counted(job.stocks.length, "stock")}, in ${job.unit}` : "not yet a job";
  $("#gist").textContent = `${asked.file.name}: ${gist}`;
  $("#questions").replaceChildren(
    ...found.errors.map((error) => question(error, "fault")),
    ...found.warnings.map((warning) => question(warning, "warning")),
    ...found.notes.map((note) => el("p", { className: "muted" }, note)),
  );
  if (!asked.sheet) $("#sheets select").replaceChildren(el("option", { value: "" }, "as read"), ...options(found.sheets));
  $("#sheets").hidden = !asked.sheet && found.sheets.length < 2;
  const focused = document.activeElement.id;
  $("#tables").replaceChildren(...found.tables.map((table, at) => columns(table, at, found.fields)));
  if (job) $("#tables").append(records("Orders", job.orders), records("Stocks", job.stocks));
  if (focused) document.getElementById(focused)?.focus();
  onRead(job);
}

function question({ message, choices }, className) {
  const choose = (chosen) => async () => {
    const merged = { ...request.columns, ...chosen.columns };
    if (request.columns.attribute && chosen.columns?.attribute) merged.attribute += `+${request.columns.attribute}`;
    await read({ ...chosen, columns: merged });
    $("#reading summary").focus();
  };
  const buttons = choices.map((choice) => el("button", { onclick: guarded(choose(choice.options)) }, choice.flags));
  return el("div", { className }, el("p", {}, message), buttons);
}

/** A table's first rows, under a choice of what each column means. */
function columns(table, at, fields) {
  const meanings = table.columns.map((column) => {
    const select = el("select", { id: `column-${at}-${column.number}`, disabled: table.holds !== "orders" }, options(fields));
    if (!column.field && !column.attribute) select.prepend(el("option", { value: "" }, "not read"));
    select.value = column.field ?? (column.attribute ? "attribute" : "");
    select.ariaLabel = `Meaning of column ${column.header || column.number}`;
    select.onchange = guarded(() => read({ columns: meaning(select.value, String(column.number)) }));
    return select;
  });
  const lines = table.preview.map(({ row: number, taken_for, cells }) => {
    const className = ["order", "stock", "unread"].includes(taken_for) ? "" : "muted";
    return row("td", [`${number}: ${taken_for}`, ...table.columns.map((column) => cells[column.number - 1])], { className });
  });
  return listing(`${table.name}: ${table.holds}`, row("th", ["Row", ...meanings]), lines);
}

/** The columns that were named so far, with this one given to this field and to no other. */
function meaning(field, number) {
  const others = Object.entries(request.columns)
    .map(([name, numbers]) => [name, numbers.split("+").filter((each) => each !== number).join("+")])
    .filter(([, numbers]) => numbers);
  const named = Object.fromEntries(others);
  return { ...named, [field]: field === "attribute" && named.attribute ? `${named.attribute}+${number}` : number };
}

function records(title, list) {
  const first = list.slice(0, 200).map(({ attributes, ...fields }) => ({ ...attributes, ...fields }));
  const keys = [...new Set(["id", "width", ...first.flatMap(Object.keys)])];
  const text = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value ?? ""));
  const lines = first.map((record) => row("td", keys.map((key) => text(record[key]))));
  return listing(list.length > first.length ? `${title}: the first ${first.length}` : title, row("th", keys), lines);
}

function listing(title, head, lines) {
  const table = el("table", {}, el("thead", {}, head), el("tbody", {}, lines));
  return el("section", {}, el("h3", {}, title), el("div", { className: "scroll", tabIndex: 0 }, table));
}

$("#options").onchange = guarded(async ({ target: { name, value, files } }) => {
  if (name === "stocks") return read({ stocks: await Promise.all([...files].map(api.upload)) });
  if (name === "stock") return read({ stock: value.split(";").map((size) => size.trim()).filter(Boolean) });
  return read({ [name]: value || undefined });
});
