"""Jobs with a choice of stocks: how many to cut of each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cutwright import hookimpl
from cutwright.sdk import UNLIMITED, Context, Relaxation, Run

_MANY_STOCKS = 40


@hookimpl
def round_solution(relaxation: Relaxation, context: Context) -> Iterable[Sequence[Run]] | None:
    problem = context.problem
    if len(problem.stocks) < 2 or problem.kind.continuous or context.strategy not in ("auto", "exact"):
        return None
    if relaxation.demand is not problem.demand or not relaxation.feasible:
        return None
    limited = problem.min_run > problem.run_multiple or problem.max_patterns != UNLIMITED
    if limited and context.best is None:  # its dives do not see limits on runs, so they seldom find a first plan
        return None
    from cutwright_multistock.recutting import Recutting
    from cutwright_multistock.search import MixSearch

    kind = Recutting if len(problem.stocks) > _MANY_STOCKS and context.best else MixSearch
    if kind not in context.memory:
        context.memory[kind] = kind(context, relaxation)
    search: Recutting | MixSearch = context.memory[kind]
    return search.plans()
