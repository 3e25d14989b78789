"""Few runs for large quantities: keep the counts and quantities exact, and let pieces hang over until none does.

The kernel lays sheets out in strips, and weighs what sheets, runs and stock changes cost. Whatever else a plan pays is
left to `Context.submit` to judge.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from cutwright.sdk import (
    UNLIMITED,
    Budget,
    Context,
    Ints,
    Pattern,
    Problem,
    Run,
    ScaledStock,
    SheetPiece,
    restriction_table,
)
from cutwright_sheet import _runs
from cutwright_sheet.geometry.finishing import finished
from cutwright_sheet.geometry.shapes import frame, grain_sets, heeds_cuts, shapes
from cutwright_sheet.planning.value_correction import counts_runs

_FIRST_ROUND, _LONGEST_ROUND, _GROWTH = 2e7, 1.2e8, 1.5
_PATIENCE, _PATIENCE_PER_WORK = 8e8, 8
"""It gives up after so much fruitless work, and so many times the work up to its last plan."""
_FOR_A_FIRST_PLAN = 2e8
"""While there is no plan, it keeps its turn for so much work."""
_MOST_ORDERS, _MOST_STEPS, _MOST_ON_A_SHEET = 150, 20_000, 200
_MOST_REFUSALS, _TURNS_TO_A_FINE_ONE = 3, 4
_WORK_TO_ADMIT_A_PIECE, _WORK_TO_DESCRIBE_AN_ORDER = 15_000, 10_000
_FIRST_AXIS = {"along_length": 0, "along_width": 1, "any": -1}


def applies(problem: Problem) -> bool:
    """Whether strips on plain sheets can make the job, at a size that the kernel is quick at."""
    saw = problem.policy.sheet
    if len(problem.orders) > _MOST_ORDERS or heeds_cuts(problem) or grain_sets(problem):
        return False
    low, stocks = problem.demand.low, _plain_stocks(problem)
    if (
        (saw.cuts == "guillotine" and saw.stages == 1)
        or not low.any()
        or low.max() > _MOST_STEPS * _divisor(problem, low)
    ):
        return False
    fitting = {shape.order for stock in stocks for shape in shapes(problem, stock)}
    if not fitting.issuperset(low.nonzero()[0].tolist()):
        return False
    area = sum(order.size * n for order, n in zip(problem.orders, low.tolist(), strict=True))
    return max(stock.size for stock in stocks) * int(low.sum()) <= _MOST_ON_A_SHEET * area


def rounds(context: Context) -> Iterator[None]:
    """Search while it pays, yielding after each round. Where runs are free, it is only there for want of a plan."""
    for _ in range(_MOST_REFUSALS):
        if (_is_complete(context) and not counts_runs(context.problem)) or not applies(context.problem):
            return
        planner = _Planner(context)
        yield from planner.rounds()
        if not planner.refused:
            return


def _plain_stocks(problem: Problem) -> list[ScaledStock]:
    frames = ((stock, frame(problem, stock)) for stock in problem.stocks)
    return [s for s, within in frames if within.area and not (s.source.roll or within.flaws(within.all_margins))]


def _divisor(problem: Problem, quantities: Ints) -> int:
    """The largest step between counts that can make these quantities."""
    shared = math.gcd(*quantities.tolist())
    return shared if shared and shared % problem.run_multiple == 0 else problem.run_multiple


def _is_complete(context: Context) -> bool:
    """Whether there is a plan with no shortage."""
    problem = context.problem
    return context.best is not None and bool((problem.tally(context.best)[0] >= problem.demand.low).all())


class _Planner:
    """One search a thread. Where the quantities share a divisor, most turns keep to counts that share it too."""

    def __init__(self, context: Context) -> None:
        self._context, self._problem = context, context.problem
        self._stocks = _plain_stocks(self._problem)
        context.spend(_WORK_TO_DESCRIBE_AN_ORDER * len(self._problem.orders) * len(self._stocks))
        low, high = self._quantities()
        job, random = self._job(low, high), context.random
        steps = sorted({_divisor(self._problem, low), self._problem.run_multiple})
        self._teams = [[_runs.Search(job, n, random.getrandbits(63)) for _ in range(context.threads)] for n in steps]
        """By the step between counts, the finest first."""
        available = self._problem.demand.available
        self._strands_stock = bool((available[available != UNLIMITED] % steps[-1]).any())
        """Whether the coarse step leaves sheets that no run can use."""
        self._extra: float | None = None
        """What its last plan cost beyond what the kernel weighs."""
        self._offered = math.inf
        self.refused = False
        """Whether it ended because a plugin refused one of its patterns."""

    def rounds(self) -> Iterator[None]:
        context = self._context
        work, spent, fruitful = _FIRST_ROUND, 0.0, 0.0
        for turn in itertools.count(1):
            fine = turn % (2 if context.best is None and self._strands_stock else _TURNS_TO_A_FINE_ONE) == 0
            team = self._teams[0 if fine else -1]
            with context.phase("few runs"):
                hopeful = context.run_all([partial(_advance, search, self._goal()) for search in team], work)
                spent += work
                leader = min(team, key=lambda search: search.cost)
                if leader.cost < self._offered and self._submit(leader):
                    fruitful = spent
            for search in itertools.chain(*self._teams):
                search.follow(leader)
            if not any(hopeful):
                self._teams.remove(team)
            needed = context.best is None and not context.wary
            if self.refused or not self._teams or (spent > _PATIENCE + _PATIENCE_PER_WORK * fruitful and not needed):
                return
            work = min(work * _GROWTH, _LONGEST_ROUND)
            if not needed or spent > _FOR_A_FIRST_PLAN:
                yield

    def _goal(self) -> float:
        """What a plan must cost less than, to the kernel."""
        context = self._context
        if context.best is None or (self._extra is None and not _is_complete(context)):
            return math.inf
        goal = self._outlay(context.best) if self._extra is None else context.best_cost - self._extra
        return goal - 1e-9 * abs(goal)

    def _outlay(self, runs: Sequence[Run]) -> float:
        problem = self._problem
        sheets = sum(problem.tariff(problem.stock(run.pattern.stock)).rough_base * run.count for run in runs)
        changes = sum(self._change(problem.stock(each)) for each in sorted({run.pattern.stock for run in runs}))
        return sheets + changes + float(problem.policy.costs.pattern_change) * len(runs)

    def _change(self, stock: ScaledStock) -> float:
        return 0.0 if (stock.id, None) in self._problem.mounted else float(self._problem.tariff(stock).change)

    def _submit(self, search: _runs.Search) -> bool:
        context, problem = self._context, self._problem
        counts: Counter[Pattern] = Counter()
        self._offered, cuttings = search.cost, search.runs()
        for at, count, placed in cuttings:
            stock = self._stocks[at]
            within = frame(problem, stock)
            pieces = [SheetPiece(problem.orders[i].id, x + within.left, y + within.bottom, t) for i, x, y, t in placed]
            pattern = context.admit_any(stock, finished(problem, stock, sorted(pieces, key=lambda piece: piece[1:3])))
            if pattern is None:
                self.refused = True
                return False
            counts[pattern] += count
        runs = [Run(pattern, count) for pattern, count in counts.items()]
        runs.sort(
            key=lambda run: (problem.stock(run.pattern.stock).index, run.pattern.trim + run.pattern.layout.kept())
        )
        self._extra = float(context.cost_of(runs)) - self._outlay(runs)
        better = context.submit(runs)
        context.spend(_WORK_TO_ADMIT_A_PIECE * sum(len(placed) for _, _, placed in cuttings))
        return better

    def _quantities(self) -> tuple[Ints, Ints]:
        """The least and the most to make. What the best plan makes of pieces that have a value is made again."""
        problem, best = self._problem, self._context.best
        demand, costs = problem.demand, problem.policy.costs
        low = demand.low
        if best is not None:
            made = problem.tally(best)[0].clip(demand.low, demand.high)
            low = np.maximum(low, np.minimum(made, demand.target)) if costs.underrun else low
            low = np.where([order.source.value > 0 for order in problem.orders], made, low)
        return low, np.minimum(demand.high, low + low.max())

    def _job(self, low: Ints, high: Ints) -> _runs.Job:
        problem, kerf = self._problem, self._problem.kerf
        saw, limits = problem.policy.sheet, problem.policy.limits
        tariffs = [problem.tariff(stock) for stock in self._stocks]
        turns = np.all([tariff.turnable | ~tariff.allowed for tariff in tariffs], axis=0).tolist()
        orders = [
            _runs.Order((order.width + kerf, order.length + kerf), *fields)
            for order, *fields in zip(problem.orders, turns, low.tolist(), high.tolist(), strict=True)
        ]
        two_stages = saw.cuts == "guillotine" and saw.stages == 2
        return _runs.Job(
            orders,
            list(map(self._stock, self._stocks)),
            kerf,
            _FIRST_AXIS[saw.first_cut] if saw.cuts == "guillotine" and saw.stages else -1,
            not two_stages,
            two_stages and not saw.trimming,
            min(limits.max_pieces or 0, 2**30),
            min(limits.max_orders or 0, 2**30),
            problem.min_run,
            problem.max_patterns,
            float(problem.policy.costs.pattern_change),
        )

    def _stock(self, stock: ScaledStock) -> _runs.Stock:
        problem, fitting = self._problem, {shape.order for shape in shapes(self._problem, stock)}
        return _runs.Stock(
            frame(problem, stock).room,
            problem.demand.available.item(stock.index),
            problem.tariff(stock).rough_base,
            self._change(stock),
            float(stock.size - problem.max_trim),
            [order.index in fitting for order in problem.orders],
            restriction_table(problem, stock, 1),
        )


def _advance(search: _runs.Search, goal: float, budget: Budget) -> bool:
    return search.advance(goal, budget.cells)
