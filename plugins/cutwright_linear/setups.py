"""Carry a problem and its plans to and from the kernel that searches for fewer pattern and slitter changes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

from cutwright.sdk import (
    UNLIMITED,
    Context,
    Floats,
    Ints,
    LineLayout,
    Pattern,
    Problem,
    Run,
    ScaledStock,
    lay_along,
    restriction_table,
)
from cutwright_linear import _setups

Cut: TypeAlias = tuple[int, int, list[int], float, int, list[int]]
"""A run as the kernel has it: see `_setups.Job`."""

NEVER = 1e300
_FREE = -1


def within_range(problem: Problem) -> bool:
    """Whether the kernel's sums of widths fit 64 bits."""
    return max(stock.width for stock in problem.stocks) * sum(problem.demand.high.tolist()) < UNLIMITED


class KernelJob:
    """The kernel's copy of a problem. It learns of vetoes and of plugins' charges as its patterns meet the gate."""

    def __init__(self, context: Context, prices: Floats | None = None, *, setup: float, knife: float) -> None:
        problem = self._problem = context.problem
        self._context = context
        self._pinned: list[Pattern] = []
        self._taken: dict[tuple[int, ...], list[int]] = {}
        self._machines = list(dict.fromkeys(stock.machine for stock in problem.stocks))
        self.surprises = 0
        """How many patterns were refused, or cost more than the kernel thought."""
        self.unit = max(float(problem.tariff(stock).base) for stock in problem.stocks) or setup or knife or 1.0
        """A typical cost of one stock."""
        costs, limits, demand = problem.policy.costs, problem.policy.limits, problem.demand
        stocks = [self._stock(stock) for stock in problem.stocks]
        dearest_piece = max(abs(cost) for stock in stocks for cost in (0.0, *stock[7]) if cost < NEVER)
        breach = self.breach = 1e4 * (self.unit + setup + knife + dearest_piece + float(costs.shortage or 0))
        """A penalty above anything that the kernel could save."""
        underrun = [float(costs.underrun) * (order.source.min_quantity != 0) for order in problem.orders]
        widths = [order.width + problem.kerf for order in problem.orders]
        duals = [0.0] * len(widths) if prices is None else prices.tolist()
        varied = len(stocks) > 1 or (demand.low < demand.high).any() or costs.shortage is not None
        ranges = demand.low.tolist(), demand.target.tolist(), demand.high.tolist()
        self.native = _setups.Job(
            list(zip(widths, *ranges, duals, underrun, strict=True)),
            stocks,
            [self._knives(problem.standing.get(machine, frozenset())) for machine in self._machines],
            (
                problem.kerf, problem.max_trim, limits.max_pieces or UNLIMITED, limits.max_orders or UNLIMITED,
                problem.min_remnant[0] if problem.min_remnant else UNLIMITED,
                problem.min_run, problem.run_multiple, problem.max_patterns,
            ),
            (
                setup, knife, float(costs.overrun), 10 * breach if costs.shortage is None else float(costs.shortage),
                breach, bool(varied or problem.min_remnant),
            ),
        )  # fmt: skip

    def cuts(self, runs: Sequence[Run]) -> list[Cut]:
        """A run is pinned if its pieces do not simply lie side by side on a sound stock."""
        problem, cuts = self._problem, []
        for run in runs:
            pattern, tag = run.pattern, _FREE
            stock, layout = problem.stock(pattern.stock), pattern.layout
            assert isinstance(layout, LineLayout)
            orders = layout.along()
            if stock.flaws or layout != lay_along(problem, stock, orders):
                tag = len(self._pinned)
                self._pinned.append(pattern)
            pieces = [problem.order(order).index for order in orders]
            self._taken[stock.index, *sorted(pieces)] = pieces
            cuts.append((stock.index, run.count, pieces, pattern.cost, tag, self._knives(layout.knives(problem))))
        return cuts

    def runs(self, cuts: Sequence[Cut]) -> list[Run] | None:
        """Take the kernel's patterns through the gate. None if one is refused."""
        found = [(self._admit(cut), cut[1]) for cut in cuts]
        runs = [Run(pattern, count) for pattern, count in found if pattern]
        return runs if len(runs) == len(cuts) else None

    def _admit(self, cut: Cut) -> Pattern | None:
        index, _, pieces, cost, tag, _ = cut
        if tag != _FREE:
            return self._pinned[tag]
        problem, stock = self._problem, self._problem.stocks[index]
        # A plugin may object only to the sequence of the pieces, so fall back on one that it took, or the usual one.
        usual = sorted(pieces, key=lambda i: (-problem.orders[i].width, i))
        for sequence in (pieces, self._taken.get((index, *sorted(pieces)), usual)):
            layout = lay_along(problem, stock, [problem.orders[i].id for i in sequence])
            if pattern := self._context.admit(stock, layout):
                break
        pattern = pattern or self._context.admit_any(stock, layout)
        if pattern is None or not math.isclose(pattern.cost, cost, abs_tol=1e-7 * self.unit):
            self.native.learn(index, pieces, pattern.cost if pattern else NEVER)
            self.surprises += 1
        return pattern

    def _knives(self, knives: frozenset[int]) -> list[int]:
        return sorted(int(x) - self._problem.edge + self._problem.kerf for x in knives)

    def _stock(self, stock: ScaledStock) -> tuple[int, int, int, int, float, float, float, list[float], Ints, float]:
        problem = self._problem
        tariff = problem.tariff(stock)
        pieces = zip(tariff.pieces.tolist(), tariff.allowed, strict=True)
        return (
            stock.width,
            max(stock.width - 2 * problem.edge + problem.kerf, 0),
            int(problem.demand.available[stock.index]),
            self._machines.index(stock.machine),
            float(tariff.base),
            0.0 if (stock.id, None) in problem.mounted else float(tariff.change),
            float(tariff.remnant) if problem.min_remnant else 0.0,
            [cost if allowed and not stock.flaws else NEVER for cost, allowed in pieces],
            restriction_table(problem, stock, 2.0**32 / self.unit),
            self.unit / 2.0**32,
        )
