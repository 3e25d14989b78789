"""The best plan and the best bound so far."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from cutwright.basics.arrays import Floats
from cutwright.problem.bounds import CostSteps
from cutwright.problem.costing import objective
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem

CLOSED = Fraction(3, 10**9)
"""A gap above this share of the objective is never a solver's rounding error."""


class Incumbent:
    """Set `on_plan` and `on_bound` to hear of each improvement."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.steps = CostSteps(problem)
        self.runs: tuple[Run, ...] | None = None
        self.objective: Fraction | None = None
        self.proved: Fraction | None = None
        self.bound: Fraction | None = None
        """The proved bound, or the objective itself once the two meet."""
        self.offset = Fraction(0)
        """What the locked runs add to both."""
        self.duals: Floats | None = None
        """The prices behind the best bound that came from prices alone."""
        self.shadow: tuple[Floats, Floats] | None = None
        """The plan's shadow prices, by order and by stock: the duals of the whole demand's LP."""
        self.on_plan: Callable[[], None] = lambda: None
        self.on_bound: Callable[[], None] = lambda: None
        self._dual_bound: float | Fraction | None = None
        self._grain: Fraction | None = None
        self._given: dict[bool, float | Fraction] = {}
        """The best bounds before they were rounded up, by whether they leave out the changes."""

    def offer(self, runs: Sequence[Run], cost: Fraction | None = None) -> bool:
        """Keep a valid plan if it is cheaper than the best or, at equal cost, preferred."""
        cost = objective(self.problem, runs) if cost is None else cost
        if self.steps.heed(cost):
            lifted = (self.steps.lift(bound, before_changes=early) for early, bound in self._given.items())
            self.proved = max(lifted, default=None)
            self._settle_bound()
        if self.runs is not None and self.objective is not None:
            prefer = self.problem.kind.preference
            tie_lost = cost == self.objective and prefer(self.problem, runs) >= prefer(self.problem, self.runs)
            if cost > self.objective or tie_lost:
                return False
        self.runs, self.objective, self._grain = tuple(runs), cost, None
        self._settle_bound()
        self.on_plan()
        return True

    def prove(self, bound: float | Fraction, *, before_changes: bool, duals: Floats | None) -> None:
        if duals is not None and (self._dual_bound is None or bound > self._dual_bound):
            self._dual_bound, self.duals = bound, duals
        self._given[before_changes] = max(bound, self._given.get(before_changes, bound))
        lifted = self._lifted(bound, before_changes=before_changes)
        if self.proved is None or lifted > self.proved:
            self.proved = lifted
            self._settle_bound()
            self.on_bound()

    def could_improve(self, bound: float | Fraction, *, before_changes: bool) -> bool:
        """Whether a plan that costs at least `bound` could be cheaper than the best."""
        return not self._closes(self._lifted(bound, before_changes=before_changes))

    @property
    def refuted(self) -> bool:
        """Whether the best plan costs clearly less than the bound, which must then be wrong."""
        if self.proved is None or self.objective is None:
            return False
        return self.proved - self.objective > 1e-6 * max(1.0, abs(float(self.objective)))

    def _lifted(self, bound: float | Fraction, *, before_changes: bool) -> Fraction:
        """A bound that is the best plan's own cost, as a float, says that no plan is cheaper."""
        if self.objective is not None and not before_changes and bound == float(self.objective):
            return self.objective
        return self.steps.lift(bound, before_changes=before_changes)

    def _closes(self, bound: Fraction) -> bool:
        """Whether the gap is none, or a rounding error: tiny, and too small to hide any saving."""
        if self.runs is None or self.objective is None:
            return False
        gap = self.objective - bound
        if gap <= 0 or gap > CLOSED * abs(self.objective):
            return gap <= 0
        if self._grain is None:
            self._grain = self.steps.grain(self.runs)
        return gap < self._grain / 2

    def _settle_bound(self) -> None:
        self.bound = self.objective if self.proved is not None and self._closes(self.proved) else self.proved


def merged(problem: Problem, runs: Sequence[Run]) -> list[Run]:
    """Without empty runs, and with the runs of one pattern joined. A corrugator's line-up stays as it is."""
    if problem.kind.continuous:
        return [run for run in runs if run.count]
    counts: dict[Pattern, int] = {}
    for run in runs:
        counts[run.pattern] = counts.get(run.pattern, 0) + run.count
    return [Run(pattern, count) for pattern, count in counts.items() if count]
