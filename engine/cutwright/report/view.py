"""A plan joined to its job, in the words and notation that every output shares."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from attrs import evolve, frozen

from cutwright.fields.notation import Notation, Style
from cutwright.fields.reading import At, Scope
from cutwright.model.plan import Plan, document_of
from cutwright.model.records import Order, Stock
from cutwright.model.sheet_fields import TrimForm
from cutwright.report.colours import colouring
from cutwright.report.sheet_facts import as_cut
from cutwright.report.text import Figure, named, number, printable

DRAWN_KINDS = ("linear", "corrugator", "sheet")
# Lengths of web and areas are unreadable in the unit of a piece: job unit → (how many make one, the larger unit).
_LARGER_UNIT = {"mm": (1000, "m"), "cm": (100, "m"), "m": (1, "m"), "in": (12, "ft"), "ft": (1, "ft")}
_UNIT_NAMES = {"in": "inches", "ft": "feet"}
_EVERY_RUN_HAS = {"pattern", "stock", "count", "length", "trim", "cost", "broken_rules", "knives", "knives_moved"}


def exact(value: float | Fraction) -> Fraction:
    """The size that a plan's number stands for. One with no finite decimal was written to nine places."""
    if not isinstance(value, float):
        return Fraction(value)
    written = Fraction(str(value))
    if written.denominator > 10**6 and abs((near := written.limit_denominator(10**5)) - written) < 1e-9:
        return near
    return written


@frozen
class Item:
    """One order's part in a run."""

    order: Order
    each: int
    """Pieces per stock, or a corrugator's outs."""
    made: int


@frozen
class RunView:
    number: int
    """Its place in production, from 1."""
    stock: Stock
    items: tuple[Item, ...]
    """Empty if the layout is a plugin's own and lists no `pieces`."""
    fields: Mapping[str, Any]

    @property
    def machine(self) -> str | None:
        return self.stock.machine or self.stock.site

    @property
    def material(self) -> str | None:
        return self.stock.material or next((item.order.material for item in self.items if item.order.material), None)

    @property
    def own_fields(self) -> str:
        """What a plugin's kind wrote about the run."""
        own = {key: value for key, value in self.fields.items() if key not in _EVERY_RUN_HAS}
        return printable(", ".join(f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in own.items()))


class View:
    def __init__(self, plan: Plan) -> None:
        self.job = plan.job
        self.document: Mapping[str, Any] = document_of(plan)
        self.kind = self.job.kind
        self.drawn = self.kind in DRAWN_KINDS
        limits, costs = (self.document["policy"].get(section, {}) for section in ("limits", "costs"))
        self.kerf = exact(limits.get("kerf") or 0)
        self.edge_trim: Any = TrimForm().read(limits.get("edge_trim") or 0, At(Scope("sheet")))
        self.slits = self.kind == "corrugator" or bool(costs.get("slitter_change"))
        """Whether knives stay where they are set, so that it matters which of them move."""
        notation = self.job.notation or Notation(Style(self.job.unit))
        self.unit = notation.usual.unit
        """Of a size that is printed bare. It is not the job's if most sizes were typed in another."""
        self.unit_name = _UNIT_NAMES.get(self.unit, self.unit)
        self._marked, self._plain = notation.usual.marks, notation == Notation(Style(self.job.unit))
        self.title = printable(self.job.name or "Cutting plan")
        self.totals: Mapping[str, Any] = self.document["totals"]
        self.stocks = {stock.id: stock for stock in self.job.stocks}
        self.orders = {order.id: as_cut(order, self.document["policy"]) for order in self.job.orders}
        """With the sizes that are cut. The job's own orders have the finished ones."""
        self.rank = {order.id: rank for rank, order in enumerate(self.job.orders)}
        self.runs = [self.run(place, run) for place, run in enumerate(self.document["runs"], 1)]
        self.continuous = self.kind == "corrugator" or any("count" not in run.fields for run in self.runs)
        self.flat = any(order.length is not None for order in self.job.orders)
        self._areas = {order.id: _area(order) for order in self.orders.values()}
        self.size, self.entry, self.money = cache(self._size), cache(self._entry), cache(self._money)
        self.memory: dict[object, Any] = {}
        """For what another module works out once, under a key of its own."""
        self._known_sizes: dict[tuple[int, bool], str] = {}

    @cached_property
    def alerts(self) -> list[str]:
        """The plan's breaches and warnings, each as a sentence that says which it is."""
        breaches = [f"Breach: {printable(breach['message'])}" for breach in self.document.get("breaches", ())]
        return breaches + [f"Warning: {printable(warning)}" for warning in self.document["warnings"]]

    @cached_property
    def widest(self) -> float:
        return max((float(run.stock.width) for run in self.runs), default=1.0)

    @cached_property
    def largest_area(self) -> float:
        return max((_area(run.stock) for run in self.runs), default=1.0)

    @cached_property
    def colours(self) -> Mapping[str, str]:
        return colouring(self.orders, ((item.order.id for item in run.items) for run in self.runs))

    @cached_property
    def moves(self) -> Mapping[int, list[float]]:
        """Run number → the knives that did not stand there in its machine's run before."""
        standing: dict[str | None, set[float]] = {}
        moves = {}
        for run in self.runs:
            knives, before = run.fields.get("knives") or (), standing.get(run.machine, ())
            moves[run.number], standing[run.machine] = [x for x in knives if x not in before], set(knives)
        return moves

    def run(self, place: int, run: Mapping[str, Any]) -> RunView:
        items = []
        if self.kind == "corrugator":
            for lane in run["lanes"]:
                items.append(Item(self.orders[lane["order"]], lane["outs"], lane["pieces"]))
        elif isinstance(pieces := run.get("pieces"), list) and "count" in run:
            ids = [piece.get("order") if isinstance(piece, dict) else None for piece in pieces]
            if all(isinstance(order, str) and order in self.orders for order in ids):
                items = [Item(self.orders[str(order)], n, n * run["count"]) for order, n in Counter(ids).items()]
        stock = self.stocks[run["stock"]]
        return RunView(place, evolve(stock, length=exact(run["length"])) if stock.roll else stock, tuple(items), run)

    def mark(self, order: str) -> str:
        """What stands for an order on a piece too small for its name."""
        return f"#{self.rank[order] + 1}"

    def _entry(self, order: str) -> str:
        """An order's name and size, as in a list of what a stock is cut into."""
        return f"{named(order)} ({self.size_of(self.orders[order], False)})"

    def _size(self, value: float | Fraction, unit: bool = True) -> Figure:
        """An inch mark is as short as a space, so it stays even where the unit is left out."""
        if self._plain and (whole := int(value)) == value:  # most sizes, and exact arithmetic is slow
            return Figure(f"{whole} {self.unit}" if unit else str(whole), whole, self.unit)
        return Figure(self.job.show(exact(value), unit=unit or self._marked), float(value), self.job.unit)

    def extent(self, width: float | Fraction, length: float | Fraction | None, unit: bool = True) -> str:
        """Boards go by length × width, as they are sold, and a corrugator's blanks by width × length."""
        if length is None:
            return self.size(width, unit)
        first, second = (self.size(side, unit) for side in (width, length)[:: 1 if self.kind == "corrugator" else -1])
        suffix = second.rpartition(" ")[2]
        return f"{first.removesuffix(f' {suffix}') if suffix.isalpha() else first} × {second}"

    def size_of(self, thing: Order | Stock, unit: bool = True) -> str:
        # By identity, because hashing exact sizes would be most of the work of printing a long plan.
        if (key := (id(thing), unit)) not in self._known_sizes:
            self._known_sizes[key] = self.extent(thing.width, thing.length, unit)
        return self._known_sizes[key]

    def web(self, length: float) -> Figure:
        """A length of web, rounded up so that running it makes every blank."""
        ratio, unit = _LARGER_UNIT[self.job.unit]
        return Figure(f"{math.ceil(exact(length) * 10 / ratio) / 10:,.1f} {unit}", length / ratio, unit)

    def speed(self, per_minute: float) -> Figure:
        ratio, unit = _LARGER_UNIT[self.job.unit]
        return number(per_minute / ratio, 0 if per_minute >= 10 * ratio else 2, f"{unit}/min")

    def used(self, amount: float) -> Figure:
        """An amount of stock."""
        return self.web(amount) if self.continuous else number(amount)

    def trim(self, amount: float) -> Figure:
        if not self.flat:
            return self.size(amount)
        ratio, unit = _LARGER_UNIT[self.job.unit]
        area = amount / ratio**2
        places = 0 if area >= 100 else 2 if area >= 0.1 or not area else 1 - math.floor(math.log10(abs(area)))
        return number(area, places, f"{unit}²")

    def _money(self, amount: float) -> Figure:
        if self.document["costs_in"] == "stocks":
            return number(amount, 3)
        return Figure(f"{amount:z,.{4 if 0 < abs(amount) < 0.1 else 2}f}", amount)

    def run_yield(self, run: RunView) -> float | None:
        """The share of the run's stock that becomes pieces."""
        if not run.items:
            return None
        good = sum(item.made * self._areas[item.order.id] for item in run.items)
        return float(good / (_area(run.stock) * run.fields["length" if self.continuous else "count"]))


def _area(thing: Order | Stock) -> float:
    return float(thing.width) * float(thing.length or 1)
