"""A problem's costs as arrays of floats, to steer the search. The engine prices every plan again, exactly."""

from __future__ import annotations

import numpy as np

from cutwright.sdk import UNLIMITED, Carryover, Floats, Ints, Problem, web_speed
from cutwright_corrugator.setups import Web, materials

_PROHIBITIVE = 1000
"""Leaving out an order that must be made counts this many times the dearest way to make one."""


class Rates:
    """Arrays are by order index, by stock index, or by stock and order. Lengths are in ticks."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        orders, costs, demand = problem.orders, problem.policy.costs, problem.demand
        tariffs = [problem.tariff(stock) for stock in problem.stocks]
        self.width: Ints = np.array([order.width for order in orders], np.int64)
        self.length: Ints = np.array([order.length for order in orders], np.int64)
        self.area: Floats = self.width * self.length.astype(float)
        self.base: Floats = np.array([float(tariff.base) for tariff in tariffs])
        """Per tick of each stock, with all of it counted as trim."""
        self.piece: Floats = np.array([tariff.pieces for tariff in tariffs])
        self.change: Floats = np.array([float(tariff.change) for tariff in tariffs])
        self.machine: Floats = np.array([_machine_cost(problem, order.length) for order in orders])
        """Per tick, at the speed that the order's blank allows."""
        self.pattern_change = float(costs.pattern_change)
        self.overrun = float(costs.overrun)
        self.underrun: Floats = float(costs.underrun) * np.array([order.source.min_quantity != 0 for order in orders])
        self.shortage = np.inf if costs.shortage is None else float(costs.shortage)
        self.required = (demand.low > 0) & (costs.shortage is None)

        self.materials = materials(problem)
        self.material: Ints = np.array([self.materials[order.source.material or None] for order in orders])
        self.stock_material: Ints = np.array([self.materials[s.source.material or None] for s in problem.stocks])
        self.rows, self.limits = _rows(problem)
        """Further limits on a plan: a weight per tick of each stock, per piece of each order, and per run."""

        self.usable: Ints = np.array([stock.width - 2 * problem.edge for stock in problem.stocks], np.int64)
        outs = np.minimum(
            self.usable[:, None] // self.width, demand.high // np.maximum(problem.min_run // self.length, 1)
        )
        outs = np.minimum(outs, problem.policy.limits.max_pieces or outs)
        allowed = np.array([tariff.allowed for tariff in tariffs]) & (demand.available >= problem.min_run)[:, None]
        self.carryover = Carryover(problem)
        if problem.history:
            allowed &= [[not self.carryover.bars(stock, order) for order in orders] for stock in problem.stocks]
        self.caps: Ints = np.maximum(outs, 0) * allowed
        """The most outs of each order on each stock."""
        self.webs = Web.each(problem, zip(problem.stocks, self.caps, strict=True))

        per_area = (self.base[:, None] + self.machine) / np.maximum(self.usable, 1)[:, None]
        untrimmed = np.where(self.caps > 0, per_area * self.area, np.inf)
        self.least_piece: Floats = _finite(np.where(self.caps > 0, self.piece, np.inf).min(axis=0))
        self.least_web: Floats = _finite((untrimmed + self.piece).min(axis=0)) - self.least_piece
        """With `least_piece`, what a piece would cost if it left no trim."""
        change = self.pattern_change + float(costs.slitter_change)
        self.unit = 0.01 * float(np.mean(self.least_web * demand.target) + 10 * change) or 1e-3
        """A sum that is small beside the cost of an order: the scale of the search's margins."""

        alone = (self.base.max() + self.machine) * self.length + np.abs(self.piece).max(axis=0) + self.overrun
        penalties = sum(float(rule.penalty or 0) for rule in problem.policy.rules)
        dearest = (alone + self.underrun) * demand.high + self.change.max() + 10 * change + penalties + self.unit
        self.prohibitive: Floats = _PROHIBITIVE * (dearest + dearest.mean())
        self.skip: Floats = np.where(self.required, self.prohibitive, self.finish(np.zeros_like(demand.low)))
        """The cost of making none of an order."""

    def finish(self, made: Ints) -> Floats:
        """Each order's overrun, underrun and shortage. A shortage that is not allowed is infinite."""
        demand = self.problem.demand
        cost = self.overrun * np.maximum(made - demand.target, 0)
        cost = cost + self.underrun * np.maximum(demand.target - np.maximum(made, demand.low), 0)
        lack = np.where(made < demand.low, self.shortage, 0) * np.maximum(demand.low - made, 1)
        return np.asarray(cost + lack, float)

    def cheapest(self, per_piece: Floats) -> tuple[Ints, Floats]:
        """How much of each order is best made at these costs per piece, and what that costs with its `finish`."""
        demand = self.problem.demand
        corners = np.array([demand.low, np.clip(demand.target, demand.low, demand.high), demand.high, 0 * demand.low])
        costs = np.array([self.finish(made) + per_piece * made for made in corners])
        return np.take_along_axis(corners, costs.argmin(axis=0)[None], 0)[0], costs.min(axis=0)

    def worth(self, web: Web, prices: Floats) -> Floats:
        """What `Web.best` needs to rank setups by their gain per tick, at these prices of a piece."""
        order, length = web.order, self.length[web.order].astype(float)
        value = np.maximum(prices - self.piece[web.stock.index], 0)[order] * web.outs / length
        reach = (self.problem.demand.high[order] // web.outs + 1) * length
        return np.column_stack([value, self.machine[order], reach])


def _rows(problem: Problem) -> tuple[list[list[float]], list[float]]:
    rows, limits = [], []
    for row in problem.rows:
        per_tick = [float(row.stocks.get(stock.id, 0)) / problem.scale for stock in problem.stocks]
        rows.append([*per_tick, *(float(row.orders.get(order.id, 0)) for order in problem.orders), 0.0])
        limits.append(float(row.limit))
    if problem.max_patterns != UNLIMITED:
        rows.append([0.0] * (len(problem.stocks) + len(problem.orders)) + [1.0])
        limits.append(float(problem.max_patterns))
    return rows, limits


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


def _machine_cost(problem: Problem, blank: int) -> float:
    speed = web_speed(problem, blank)
    return float(problem.policy.costs.machine_hour / speed / 60) if speed else 0.0
