"""Describe a problem to the plan kernel, and turn its answers into layouts."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import field, frozen

from cutwright.sdk import UNLIMITED, Apart, Context, Layout, PricingRequest, Problem, Run, ScaledStock, SheetLayout
from cutwright_sheet import _plans
from cutwright_sheet.geometry.folding import Placed, kernel_flaws, kernel_grade, kernel_saw, placed, unfolded
from cutwright_sheet.geometry.remnants import with_remnants
from cutwright_sheet.geometry.shapes import room
from cutwright_sheet.geometry.tilted import Bundle, bundles

Cutting = tuple[int, int, Sequence[Placed]]
"""A run as the kernel has it: the index of its blank, its count, and its pieces but for the blank's own."""

_MOST = 2**30


@frozen(eq=False)
class Blank:
    """A stock, perhaps with tilted pieces on it already."""

    stock: ScaledStock
    tilted: Bundle = ()


@frozen(eq=False, kw_only=True)
class Taboos:
    """What the kernel is to avoid besides the policy's rules. Pieces are by order index."""

    patterns: Sequence[tuple[int, bool, Mapping[int, int]]] = ()
    """A stock's index, whether only just these pieces are meant rather than all that include them, and the pieces."""
    ways: Mapping[int, bool] = field(factory=dict)
    """Order index → whether its pieces must be rotated, or must not be."""
    max_pieces: int = 0
    max_orders: int = 0


class KernelJob:
    """The kernel's view of the problem or, given a request, of one sheet whose pieces are worth what that says."""

    def __init__(self, context: Context, request: PricingRequest | None = None) -> None:
        self._problem, self._request = context.problem, request
        stocks = [request.stock] if request else self._problem.stocks
        self.blanks = [Blank(stock) for stock in stocks]
        self.blanks += [Blank(stock, bundle) for stock in stocks for bundle in bundles(context, stock)]
        self._places = {(blank.stock.id, frozenset(blank.tilted)): at for at, blank in enumerate(self.blanks)}

    @cached_property
    def plain(self) -> bool:
        """Whether a plan costs just its stock and its changes."""
        problem, demand = self._problem, self._problem.demand
        tariffs = [problem.tariff(stock) for stock in problem.stocks]
        return bool(
            (demand.low == demand.high).all()
            and problem.policy.costs.shortage is None
            and len(tariffs) == 1
            and tariffs[0].base > 0
            and not (problem.min_remnant and tariffs[0].remnant)
            and not any(rule.penalty for rule in problem.policy.rules)
        )

    def kernel(self, taboos: Taboos) -> _plans.SheetJob:
        problem, limits, costs = self._problem, self._problem.policy.limits, self._problem.policy.costs
        runs = problem.min_run, problem.run_multiple, problem.max_patterns, float(costs.pattern_change)
        return _plans.SheetJob(
            self._orders(taboos.ways),
            self._sheets,
            kernel_saw(problem),
            min(_MOST, min(filter(None, (limits.max_pieces, taboos.max_pieces)), default=0)),
            min(_MOST, min(filter(None, (limits.max_orders, taboos.max_orders)), default=0)),
            *((1, 1, UNLIMITED, 0.0) if self._request else runs),
            costs.shortage is not None,
            [_plans.Refusal(stock, exact, list(pieces.items())) for stock, exact, pieces in taboos.patterns],
        )

    def layout(self, cutting: Cutting) -> SheetLayout:
        blank = self.blanks[cutting[0]]
        pieces = sorted((unfolded(self._problem, piece) for piece in cutting[2]), key=lambda piece: piece[1:3])
        return with_remnants(self._problem, blank.stock, (*blank.tilted, *pieces))

    def cuttings(self, runs: Sequence[Run]) -> list[Cutting]:
        """The inverse of `layout`, for runs from anywhere. Those with unknown tilted pieces are left out."""
        found = (self.cutting(run.pattern.stock, run.pattern.layout, run.count) for run in runs)
        return list(filter(None, found))

    def cutting(self, stock_id: str, layout: Layout, count: int = 1) -> Cutting | None:
        assert isinstance(layout, SheetLayout)
        at = self._places.get((stock_id, frozenset(piece for piece in layout.pieces if piece.angle)))
        return None if at is None else (at, count, [placed(self._problem, p) for p in layout.pieces if not p.angle])

    def _orders(self, ways: Mapping[int, bool]) -> list[_plans.Order]:
        problem, costs, demand = self._problem, self._problem.policy.costs, self._problem.demand
        levels = np.stack([demand.low, demand.target, demand.high], 1)
        levels[:, 1] = levels[:, 1].clip(demand.low, demand.high)
        gains = float(costs.shortage or 0), float(costs.underrun), -float(costs.overrun)
        if self._request:
            levels, gains = np.outer(self._request.caps, [0, 1, 1]), (0.0, 0.0, 0.0)
        materials: dict[str | None, int] = {None: 0}
        orders = []
        for order, level in zip(problem.orders, levels.tolist(), strict=True):
            source, width, length = order.source, order.width + problem.kerf, order.length + problem.kerf
            size = (length, width) if ways.get(order.index) else (width, length)
            turns = source.rotate and order.index not in ways
            material = materials.setdefault(source.material, len(materials))
            gain = (gains[0], 0.0, gains[2]) if source.min_quantity == 0 else gains
            orders.append(_plans.Order(size, turns, kernel_grade(source.grade), material, level, gain))
        return orders

    @cached_property
    def _sheets(self) -> list[_plans.Stock]:
        problem, request, sheets = self._problem, self._request, []
        for blank in self.blanks:
            stock, tariff = blank.stock, problem.tariff(blank.stock)
            change = 0.0 if (stock.id, None) in problem.mounted else float(tariff.change)
            supply = stock.index, room(problem, stock), problem.demand.available.item(stock.index), float(tariff.base)
            sheets.append(
                _plans.Stock(
                    *((0, supply[1], 1, 0.0, 0.0) if request else (*supply, change)),
                    float(tariff.remnant),
                    float(max(0, stock.size - problem.max_trim)),
                    np.where(tariff.allowed, -request.values if request else tariff.pieces, math.inf).tolist(),
                    kernel_flaws(problem, stock, blank.tilted),
                    _rules(problem, stock),
                    list(Counter(problem.order(piece.order).index for piece in blank.tilted).items()),
                )
            )
        return sheets


def _rules(problem: Problem, stock: ScaledStock) -> list[_plans.Rule]:
    rules = []
    for rule, restriction in problem.tariff(stock).restrictions:
        groups = restriction.groups if isinstance(restriction, Apart) else (restriction.orders,)
        limit = -1 if isinstance(restriction, Apart) else min(restriction.limit, _MOST)
        # Groups beyond the kernel's 62 bits are left to the gate.
        bits = [sum(1 << at for at, group in enumerate(groups[:62]) if order.id in group) for order in problem.orders]
        rules.append(_plans.Rule(limit, math.inf if rule.penalty is None else float(rule.penalty), bits))
    return rules
