"""Build plans from the LP run by run, and plan a few runs of the best one anew. Any pricer will do for these."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cutwright.sdk import UNLIMITED, Column, Context, Problem, Run
from cutwright_linear.mill.model import Amounts, Relaxer, Solution, choose, most_cuts

_PRICING_ROUNDS = 3
_COLUMNS, _CHOICE_WORK = 60, 2e7
_COUNTS_TRIED, _STOCKS_TRIED = 5, 2
_PATIENCE = 6e7
"""Times the number of orders and runs: the work without a saving after which the search ends."""


class Recutter:
    def __init__(self, context: Context, amounts: Amounts, relaxer: Relaxer) -> None:
        self._context, self._amounts, self._relaxer = context, amounts, relaxer
        problem, costs = context.problem, context.problem.policy.costs
        self._setup = float(costs.pattern_change + 4 * costs.slitter_change)
        if problem.max_patterns != UNLIMITED or problem.min_run > problem.run_multiple:
            self._setup += 0.1 * amounts.unit

    def rounds(self) -> Iterator[None]:
        context, idle = self._context, 0
        while idle < _PATIENCE * (len(context.problem.orders) + len(context.best or ())):
            before, best, runs = context.work, context.best_cost, list(context.best or ())
            freed = len(runs) if context.random.random() < 0.15 else context.random.randint(2, 6)
            runs.sort(key=lambda run: context.random.random() * run.count**0.7)
            with context.phase("recutting"):
                self.complete(runs[freed:])
            idle = 0 if context.best_cost < best else idle + context.work - before
            yield

    def complete(self, kept: Sequence[Run]) -> None:
        """Submit the kept runs with a dive's and with the best choice of its last patterns. Checks."""
        context, problem = self._context, self._context.problem
        runs, left, trail = list(kept), problem.after(kept), []
        while left.max_patterns > 0 and (solution := self._relaxer.solve(left, _PRICING_ROUNDS)) and solution.feasible:
            trail.append((list(runs), left, solution))
            if not (step := self._step(left, solution)):
                break
            runs += step
            left = problem.after(runs)
            context.spend(20_000 * len(problem.orders))
            if not left.demand.low.any() or self._amounts.shortage < math.inf:
                context.submit(runs)
        if trail:
            self._choose(*trail[max(0, len(trail) - context.random.randint(3, 6))], runs)

    def _step(self, left: Problem, solution: Solution) -> list[Run]:
        """With free changes the whole part of the LP, or else the run that loses least for what it makes."""
        context, amounts, multiple = self._context, self._amounts, left.run_multiple
        low, _, high = amounts.levels(left.demand)
        whole = [Run(pattern, int(use + 1e-6) // multiple * multiple) for pattern, use in solution.usage]
        whole = [run for run in whole if run.count >= left.min_run]
        if not self._setup and sum(run.count for run in whole) > 2 * len(whole):
            return [
                Run(run.pattern, run.count - multiple * (run.count > multiple and context.random.random() < 0.5))
                for run in whole
            ]
        options = [
            (pattern, max(left.min_run, round(use / multiple) * multiple), use) for pattern, use in solution.usage
        ]
        cuts = sum(use for _, use in solution.usage)
        for count in self._counts(left, cuts) if self._setup else ():
            stocks = [s for s in left.stocks if left.demand.available[s.index] >= count]
            for stock in context.random.sample(stocks, min(len(stocks), _STOCKS_TRIED)):
                k = stock.index
                caps = np.minimum(amounts.caps(high, k, count), amounts.caps(low, k, count) + (low > 0))
                ending = (caps > 0) & (caps * count * amounts.each[k] >= low)
                values = solution.values[k] + ending * self._setup / (2 * count * np.maximum(caps, 1))
                options += [(pattern, count, count) for pattern in context.price(stock, values, caps, limit=2).patterns]
        best: tuple[float, Run] | None = None
        for pattern, count, use in options:
            column = Column.of(left, pattern)
            if (count := min(count, most_cuts(amounts, left, high, column))) >= left.min_run:
                made = {i: count * n * amounts.each.item(column.stock, i) for i, n in column.pieces}
                ended = sum(amount >= low[i] > 0 for i, amount in made.items())
                loss = solution.loss(column, amounts) + 0.02 * amounts.unit * (1e-3 + abs(count - use) / count)
                score = (loss + self._setup * 0.7**ended / count) * (1 + 0.6 * context.random.random())
                best = min(
                    best or (math.inf, Run(pattern, count)), (score, Run(pattern, count)), key=lambda each: each[0]
                )
        return [best[1]] if best else []

    def _counts(self, left: Problem, cuts: float) -> list[int]:
        chance, multiple = self._context.random, left.run_multiple
        counts = {round(cuts * chance.random() ** 2 / multiple) * multiple for _ in range(_COUNTS_TRIED)}
        return sorted(
            count for count in counts | {math.ceil(cuts / multiple - 1e-6) * multiple} if count >= left.min_run
        )

    def _choose(self, kept: list[Run], left: Problem, solution: Solution, dived: Sequence[Run]) -> None:
        context, amounts, relaxer = self._context, self._amounts, self._relaxer
        high, ours = amounts.levels(left.demand)[2], {run.pattern for run in (*dived, *(context.best or ()))}
        context.spend(5000 * len(relaxer.columns))
        ranked = sorted(
            (-1.0 if relaxer.patterns[at] in ours else solution.loss(column, amounts) + self._setup / most, -at)
            for at, column in enumerate(relaxer.columns)
            if (most := most_cuts(amounts, left, high, column)) >= left.min_run
        )
        places = [-at for _, at in ranked[:_COLUMNS]]
        counts, _, _ = choose(context, amounts, left, [relaxer.columns[at] for at in places], _CHOICE_WORK, math.inf)
        if counts is not None:
            context.submit([*kept, *(Run(relaxer.patterns[places[at]], count) for at, count in counts.items())])
