"""A plan that the kernel improves lap by lap, and that drifts among plans of equal cost.

The kernel takes a few runs out and fills the hole again: a small hole by guessing the new runs' counts, a large one
by diving on an LP. One copy runs on each thread, and they all go on from the best plan of the last lap.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from cutwright.sdk import UNLIMITED, Budget, Context, Run
from cutwright_linear.setups import Cut, KernelJob

_LONGEST_STRIDE = 10**6
"""In new fillings between two visits to the gate, once a plugin has had a say."""
_WORK_PER_RUN = 20_000


class Walk:
    """It may start from part of a plan. Its patterns meet the gate only when there is need."""

    def __init__(self, context: Context, job: KernelJob, runs: Sequence[Run], penalty: float) -> None:
        """`penalty` is charged for each run that is too short, and each above `limits.max_patterns`."""
        self._context, self._job = context, job
        self._stride = 4 if context.wary else UNLIMITED
        self._estimated = any(term.per_run or term.per_change or term.per_plan for term in context.problem.terms)
        self.penalty = penalty
        self.idle = 0.0
        """The work since the last saving."""
        self.move_to(runs)

    def move_to(self, runs: Sequence[Run]) -> None:
        self._cuts = self._sound = self._job.cuts(runs)
        self._cost = self._record = math.inf

    def raise_penalty(self, factor: float) -> None:
        self.penalty, self._cost, self._record, self.idle = factor * self.penalty, math.inf, math.inf, 0.0

    @property
    def within_limits(self) -> bool:
        """Whether the plan pays no penalty."""
        problem = self._context.problem
        return len(self._cuts) <= problem.max_patterns and all(cut[1] >= problem.min_run for cut in self._cuts)

    def lap(self, work: float) -> None:
        """Search for so much work on every thread, and submit the result if it could be the best plan. Checks."""
        context, before = self._context, self._context.work
        tasks = [partial(self._search, context.bound, context.random.getrandbits(62)) for _ in range(context.threads)]
        cost, self._cuts = min(context.run_all(tasks, work), key=lambda result: result[0])
        # The kernel only estimates what plugins charge for runs, so then any plan of its own best cost may win.
        promising = not _less(self._cost, cost) if self._estimated else _less(cost, min(self._cost, context.best_cost))
        offer = promising and self.within_limits and not self._lacks_pieces()
        self._cost = cost
        if (offer or self._stride != UNLIMITED) and not self._hand_over(offer=offer):
            cost = math.inf
        context.spend(_WORK_PER_RUN * (10 + len(self._cuts)))
        self.idle = 0.0 if _less(cost, self._record) else self.idle + context.work - before
        self._record = min(self._record, cost)

    def _lacks_pieces(self) -> bool:
        """Whether there is a shortage that the policy does not allow."""
        problem = self._context.problem
        lacking = problem.demand.low.tolist()
        for _, count, pieces, *_ in self._cuts:
            for i in pieces:
                lacking[i] -= count
        return problem.policy.costs.shortage is None and max(lacking) > 0

    def _search(self, floor: float, seed: int, budget: Budget) -> tuple[float, list[Cut]]:
        return self._job.native.improve(self._cuts, self.penalty, self._stride, floor, seed, budget.cells)

    def _hand_over(self, *, offer: bool) -> bool:
        """Take the plan through the gate, and go back if it is not what the kernel thought.

        Where plugins see what the kernel cannot, a long stride would nearly always hit a veto: so adapt it.
        """
        context, job, problem = self._context, self._job, self._context.problem
        surprises = job.surprises
        runs = job.runs(self._cuts)
        fits = runs is not None and all(row.load(problem, runs) <= row.limit + 1e-9 for row in problem.rows)
        if runs is not None and fits and offer:
            context.submit(runs)
        if fits and job.surprises == surprises:
            self._sound = self._cuts
            self._stride = max(self._stride, min(2 * self._stride, _LONGEST_STRIDE))
            return True
        self._cuts, self._cost = self._sound, math.inf
        self._stride = max(1, min(self._stride, 64) // 2)
        return False


def _less(cost: float, other: float) -> bool:
    return cost < other and not math.isclose(cost, other, rel_tol=1e-12)
