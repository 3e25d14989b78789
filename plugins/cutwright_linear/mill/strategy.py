"""The course of a search with a rewinder or by weight: a first plan, the LP, and then several searches by turns."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from cutwright.sdk import UNLIMITED, Context, Problem, finish_sequentially, search_instead
from cutwright_linear.mill import proof
from cutwright_linear.mill.coils import Beams
from cutwright_linear.mill.counting import by_pieces
from cutwright_linear.mill.model import Amounts, Relaxer, Solution
from cutwright_linear.mill.parents import regrouped
from cutwright_linear.mill.recutting import Recutter

_FIRST_BEAM, _FIRST_TRIES = 3e6, 3
_LP_WORK, _COUNTING_WORK = 3e8, 2e9
_ROUNDINGS_IN_VAIN = 30

Searches = dict[Iterator[None], float]
"""Each with its share of the work."""


def solve(context: Context, by_count: Callable[[Context], None]) -> None:
    """`by_count` is the strategy for a job whose orders are all counted."""
    problem = context.problem
    amounts = Amounts(problem)
    counted = by_pieces(problem, amounts.levels(problem.demand)[1].tolist()) if problem.weighed else None
    if counted and counted[1]:
        return search_instead(context, counted[0], by_count, proves=True)
    relaxer = Relaxer(context, amounts)
    recutter = Recutter(context, amounts, relaxer)
    with context.phase("first plan"), context.essential():
        _first_plan(context, amounts, recutter)
    searches: Searches = {}
    if not problem.weighed:
        searches[_roundings(context)] = 0.1 if _changes_matter(problem) else 2.0
        next(next(iter(searches)), None)
    with context.phase("column generation"):
        solution = relaxer.solve(problem, work=_LP_WORK)
    if solution is None or not solution.feasible:
        return None
    context.state_prices(solution.prices, solution.stock_prices)
    if counted:
        searches[_counting(context, solution, by_count)] = 1.0
    if beams := not problem.rewinding and not all(stock.flaws for stock in problem.stocks):
        searches[Beams.priced(context, amounts, solution).rounds()] = 8.0
    sufficient = beams and problem.demand.available.max() == 1 and not any(stock.flaws for stock in problem.stocks)
    searches[recutter.rounds()] = 0.1 if sufficient and not problem.rows else 4.0 if beams else 1.0
    searches[proof.rounds(context, amounts, solution)] = 0.3
    return _take_turns(context, searches)


def _changes_matter(problem: Problem) -> bool:
    costs = problem.policy.costs
    return bool(costs.pattern_change or costs.slitter_change or problem.max_patterns != UNLIMITED)


def _first_plan(context: Context, amounts: Amounts, recutter: Recutter) -> None:
    problem = context.problem
    if context.best:
        return
    if not problem.weighed:
        context.submit(finish_sequentially(context))
    elif problem.rewinding:
        recutter.complete([], choosing=False)
    else:
        beams = Beams.unpriced(context, amounts)
        for attempt in range(_FIRST_TRIES):
            beams.lap(_FIRST_BEAM * 2**attempt * max(1, len(problem.orders) / 10))
            if context.best:
                break


def _roundings(context: Context) -> Iterator[None]:
    with context.phase("column generation"):
        relaxation = context.relax()
    idle = 0
    while relaxation.feasible and idle < _ROUNDINGS_IN_VAIN:
        best = context.best_cost
        context.round(relaxation)
        idle = 0 if context.best_cost < best else idle + 1
        yield


def _counting(context: Context, solution: Solution, by_count: Callable[[Context], None]) -> Iterator[None]:
    problem, made = context.problem, np.zeros(len(context.problem.orders))
    for pattern, use in solution.usage:
        weights = problem.tariff(problem.stock(pattern.stock)).weights
        for order, n in pattern.counts.items():
            made[problem.order(order).index] += use * n * float(weights[problem.order(order).index])
    if counted := by_pieces(problem, (made * (1 + 1e-9)).tolist()):
        search_instead(context, counted[0], by_count, work=_COUNTING_WORK)
    yield


def _take_turns(context: Context, searches: Searches) -> None:
    """Always advance the search that has had the least of its share."""
    spent, tidied = dict.fromkeys(searches, 0.0), None
    tidying = context.problem.rewinding and _changes_matter(context.problem)
    while True:
        if tidying and context.best and context.best is not tidied:
            with context.phase("regrouping"), context.essential():
                context.submit(regrouped(context.best, context))
            tidied = context.best
        if not spent:
            return
        search, before = min(spent, key=spent.__getitem__), context.work
        context.check()
        if next(search, True):
            del spent[search]
        else:
            spent[search] += (context.work - before) / searches[search]
