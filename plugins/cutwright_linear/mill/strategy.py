"""The course of a search with a rewinder or by weight: a first plan, the LP, and then several searches by turns."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from cutwright.sdk import UNLIMITED, Context, Problem, finish_sequentially, search_instead
from cutwright_linear.mill import proof
from cutwright_linear.mill.coils import Beams
from cutwright_linear.mill.counting import by_pieces
from cutwright_linear.mill.model import Amounts, Relaxer, Solution, rough_prices
from cutwright_linear.mill.parents import regrouped
from cutwright_linear.mill.recutting import Recutter

_FIRST_BEAM, _FIRST_TRIES = 3e6, 3
_LP_WORK, _COUNTING_WORK = 3e8, 2e9
_SETTING_UP, _WORK_PER_WEIGHT = 1e7, 5000
_ROUNDINGS_IN_VAIN = 30
_MANY_STOCKS = 150
"""With more, the LP takes long and its prices add little to the rough ones."""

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
    prices, stock_prices, bound = rough_prices(amounts)
    context.prove(bound, before_changes=True)
    beams = Beams(context, amounts, prices, stock_prices)
    with context.phase("first plan"), context.essential():
        context.spend(_SETTING_UP + _WORK_PER_WEIGHT * amounts.each.size)
        _first_plan(context, beams)
    if problem.weighed and len(problem.stocks) > _MANY_STOCKS:
        _take_turns(context, {beams.rounds(): 1.0})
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
    if problem.weighed or _changes_matter(problem):
        searches[Beams(context, amounts, solution.prices, solution.stock_prices).rounds()] = 4.0
    singly = problem.demand.available.max() == 1 and not (
        problem.rows or any(stock.zones for stock in problem.job.stocks)
    )
    searches[recutter.rounds()] = 0.05 if singly and context.best else 1.5
    searches[proof.rounds(context, amounts, solution)] = 0.2
    return _take_turns(context, searches)


def _changes_matter(problem: Problem) -> bool:
    costs = problem.policy.costs
    return bool(costs.pattern_change or costs.slitter_change or problem.max_patterns != UNLIMITED)


def _first_plan(context: Context, beams: Beams) -> None:
    problem = context.problem
    if not problem.weighed and not context.best:
        context.submit(finish_sequentially(context))
    for attempt in range(_FIRST_TRIES):
        if not context.best:
            beams.lap(_FIRST_BEAM * 2**attempt * max(1, len(problem.orders) / 10))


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
