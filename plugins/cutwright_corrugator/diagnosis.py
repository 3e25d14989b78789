"""Say why no line-up exists, where that follows from the setups. The engine explains every other failure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cutwright import NoPlanError
from cutwright.sdk import UNLIMITED, Problem
from cutwright_corrugator.planner import Planner
from cutwright_corrugator.setups import knives

_MOST_NAMED = 5


def impossible(planner: Planner) -> NoPlanError | None:
    """The cause and what would help, if there is proof. Each order that has a setup must have a candidate."""
    problem, missing = planner.problem, planner.missing()
    required, most = int(planner.rates.required.sum()), knives(problem)
    if (runs := -(-required // most)) > problem.max_patterns:
        return NoPlanError(
            f"no plan exists: {required} orders need at least {runs} runs at {most} to a run, and limits.max_patterns "
            f"leaves {problem.max_patterns}. Raise it, or set costs.shortage to leave orders out.",
            proved=True,
        )
    if problem.max_trim != UNLIMITED and (bare := sorted(set(missing) - planner.candidates.orders())):
        return NoPlanError(
            f"no plan exists: no setup of {_named(problem, bare)} keeps the side trim within limits.max_trim "
            f"({problem.show(problem.max_trim)}), alone or beside another order. Raise the limit, or add a roll width "
            "or a filler order that suits.",
            proved=True,
            orders=[problem.orders[i].id for i in bare],
        )
    if missing and (short := np.flatnonzero(planner.flow.lacking >= 1).tolist()):
        return _lacking(planner, short)
    return None


def _lacking(planner: Planner, short: Sequence[int]) -> NoPlanError | None:
    problem, flow = planner.problem, planner.flow
    available = problem.demand.available.tolist()
    spent = [
        f'"{stock.id}" ({problem.show(available[stock.index])})'
        for stock in problem.stocks
        if flow.stocks[stock.index] > 0 and planner.rates.caps[stock.index, short].any()
    ]
    if not spent:
        return None
    return NoPlanError(
        f"no plan exists: the paper in stock is not enough. With all of {', '.join(spent)} used, even the tightest "
        f"setups leave about {flow.lacking.sum():.0f} blanks of {_named(problem, short)} unmade. "
        "Raise `available`, add a stock, or set costs.shortage to get the best partial line-up.",
        proved=True,
        orders=[problem.orders[i].id for i in short],
    )


def _named(problem: Problem, orders: Sequence[int]) -> str:
    names = ", ".join(f'"{problem.orders[i].id}"' for i in orders[:_MOST_NAMED])
    more = f" and {len(orders) - _MOST_NAMED} more" if len(orders) > _MOST_NAMED else ""
    return f"order{'s' * (len(orders) > 1)} {names}{more}"
