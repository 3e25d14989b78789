"""Find the most valuable setups on one roll width, under the limits and the rules that pricing can see."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from attrs import frozen

from cutwright.sdk import (
    Budget,
    Context,
    Floats,
    Ints,
    LaneLayout,
    Offer,
    PricingRequest,
    Problem,
    ScaledStock,
    restriction_table,
)
from cutwright_corrugator import _lineup

Lanes = tuple[int, ...]
"""Three times (order index, outs), by rising order; unused lanes are (-1, 0)."""
Found = list[tuple[float, list[int], float]]
"""Setups as (value, lanes, penalty), best first."""

SEARCH_WORK = 2e9
_MOST_SKIPPED = 500


def pairs(lanes: Sequence[int]) -> list[tuple[int, int]]:
    """The (order index, outs) of the lanes in use."""
    return [(order, outs) for order, outs in zip(lanes[::2], lanes[1::2], strict=True) if outs]


def layout_of(problem: Problem, lanes: Iterable[tuple[int, int]]) -> LaneLayout:
    return LaneLayout(tuple((problem.orders[order].id, outs) for order, outs in lanes))


def knives(problem: Problem) -> int:
    """The most orders in a setup."""
    cutoff_knives = problem.policy.corrugator.cutoff_knives
    return min(cutoff_knives, problem.policy.limits.max_orders or cutoff_knives)


def materials(problem: Problem) -> dict[str | None, int]:
    """A number for each material; 0 is none, which goes with any."""
    named = [*(order.source.material for order in problem.orders), *(stock.source.material for stock in problem.stocks)]
    return {name: number for number, name in enumerate([None, *sorted(set(filter(None, named)))])}


@frozen(eq=False)
class Web:
    """Every lane that one stock can carry, narrowest first."""

    problem: Problem
    stock: ScaledStock
    sizes: Ints
    """By lane: order index, outs, width, material."""
    rules: tuple[Ints, float]
    """Its `restriction_table`, and the unit of the penalties."""

    @classmethod
    def each(cls, problem: Problem, caps: Iterable[tuple[ScaledStock, Ints]]) -> list[Web]:
        """One for each stock, given the most outs of each order on it."""
        numbers = materials(problem)
        material = np.array([numbers[order.source.material or None] for order in problem.orders])
        width = np.array([order.width for order in problem.orders])
        unit = 2.0 ** (math.frexp(max((rule.penalty or 0 for rule in problem.policy.rules), default=0))[1] - 52)
        webs = []
        for stock, most in caps:
            most = np.clip(np.minimum(most, (stock.width - 2 * problem.edge) // width), 0, None)
            order = np.repeat(np.arange(len(width)), most)
            outs = np.arange(len(order)) - (np.cumsum(most) - most)[order] + 1
            sizes = np.column_stack([order, outs, outs * width[order], material[order]]).astype(np.int64)
            rules = restriction_table(problem, stock, 1 / unit), unit
            webs.append(cls(problem, stock, sizes[np.argsort(sizes[:, 2], kind="stable")], rules))
        return webs

    @property
    def order(self) -> Ints:
        return self.sizes[:, 0]

    @property
    def outs(self) -> Ints:
        return self.sizes[:, 1]

    def best(
        self,
        worth: Floats,
        budget: Budget,
        *,
        change: float = 0.0,
        floor: float = -math.inf,
        each: int = 1,
        solos: bool = False,
        orders: int | None = None,
        any_trim: bool = False,
    ) -> Found:
        """Each order's best setups, and with `solos` all setups of one order.

        `worth` has a value, a machine cost and a reach for each lane. A setup is worth its lanes' values, less their
        greatest machine cost, less `change` and its penalties over their least reach.
        """
        problem, width = self.problem, self.stock.width
        least = 0 if any_trim else max(0, width - problem.max_trim)
        limits = least, width - 2 * problem.edge, orders or knives(problem), problem.policy.limits.max_pieces or width
        return _lineup.best_setups(self.sizes, worth, *self.rules, *limits, change, floor, each, solos, budget.cells)


def price(request: PricingRequest, context: Context) -> Offer:
    """The best setups under the request's values. Beyond the best of all, it spreads its offers over the orders."""
    problem = context.problem
    (web,) = Web.each(problem, [(request.stock, request.caps)])
    values = request.values[web.order] * web.outs
    worth = np.column_stack([values, np.zeros_like(values), np.ones_like(values)])
    refused = {frozenset(counts.items()) for counts in request.refused}
    each = -(-request.limit // max(1, int(np.count_nonzero(request.caps)))) + min(len(refused), _MOST_SKIPPED)

    def search(budget: Budget) -> tuple[Found, bool]:
        return web.best(worth, budget, floor=request.floor, each=each), not budget.spent

    found, complete = context.run(search, SEARCH_WORK)
    layouts: list[LaneLayout] = []
    for _, lanes, _ in found:
        layout = layout_of(problem, pairs(lanes))
        if frozenset(layout.lanes) not in refused:
            layouts.append(layout)
            if len(layouts) == request.limit:
                break
    return Offer(layouts, (found[0][0] if found else request.floor) if complete else None)
