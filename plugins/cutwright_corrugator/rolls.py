"""The flow LP again, now knowing that an order runs on one stock, and that a stock's change is paid if any does.

    min  sum(cost[s] * x[s]) + sum(cost[i, k, q] * z[i, k, q]) + sum(change[m] * y[m])
    subject to  sum(z[i, k, q]) = 1                                           for each order i, unless it is left out
                sum(outs[i, s] / blank[i] * x[s] on stock k) >= sum(q * z[i, k, q])        for each order and stock
                sum(z[i, k, q]) <= y[m]                                       where m is order i's mount on stock k
                sum(x[s] on stock k) <= available[k]

z[i, k, q] makes q of order i on stock k, where q is a corner of its range. This is facility location on top of the
flow. As in flow.py, the bound is Lagrange's at the LP's duals with exact pricing, so it never trusts the LP.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutwright.sdk import UNLIMITED, Context, Floats, Lp
from cutwright_corrugator.flow import SAFETY, Flow, best_setups
from cutwright_corrugator.rates import Rates
from cutwright_corrugator.setups import SEARCH_WORK, pairs

Flags = NDArray[np.bool_]

_ROUNDS = 30
_FIRST_SETUPS = 4
"""For each order on each stock."""
_CLOSE_ENOUGH = 1e-4


@frozen(eq=False)
class Branch:
    """Some of the line-ups."""

    allowed: Flags
    """By stock and order: whether it may run there."""
    paid: Flags
    """By mount: whether it is used for certain."""


@frozen(eq=False)
class Solved:
    bound: float
    shares: Floats
    """By stock and order: how much of it the LP runs there."""


class RollLp:
    """Arrays are by stock and order. Costs are in units of a typical order's, and quantities in units of its most."""

    def __init__(self, context: Context, rates: Rates, flow: Flow) -> None:
        self._context, self._rates, self._lp = context, rates, Lp(context)
        problem, demand, lp = rates.problem, rates.problem.demand, self._lp
        self._money, self._size = 100 * rates.unit, np.maximum(demand.high, 1)
        self._ticks = self._money / max(float(rates.base.mean() + rates.machine.mean()), self._money / 1e9)
        self.mount, self.change = _mounts(rates)
        self.root = Branch(rates.caps > 0, np.zeros(len(self.change), bool))
        self._branch, self._known = self.root, set[tuple[int, ...]]()
        self._corners = np.array([demand.low, np.clip(demand.target, demand.low, demand.high), demand.high])
        if problem.policy.costs.shortage is not None:
            self._corners = np.vstack([self._corners, np.zeros_like(demand.low)])
        self._costs = np.array([rates.finish(made) + rates.piece * made for made in self._corners])
        """By corner too."""
        wholes = [lp.add_row(1, 1) for _ in problem.orders]
        for row, cost in zip(wholes, rates.skip, strict=True):
            lp.add_column(cost / self._money, [(row, 1)])
        self._cells: list[tuple[int, int]] = [(k, i) for k, i in np.argwhere(self.root.allowed).tolist()]
        self._flows, self._links = np.zeros((2, *rates.caps.shape), np.int64)
        self._mounts = [lp.add_column(cost / self._money) for cost in self.change]
        self._choices: dict[tuple[int, int], list[int]] = {}
        for k, i in self._cells:
            flows = self._flows[k, i] = lp.add_row(low=0)
            links = self._links[k, i] = lp.add_row(low=0, entries=[(self._mounts[self.mount[k, i]], 1)])
            costs = dict(zip(self._corners[:, i].tolist(), self._costs[:, k, i] / self._money, strict=True))
            self._choices[k, i] = [
                lp.add_column(cost, [(wholes[i], 1), (flows, -made / self._size[i]), (links, -1)])
                for made, cost in costs.items()
            ]
        self._limited = np.flatnonzero(demand.available != UNLIMITED).tolist()
        self._stock_rows = {k: lp.add_row(high=demand.available[k] / self._ticks) for k in self._limited}
        self._price(np.maximum(flow.pieces - rates.piece, 0), np.full(len(rates.base), -math.inf), _FIRST_SETUPS)

    def solve(self, branch: Branch, enough: float) -> Solved | None:
        """Generate setups until the bound is near the LP's value, or is `enough`. None if the LP fails. Checks."""
        rates, lp, bound = self._rates, self._lp, -math.inf
        self._keep_to(branch)
        for last in reversed(range(_ROUNDS)):
            if not lp.solve():
                return None
            value, duals = lp.objective * self._money, lp.duals() * self._money
            webs = np.maximum(duals[self._flows], 0) * branch.allowed / self._size
            tolls = np.zeros_like(rates.base)
            tolls[self._limited] = np.maximum(-duals[list(self._stock_rows.values())], 0) / self._ticks
            shares = np.zeros(rates.caps.shape)
            for cell in self._cells:
                shares[cell] = sum(lp.values(self._choices[cell]).tolist()) if branch.allowed[cell] else 0
            self._context.spend(300_000 + 5000 * len(self._cells))
            known, floors = len(self._known), rates.base + tolls
            best = self._price(webs, floors, 1)
            # Shrink each stock's prices until none of its setups gains (Farley, 1990).
            webs *= np.where(best > floors, floors / np.maximum(best, 1e-300), 1)[:, None]
            bound = max(bound, self._bound(branch, webs, tolls, np.maximum(duals[self._links], 0) * branch.allowed))
            if not last or len(self._known) == known or bound >= min(enough, value - _CLOSE_ENOUGH * abs(value)):
                break
        return Solved(bound, shares)

    def _keep_to(self, branch: Branch) -> None:
        for k, i in np.argwhere(branch.allowed != self._branch.allowed).tolist():
            for column in self._choices[k, i]:
                self._lp.set_bounds(column, 0, math.inf if branch.allowed[k, i] else 0)
        for mount in np.flatnonzero(branch.paid != self._branch.paid).tolist():
            self._lp.set_bounds(self._mounts[mount], int(branch.paid[mount]), math.inf)
        self._branch = branch

    def _bound(self, branch: Branch, webs: Floats, tolls: Floats, fees: Floats) -> float:
        """At prices for a piece's web at which no setup gains, tolls on a tick, and fees towards each mount."""
        rates = self._rates
        made = (self._costs + webs * self._corners[:, None, :]).min(axis=0) + fees
        orders = np.where(branch.allowed, made, np.inf).min(axis=0)
        orders = np.minimum(orders, np.where(rates.required, np.inf, rates.skip))
        if np.isinf(orders).any():
            return math.inf
        unpaid = self.change - np.bincount(self.mount.ravel(), fees.ravel(), len(self.change))
        mounts = np.where(branch.paid, unpaid, np.minimum(unpaid, 0))
        parts = [*orders, *mounts, *(-tolls * rates.problem.demand.available)]
        size = math.fsum(map(abs, parts)) + float(np.abs(rates.piece).max(axis=0) @ self._size)
        return math.fsum(parts) - SAFETY * size

    def _price(self, webs: Floats, floors: Floats, each: int) -> Floats:
        """Add each order's best setups that are worth more than their stock's floor. Returns each stock's best."""
        rates, high, before = self._rates, self._rates.problem.demand.high, len(self._known)
        tasks = [
            partial(best_setups, rates, web, prices, floor, each)
            for web, prices, floor in zip(rates.webs, webs + rates.piece, floors, strict=True)
        ]
        best = np.zeros(len(tasks))
        for k, task in enumerate(tasks):
            found, complete = self._context.run(task, SEARCH_WORK)
            best[k] = math.inf if not complete else found[0][0] if found else 0.0
            for _, lanes, penalty in found:
                if (k, *lanes) not in self._known:
                    self._known.add((k, *lanes))
                    reach = min((high.item(i) // outs + 1) * rates.length.item(i) for i, outs in pairs(lanes))
                    cost = rates.base[k] + max(rates.machine[i] for i, _ in pairs(lanes))
                    entries = [
                        (self._flows.item(k, i), outs * self._ticks / (rates.length.item(i) * self._size.item(i)))
                        for i, outs in pairs(lanes)
                    ]
                    entries += [(self._stock_rows[k], 1)] if k in self._stock_rows else []
                    cost += (rates.pattern_change + penalty) / reach
                    self._lp.add_column(cost * self._ticks / self._money, entries)
        self._context.spend(60_000 * len(tasks) + 15_000 * (len(self._known) - before))
        return best


def _mounts(rates: Rates) -> tuple[NDArray[np.int64], Floats]:
    """By stock and order, its mount; and by mount, its change. An order that may ride with any grade needs none."""
    problem, names = rates.problem, list(rates.materials)
    grades = np.maximum(rates.material, rates.stock_material[:, None])
    changes = [
        0.0 if (stock.id, name) in problem.mounted or (name is None and rates.material.any()) else change
        for stock, change in zip(problem.stocks, rates.change.tolist(), strict=True)
        for name in names
    ]
    return grades + len(names) * np.arange(len(problem.stocks))[:, None], np.array(changes)
