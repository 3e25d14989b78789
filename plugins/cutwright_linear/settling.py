"""Settle one case: whether a given mix of stocks can be cut in so many runs, at a cost before changes within a cutoff.

With few useful patterns, branch on those. With many, the runs are short, so branch on their counts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from attrs import define, evolve, field, frozen

from cutwright.sdk import UNLIMITED, Budget, Column, Context, Floats, Ints, Problem, best_fills, priced_bound
from cutwright_linear import _runs

_FEW_PATTERNS = 400
_LISTING_WORK = 2e7
_LANES = 2
_MOST_PIECES, _MOST_CELLS, _MOST_TICKS = 255, 2**16 - 1, 2**31
"""What the search over counts can hold: of one order, and the widest room in steps of the widths' divisor and whole."""
_MOST_TABLES = 5e7
"""Cells in all of its tables."""

Cuts = list[tuple[int, Sequence[tuple[int, int]], int]]
"""Runs as (stock index, (order index, pieces) pairs, count)."""


@define(eq=False)
class Case:
    mix: Ints
    """By stock index: how many are cut."""
    prices: Floats
    """The duals of the mix's LP."""
    runs: int
    starts: dict[int, int] = field(factory=lambda: {lane: lane for lane in range(_LANES)})
    """For each lane of the search over counts that has not ended, where it goes on."""


@frozen
class Outcome:
    """If it is not `refuted` and has no `cuts`, the work ran out."""

    refuted: bool = False
    cuts: Cuts = field(factory=list)
    cost: float = math.inf


class Settler:
    def __init__(self, context: Context) -> None:
        self._context, self._problem = context, context.problem
        self._widest_first: list[int] = np.argsort(-self._problem.widths, kind="stable").tolist()

    def settle(self, case: Case, cutoff: float, work: float) -> Outcome | None:
        """None if neither search suits the case. Checks."""
        if (listed := self._useful_patterns(case, cutoff)) is not None:
            return self._by_patterns(case, listed, cutoff, work)
        return self._by_counts(case, cutoff, work) if self._searches else None

    def _useful_patterns(self, case: Case, cutoff: float) -> list[tuple[Column, int]] | None:
        """Each pattern whose reduced cost leaves room for a run, with its longest run. None if there are many."""
        context, problem, prices = self._context, self._problem, case.prices
        caps, gains = problem.demand.high // problem.min_run, np.zeros(len(problem.stocks))
        stocks = [(stock, problem.tariff(stock)) for stock in problem.stocks if case.mix[stock.index]]
        for stock, tariff in stocks:
            best = context.run(partial(best_fills, problem, stock, prices - tariff.pieces, caps), _LISTING_WORK)
            gains[stock.index] = best.bound - tariff.rough_base
        if not np.isfinite(gains).all():
            return []
        least = float(priced_bound(problem, evolve(problem.demand, available=case.mix), prices, gains, case.mix))
        gap = cutoff - least + 1e-11 * (abs(cutoff) + float(np.abs(prices) @ problem.demand.high))
        listed: list[tuple[Column, int]] = []
        for stock, tariff in stocks:
            k, top = stock.index, gains.item(stock.index) + tariff.rough_base
            floor, limit = top - gap / problem.min_run, _FEW_PATTERNS + 1 - len(listed)
            task = partial(best_fills, problem, stock, prices - tariff.pieces, caps, floor=floor, limit=limit)
            fills = context.run(task, _LISTING_WORK)
            context.spend(200_000 + (8000 if fills.complete else 1000) * len(fills.found))
            if not fills.complete:
                return None
            for value, fill in fills.found:
                most = min(case.mix.item(k), *(problem.demand.high.item(i) // n for i, n in fill))
                cost = tariff.rough_base + sum(prices.item(i) * n for i, n in fill) - value
                listed.append(
                    (Column(k, fill, cost), most if most * (top - value) <= gap else int(gap / (top - value)))
                )
        return [(column, most) for column, most in listed if most >= problem.min_run]

    def _by_patterns(self, case: Case, listed: Sequence[tuple[Column, int]], cutoff: float, work: float) -> Outcome:
        """A row for each order, one for each stock, and last the cost above that of each stock's cheapest pattern."""
        problem, step = self._problem, self._problem.run_multiple
        stocks = {k: len(problem.orders) + at for at, k in enumerate(np.flatnonzero(case.mix).tolist())}
        cheapest = {k: min((column.cost for column, _ in listed if column.stock == k), default=0.0) for k in stocks}
        budget, last = cutoff - sum(cheapest[k] * case.mix.item(k) for k in stocks), len(problem.orders) + len(stocks)
        if budget < 0:
            return Outcome(refuted=True)
        scale = 100 / (budget or 1)
        listed = [(c, most) for c, most in listed if (c.cost - cheapest[c.stock]) * problem.min_run <= budget]
        patterns = []
        for column, most in listed:
            entries = [
                *column.pieces,
                (stocks[column.stock], 1),
                (last, (column.cost - cheapest[column.stock]) * scale),
            ]
            patterns.append(([(row, float(n * step)) for row, n in entries], most // step))
        ways = [way for way in _deviations(problem) if way[2] <= budget and way[3]]
        slacks: list[tuple[list[tuple[int, float]], float]]
        slacks = [([(i, sign), (last, rate * scale)], most) for i, sign, rate, most in ways]
        slacks.append(([(last, 1.0)], budget * scale))
        rhs = [*problem.demand.target.tolist(), *(case.mix.item(k) for k in stocks), budget * scale]
        task = partial(_runs.choose, patterns, slacks, rhs, problem.min_run // step, case.runs)
        refuted, counts = self._context.run(lambda budget: task(budget.cells), work)
        if counts is None:
            return Outcome(refuted)
        chosen = [(column, count * step) for (column, _), count in zip(listed, counts, strict=True) if count]
        made = np.zeros(len(problem.orders), np.int64)
        for column, count in chosen:
            for i, n in column.pieces:
                made[i] += n * count
        cost = sum(column.cost * count for column, count in chosen)
        cost += sum(_finish(problem, i, n) for i, n in enumerate(made.tolist()))
        return Outcome(cuts=[(column.stock, column.pieces, count) for column, count in chosen], cost=cost)

    def _by_counts(self, case: Case, cutoff: float, work: float) -> Outcome:
        problem, mix, lanes = self._problem, case.mix.tolist(), list(case.starts)
        stocks = sum(problem.tariff(stock).rough_base * mix[stock.index] for stock in problem.stocks)

        def search(lane: int, budget: Budget) -> tuple[bool, int, float, list[tuple[int, int, list[int]]]]:
            start = case.starts[lane]
            return self._searches[lane].refute(mix, case.runs, cutoff - stocks, start, _LANES, budget.cells)

        results = self._context.run_all([partial(search, lane) for lane in lanes], work / len(lanes))
        case.starts = {lane: start for lane, (done, start, _, _) in zip(lanes, results, strict=True) if not done}
        if plans := [(cost, runs) for _, _, cost, runs in results if runs]:
            cost, runs = min(plans)
            cuts: Cuts = [
                (k, [(i, n) for i, n in zip(self._widest_first, pieces, strict=True) if n], count)
                for k, count, pieces in runs
            ]
            return Outcome(cuts=cuts, cost=cost + stocks)
        return Outcome(refuted=not case.starts)

    @cached_property
    def _searches(self) -> list[_runs.CountSearch]:
        """One for each lane, or none if the job is too large for them."""
        problem, limits = self._problem, self._problem.policy.limits
        widths, high = (problem.widths + problem.kerf).tolist(), problem.demand.high.tolist()
        rooms = [max(0, stock.width - 2 * problem.edge + problem.kerf) for stock in problem.stocks]
        cells = [room // math.gcd(*widths) for room in rooms]
        if max(high) > _MOST_PIECES or max(cells) > _MOST_CELLS or max(*rooms, *widths) >= _MOST_TICKS:
            return []
        if sum(cells) * len(widths) * max(high) > _MOST_TABLES:
            return []
        orders = [(widths[i], [_finish(problem, i, n) for n in range(high[i] + 1)]) for i in self._widest_first]
        stocks = [
            (room, float(tariff.remnant), np.where(tariff.allowed, tariff.pieces, np.inf)[self._widest_first].tolist())
            for room, tariff in zip(rooms, map(problem.tariff, problem.stocks), strict=True)
        ]
        sizes = [problem.kerf, problem.max_trim - 2 * problem.edge, limits.max_pieces or UNLIMITED]
        sizes += [limits.max_orders or UNLIMITED, problem.min_remnant[0] if problem.min_remnant else -1]
        sizes += [problem.min_run, problem.run_multiple]
        self._context.spend(20_000 * sum(high))
        return [_runs.CountSearch(orders, stocks, sizes) for _ in range(_LANES)]


def _deviations(problem: Problem) -> list[tuple[int, float, float, int]]:
    """The ways to miss an order's quantity: its index, 1 for fewer or -1 for more, a piece's cost, and how many."""
    costs, demand, found = problem.policy.costs, problem.demand, []
    for i, (low, target, high) in enumerate(zip(demand.low, demand.target, demand.high, strict=True)):
        found.append((i, -1.0, float(costs.overrun), int(high - target)))
        found.append((i, 1.0, _underrun(problem, i), int(target - low)))
        found.append((i, 1.0, float(costs.shortage or 0), 0 if costs.shortage is None else int(low)))
    return found


def _finish(problem: Problem, i: int, made: int) -> float:
    """An order's overrun, underrun and shortage. A shortage that is not allowed is infinite."""
    costs, low, target = problem.policy.costs, problem.demand.low.item(i), problem.demand.target.item(i)
    cost = float(costs.overrun) * max(made - target, 0) + _underrun(problem, i) * max(target - max(made, low), 0)
    if made >= low:
        return cost
    return math.inf if costs.shortage is None else cost + float(costs.shortage) * (low - made)


def _underrun(problem: Problem, i: int) -> float:
    return 0.0 if problem.orders[i].source.min_quantity == 0 else float(problem.policy.costs.underrun)
