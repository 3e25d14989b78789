"""The rows that the master LP and the whole-number master share (the survey's equations 2, 17 and 18):

    sum(a[i, j] * x[j]) + short[i] + under[i] - over[i] = quantity[i]     for each order i
    least[k] <= sum(x[j] on stock k) <= available[k]                      for each stock k

and the rows that plugins add. Costs are divided by `unit`, which brings them near 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from cutwright.basics.arrays import UNLIMITED, Floats, Ints
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern
from cutwright.problem.problem import Problem
from cutwright.search.master.lp import Model

Entries = list[tuple[int, float]]


@frozen
class Column:
    """A pattern as a master sees it. It need not have passed the gate."""

    stock: int
    """The stock's index."""
    pieces: Sequence[tuple[int, int]]
    """(order index, pieces) pairs."""
    cost: float

    @classmethod
    def of(cls, problem: Problem, pattern: Pattern) -> Column:
        pieces = [(problem.order(order).index, n) for order, n in pattern.counts.items()]
        return cls(problem.stock(pattern.stock).index, pieces, pattern.cost)


def cost_unit(problem: Problem) -> float:
    """A typical cost of one pattern."""
    tariffs = [problem.tariff(stock) for stock in problem.stocks]
    return max(max(tariff.rough_base, float(np.abs(tariff.pieces).max())) for tariff in tariffs) or 1.0


class Rows:
    """Order i has row i. With `covering`, surplus pieces are free, as if they were dropped afterwards."""

    def __init__(
        self,
        model: Model,
        add_column: Callable[[float, Entries], int],
        problem: Problem,
        *,
        covering: bool = False,
        lacking_cost: float | None = None,
    ) -> None:
        """`lacking_cost`, in units, keeps the model feasible where the policy allows no shortage."""
        self.unit = cost_unit(problem)
        self._model, self._problem, self._covering = model, problem, covering
        demand, costs = problem.demand, problem.policy.costs
        self._demand: Demand | None = None
        short_cost = lacking_cost if costs.shortage is None else float(costs.shortage) / self.unit
        self.short: dict[int, int] = {}
        self._under: dict[int, int] = {}
        self._over: dict[int, int] = {}
        for i, order in enumerate(problem.orders):
            model.add_row()
            if short_cost is not None and demand.low[i]:
                self.short[i] = add_column(short_cost, [(i, 1)])
            if demand.low[i] < demand.target[i]:
                rate = 0 if order.source.min_quantity == 0 else costs.underrun
                self._under[i] = add_column(float(rate) / self.unit, [(i, 1)])
            if demand.target[i] < demand.high[i]:
                self._over[i] = add_column(float(costs.overrun) / self.unit, [(i, -1)])
        # Where there is a choice of stocks, a search may put limits on one that has none.
        self.stock_rows = {
            k: model.add_row()
            for k, most in enumerate(demand.available.tolist())
            if most != UNLIMITED or len(problem.stocks) > 1
        }
        self._least = np.zeros_like(demand.available)
        self.added_rows = [model.add_row(high=row.limit) for row in problem.rows]
        self._stock_weights = np.array([[r.stocks.get(s.id, 0) for s in problem.stocks] for r in problem.rows], float)
        self._order_weights = np.array([[r.orders.get(o.id, 0) for o in problem.orders] for r in problem.rows], float)
        self._limits = np.array([row.limit for row in problem.rows], float)

    def ask(self, demand: Demand, least: Ints | None = None) -> None:
        """Set the right-hand sides: the problem's own demand or what is left of it, and the least of each stock."""
        model, before = self._model, self._demand
        changed = np.ones(len(demand.low), bool)
        if before is not None:
            changed = (demand.low != before.low) | (demand.high != before.high) | (demand.target != before.target)
        for i in changed.nonzero()[0].tolist():
            low, target, high = demand.low.item(i), demand.target.item(i), demand.high.item(i)
            model.set_row(i, target, math.inf if self._covering else target)
            for columns, most in ((self.short, low), (self._under, target - low), (self._over, high - target)):
                if i in columns:
                    model.set_bounds(columns[i], 0, most)
        least = np.zeros_like(self._least) if least is None else least
        changed = (least != self._least) | (before is None or demand.available != before.available)
        for k in changed.nonzero()[0].tolist():
            if k in self.stock_rows:
                most = demand.available.item(k)
                model.set_row(self.stock_rows[k], least.item(k) or -math.inf, math.inf if most == UNLIMITED else most)
        self._demand, self._least = demand, least

    def count_the_stock(self, columns: Sequence[int]) -> None:
        """Give a job's only stock the row that it did not need so far, over these columns of patterns."""
        self.stock_rows[0] = self._model.add_row(entries=[(column, 1) for column in columns])

    def limit_added_rows(self, limits: Sequence[float]) -> None:
        """Set what is left of each plugin's row."""
        self._limits = np.array(limits, float)
        for row, limit in zip(self.added_rows, limits, strict=True):
            self._model.set_row(row, -math.inf, limit)

    def entries(self, column: Column) -> Entries:
        entries: Entries = list(column.pieces)
        if column.stock in self.stock_rows:
            entries.append((self.stock_rows[column.stock], 1))
        for at, row in enumerate(self.added_rows):
            pieces = sum(self._order_weights[at, i] * n for i, n in column.pieces)
            entries.append((row, self._stock_weights[at, column.stock] + pieces))
        return entries

    def added_charges(self, duals: Floats) -> tuple[Floats, Floats, float]:
        """What the plugins' rows charge per piece and per stock at these duals, and the worth of their limits."""
        if not self.added_rows:
            return np.zeros(len(self._problem.orders)), np.zeros(len(self._problem.stocks)), 0.0
        tolls = np.maximum(-duals[self.added_rows], 0)
        return tolls @ self._order_weights, tolls @ self._stock_weights, float(tolls @ self._limits)
