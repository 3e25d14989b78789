"""What a mill's reports add: tonnes, and the parent rolls that go to the rewinder."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from attrs import evolve, frozen

from cutwright.model.records import Order
from cutwright.report.text import Figure, counted, number
from cutwright.report.view import RunView, View, exact


def tonnes(kilograms: float | Fraction | None) -> Figure | None:
    return None if kilograms is None else Figure(f"{float(kilograms) / 1000:,.3f} t", float(kilograms) / 1000, "t")


def ordered(entry: Mapping[str, Any]) -> str:
    """What was ordered, of an entry of a plan's `orders`."""
    return tonnes(entry.get("weight")) or number(entry["quantity"])


def total_ordered(orders: Sequence[Order]) -> str:
    """Such as "12 pieces and 3.500 t"."""
    pieces, weight = sum(order.quantity for order in orders), sum(order.weight or 0 for order in orders)
    return " and ".join(filter(None, (counted(pieces, "piece") if pieces else None, tonnes(weight or None))))


@frozen
class Parent:
    """A parent roll of a run. Two that are slit alike have the same `setting`."""

    x: Fraction
    width: Fraction
    pieces: tuple[tuple[str, Fraction], ...]
    """Each one's order, and how far it lies from the parent's edge."""
    setting: int
    """From 1, in the order of their first use."""

    @property
    def name(self) -> str:
        return f"R{self.setting}"


def parents(view: View) -> Mapping[int, list[Parent]]:
    """Run number → its parents, for the runs that have any."""
    if Parent not in view.memory:
        settings: dict[tuple[Any, ...], int] = {}
        found: dict[int, list[Parent]] = {}
        for run in view.runs if view.kind == "linear" else ():
            for each in run.fields.get("parents", ()):
                x, width = exact(each["x"]), exact(each["width"])
                placed = ((piece["order"], exact(piece["x"]) - x) for piece in run.fields["pieces"])
                pieces = tuple(sorted((piece for piece in placed if 0 <= piece[1] < width), key=lambda piece: piece[1]))
                setting = settings.setdefault((width, pieces), len(settings) + 1)
                found.setdefault(run.number, []).append(Parent(x, width, pieces, setting))
        view.memory[Parent] = found
    return view.memory[Parent]  # type: ignore[no-any-return]


def rewinder_runs(view: View) -> list[RunView]:
    """Each setting of the rewinder as a run whose stock is the parent. `from` has the winder's runs that make it."""
    sources: dict[int, list[tuple[RunView, Parent]]] = {}
    for at, made in parents(view).items():
        for parent in made:
            sources.setdefault(parent.setting, []).append((view.runs[at - 1], parent))
    runs = []
    for setting, made_by in sources.items():
        run, parent = made_by[0]
        spans = [(x, x + view.orders[order].width) for order, x in parent.pieces]
        knives = {end for _, end in spans if end < parent.width} | {x - view.kerf for x, _ in spans if x > view.kerf}
        fields = {
            "stock": run.stock.id,
            "count": sum(source.fields["count"] for source, _ in made_by),
            "pieces": [{"order": order, "x": float(x)} for order, x in parent.pieces],
            "knives": sorted(map(float, knives)),
            "trim": float(parent.width - sum(end - x for x, end in spans)),
            "cost": {"total": 0},
            "from": sorted({source.number for source, _ in made_by}),
        }
        stock = evolve(run.stock, id=f"parent {parent.name}", width=parent.width, zones=(), defects=())
        runs.append(evolve(view.run(setting, fields), stock=evolve(stock, machine=None, site=None, weight=None)))
    return runs
