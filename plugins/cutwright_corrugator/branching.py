"""Raise the bound by branching on which mounts are used, and then on which stock each order runs on.

It looks for no plan. The least bound of the open branches holds for every line-up, so it may stop at any time.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from cutwright.sdk import Context, Floats
from cutwright_corrugator.flow import Flow
from cutwright_corrugator.rates import Rates
from cutwright_corrugator.rolls import Branch, RollLp

_MOST_CELLS = 600
"""Orders × the stocks that each can run on. Beyond this the LP is slow, and the changes are a small share."""
_TURNS, _TURN = 3, 2e8
"""The first branches gain the most: twice this work raises the bound by only a tenth as much again."""
_WHOLE = 1e-3


def raise_bound(context: Context, rates: Rates, flow: Flow) -> Iterator[None]:
    """Do a few turns of work, and yield after each. Checks."""
    cells, scaled = np.count_nonzero(rates.caps), context.problem.policy.corrugator.scale_to_max_quantity
    if np.count_nonzero(rates.caps.any(axis=1)) < 2 or cells > _MOST_CELLS or scaled:
        return
    branches = _branch(context, rates, flow)
    for _ in range(_TURNS):
        end = context.work + _TURN
        with context.phase("branching on stocks"):
            if not any(context.work >= end for _ in branches):
                return
        yield


def _branch(context: Context, rates: Rates, flow: Flow) -> Iterator[None]:
    """Yield after each branch, until the least is whole."""
    lp, ticket = RollLp(context, rates, flow), itertools.count()
    waiting, whole = [(-math.inf, 0, lp.root)], math.inf
    while waiting and waiting[0][0] < whole:
        bound, _, branch = heapq.heappop(waiting)
        if (solved := lp.solve(branch, context.best_cost)) is None:
            return
        bound = max(bound, solved.bound)
        children = _halves(lp, rates, branch, solved.shares)
        whole = whole if children else min(whole, bound)
        for child in children:
            heapq.heappush(waiting, (bound, -next(ticket), child))
        context.prove(min(whole, waiting[0][0] if waiting else whole))
        yield


def _halves(lp: RollLp, rates: Rates, branch: Branch, shares: Floats) -> list[Branch]:
    """Two branches that leave out the LP's solution, or none if it is whole."""
    used = np.zeros(len(lp.change))
    np.maximum.at(used, lp.mount, shares)
    # What closing it would disturb, and what paying for it would add.
    served = np.bincount(lp.mount.ravel(), (shares * rates.area * rates.problem.demand.target).ravel(), len(used))
    doubt = np.where((used > _WHOLE) & (used < 1 - _WHOLE) & ~branch.paid, (1 - used) * lp.change * served, 0)
    if doubt.any():
        mount = int(doubt.argmax())
        paid = branch.paid | (np.arange(len(used)) == mount)
        return [Branch(branch.allowed & (lp.mount != mount), branch.paid), Branch(branch.allowed, paid)]
    split = shares.sum(axis=0) - shares.max(axis=0)
    doubt = np.where(split > _WHOLE, split * rates.area * np.maximum(rates.problem.demand.target, 1), 0)
    if not doubt.any():
        return []
    order = int(doubt.argmax())
    others = np.arange(len(shares)) != shares[:, order].argmax()
    here, elsewhere = branch.allowed.copy(), branch.allowed.copy()
    here[others, order], elsewhere[~others, order] = False, False
    return [Branch(elsewhere, branch.paid), Branch(here, branch.paid)]
