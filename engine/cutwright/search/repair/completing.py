"""Search for the runs that are still needed beside some that are kept."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from attrs import evolve

from cutwright.audit.trail import Audit, Trail
from cutwright.basics.errors import NoPlanError
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.search.inner import Inner, Procedure
from cutwright.search.search import Search

_WORK_TO_BEGIN = 3e6


class Completion(Inner):
    """A search of what is left, which ends after so much work. It has patterns of its own: see `runs_in`."""

    def __init__(self, outer: Search, problem: Problem, work: float = math.inf, *, recorded: bool = False) -> None:
        """Unless it is `recorded`, the trail sees only the patterns that are taken from it."""
        super().__init__(outer, problem, outer.registry, outer.trail if recorded else Trail(Audit()), None)
        self.random.seed(outer.random.random())
        self.most_work = work

    def search(self, procedure: Procedure, on_plan: Callable[[], None] | None = None) -> None:
        """What is left may well have no plan, which says nothing of the whole."""
        self.control.work += int(_WORK_TO_BEGIN)
        if on_plan:
            self.incumbent.on_plan = on_plan
        try:
            self.perform(procedure)
        except NoPlanError:
            return

    def runs_in(self, outer: Search) -> list[Run] | None:
        """The best plan's runs, through the outer search's gate. None if there is none, or it is refused there."""
        problem = outer.problem
        found = [(outer.admit(problem.stock(r.pattern.stock), r.pattern.layout), r.count) for r in self.best or ()]
        runs = [Run(pattern, count) for pattern, count in found if pattern]
        return runs if self.best is not None and len(runs) == len(found) else None


def beside(problem: Problem, kept: Sequence[Run]) -> Problem:
    """What is left to plan, if the kept runs may come anywhere in the sequence."""
    left = problem.after(kept)
    mounted = problem.mounted if problem.kind.continuous else left.mounted
    return evolve(problem, demand=left.demand, max_patterns=left.max_patterns, rows=left.rows, mounted=mounted)
