"""Search for the plan that costs least with its pattern and slitter changes, within the limits on runs.

One walk improves the best plan. While that stalls, a second walk restarts from the LP, since a plan with less
stock is seldom near one with few runs. The restart may break the limits on runs, at a penalty that rises each
time that it stalls too: so it gives up stock for them only when nothing else will do.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve

from cutwright.sdk import UNLIMITED, Context, Relaxation, Run, plan_cost
from cutwright_linear import balancing, listing
from cutwright_linear.setups import KernelJob, within_range
from cutwright_linear.starts import rounded_down, with_short_runs
from cutwright_linear.walk import Walk

_FIRST_LAP, _LONGEST_LAP, _GROWTH = 1e7, 1.2e8, 1.3
_PATIENCE = 3e7
"""Times the square of the number of orders: the work without a saving after which the walks end."""
_RESTARTS_PATIENCE = 4e6
"""Times the number of orders: the work without a saving after which the first restart has stalled."""
_MENDING = 5e7
"""Times the number of orders: the most work that `mend` does."""
_BALANCING_SHARE = 5
"""While there is no plan: the work of `balancing` for each unit of the walks'."""
_FIRST_PENALTY = 0.1
"""Of a stock's cost."""


def rounds(context: Context, relaxation: Relaxation) -> Iterator[None]:
    """Improve on the best plan, or find the first, yielding between steps. What the walks leave open goes to the
    whole-number model. Checks.
    """
    if within_range(context.problem):
        walks, proof, spent = _Walks(context, relaxation), listing.whole_rounds(context, relaxation), 0
        for _ in walks.laps("fewer changes"):
            if walks.idle > spent:
                before = context.work
                next(proof, None)
                spent += 2 * (context.work - before)
            yield
    yield from listing.rounds(context, relaxation)


def mend(context: Context) -> None:
    """Complete the rounded LP to any valid plan, where limits left a procedure's last pieces no pattern. Checks."""
    with context.phase("lp"):
        relaxation = context.relax()
    if relaxation.feasible and within_range(context.problem):
        walks = _Walks(context, relaxation)
        for _ in walks.laps("mending"):
            if context.best is not None or walks.idle > _MENDING * len(context.problem.orders):
                return


def _plugins_charge(context: Context) -> float:
    """What plugins' terms charge the best plan for a run, on average. The kernel takes every run to cost that."""
    terms = [term for term in context.problem.terms if term.per_run or term.per_change]
    if not terms or not context.best:
        return 0.0
    only = [evolve(term, per_piece=None, per_pattern=None, per_plan=None) for term in terms]
    costs = plan_cost(evolve(context.problem, terms=tuple(only)), context.best)
    return float(sum(costs.get(term.name, 0) for term in terms)) / len(context.best)


class _Walks:
    def __init__(self, context: Context, relaxation: Relaxation) -> None:
        problem, costs = context.problem, context.problem.policy.costs
        self._context, self._relaxation = context, relaxation
        setup, knife = float(costs.pattern_change) + _plugins_charge(context), float(costs.slitter_change)
        job = self._job = KernelJob(context, relaxation.prices, setup=setup, knife=knife)
        self._limited = problem.min_run > problem.run_multiple or problem.max_patterns != UNLIMITED
        self._first_penalty = max(_FIRST_PENALTY * job.unit, 2 * setup) if self._limited else job.breach
        start = context.best or rounded_down(problem, relaxation.usage, problem.demand, problem.min_run)
        self._main = Walk(context, job, start, job.breach)
        self._restart: Walk | None = None
        self._patience = _RESTARTS_PATIENCE * len(problem.orders)
        self.idle = 0
        """The walks' work since they last improved the best plan."""

    def laps(self, phase: str) -> Iterator[None]:
        context = self._context
        patience = _PATIENCE * len(context.problem.orders) ** 2
        work, credit, followed = _FIRST_LAP, 0.0, context.best_cost
        balances, balanced = balancing.rounds(context, self._relaxation, self._job), 0
        while self.idle < patience:
            while context.best is None and balanced <= _BALANCING_SHARE * self.idle:
                before = context.work
                if next(balances, True):
                    break
                balanced += context.work - before
                yield
            before, best = context.work, context.best_cost
            with context.phase(phase):
                context.judge_by(self._relaxation.prices)
                if credit > 0:
                    self._advance_restart(min(2 * work, _LONGEST_LAP / 2))
                    credit -= context.work - before
                else:
                    if context.best is not None and best < followed:
                        self._main.move_to(context.best)
                    self._main.lap(work)
                    followed = context.best_cost
                    credit += self._restarts_share() * (context.work - before)
                    work = min(_GROWTH * work, _LONGEST_LAP)
            self.idle = 0 if context.best_cost < best else self.idle + context.work - before
            yield

    def _restarts_share(self) -> float:
        """Its work for each unit of the main walk's."""
        stalled = self._main.idle > self._patience
        if not self._context.best:
            return 1.0
        if self._could_cut_cheaper(self._context.best):
            return 5.0 if self._limited else 1.0 if stalled else 0.1
        return float(self._main.idle > 8 * self._patience)

    def _could_cut_cheaper(self, runs: Sequence[Run]) -> bool:
        """Whether the plan's cost, changes aside, is above its bound by more than a change."""
        context, costs = self._context, self._context.problem.policy.costs
        terms = plan_cost(context.problem, runs)
        cutting = context.best_cost - float(sum(cost for name, cost in terms.items() if name.endswith("_change")))
        return cutting > context.bound - context.least_changes + float(costs.pattern_change) + 1e-6 * self._job.unit

    def _advance_restart(self, work: float) -> None:
        context, walk = self._context, self._restart
        if walk is not None and walk.idle > self._patience:
            if walk.within_limits or walk.penalty > self._job.breach / 100:
                walk = None
                self._patience *= _GROWTH
            else:
                walk.raise_penalty(3)
        if walk is None:
            rounded = context.round(self._relaxation) if self._relaxation.feasible and not self._limited else None
            start = rounded or with_short_runs(context, self._relaxation)
            walk = self._restart = Walk(context, self._job, start, self._first_penalty)
        walk.lap(work)
