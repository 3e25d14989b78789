"""Price patterns for one stock width.

With prices u, a pattern a improves the master problem when

    max  sum(u[i] * a[i])   subject to   sum(w[i] * a[i]) <= usable width,  0 <= a[i] <= cap[i]

exceeds the stock's cost (Gilmore and Gomory, 1961; equations 13 to 15 and 24 to 26 of the survey). Kerf, limits, rules
and the remnant's credit are part of the search, so what it finds needs no retries. Flaws are not seen.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from attrs import frozen

from cutwright.basics.arrays import UNLIMITED, Floats, Ints
from cutwright.kernels import _native
from cutwright.kernels.budget import Budget
from cutwright.kernels.restrictions import lay_along, on_counts, restriction_table
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.problem import Problem

Fill = Sequence[tuple[int, int]]


@frozen
class Fills:
    """What the knapsack found."""

    found: Sequence[tuple[float, Fill]]
    """Best first: each pattern's value and its (order index, pieces) pairs, as a rule widest order first."""
    bound: float
    """No pattern within the caps is worth more than this, which is at least the floor."""
    complete: bool
    """Whether `found` holds every pattern above the floor that was not refused."""
    cleared: float
    """`found` holds every pattern worth more than this that was not refused."""


def best_fills(
    problem: Problem,
    stock: ScaledStock,
    values: Floats | Sequence[Fraction],
    caps: Ints,
    budget: Budget,
    *,
    floor: float = -math.inf,
    limit: int = 1,
    spread: int = 0,
    refused: Sequence[Mapping[str, int]] = (),
) -> Fills:
    """Find the `limit` most valuable patterns that are worth more than `floor`.

    With `spread`, find the best and then unlike good ones, with no order in more than that many. Values are rounded
    up to whole multiples of a tiny power of two, so the bound is safe; given Fractions, it is so in exact arithmetic.
    """
    tariff, limits = problem.tariff(stock), problem.policy.limits
    widths = problem.widths + problem.kerf
    room = stock.width - 2 * problem.edge + problem.kerf
    caps = np.minimum(caps * tariff.allowed, max(room, 0) // widths)
    rough = np.abs(np.asarray(values, float)) * (caps > 0)
    penalties = sum(rule.penalty or 0 for rule, _ in tariff.declared)
    credit = tariff.remnant if problem.min_remnant else 0
    reach = (float((rough / widths).max()) + float(credit)) * max(room, 1) + float(penalties)
    scale = 2.0 ** (48 - math.frexp(max(reach, 1e-30))[1])
    if isinstance(values, np.ndarray):
        whole = np.ceil(values * (caps > 0) * scale).astype(np.int64)
    else:
        whole = np.array([math.ceil(v * Fraction(scale)) if n else 0 for v, n in zip(values, caps, strict=True)])
    sizes = [
        room,
        problem.kerf,
        problem.max_trim - 2 * problem.edge,
        limits.max_pieces or UNLIMITED,
        limits.max_orders or UNLIMITED,
        problem.min_remnant[0] if problem.min_remnant else -1,
        credit and math.ceil(credit * Fraction(scale)),
    ]
    rules = restriction_table(problem, stock, scale)
    barred = [[(problem.order(order).index, n) for order, n in counts.items()] for counts in refused]
    found, bound, finished = _native.fills(
        widths, whole, caps, np.array(sizes, np.int64), rules, barred,
        max(floor * scale, -1e200), limit, spread, budget.cells,
    )  # fmt: skip
    bound = bound / scale if bound > -1e200 else -math.inf
    complete = finished and (not found if spread else len(found) < limit)
    cleared = floor if complete else found[-1][0] / scale if finished and not spread else bound
    return Fills([(value / scale, fill) for value, fill in found], bound, complete, cleared)


def may_hold(problem: Problem, stock: ScaledStock, caps: Ints, order: int, budget: Budget) -> bool:
    """False if no pieces with one of this order keep the limits and the rules on counts, even as a liquid would fit."""
    limits, table = problem.policy.limits, restriction_table(problem, stock, 0)
    sizes = np.array([each.size for each in problem.orders], np.int64)
    spare = UNLIMITED if problem.min_remnant or stock.source.roll else problem.max_trim
    shape = np.array([stock.size, 0, spare, limits.max_pieces or UNLIMITED, limits.max_orders or UNLIMITED, -1, 0])
    values, caps = np.eye(1, len(sizes), order, np.int64)[0], caps * problem.tariff(stock).allowed
    return _native.fills(sizes, values, caps, shape, on_counts(table), [], 0.5, 1, 0, budget.cells)[1] > 0.5


def lay_fill(problem: Problem, stock: ScaledStock, fill: Fill) -> LineLayout:
    """The layout of (order index, pieces) pairs: packed in that sequence, unless the rules ask for another."""
    orders = problem.orders
    return lay_along(problem, stock, [orders[i].id for i, pieces in fill for _ in range(pieces)])
