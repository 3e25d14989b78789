"""Fold kerf and edge trim into the sizes, so that packing needs to know of neither.

Each piece grows by one kerf along both axes. So does the usable sheet, since a piece may end flush with its edge.
Folded positions count from the corner of the usable sheet, and folded rectangles may touch.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cutwright.sdk import Margin, Problem, ScaledOrder, ScaledStock, SheetLayout, SheetPiece, Tariff

DEFECT = 2**31 - 1
"""The grade that no order accepts."""


class Shape(NamedTuple):
    """One way in which an order's piece may lie, in folded ticks."""

    order: int
    width: int
    length: int
    rotated: bool


class Flaw(NamedTuple):
    """A shape at (x, y) lies on it if x < x1, x0 < x + width, y < y1 and y0 < y + length.

    The kerf may run through a flaw, so x0 exceeds x1 where the flaw is narrower than the kerf; the test holds all the
    same. On the border that a margin keeps free, the grade is that margin negated.
    """

    x0: int
    y0: int
    x1: int
    y1: int
    grade: int

    def spoils(self, order: ScaledOrder, margin: int) -> bool:
        return margin >= -self.grade if self.grade < 0 else self.grade > kernel_grade(order.source.grade)


class Frame:
    """The part of a stock that pieces may lie on. `left`, `bottom`, `right` and `top` are unfolded."""

    def __init__(self, problem: Problem, stock: ScaledStock) -> None:
        self._stock, self._kerf = stock, problem.kerf
        self.hard_margins = [0] * len(problem.orders)
        """By order index."""
        self.all_margins = [0] * len(problem.orders)
        """With those of soft rules."""
        self.penalty = 0.0
        """For breaking every soft margin."""
        self.exact = True
        """False if a margin was rounded up to whole ticks."""
        for rule, margin in problem.tariff(stock).rules:
            if isinstance(margin, Margin):
                size = margin.size * problem.scale
                self.exact &= size.denominator == 1
                self.penalty += float(rule.penalty or 0)
                for i in (order.index for order in problem.orders if order.id in margin.orders):
                    for margins in (self.all_margins, self.hard_margins)[: 1 + (rule.penalty is None)]:
                        margins[i] = min(max(margins[i], math.ceil(size)), 2**30)
        left, bottom, right, top = SheetLayout.usable(problem, stock)
        # A margin that every piece keeps is as good as edge trim, but for the remnants and cuts that it may hold.
        inset = min(self.hard_margins) if self.exact and not (problem.min_remnant or heeds_cuts(problem)) else 0
        self.left, self.bottom = max(left, inset), max(bottom, inset)
        self.right, self.top = min(right, stock.width - inset), min(top, stock.length - inset)
        self.room = max(0, self.right - self.left + self._kerf), max(0, self.top - self.bottom + self._kerf)
        """The folded width and length."""
        self.area = max(0, self.right - self.left) * max(0, self.top - self.bottom)
        self.end_trim = stock.length - self.top
        self.ends = self.bottom + self.end_trim - self._kerf
        """What the length of a sheet exceeds its folded length by."""

    def flaws(self, margins: Iterable[int] = ()) -> list[Flaw]:
        """The stock's zones and defects, and the borders that these margins keep free."""
        stock, (width, length) = self._stock, self.room
        near_x, near_y = self._kerf - self.left, self._kerf - self.bottom
        found = [
            Flaw(
                f.x + near_x,
                f.y + near_y,
                f.x + f.width - self.left,
                f.y + f.length - self.bottom,
                kernel_grade(f.grade),
            )
            for f in stock.flaws
        ]
        for margin in sorted(set(margins) - {0}):
            left, bottom = margin - self.left, margin - self.bottom
            right, top = stock.width - margin + near_x, stock.length - margin + near_y
            borders = (0, 0, left, length), (0, 0, width, bottom), (right, 0, width, length), (0, top, width, length)
            found += [Flaw(*box, -margin) for box in borders if box[0] < box[2] and box[1] < box[3]]
        return found


_frames: WeakKeyDictionary[Tariff, Frame] = WeakKeyDictionary()


def frame(problem: Problem, stock: ScaledStock) -> Frame:
    if (tariff := problem.tariff(stock)) not in _frames:
        _frames[tariff] = Frame(problem, stock)
    return _frames[tariff]


def kernel_grade(grade: int | None) -> int:
    return DEFECT if grade is None else min(grade, DEFECT - 1)


def saw_is_limited(problem: Problem) -> bool:
    saw = problem.policy.sheet
    return bool(saw.min_waste or saw.max_crosscut or saw.min_strip or saw.max_strip)


def saw_is_costed(problem: Problem) -> bool:
    costs = problem.policy.costs
    return bool(costs.cycle or costs.cut or costs.cut_length)


def heeds_cuts(problem: Problem) -> bool:
    """Whether it matters what cuts a layout takes, and not only that a saw can make them."""
    return saw_is_limited(problem) or saw_is_costed(problem)


def grain_sets(problem: Problem) -> list[list[ScaledOrder]]:
    """The grain-matched sets of two orders or more."""
    sets: dict[str, list[ScaledOrder]] = {}
    for order in problem.orders:
        if order.source.grain_match:
            sets.setdefault(order.source.grain_match, []).append(order)
    return [orders for orders in sets.values() if len(orders) > 1]


def orientations(problem: Problem, order: ScaledOrder, turns: bool) -> list[Shape]:
    """The order as given and, if it may turn and is no square, turned."""
    width, length = order.width + problem.kerf, order.length + problem.kerf
    upright = Shape(order.index, width, length, False)
    return [upright, Shape(order.index, length, width, True)] if turns and width != length else [upright]


def shapes(problem: Problem, stock: ScaledStock, orders: Iterable[int] | None = None) -> list[Shape]:
    """Every orientation that fits the sheet, flaws aside, of these orders (default: all that the stock allows)."""
    width, length = frame(problem, stock).room
    if orders is None:
        orders = problem.tariff(stock).allowed.nonzero()[0].tolist()
    turnable = problem.tariff(stock).turnable
    ways = (shape for i in orders for shape in orientations(problem, problem.orders[i], turnable.item(i)))
    return [shape for shape in ways if shape.width <= width and shape.length <= length]


def place(problem: Problem, within: Frame, shape: Shape, x: int, y: int) -> SheetPiece:
    """The piece of a shape at a folded position."""
    return SheetPiece(problem.orders[shape.order].id, x + within.left, y + within.bottom, shape.rotated)
