"""A job in which only the number of stocks matters, reduced to widths and demands, and the way back to runs."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cutwright.sdk import UNLIMITED, Context, Floats, Problem, Run, lay_fill
from cutwright_linear._exact import Tree

Cuts = list[tuple[list[tuple[int, int]], int]]
"""Patterns of (item, pieces) pairs, and how often each is cut."""

_MOST_PIECES = 10**7
"""Beyond this, the native simplex's tolerances are too coarse."""


def is_packing(problem: Problem) -> bool:
    """Whether the fewest stocks that hold each order's least quantity make the cheapest plan, changes aside."""
    demand, policy, stock = problem.demand, problem.policy, problem.stocks[0]
    if len(problem.stocks) > 1 or stock.flaws or problem.rows or problem.min_remnant or problem.min_run > 1:
        return False
    if problem.max_trim != UNLIMITED or policy.limits.max_orders or policy.costs.shortage is not None:
        return False
    tariff = problem.tariff(stock)
    return bool(
        tariff.base > 0
        and 0 < demand.low.sum() <= _MOST_PIECES
        and not tariff.rules
        and problem.materials.max() <= 1
        and tariff.allowed[demand.low > 0].all()
        and (tariff.pieces[demand.low < demand.high] >= 0).all()
        and not (policy.costs.underrun and (demand.low < demand.target).any())
        and not (policy.costs.overrun and (demand.low > demand.target).any())
        and not any(term.per_pattern for term in problem.terms)
    )


class Packing:
    """Orders of one width become one item. Items come widest first, and every width includes a kerf."""

    def __init__(self, context: Context) -> None:
        problem = context.problem
        self._context, self._stock = context, problem.stocks[0]
        self._tariff = problem.tariff(self._stock)
        self._wanted = np.flatnonzero(problem.demand.low)
        low = problem.demand.low[self._wanted]
        negated, self._items = np.unique(-problem.widths[self._wanted], return_inverse=True)
        self.widths = problem.kerf - negated
        self.demands = np.bincount(self._items, low).astype(np.int64)
        self.room = self._stock.width - 2 * problem.edge + problem.kerf
        self.max_pieces = problem.policy.limits.max_pieces or UNLIMITED
        costs = zip(self._tariff.exact_pieces, problem.demand.low.tolist(), strict=True)
        self._piece_costs = sum((cost * n for cost, n in costs if cost), Fraction(0))
        self._fewest = UNLIMITED

    def tree(self, items: Sequence[int] | slice = slice(None), demands: Sequence[int] | None = None) -> Tree:
        """A search for only these items, in rising order, and for other demands if given."""
        wanted = self.demands[items] if demands is None else np.array(demands, np.int64)
        return Tree(self.widths[items].copy(), wanted.copy(), self.room, self.max_pieces)

    def prove(self, stocks: int, prices: Sequence[float] = ()) -> None:
        """Record that no plan has fewer stocks. `prices`, by item and in stocks, are duals that support it."""
        duals = self._duals(prices) if len(prices) else None
        if duals is not None:
            self._context.judge_by(duals)
            low = self._context.problem.demand.low
            error = 1e-13 * float((np.abs(duals) + np.abs(self._tariff.pieces)) @ low)  # credits may cancel the cost
            self._context.prove(float(duals @ low) - error, before_changes=True, prices=duals)
        self._context.prove(stocks * self._tariff.base + self._piece_costs, before_changes=True)

    def submit(self, cuts: Cuts) -> bool:
        """Offer a plan, unless one with no more stocks was offered before. False if a pattern was refused."""
        context, stocks = self._context, sum(count for _, count in cuts)
        if stocks >= self._fewest or stocks > context.problem.demand.available[0]:
            return True
        self._fewest, runs = stocks, []
        for fill, count in self._shared_out(cuts):
            pattern = context.admit_any(self._stock, lay_fill(context.problem, self._stock, fill))
            if pattern is None:
                return False
            runs.append(Run(pattern, count))
        context.submit(sorted(runs, key=lambda run: -run.count))
        return True

    def _duals(self, prices: Sequence[float]) -> Floats:
        duals = np.zeros(len(self._context.problem.orders))
        duals[self._wanted] = (
            np.array(prices)[self._items] * self._tariff.rough_base + self._tariff.pieces[self._wanted]
        )
        return duals

    def _shared_out(self, cuts: Cuts) -> Cuts:
        """The cuts in terms of orders. A run is split where an order ends and the next of its width begins."""
        left = self._context.problem.demand.low.tolist()
        waiting: list[list[int]] = [[] for _ in self.widths]
        for order, item in zip(self._wanted[::-1].tolist(), self._items[::-1].tolist(), strict=True):
            waiting[item].append(order)
        shared: Cuts = []
        for entries, count in sorted(cuts, key=lambda cut: -cut[1]):
            while count:
                fill = [share for item, pieces in entries for share in _shares(waiting[item], left, pieces)]
                times = min(count, *(left[order] // pieces for order, pieces in fill))
                for order, pieces in fill:
                    left[order] -= pieces * times
                shared.append((fill, times))
                count -= times
        return shared


def _shares(orders: list[int], left: list[int], pieces: int) -> list[tuple[int, int]]:
    """Take so many pieces from the orders that are last in the list, after dropping those that are complete."""
    while not left[orders[-1]]:
        orders.pop()
    shares = []
    for order in reversed(orders):
        shares.append((order, min(pieces, left[order])))
        pieces -= left[order]
        if pieces <= 0:
            break
    return shares
