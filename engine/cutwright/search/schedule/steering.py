"""Search a problem in which time or open orders count.

The strategy searches the problem without them, in an inner search. No plan is lost or dearer there, so its bounds
hold, and where dates are loose its plans need only be put in sequence. The walks take turns with it, and have most of
the work unless its plans are as good as theirs.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from attrs import evolve

from cutwright.basics.errors import NoPlanError
from cutwright.problem.pattern import Run
from cutwright.problem.schedule import unscheduled
from cutwright.search.inner import Inner, Procedure
from cutwright.search.parts.side_by_side import solve_in_parts
from cutwright.search.search import Search
from cutwright.search.stopping.control import Stopped

_HEAD_START = 1e8
"""The strategy's work before the walks begin."""
_LOOSE, _TIGHT = 0.15, 15.0
"""The walks' work for each unit of the strategy's, where the schedule costs its plans nothing, and where it does."""


def solve_scheduled(search: Search, procedure: Procedure) -> None:
    """Like `solve_in_parts`, which is all that it does unless the schedule steers."""
    if not search.problem.schedule.steers:
        solve_in_parts(search, procedure)
        return
    from cutwright.search.schedule.refusals import impossible_dates

    if error := impossible_dates(search.problem):
        search.memory[NoPlanError] = lambda reason: error
        return
    _Unscheduled(search).steer(procedure)


def schedule_error(search: Search, stop_reason: str) -> NoPlanError | None:
    """For a search that ended with no plan: why, if the schedule is what stood in the way."""
    explain = search.memory.get(NoPlanError)
    return explain(stop_reason) if explain else None


class _Unscheduled(Inner):
    def __init__(self, outer: Search) -> None:
        from cutwright.search.schedule.walks import Walks

        problem = evolve(outer.problem, policy=unscheduled(outer.problem.policy), past=())
        super().__init__(outer, problem, outer.registry, outer.trail, outer.gate.verdicts)
        self._walks = Walks(outer)
        self._laps = self._walks.laps()
        self._walked = False
        self._passed_on: Sequence[Run] | None = None
        self._loose = False
        self._credit = -_HEAD_START
        self._counted = 0
        self.incumbent.on_bound = self._share_bound

    def steer(self, procedure: Procedure) -> None:
        self.outer.memory[NoPlanError] = self._error
        try:
            self.perform(lambda search: solve_in_parts(search, procedure))
            self._pass_on()
            while self.best is not None and not self._walked:
                self.outer.check()
                self._walked = next(self._laps, True) is not None
        except Stopped:
            with suppress(Stopped):
                self._pass_on()
            raise

    def check(self) -> None:
        super().check()
        if self.control.essential or self.best is None:
            return
        self._credit += self.work - self._counted
        self._counted, before = self.work, self.control.work
        try:
            if self._credit > 0 or self._passed_on is None or (self._loose and self.best is not self._passed_on):
                self._pass_on()
            while self._credit > 0 and not self._walked:
                start = self.control.work
                self.outer.check()
                self._walked = next(self._laps, True) is not None
                self._credit -= (self.control.work - start) / (_LOOSE if self._loose else _TIGHT)
        finally:
            self._others_work += self.control.work - before
        if self._walked and self._credit > 0:
            self._credit = -_HEAD_START
        super().check()

    def _share_bound(self) -> None:
        ours, theirs = self.incumbent, self.outer.incumbent
        theirs.duals, theirs.shadow = ours.duals, ours.shadow
        if ours.proved is not None and not ours.refuted:
            self.outer.prove(ours.bound if ours.bound is not None else ours.proved)

    def _pass_on(self) -> None:
        """Put the strategy's best plan in sequence, and offer it."""
        outer, runs = self.outer, self.best
        if runs is not None and runs is not self._passed_on:
            self._passed_on = runs
            with outer.essential():
                arranged = outer.submissions.sequencer.arrange(runs)
                self._loose = outer.submit(arranged) and outer.best_cost <= self.best_cost
                self._walks.consider(arranged)
        self._share_bound()

    def _error(self, stop_reason: str) -> NoPlanError | None:
        from cutwright.search.schedule.refusals import none_found

        return None if self.best is None else none_found(self.outer.problem, self._walks.closest, stop_reason)
