"""The `auto` and `exact` strategies: a plan at once, a bound, and then the searches that suit the job, in turns."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from cutwright.sdk import UNLIMITED, Context, in_turns
from cutwright_sheet.bounds import programme
from cutwright_sheet.geometry.kernel_job import stretches
from cutwright_sheet.planning import few_runs, listing, quantities, ruin_recreate, single
from cutwright_sheet.planning.value_correction import counts_runs
from cutwright_sheet.pricing import free

_REPEATS = 4
"""From so many pieces an order on, patterns repeat enough for the LP to lead."""
_MOST_ORDERS_FOR_LP = 150
_MOST_PRICED, _ROUNDS_FOR_THE_SITE = 40, 3
_MIXES = {"auto": 1000, "exact": 250_000}
_POLISH_PER_PIECE, _MOST_POLISH, _POLISH_SHARE = 5e5, 4e7, 0.1


class _Search(NamedTuple):
    steps: Iterator[None]
    share: float
    """Of the work, relative to the others."""
    wait: float = 0
    """It starts when a search with a share of 1 would have done so much work. Most small jobs are over by then."""


def solve(context: Context) -> None:
    _solve(context, _by_shape)


def solve_exactly(context: Context) -> None:
    _solve(context, _by_proof)


def _by_shape(context: Context) -> Iterator[_Search]:
    problem, recreation = context.problem, ruin_recreate.of(context).rounds()
    if single.applies(problem):
        yield _Search(_single_sheet(context), 1)
        yield _Search(recreation, 0.1, 1e8)
        return
    orders, pieces = len(problem.orders), problem.demand.high.sum(dtype=float)
    yield _Search(programme.by_programme(context), 1, 2e7)
    if ruin_recreate.of(context).crowded and not context.site_proposes:
        yield _Search(recreation, 1)
        return
    yield _Search(listing.rounds(context, _MIXES["auto"]), 0.5, 5e7)
    repeats = pieces / orders / max(1, orders / _MOST_ORDERS_FOR_LP) ** 2
    if repeats >= _REPEATS:
        yield _Search(few_runs.rounds(context), 4, 3e7)
        limited = problem.max_patterns != UNLIMITED or problem.min_run > 1  # then the beam is good at choosing counts
        changes = limited or problem.policy.costs.pattern_change
        yield _Search(recreation, 1 + limited if changes else 0.25 if repeats >= 3 * _REPEATS else 0.6)
        # Under a limit on trim few patterns are allowed, and the LP is best at fitting those together.
        yield _Search(quantities.rounds(context), 1 if problem.max_trim == UNLIMITED else 3, 3e7 + 2e4 * orders**2)
        return
    yield _Search(recreation, 1)
    if orders > _MOST_ORDERS_FOR_LP or _is_one_length(context):
        if context.site_proposes:
            yield _Search(quantities.rounds(context), 0.1, 1e8)
        return
    if len(problem.stocks) > 1 or (counts_runs(problem) and repeats >= 2):  # the LP is good at choosing stocks
        yield _Search(quantities.rounds(context), 0.5, 1e8 + 1e5 * orders**2)
        return
    if problem.policy.sheet.cuts == "guillotine":
        yield _Search(programme.by_patterns(context), 0.4, 1e8 + 5e4 * orders**2)
    yield _Search(quantities.rounds(context), 0.25, 2e8 + 4e5 * orders**2)


def _is_one_length(context: Context) -> bool:
    """Whether every piece can go on one stretch of one stock, which leaves nothing for the LP to choose."""
    problem, stock = context.problem, context.problem.stocks[0]
    needed = sum(order.size * n for order, n in zip(problem.orders, problem.demand.high.tolist(), strict=True))
    return len(problem.stocks) == 1 and stretches(context, stock) and 1.2 * needed <= stock.size


def _by_proof(context: Context) -> Iterator[_Search]:
    if single.applies(context.problem):
        yield _Search(_single_sheet(context), 1)
        return
    yield _Search(ruin_recreate.of(context).rounds(), 0.1)
    yield _Search(programme.by_programme(context), 1, 1e8)
    yield _Search(listing.rounds(context, _MIXES["exact"]), 1, 2e8)
    yield _Search(quantities.rounds(context), 0.5, 4e8)


def _single_sheet(context: Context) -> Iterator[None]:
    problem = context.problem
    if problem.policy.sheet.cuts == "guillotine" and not any(free.is_awkward(problem, s) for s in problem.stocks):
        yield from single.rounds(context)
        return
    steps = single.rounds(context, free.search)
    yield next(steps)
    yield from programme.by_programme(context)
    yield from steps


def _solve(context: Context, searches: Callable[[Context], Iterator[_Search]]) -> None:
    plans = ruin_recreate.of(context)
    polish = min(_MOST_POLISH, _POLISH_PER_PIECE * context.problem.demand.high.sum(dtype=float))
    failed = finished = False
    try:
        try:
            if context.site_proposes and len(context.problem.orders) <= _MOST_ORDERS_FOR_LP:
                _ask_the_site(context)
        finally:
            plans.start()
        programme.by_counting(context)
        due = 10 * polish
        for _ in in_turns(context, list(searches(context))):
            # The clock may end the search at any moment, so the best plan is polished on the way.
            if context.work >= due:
                plans.polish(polish)
                due = context.work + polish * context.threads / _POLISH_SHARE
        finished = True
    except Exception:
        failed = True
        raise
    finally:
        gap = float(context.problem.policy.search.gap) * abs(context.best_cost)
        if not failed and (finished or context.best_cost - context.bound <= gap):
            with context.essential():
                plans.polish(polish)
                _price_scarce_stock(context)


def _ask_the_site(context: Context) -> None:
    """The greedy plan may settle the job, so a site's pricer and its rounding have their say before it."""
    with context.phase("column generation"):
        relaxation = context.master.solve(rounds=_ROUNDS_FOR_THE_SITE, thorough=False)
    context.round(relaxation)


def _price_scarce_stock(context: Context) -> None:
    """A small job may be settled before the LP has run, and its plan should still say what one more sheet is worth."""
    problem = context.problem
    scarce = len(problem.stocks) > 1 and (problem.demand.available != UNLIMITED).any()
    if scarce and len(problem.orders) * len(problem.stocks) <= _MOST_PRICED and problem.policy.search.time_limit >= 2:
        with context.phase("column generation"):
            context.master.solve(rounds=25, thorough=False)
