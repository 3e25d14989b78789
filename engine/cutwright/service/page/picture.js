// Draw a run from the plan's positions and the job's sizes.

import { el, figure } from "./dom.js";

/** A size with no short decimal comes as "n/d". */
const size = (value) => String(value).split("/").map(Number).reduce((above, below) => above / below);

/** Steps of the golden angle keep neighbours apart for any number of orders. */
export const colour = (rank) => `hsl(${(rank * 137.5 + 205) % 360} 60% ${rank % 2 ? 76 : 84}%)`;

export function painter(job) {
  const stocks = new Map(job.stocks.map((stock) => [stock.id, stock]));
  const orders = new Map(job.orders.map((order, rank) => [order.id, { ...order, fill: colour(rank) }]));
  const widest = job.stocks.reduce((most, stock) => Math.max(most, size(stock.width)), 0);

  return (run) => {
    const stock = stocks.get(run.stock);
    const isSheet = job.kind === "sheet";
    // A sheet lies with its length across the screen. A roll or a bar is seen end on.
    const [across, down] = isSheet ? [run.length ?? size(stock.length), size(stock.width)] : [size(stock.width), 1];
    const picture = el("div", { className: isSheet ? "stock sheet" : "stock", role: "img" });
    Object.assign(picture.style, isSheet
      ? { aspectRatio: across / down, width: `min(100%, ${(380 * across) / down}px)` }
      : { width: `${(100 * across) / widest}%` });

    const place = (box, x, y, width, length) => {
      const [left, top, wide, high] = isSheet ? [y, x, length, width] : [x, 0, width, 1];
      const shares = { left: left / across, top: top / down, width: wide / across, height: high / down };
      for (const [side, share] of Object.entries(shares)) box.style[side] = `${100 * share}%`;
      picture.append(box);
    };

    const counts = new Map();
    for (const piece of run.pieces ?? lanes(run, orders)) {
      const order = orders.get(piece.order);
      const sides = [size(order.width), size(order.length ?? 0)];
      const label = sides.filter(Boolean).reverse().map((side) => figure(side, 3)).join(" × ");
      const box = el("div", { title: `${order.id}: ${label}` }, el("bdi", {}, order.id), el("small", {}, label));
      Object.assign(box.style, { background: order.fill, rotate: `${-(piece.angle ?? 0)}deg` });
      place(box, piece.x, piece.y, ...(piece.rotated ? sides.reverse() : sides));
      counts.set(order.id, (counts.get(order.id) ?? 0) + 1);
    }
    for (const { x, y, width, length } of run.remnants ?? []) place(el("div", { className: "remnant" }, "remnant"), x, y, width, length);
    picture.ariaLabel = [...counts].map(([id, count]) => `${count} of ${id}`).join(", ");
    return picture;
  };
}

/** A corrugator's lanes, as pieces side by side in the middle of the web. */
function* lanes(run, orders) {
  let x = run.side_trim / 2;
  for (const { order, outs } of run.lanes ?? []) {
    for (let out = 0; out < outs; out++, x += size(orders.get(order).width)) yield { order, x };
  }
}
