"""Search the parts of a job side by side, within the one time limit.

Each part runs the whole strategy in a greenlet, and hands over at a check once it has had its slice of work. The part
that has had the least goes next. So the turns depend on work alone, and the solve can be replayed; hooks are still
called on the host's own stack; and a part that is proved optimal leaves its time to the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from cutwright.basics.turns import Turns
from cutwright.problem.bounds import priced_bound, size_prices
from cutwright.problem.problem import Problem
from cutwright.search.inner import Inner, Procedure
from cutwright.search.parts.splitting import split
from cutwright.search.search import Search
from cutwright.search.stopping.control import Stopped

_SLICE = 30_000_000
_WORK_PER_RUN_JOINED = 40_000


def solve_in_parts(search: Search, procedure: Procedure) -> None:
    """Run the search on the problem or, if it falls apart, on each part."""
    if not _begin(search):
        return
    problems = split(search.problem)
    if len(problems) == 1:
        procedure(search)
        return
    search.note("job_split", parts=[[order.id for order in problem.orders] for problem in problems])
    parts = [_Part(search, problem, procedure) for problem in problems]
    try:
        _take_turns(search, parts)
    except Stopped:
        for part in parts:
            with suppress(Stopped):
                part.finish()
        _join(search, parts)
        raise
    finally:
        for part in parts:
            part.abandon()


def _begin(search: Search) -> bool:
    """Record the bound and the plan that need no search. False if nothing can be cut."""
    problem = search.problem
    if problem.kind.name in ("linear", "sheet"):
        prices = size_prices(problem)
        bound = Fraction(priced_bound(problem, problem.demand, prices, np.zeros(len(problem.stocks))))
        search.prove(bound, before_changes=True, prices=prices)
    if problem.policy.costs.shortage is not None or not problem.demand.low.any():
        search.submit([])
    return bool(problem.demand.high.any() and problem.max_patterns > 0)


class _Part(Inner):
    def __init__(self, whole: Search, problem: Problem, procedure: Procedure) -> None:
        super().__init__(whole, problem, whole.registry, whole.trail, whole.gate.verdicts)
        self.spent = 0
        self._turn_ends = 0
        self._wound_up = False
        self._turns = Turns(lambda: self.perform(procedure) if _begin(self) else None)

    @property
    def running(self) -> bool:
        return not self._turns.ended

    @property
    def finished(self) -> bool:
        return self._wound_up or super().finished

    def take_turn(self, work: int) -> None:
        self._others_work, self._turn_ends = self.control.work - self.spent, self.spent + work
        try:
            self._turns.resume()
        finally:
            self.spent = self.work

    def finish(self) -> None:
        """Let it do only what is essential, which is to make a first plan if it has none."""
        self._wound_up = True
        if self.running:
            self.take_turn(0)

    def abandon(self) -> None:
        with suppress(Exception, Stopped):  # an error is on its way out already
            self._turns.abandon()

    def check(self) -> None:
        if self.work >= self._turn_ends and not (self.control.essential or self.finished):
            self._turns.pause()
        super().check()


def _take_turns(search: Search, parts: Sequence[_Part]) -> None:
    for part in parts:
        part.take_turn(0)  # every first plan comes before any improvement
    due = 0
    while running := [part for part in parts if part.running]:
        if search.work >= due:
            before = search.work
            _join(search, parts)
            due = search.work + 20 * (search.work - before)
        search.check()
        min(running, key=lambda part: part.spent).take_turn(_SLICE)
    _join(search, parts)


def _join(search: Search, parts: Sequence[_Part]) -> None:
    """Give the whole the parts' plans one after another, the sum of their bounds, and their prices."""
    problem, whole = search.problem, search.incumbent
    incumbents = [part.incumbent for part in parts]
    search.control.work += 2000 * len(problem.orders)
    prices, stock_prices = np.zeros(len(problem.orders)), np.full(len(problem.stocks), np.nan)
    duals = prices.copy()
    for each in incumbents:
        orders = [problem.order(order.id).index for order in each.problem.orders]
        if each.duals is not None:
            prices[orders] = duals[orders] = each.duals
        if each.shadow is not None:
            prices[orders] = each.shadow[0]
            stock_prices[[problem.stock(stock.id).index for stock in each.problem.stocks]] = each.shadow[1]
    if all(each.duals is not None or each.shadow is not None for each in incumbents):
        whole.shadow = prices, stock_prices
    if all(each.duals is not None for each in incumbents):
        whole.duals = duals
    if all(each.bound is not None for each in incumbents):
        search.prove(sum(((each.proved if each.refuted else each.bound) or 0 for each in incumbents), Fraction(0)))
    if all(each.runs is not None for each in incumbents):
        runs = tuple(run for each in incumbents for run in each.runs or ())
        if runs != whole.runs:
            search.control.work += _WORK_PER_RUN_JOINED * len(runs)
            whole.offer(runs)
