"""Describe a problem to the plan kernel, and turn its answers into layouts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from cutwright.sdk import (
    UNLIMITED,
    Context,
    Floats,
    Layout,
    PricingRequest,
    Run,
    ScaledOrder,
    ScaledStock,
    SheetLayout,
    SheetPiece,
    restriction_table,
)
from cutwright_sheet import _plans
from cutwright_sheet.geometry.finishing import finished
from cutwright_sheet.geometry.folding import Placed, cycle_cost, kernel_flaws, kernel_saw, placed, shadow
from cutwright_sheet.geometry.shapes import DEFECT, Flaw, Frame, frame, grain_sets, kernel_grade, saw_is_costed
from cutwright_sheet.geometry.tilted import Bundle, bundles

Cutting = tuple[int, int, Sequence[Placed]]
"""A run as the kernel has it: the index of its blank, its count, and its pieces but for the blank's own."""

_MOST = 2**30
_CROWDED, _PIECES_A_SECOND, _CROWDED_SETUP = 150, 5000, 0.2
_LONG = 3
"""A sheet so many times as long as it is wide is planned like a roll, if what is left of it is credited."""


@frozen(eq=False)
class Blank:
    """A stock, perhaps with tilted pieces on it already."""

    stock: ScaledStock
    tilted: Bundle = ()
    pays: bool = False
    """Whether it pays for breaking the soft margins, rather than keep them."""


def stretches(context: Context, stock: ScaledStock) -> bool:
    """Whether the stock's cost goes by the length that its pieces take."""
    problem = context.problem
    long = stock.length >= _LONG * stock.width and problem.min_remnant and problem.tariff(stock).remnant
    return bool(stock.source.roll or long)


class KernelJob:
    """The kernel's view of the problem or, given a request, of one sheet whose pieces are worth what that says.

    A grain-matched set is one piece to the kernel, under the index of its first order.
    """

    def __init__(self, context: Context, request: PricingRequest | None = None) -> None:
        problem = context.problem
        self._context, self._problem, self._request = context, problem, request
        stocks = [request.stock] if request else problem.stocks
        self.blanks = [Blank(stock) for stock in stocks]
        self.blanks += [Blank(stock, pays=True) for stock in stocks if frame(problem, stock).penalty]
        self.blanks += [Blank(stock, bundle) for stock in stocks for bundle in bundles(context, stock)]
        self._places = {(each.stock.id, frozenset(each.tilted), each.pays): at for at, each in enumerate(self.blanks)}
        self._sets = {orders[0].index: orders for orders in grain_sets(problem)}
        self._followers = {order.id for orders in self._sets.values() for order in orders[1:]}

    @cached_property
    def plain(self) -> bool:
        """Whether a plan costs just its number of sheets and its changes."""
        problem, demand = self._problem, self._problem.demand
        tariff = problem.tariff(problem.stocks[0])
        return bool(
            (demand.low == demand.high).all()
            and problem.policy.costs.shortage is None
            and len(problem.stocks) == 1
            and tariff.base > 0
            and not (problem.min_remnant and tariff.remnant)
            and not (problem.stocks[0].source.roll or saw_is_costed(problem))
            and not any(rule.penalty for rule, _ in tariff.rules)
        )

    @cached_property
    def most_pieces(self) -> float:
        """How many pieces a plan's patterns may hold together, if so many that writing them out would overrun the time
        limit are to be feared. That takes hundreds of pieces to a sheet.
        """
        problem = self._problem
        most = _PIECES_A_SECOND * max(2.0, float(problem.policy.search.time_limit))
        pieces = problem.demand.high.sum(dtype=float)
        area = sum(order.size * n for order, n in zip(problem.orders, problem.demand.high.tolist(), strict=True))
        largest = max((stock.size for stock in problem.stocks if not stock.source.roll), default=0)
        on_a_sheet = min(pieces * largest / max(area, 1), problem.policy.limits.max_pieces or math.inf)
        return most if on_a_sheet > _CROWDED and min(pieces, on_a_sheet * len(problem.orders)) > most else math.inf

    def kernel(self, refused: Sequence[Mapping[str, int]] = ()) -> _plans.SheetJob:
        """It avoids the patterns that have just the `refused` counts."""
        problem, limits, costs = self._problem, self._problem.policy.limits, self._problem.policy.costs
        setup = float(costs.pattern_change)
        if self.most_pieces < math.inf:  # so that it makes long runs, and keeps them
            setup = max(setup, _CROWDED_SETUP * max(problem.tariff(s).rough_base for s in problem.stocks) or 1e-9)
        runs = problem.min_run, problem.run_multiple, problem.max_patterns, setup
        return _plans.SheetJob(
            list(self._orders()),
            self._sheets,
            kernel_saw(problem, per_sheet=self._request is not None),
            min(_MOST, limits.max_pieces or 0),
            min(_MOST, limits.max_orders or 0),
            *((1, 1, UNLIMITED, 0.0) if self._request else runs),
            costs.shortage is not None,
            [[(problem.order(order).index, n) for order, n in counts.items()] for counts in refused],
            bool(self._sets),
            self.most_pieces < math.inf,
        )

    def layout(self, cutting: Cutting) -> SheetLayout:
        problem, blank = self._problem, self.blanks[cutting[0]]
        within, pieces = frame(problem, blank.stock), []
        for index, x, y, width, _ in cutting[2]:
            orders = self._sets.get(index) or [problem.orders[index]]
            rotated = width != max(order.width for order in orders) + problem.kerf
            for order in orders:
                pieces.append(SheetPiece(order.id, x + within.left, y + within.bottom, rotated))
                x, y = (x + order.length + problem.kerf, y) if rotated else (x, y + order.length + problem.kerf)
        return finished(problem, blank.stock, (*blank.tilted, *sorted(pieces, key=lambda piece: piece[1:3])))

    def cuttings(self, runs: Sequence[Run]) -> list[Cutting]:
        """The inverse of `layout`, for runs from anywhere. Those that the kernel cannot express are left out."""
        found = (self.cutting(run.pattern.stock, run.pattern.layout, run.count) for run in runs)
        return list(filter(None, found))

    def cutting(self, stock_id: str, layout: Layout, count: int = 1) -> Cutting | None:
        assert isinstance(layout, SheetLayout)
        problem, stock = self._problem, self._problem.stock(stock_id)
        within, tilted = frame(problem, stock), frozenset(piece for piece in layout.pieces if piece.angle)
        near = layout.margins(problem, stock) if within.penalty and not tilted else ()
        pays = any(margin < within.all_margins[problem.order(order).index] for order, margin in near)
        if (at := self._places.get((stock_id, tilted, pays))) is None:
            return None
        pieces = [self._placed(within, p) for p in layout.pieces if not p.angle and p.order not in self._followers]
        if self._sets and sorted(self.layout((at, count, pieces)).pieces) != sorted(layout.pieces):
            return None  # its sets are not flush along one side
        return at, count, pieces

    def _placed(self, within: Frame, piece: SheetPiece) -> Placed:
        index, x, y, width, length = placed(self._problem, within, piece)
        if index in self._sets:
            width, length = self._size(self._sets[index])[:: -1 if piece.rotated else 1]
        return index, x, y, width, length

    def _size(self, orders: Sequence[ScaledOrder]) -> tuple[int, int]:
        kerf = self._problem.kerf
        return max(order.width for order in orders) + kerf, min(_MOST, sum(order.length + kerf for order in orders))

    def _orders(self) -> Iterator[_plans.Order]:
        problem, costs, demand = self._problem, self._problem.policy.costs, self._problem.demand
        levels = np.stack([demand.low, demand.target, demand.high], 1)
        rates = float(costs.shortage or 0), float(costs.underrun), -float(costs.overrun)
        gains = np.array([(rates[0], 0, rates[2]) if o.source.min_quantity == 0 else rates for o in problem.orders])
        if self._request:
            levels, gains = np.outer(self._request.caps, [0, 1, 1]), 0 * gains
        for first, orders in self._sets.items():
            rows = [order.index for order in orders]
            most = levels[rows, 2].min()
            shared = min(most, levels[rows, 0].max()), levels[rows, 1].min(), most
            levels[rows], gains[first] = 0, gains[rows].sum(axis=0)
            levels[first] = shared
        levels[:, 1] = levels[:, 1].clip(levels[:, 0], levels[:, 2])
        tariffs, kerf = [problem.tariff(blank.stock) for blank in self.blanks], problem.kerf
        turnable = np.all([tariff.turnable | ~tariff.allowed for tariff in tariffs], axis=0).tolist()
        for order, level, gain in zip(problem.orders, levels.tolist(), gains.tolist(), strict=True):
            members = [
                _plans.Member(o.index, (o.width + kerf, o.length + kerf)) for o in self._sets.get(order.index, ())
            ]
            orders = self._sets.get(order.index) or [order]
            turns, grade = all(turnable[each.index] for each in orders), min(each.source.grade for each in orders)
            yield _plans.Order(self._size(orders), turns, kernel_grade(grade), level, gain, members)

    @cached_property
    def _sheets(self) -> list[_plans.Stock]:
        return list(map(self._sheet, self.blanks))

    def _sheet(self, blank: Blank) -> _plans.Stock:
        problem, request, stock = self._problem, self._request, blank.stock
        tariff, within, roll = problem.tariff(stock), frame(problem, stock), bool(stock.source.roll)
        available = 1 if request else problem.demand.available.item(stock.index)
        rate = float(
            tariff.base / stock.length if roll else tariff.remnant * stock.width * stretches(self._context, stock)
        )
        cost = rate * within.ends if roll else 0.0 if request else float(tariff.base)
        supply = available if roll and not request else UNLIMITED
        pieces: Floats = np.where(tariff.allowed, -request.values if request else tariff.pieces, math.inf)
        margins = list(within.hard_margins if blank.pays else within.all_margins)
        for first, orders in self._sets.items():
            pieces[first] = sum(pieces[order.index] for order in orders)
            margins[first] = max(margins[order.index] for order in orders)
        covered = [Flaw(*box, DEFECT) for box in shadow(problem, within, blank.tilted)]
        scale = 2.0**50 / max([1.0, *(float(rule.penalty or 0) for rule, _ in tariff.declared)])
        return _plans.Stock(
            0 if request else stock.index,
            within.room,
            UNLIMITED if roll and not request else available,
            cost + within.penalty * blank.pays,
            0.0 if request or (stock.id, None) in problem.mounted else float(tariff.change),
            float(tariff.remnant),
            cycle_cost(problem, stock) / (problem.book if request else 1),
            float((stock.width * within.ends if roll else stock.size) - problem.max_trim),
            _plans.Stretch(roll, rate, stock.width, within.ends, within.end_trim, supply),
            pieces.tolist(),
            margins,
            kernel_flaws([*within.flaws(margins), *covered]),
            _plans.StockRules(restriction_table(problem, stock, scale), 1 / scale),
            list(Counter(problem.order(piece.order).index for piece in blank.tilted).items()),
        )
