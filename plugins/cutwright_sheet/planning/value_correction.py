"""Sequential value correction: plan one run at a time, then raise the value of pieces that were cut wastefully.

Unlike the master LP, it weighs pattern changes and keeps to the limits on runs. A copy of the kernel runs on each
thread, and all go on from the best plan of the last lap.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial

import numpy as np

from cutwright.sdk import UNLIMITED, Budget, Context, Floats, Pattern, Problem, Run
from cutwright_sheet import _patterns
from cutwright_sheet.geometry.finishing import finished
from cutwright_sheet.geometry.folding import cycle_cost, kernel_saw
from cutwright_sheet.geometry.shapes import grain_sets, saw_is_costed
from cutwright_sheet.pricing.families import within_rules
from cutwright_sheet.pricing.steps import Knapsack, Method, Step, ways
from cutwright_sheet.pricing.two_stage import stage_limit

Found = tuple[int, int, int, list[int]]
"""A run from the kernel: its place among those given or -1, its source, its count and its pattern."""

_WORK_PER_SOURCE, _WORK_PER_ORDER, _WORK_PER_PIECE = 250_000, 4_000, 15_000
_LONGEST_LAP, _LAP_AFTER_REFUSALS = 1.5e8, 1e7
_REPAIRS = 8


def counts_runs(problem: Problem) -> bool:
    """Whether long runs matter, which the master LP cannot see."""
    books = problem.book > 1 and saw_is_costed(problem)
    return (
        bool(problem.policy.costs.pattern_change) or books or problem.max_patterns != UNLIMITED or problem.min_run > 1
    )


class ValueCorrection:
    """Keeps a working plan, which may lack pieces, and follows `context.best` whenever another method is ahead."""

    def __init__(self, context: Context) -> None:
        self._context = context
        problem, demand, costs = context.problem, context.problem.demand, context.problem.policy.costs
        largest = max(stock.size for stock in problem.stocks)
        shortage = -1.0 if costs.shortage is None else float(costs.shortage)
        underrun, overrun = float(costs.underrun), float(costs.overrun)
        levels = zip(problem.orders, demand.low.tolist(), demand.target.tolist(), demand.high.tolist(), strict=True)
        self._needs = [
            (low, target, high, order.size / largest, shortage, underrun * (order.source.min_quantity != 0), overrun)
            for order, low, target, high in levels
        ]
        self._stocks = [
            (
                demand.available.item(stock.index),
                stock.size / largest,
                0.0 if (stock.id, None) in problem.mounted else float(problem.tariff(stock).change),
                0.0 if problem.min_remnant else (stock.size - problem.max_trim - 0.5) / largest,
            )
            for stock in problem.stocks
        ]
        self._limits = float(costs.pattern_change), problem.min_run, problem.run_multiple, problem.max_patterns
        self._weights = [1 + 0.2 * math.sqrt(order.size / largest) for order in problem.orders]
        self._sources: list[tuple[Knapsack, int, int]] = []
        self._refused = False
        self._working: Sequence[Run] = ()
        self._followed = math.inf
        """The best plan's cost when the working plan was last compared with it."""

    def complete(self) -> None:
        """Make a plan in one pass."""
        for _ in range(_REPAIRS):
            if self._lap(UNLIMITED, [], quick=True):
                return

    def improve(self, work: float, prices: Floats | None = None) -> None:
        """Search for so much work on each thread. The LP's prices, by order index, guide it and cut it short."""
        context = self._context
        laps = math.ceil(work / (_LAP_AFTER_REFUSALS if self._refused else _LONGEST_LAP))
        for _ in range(laps):
            if context.best and context.best_cost < self._followed:
                self._working = context.best
            self._lap(work / laps, [] if prices is None else prices.tolist(), quick=False)
            self._followed = context.best_cost

    def _lap(self, work: float, prices: list[float], *, quick: bool) -> bool:
        """False if the gate refused a pattern, whose pieces the working plan then lacks."""
        context, problem = self._context, self._context.problem
        if not self._sources or self._refused or any(knapsack.family.sampled for knapsack, *_ in self._sources):
            self._sources = self._draw_sources()
        if not self._sources:
            return True
        sources = []
        for knapsack, stages, axis in self._sources:
            tariff, orders = problem.tariff(knapsack.stock), knapsack.orders
            costs = tariff.pieces[orders].tolist(), knapsack.stock.index, tariff.rough_base - knapsack.family.offset
            sources.append(
                (*knapsack.arrays(stages, axis), orders.tolist(), *costs, cycle_cost(problem, knapsack.stock))
            )
        job = (
            self._needs,
            self._stocks,
            self._limits,
            kernel_saw(problem),
            sources,
            list(map(self._given, self._working)),
        )
        # The kernel's cost is the plan's own unless remnants or a plugin's terms come into it.
        goal = -math.inf if problem.terms or problem.min_remnant else context.bound + 1e-9 * abs(context.bound)

        def search(seed: int, budget: Budget) -> tuple[float, float, float, list[Found], list[float]]:
            return _patterns.correct(*job, prices, self._weights, quick, goal, seed, budget.cells)

        tasks = [partial(search, context.random.getrandbits(60)) for _ in range(1 if quick else context.threads)]
        lacking, cost, _, found, self._weights = min(context.run_all(tasks, work), key=lambda outcome: outcome[:3])
        # A lap that the clock cut short still counts. Only a better plan is worth the time that this takes.
        with context.essential() if not lacking and cost < context.best_cost else nullcontext():
            patterns = [self._working[at].pattern if at >= 0 else self._admit(source, p) for at, source, _, p in found]
        self._working = [Run(pattern, run[2]) for pattern, run in zip(patterns, found, strict=True) if pattern]
        self._refused = not all(patterns)
        if self._refused:
            return False
        if not lacking:
            context.submit(self._working)
        return True

    def _draw_sources(self) -> list[tuple[Knapsack, int, int]]:
        """Each family on each stock, for each way in which the saw may start."""
        context, problem = self._context, self._context.problem
        starts = ways(problem, Step(Method.GREEDY, 0, stages=stage_limit(context)))
        sources: list[tuple[Knapsack, int, int]] = []
        if grain_sets(problem) or any(stock.source.roll for stock in problem.stocks):
            return sources  # the kernel knows neither
        for stock in problem.stocks:
            if problem.demand.available[stock.index] >= problem.min_run:
                caps = problem.demand.high * problem.tariff(stock).allowed
                found = within_rules(problem, stock, np.ones(len(caps)), caps, context.random)
                for family in found:
                    context.spend(_WORK_PER_SOURCE + _WORK_PER_ORDER * len(caps))
                    knapsack = Knapsack(problem, stock, family)
                    sources += [] if knapsack.empty else [(knapsack, *start) for start in starts]
        context.random.shuffle(sources)
        return sources

    def _given(self, run: Run) -> tuple[int, int, float, float, list[tuple[int, int]]]:
        problem, pattern = self._context.problem, run.pattern
        stock, kept = problem.stock(pattern.stock), pattern.layout.kept()
        cost = pattern.cost + (float(problem.tariff(stock).remnant * kept) if kept else 0)
        sawing = float(sum(problem.kind.cycle_charges(problem, stock, pattern.layout).values()))
        return (
            stock.index,
            run.count,
            cost - sawing / problem.book,
            sawing,
            sorted((problem.order(o).index, n) for o, n in pattern.counts.items()),
        )

    def _admit(self, source: int, found: list[int]) -> Pattern | None:
        context = self._context
        knapsack, _, axis = self._sources[source]
        pieces = knapsack.pieces(found, axis)
        context.spend(_WORK_PER_PIECE * len(pieces))
        return context.admit_any(knapsack.stock, finished(context.problem, knapsack.stock, pieces))
