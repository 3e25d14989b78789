"""The strategies that start from the LP: `lp-round`, `exact` and `auto`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cutwright.sdk import UNLIMITED, Context, Problem, Relaxation, in_turns, round_down_and_finish
from cutwright_linear import fewest, listing
from cutwright_linear.first import first_plan
from cutwright_linear.packing import is_packing

_HEAD_START = 2e9
_FEW_ORDERS = 60
_MANY_STOCKS, _EARLY_ROUNDS = 40, 18
"""With so many stocks the LP takes long, so it is rounded once after so many rounds of pricing."""


def relax(context: Context) -> Relaxation:
    """Solve the LP of the whole job, with dual cuts where a narrower piece can stand in for a wider one."""
    problem = context.problem
    by_width = np.argsort(-problem.widths, kind="stable").tolist()
    alike = not (problem.policy.rules or context.vetoes or problem.max_trim != UNLIMITED or problem.materials.any())
    alike = alike and not any(problem.tariff(stock).pieces.any() or stock.flaws for stock in problem.stocks)
    with context.phase("column generation"):
        return context.master.solve(swaps=list(pairwise(by_width)) if alike else ())


def lp_round(context: Context) -> None:
    """Gilmore and Gomory's LP, started from patterns that can each run at least twice (Haessler's caps), rounded."""
    with context.phase("column generation"):
        context.master.solve(caps=np.maximum(context.problem.demand.high // 2, 1))
        relaxation = context.relax()
    context.round(relaxation)


def solve_exactly(context: Context) -> None:
    """Branch-and-price where only the number of stocks matters, and otherwise the model over listed patterns."""
    searches, relaxation = _open(context)
    _take_turns(context, [*searches, listing.rounds(context, relaxation)])


def solve(context: Context) -> None:
    searches, relaxation = _open(context)
    if _changes_matter(context.problem):
        from cutwright_linear import changes

        searches.insert(0, changes.rounds(context, relaxation))
    else:
        # With many orders and a choice of stocks, a model of only some patterns never beats a search over the mix.
        large = len(context.problem.stocks) > 1 and len(context.problem.orders) > _FEW_ORDERS
        searches += [
            (listing.whole_rounds if large else listing.rounds)(context, relaxation),
            _roundings(context, relaxation),
        ]
    _take_turns(context, searches)


def _open(context: Context) -> tuple[list[Iterator[None]], Relaxation]:
    """A first plan, then branch-and-price alone for a while if it applies, then the general LP and its rounding."""
    problem = context.problem
    if not context.best:
        first_plan(context)
    searches = [fewest.rounds(context)] if is_packing(problem) else []
    if context.site_proposes:
        context.round(relax(context))
    if searches:
        # Listing patterns can outdo branching only with few orders.
        alone = _HEAD_START if len(problem.orders) <= _FEW_ORDERS else math.inf
        end = context.work + (_HEAD_START / 4 if _changes_matter(problem) else alone)
        for _ in searches[0]:
            if context.work >= end:
                break
    context.check()
    if len(problem.stocks) > _MANY_STOCKS:
        with context.phase("early rounding"):
            context.submit(round_down_and_finish(context, context.master.solve(rounds=_EARLY_ROUNDS)))
    relaxation = relax(context)
    context.round(relaxation)
    return searches, relaxation


def _changes_matter(problem: Problem) -> bool:
    costs = problem.policy.costs
    limited = problem.min_run > 1 or problem.max_patterns != UNLIMITED
    charged = any(term.per_run or term.per_change for term in problem.terms)
    return limited or charged or bool(costs.pattern_change or costs.slitter_change)


def _roundings(context: Context, relaxation: Relaxation) -> Iterator[None]:
    while relaxation.feasible and (context.wary or context.could_improve(relaxation.objective, before_changes=True)):
        context.round(relaxation)
        yield


def _take_turns(context: Context, searches: list[Iterator[None]]) -> None:
    for _ in in_turns(context, [(search, 1, 0) for search in searches]):
        pass
