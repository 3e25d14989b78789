"""A search within another: of one part of its problem, or of a changed problem."""

from __future__ import annotations

import math
from collections.abc import Callable

from attrs import evolve

from cutwright.audit.trail import Trail
from cutwright.exchange.stopping import Progress
from cutwright.problem.problem import Problem
from cutwright.registry.registry import Registry
from cutwright.search.acceptance.verdicts import Verdicts
from cutwright.search.search import Search
from cutwright.search.stopping.control import Stopped

Procedure = Callable[[Search], None]


class _Finished(Stopped):
    """Ends one inner search, and not the solve."""

    def __init__(self, search: Inner) -> None:
        super().__init__("inner search finished")
        self.search = search


class Inner(Search):
    """It has its own plans and bound, but the outer search's clock. `should_stop` sees only the outer's progress."""

    most_work = math.inf
    """It is finished once it has done so much."""

    def __init__(
        self, outer: Search, problem: Problem, registry: Registry, trail: Trail, verdicts: Verdicts | None
    ) -> None:
        super().__init__(problem, registry, outer.control, trail, verdicts)
        self.outer = outer
        self.gate.proposer = outer.gate.proposer
        self._others_work = outer.control.work

    @property
    def work(self) -> int:
        return self.control.work - self._others_work

    @property
    def finished(self) -> bool:
        return self.work >= self.most_work or self.best_cost <= self.bound

    def perform(self, procedure: Procedure) -> None:
        """Run until the search returns or this context is `finished`."""
        try:
            procedure(self)
        except _Finished as end:
            if end.search is not self:
                raise

    def check(self) -> None:
        super().check()
        if not self.control.essential and self.finished:
            raise _Finished(self)

    def progress(self) -> Progress:
        return evolve(self.outer.progress(), phase=self.phase_name)


class Nested(Inner):
    """An inner search with the outer one's plugins, trail and verdicts, which checks as the outer one does.

    So it takes the outer search's turns, and ends when that is finished. Set `ended` to end it at its next check.
    """

    def __init__(self, outer: Search, problem: Problem) -> None:
        super().__init__(outer, problem, outer.registry, outer.trail, outer.gate.verdicts)
        self.ended = False
        self._began = outer.work

    @property
    def work(self) -> int:
        return self.outer.work - self._began

    @property
    def finished(self) -> bool:
        return self.ended or super().finished

    def check(self) -> None:
        with self.outer.phase(self.phase_name):
            self.outer.check()
        self.call_watchers()
        if not self.control.essential and self.finished:
            raise _Finished(self)
