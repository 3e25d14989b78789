"""Measures of a piece under which no sheet holds more than 1: area, and sharper ones.

A dual feasible function f maps lengths to shares so that pieces in a row never add up to more than 1. For two such
functions, f(width) × g(length) never adds up to more than 1 on a sheet, however it is cut, so long as nothing tilts
(Fekete and Schepers).
"""

from __future__ import annotations

import math

import numpy as np
from attrs import frozen

from cutwright.sdk import AtMost, Context, Floats, Ints, ScaledStock, SumAtMost
from cutwright_sheet.geometry.shapes import frame, shapes

_CELLS = 3e6
"""About the most entries in the tables of all stocks together."""


@frozen(eq=False)
class Measures:
    """A row for each measure, area first, and a column for each way in which an order's piece fits the stock."""

    orders: Ints
    """By column, ascending."""
    table: Floats

    def least(self) -> Measures:
        """With one column an order, for whichever way measures less."""
        orders, first, count = np.unique(self.orders, return_index=True, return_counts=True)
        if len(orders) == len(self.orders):
            return self
        return Measures(orders, np.minimum(self.table[:, first], self.table[:, first + count - 1]))

    def totals(self, pieces: Floats | Ints) -> Floats:
        """By measure: the sheets that so many pieces, by column, fill."""
        return np.asarray(np.einsum("mw,w->m", self.table, pieces))  # BLAS would round differently on each machine

    def strongest(self, pieces: Ints, values: Floats, most: int) -> Measures:
        """Area, and the measures by which these pieces, or the larger or more valuable of them, need most sheets."""
        least, chosen = self.least(), {0: None}
        areas = least.table[0]
        ranks = np.argsort(-areas, kind="stable"), np.argsort(-values[least.orders] / areas, kind="stable")
        for share in np.linspace(1, 0.1, most // 2):
            for rank in ranks:
                some, weights = rank[: math.ceil(share * len(rank))], np.zeros(len(rank))
                weights[some] = pieces[least.orders[some]]
                chosen[int(least.totals(weights).argmax())] = None
        return Measures(self.orders, self.table[list(chosen)])


def measures(context: Context, stock: ScaledStock) -> Measures:
    """The stock's measures, which are worked out once."""
    if (Measures, stock) not in context.memory:
        context.memory[Measures, stock] = _measures(context, stock)
    found: Measures = context.memory[Measures, stock]
    return found


def _measures(context: Context, stock: ScaledStock) -> Measures:
    problem = context.problem
    within = frame(problem, stock)
    if problem.policy.sheet.cuts == "tilted" and stock.source.roll:
        orders = np.flatnonzero(problem.tariff(stock).allowed)
        return Measures(orders, np.array([[problem.orders[i].size / stock.size for i in orders]], float))
    if problem.policy.sheet.cuts == "tilted":
        areas = np.array([order.size / max(1, within.area) for order in problem.orders])
        orders = np.flatnonzero(problem.tariff(stock).allowed & (areas <= 1))
        return Measures(orders, np.vstack([areas[orders], *_limits(context, stock, orders)]))
    ways = shapes(problem, stock)
    if not ways:
        return Measures(np.zeros(0, np.int64), np.zeros((1, 0)))
    orders, widths, lengths, _ = np.array(ways, np.int64).T
    variety = max(2, int((_CELLS / len(ways) / len(problem.stocks)) ** 0.5 / 5))
    if stock.source.roll:
        # Any share of a roll may be cut, so only widths are rounded. Without trim at its ends, each run saves a kerf.
        shares = (lengths + min(0, within.ends)) / stock.length
        return Measures(orders, _functions(widths, within.room[0], variety) * shares)
    across, along = (_functions(*pair, variety) for pair in zip((widths, lengths), within.room, strict=True))
    context.spend(1e6 + 3000 * len(ways) + 6 * len(across) * len(along) * len(ways))
    products = (across[:, None] * along[None]).reshape(-1, len(ways))
    return Measures(orders, np.vstack([products, *_limits(context, stock, orders)]))


def _limits(context: Context, stock: ScaledStock, orders: Ints) -> list[Floats]:
    problem, rows = context.problem, []
    if most := problem.policy.limits.max_pieces:
        rows.append(np.full(len(orders), 1 / most))
    for rule, each in problem.tariff(stock).rules:
        if rule.penalty is None and isinstance(each, AtMost) and each.limit:
            rows.append(np.array([(problem.orders[i].id in each.orders) / each.limit for i in orders]))
        elif rule.penalty is None and isinstance(each, SumAtMost) and each.monotone and each.limit > 0:
            rows.append(np.array([float(each.values.get(problem.orders[i].id, 0) / each.limit) for i in orders]))
    return rows


def _functions(sizes: Ints, capacity: int, variety: int) -> Floats:
    """Dual feasible functions of the sizes, one a row, the identity first."""
    # A threshold matters only where it is some size, or just more than what some size leaves.
    marks = np.unique(np.concatenate([sizes, capacity - sizes + 1]))
    marks = marks[2 * marks <= capacity + 1]
    marks = marks[np.unique(np.linspace(0, len(marks) - 1, variety).round().astype(int))] if len(marks) else marks
    rows = []
    for threshold in (0, *marks.tolist()):
        # What leaves no room for a piece of the threshold's size takes all, and smaller pieces count for nothing.
        rounded = np.where(sizes > capacity - threshold, capacity, np.where(sizes < threshold, 0, sizes))
        rows.append(rounded / capacity)
        for parts in range(1, 4 if threshold else 11):
            whole, rest = np.divmod((parts + 1) * rounded, capacity)
            rows.append(np.where(rest == 0, rounded / capacity, whole / parts))
        if threshold:  # Carlier, Clautiaux and Moukrim: count in multiples of the threshold
            most = capacity // threshold
            large = 1 - (capacity - sizes) // threshold / most
            small = sizes // threshold / most
            rows.append(np.where(2 * sizes > capacity, large, np.where(2 * sizes == capacity, 0.5, small)))
    return np.array(list({row.tobytes(): row for row in rows}.values()))
