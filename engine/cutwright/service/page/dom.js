// Elements are only ever built here, from text nodes, so nothing that a user wrote can become markup.

export const $ = (selector) => document.querySelector(selector);

export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children.flat().filter((child) => child || child === 0));
  return Object.assign(element, properties);
}

export const options = (values) => values.map((value) => el("option", { value }, value));
export const items = (texts) => texts.map((text) => el("li", {}, text));
export const row = (tag, cells, properties) => el("tr", properties, cells.map((cell) => el(tag, {}, cell)));
export const figure = (value, digits = 2) => value.toLocaleString("en", { maximumFractionDigits: digits });
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

/** An event's handler that shows whatever goes wrong in it. */
export const guarded = (handler) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  $("#fault").replaceChildren();
  try {
    await handler(event);
  } catch (error) {
    $("#fault").replaceChildren(...sentences(error).map((sentence) => el("p", {}, sentence)));
    $("#fault").scrollIntoView({ block: "nearest" });
  }
};

export function sentences(error) {
  const problems = error.fault?.problems ?? [];
  return problems.length ? problems.map((problem) => problem.message) : [error.message];
}
