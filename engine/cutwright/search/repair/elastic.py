"""Search for a first plan by leaving pieces out at a price, and raising the price until none is left out.

Any limit, rule or veto can be kept by making less, so the one price stands for them all. A step gives up some runs
of the partial plan, and has the job's own strategy plan the rest again, so it suits every kind. The price of an
order rises each time that it is left short, which moves the shortage to orders that are easier to place.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from attrs import evolve

from cutwright.basics.arrays import UNLIMITED, Ints
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.terms import CostTerm
from cutwright.search.inner import Procedure
from cutwright.search.parts.side_by_side import solve_in_parts
from cutwright.search.previous.plan import lined_up, linked
from cutwright.search.repair.completing import Completion, beside
from cutwright.search.search import Search

_WAIT, _SHARE = 5e8, 0.3
"""It starts after so much work without a plan (later if vetoes must be learned), and
then does so much for each unit of the strategy's."""
_WHOLE_WORK, _STEP_WORK = 1e8, 2.5e7
_FIRST_PRICE, _RISE, _MOST_RISE = 4, 1.5, 1000
"""The first is in the cost of the stock that a piece takes up."""


class Repair:
    """Of one search, which calls `watch` at its checks. `partial` is the plan so far, and may lack pieces."""

    def __init__(self, search: Search, procedure: Procedure) -> None:
        problem = search.problem
        self._search, self._procedure = search, procedure
        self.partial: list[Run] | None = None
        per_size = max(problem.tariff(stock).rough_base / stock.size for stock in problem.stocks)
        sizes = np.array([order.size for order in problem.orders], float)
        self._prices = _FIRST_PRICE * sizes * (per_size or 1 / sizes.max())
        self._highest = _MOST_RISE * self._prices
        self._due, self._steps, self._busy = _WAIT * (3 if search.vetoes else 1), 0, False

    def watch(self) -> None:
        search = self._search
        if self._busy or search.best is not None or search.work < self._due:
            return
        began, self._busy = search.work, True
        try:
            with search.phase("repair"):
                self._step()
        finally:
            self._busy = False
        self._due = search.work + (search.work - began) / _SHARE

    def lacks(self, runs: Sequence[Run]) -> Ints:
        """By order index."""
        problem = self._search.problem
        return problem.demand.less(*problem.tally(runs)).low

    def _step(self) -> None:
        search, self._steps = self._search, self._steps + 1
        kept = [] if self.partial is None else self._ruined(self.partial)
        work = _STEP_WORK * (1 + self._steps / 20) if kept else _WHOLE_WORK
        rest = Completion(search, self._elastic(beside(search.problem, kept)), work)
        rest.search(lambda inner: solve_in_parts(inner, self._procedure))
        if (found := rest.runs_in(search)) is None:
            return
        runs = lined_up(search.problem, [*kept, *found])
        if self.partial is None or self.lacks(runs) @ self._prices <= self.lacks(self.partial) @ self._prices:
            self.partial = list(runs)
        lacking = self.lacks(self.partial) > 0
        self._prices[lacking] = np.minimum(self._prices * _RISE, self._highest)[lacking]
        if not lacking.any() and not search.submit(self.partial):
            self.partial = None

    def _elastic(self, problem: Problem) -> Problem:
        """A policy has one price of shortage, so pieces of the cheaper orders pay the difference when they are made."""
        dearest = Fraction(float(self._prices[problem.demand.low > 0].max(initial=0)) + self._changes())
        rebates = {
            order.id: max(dearest - Fraction(price + self._changes()), Fraction(0))
            for order, price in zip(problem.orders, self._prices.tolist(), strict=True)
        }
        term = CostTerm("repair", per_piece=lambda _, order: rebates[order.id])
        policy = evolve(problem.policy, costs=evolve(problem.policy.costs, shortage=dearest))
        return evolve(problem, policy=policy, terms=(*problem.terms, term))

    def _changes(self) -> float:
        """A piece must be worth a run of its own."""
        costs = self._search.problem.policy.costs
        return float(costs.pattern_change + costs.stock_change)

    def _ruined(self, runs: list[Run]) -> list[Run]:
        """Without some runs, or parts of them: rather those that waste most, or make an order that is short."""
        problem, chance = self._search.problem, self._search.random
        short = {problem.orders[i].id for i in np.flatnonzero(self.lacks(runs)).tolist()}

        def urgency(group: list[Run]) -> float:
            waste = max(run.pattern.trim / problem.stock(run.pattern.stock).size for run in group)
            return chance.random() + 3 * waste + 0.3 * any(not short.isdisjoint(run.pattern.counts) for run in group)

        groups = sorted(linked(runs) if problem.kind.continuous else ([run] for run in runs), key=urgency)
        cut = max(0, len(groups) - chance.randint(2, 4 + min(self._steps, len(groups)) // 3))
        kept = [run for group in groups[:cut] for run in group]
        if problem.max_patterns == UNLIMITED and not problem.kind.continuous:
            for (run,) in groups[cut:]:
                if (left := run.count - math.ceil(chance.randint(1, 4) * problem.min_run)) >= problem.min_run:
                    kept.append(Run(run.pattern, left))
        return kept
