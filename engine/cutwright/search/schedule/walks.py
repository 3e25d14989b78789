"""Ruin and recreate runs that are near each other in time, so that dates and open orders choose the patterns.

Where a pattern is only a sum of widths, the kernel fills it, and each thread has a walk of its own. On sheets, and
wherever a rule, a flaw or a plugin has a say, the kernel asks `Context.price` or `Context.admit` for each pattern.
Either way the best plan goes through the gate and is submitted like any other.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cutwright.basics.arrays import UNLIMITED
from cutwright.kernels.budget import Budget
from cutwright.layouts.sheet.saw import is_costed, is_limited
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.search.schedule import _native
from cutwright.search.schedule.sequencer import in_production_order
from cutwright.search.schedule.shop import Pieces, Row, Shop
from cutwright.search.search import Search
from cutwright.search.stopping.control import WORK_PER_EFFORT

_LAP, _STEPS_ASKING = 6e7, 12
_WORK_PER_QUESTION = 200_000
_CYCLES = (0.03, 0.12, 0.5, 0.15)
"""The share of the search's expected work in each cooling. The last is repeated."""
_WORK_PER_RUN_PAIR = 3e6
"""Times the square of the number of runs: the longest that a cooling is worth."""
_HOT, _COLD, _FIRST_WEIGHT = 0.08, 0.003, 2.0
"""In typical steps of cost."""
_HEAT = {"corrugator": (8, 8), "sheet": (0.5, 1.6)}
"""Relative to a line's, without due dates and with them. Mounts, and the lateness of sheets, change in large steps."""
_BUILDS, _HASTE = (0.15, 0.5, 0.03), 0.1
"""The haste of each first plan, and at the start of a cooling: see native/shop.hpp."""
_PATIENCE = 3


class _State(NamedTuple):
    rows: Sequence[Row]
    weight: float


def _has_plain_stock(problem: Problem) -> bool:
    """Whether the kernel knows all that makes a layout valid, and all that it costs."""
    policy, saw = problem.policy, problem.policy.sheet
    if problem.rewinding or any(stock.flaws or stock.source.roll for stock in problem.stocks):
        return False
    if problem.kind.name != "sheet":
        return problem.kind.name == "linear"
    limits = policy.limits.max_trim, policy.limits.max_pieces, policy.limits.max_orders, policy.remnants
    special = is_limited(policy) or is_costed(policy) or any(order.source.grain_match for order in problem.orders)
    return not special and all(limit is None for limit in limits) and (saw.stages or 3) + saw.trimming >= 3


class Walks:
    """`closest` is the plan that oversteps the hard limits least, for as long as none keeps them."""

    def __init__(self, search: Search) -> None:
        self._search, self._shop, problem = search, Shop(search), search.problem
        plain = not (search.vetoes or search.customised or any(problem.tariff(s).rules for s in problem.stocks))
        filled = plain and _has_plain_stock(problem)
        self._pricing = not filled and not problem.kind.continuous
        self._admitting = not plain and problem.kind.continuous
        self._walks = 1 if self._pricing or self._admitting else search.threads
        self._dated = bool(problem.schedule.due) and not problem.kind.continuous
        self._best: Sequence[Row] = ()
        self._score = math.inf, math.inf

    @property
    def closest(self) -> list[Run]:
        with self._search.essential():
            return [run for run in self._shop.runs(self._best) if run]

    def consider(self, runs: Sequence[Run]) -> None:
        """Go on from these runs at the next cooling, if they are the best so far."""
        rows = list(map(self._shop.row, runs))
        *_, fault, cost = _native.walk(self._shop.native, rows, False, False, 0, 0, 0, -1, 0, Budget(0).cells)
        if (fault, cost) < self._score:
            self._best, self._score = rows, (fault, cost)

    def laps(self) -> Iterator[None]:
        """Build a plan in sequence, then cool it again and again until that has long been in vain. Checks."""
        search, unit = self._search, self._shop.unit
        if any(len(weights) > 1 for weights in search.problem.piece_weights.values()):
            yield from self._resequence()
            return
        for haste in _BUILDS:
            self._shop.native.haste = haste * self._dated
            with search.phase("schedule"):
                self._lap([_State((), _FIRST_WEIGHT * unit)] * self._walks, 0, 0, UNLIMITED, build=True)
            yield
        limits = search.problem.policy.search
        expected = float(min(limits.effort or math.inf, limits.time_limit * 0.8 * self._walks)) * WORK_PER_EFFORT
        idle = cycle = 0
        while idle < _PATIENCE * (1 if search.best else 4):
            if search.best:
                self.consider(search.best)
            longest = _WORK_PER_RUN_PAIR * (len(self._best) + 3) ** 2 * (10 if self._pricing else 1)
            before, share = self._score, _CYCLES[min(cycle, len(_CYCLES) - 1)]
            yield from self._cool(min(share * expected, longest, 1e11), _HOT * unit * (0.5 if cycle > 2 else 1))
            idle, cycle = 0 if self._score < before else idle + 1, cycle + 1

    def _resequence(self) -> Iterator[None]:
        """The kernel counts pieces, so where their weight depends on the stock it may only put the runs in sequence."""
        search = self._search
        for runs in search.submissions.sequencer.improvements(search.best or self.closest):
            self.consider(runs)
            search.submit(runs)
            yield

    def _cool(self, work: float, hot: float) -> Iterator[None]:
        search, cold, spent = self._search, _COLD * self._shop.unit, 0
        scale = _HEAT.get(search.problem.kind.name, (1, 1))[self._dated] * (0.5 if self._pricing else 1)
        hot, cold = hot * scale, cold * scale
        states = [_State(self._best, _FIRST_WEIGHT * self._shop.unit)] * self._walks
        lap = min(_LAP + 1e5 * len(self._best), work / self._walks / 16)
        while spent < work:
            before = search.work
            heats = (hot * (cold / hot) ** min(1, done / work) for done in (spent, spent + lap * self._walks))
            self._shop.native.haste = _HASTE * self._dated * max(0.0, 1 - 1.2 * spent / work)
            # Until a plan is valid, faults are all that counts, and the heat must be in proportion to their price.
            urge = 1.0 if search.best else min(state.weight for state in states) / (_FIRST_WEIGHT * self._shop.unit)
            with search.phase("schedule"):
                states = self._lap(states, next(heats) * max(urge, 1) ** 0.9, next(heats) * max(urge, 1) ** 0.9, lap)
            spent += search.work - before
            yield

    def _lap(self, states: list[_State], hot: float, cold: float, work: float, *, build: bool = False) -> list[_State]:
        search = self._search
        steps = 0 if build else _STEPS_ASKING if self._pricing else UNLIMITED
        price, admit = self._price if self._pricing else None, self._admit if self._admitting else None

        def walk(state: _State, seed: int, budget: Budget) -> tuple[list[Row], float, list[Row], float, float]:
            course = hot, cold, state.weight, steps, seed
            return _native.walk(self._shop.native, state.rows, build, True, *course, budget.cells, price, admit)

        tasks = [partial(walk, state, search.random.getrandbits(62)) for state in states]
        if price or admit:
            # Each question checks the clock, so the kernel itself need not, and a replay follows it.
            budget = Budget(work)
            found = [tasks[0](budget)]
            search.control.work += budget.used
        else:
            found = search.run_all(tasks, work)
        search.control.work += 6000 * sum(len(each[0]) for each in found)
        *_, best, fault, cost = min(found, key=lambda each: each[3:])
        states = [self._reweighed(state, *each[:2]) for state, each in zip(states, found, strict=True)]
        if (fault, cost + 1e-9 * abs(cost)) < self._score:
            self._best, self._score = best, (fault, cost)
            if not fault:
                self._submit()
        return states

    def _reweighed(self, state: _State, rows: Sequence[Row], valid_share: float) -> _State:
        """A fault's price rises while the walk is mostly beyond the limits, and sinks while it is not."""
        weight = state.weight * (1.5 if valid_share < 0.15 else 0.8 if valid_share > 0.5 else 1)
        return _State(rows, min(max(weight, 0.2 * self._shop.unit), 1e4 * self._shop.unit))

    def _submit(self) -> None:
        search = self._search
        with search.essential():
            runs = self._shop.runs(self._best)
            if all(runs):
                search.submit(in_production_order(search.problem, [run for run in runs if run]))

    def _price(self, k: int, count: int, caps: Pieces, worths: Sequence[float]) -> Row | None:
        search, problem = self._search, self._search.problem
        values, most = np.zeros(len(problem.orders)), np.zeros(len(problem.orders), np.int64)
        orders = [i for i, _ in caps]
        values[orders], most[orders] = worths, [n for _, n in caps]
        search.spend(_WORK_PER_QUESTION)
        patterns = search.price(problem.stocks[k], values, most).patterns
        return self._shop.row(Run(patterns[0], count)) if patterns else None

    def _admit(self, k: int, lanes: Pieces) -> float:
        stock = self._search.problem.stocks[k]
        self._search.spend(20_000)
        pattern = self._search.admit(stock, self._shop.layout(stock, lanes))
        return math.inf if pattern is None else pattern.cost
