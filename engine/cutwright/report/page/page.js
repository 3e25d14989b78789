// Pointing at an order lights up its pieces. A click or a tap keeps them lit, so that one can scroll to them.
let pinned, lit;
const orderOf = (event) => event.target.closest?.("[data-order]")?.dataset.order;

function light(order) {
  if (order === lit) return;
  lit = order;
  document.querySelectorAll(".lit").forEach((each) => each.classList.remove("lit"));
  document.body.classList.toggle("seeking", order !== undefined);
  document.querySelectorAll(`[data-order="${order}"]`).forEach((each) => each.classList.add("lit"));
}

for (const type of ["mouseover", "focusin"]) addEventListener(type, (event) => light(orderOf(event) ?? pinned));
document.documentElement.addEventListener("mouseleave", () => light(pinned));
addEventListener("click", (event) => {
  pinned = orderOf(event) === pinned ? undefined : orderOf(event);
  light(pinned);
});

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((each) => (each.open = true));
});
addEventListener("afterprint", () => folded.forEach((each) => (each.open = false)));
