"""Price a pattern for one roll with zones or defects, where a piece's place matters as well as its width.

    max  sum(value[i] * a[i]) + remnant rate * (width kept) - penalties

over all ways to lay the pieces along the roll, each clear of the defects and of the zones that it does not accept.
The kernel counts in whole numbers, and values are rounded up on the way in, so its bound is a true one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cutwright.sdk import (
    UNLIMITED,
    Budget,
    Context,
    LineLayout,
    Offer,
    PricingRequest,
    Problem,
    ScaledOrder,
    restriction_table,
)
from cutwright_graded import _placing

_QUICK_WORK = 150_000
_THOROUGH_WORK = 20_000_000
"""How long the search may go on after the table of bounds is filled. Most end far sooner."""
_WORK_PER_CALL = 150_000
_MOST_WORK = 4 * _THOROUGH_WORK

_DEFECT = 2**60
_REMNANT = -1
_RANGE = 2.0**50
"""The most that a pattern may be worth to the kernel, whose table holds whole numbers in doubles."""


def price(request: PricingRequest, context: Context) -> Offer:
    offer = context.run(lambda budget: price_roll(context.problem, request, budget), _MOST_WORK)
    context.spend(_WORK_PER_CALL + 3000 * len(request.refused))
    return offer


def price_roll(problem: Problem, request: PricingRequest, budget: Budget) -> Offer:
    """The best layouts for a linear stock, with or without flaws."""
    stock, limits = request.stock, problem.policy.limits
    live = request.caps.nonzero()[0]
    orders = [problem.orders[i] for i in live.tolist()]
    if not orders:
        return Offer((), request.floor)
    widths = problem.widths[live]
    values, most = request.values[live], stock.width // widths
    least_remnant = problem.min_remnant[0] if problem.min_remnant else 0
    rate = float(problem.tariff(stock).remnant) if least_remnant else 0.0
    penalties = float(sum(rule.penalty or 0 for rule in problem.policy.rules))
    scale = _RANGE / (float((np.abs(values) * (most + 1)).sum()) + rate * stock.width + penalties or 1.0)
    rules = restriction_table(problem, stock, scale)
    grades = [order.source.grade for order in orders]
    columns = (widths, np.ceil(values * scale), np.minimum(request.caps[live], most), grades)
    found, bound = _placing.place(
        (
            *(stock.width, problem.edge, problem.kerf, problem.max_trim),
            *(limits.max_pieces or UNLIMITED, limits.max_orders or UNLIMITED),
            *(least_remnant, max(1, math.ceil(rate * scale))),  # even a worthless remnant beats trim
        ),
        np.array(columns, np.int64).T.copy(),
        _table(sorted((flaw.x, flaw.x + flaw.width, flaw.grade or _DEFECT) for flaw in stock.flaws), 3),
        rules.take([0, 1, 2, *(live + 3)], axis=1) if len(rules) else rules,
        _table(list(_refused(request, orders)), len(orders)),
        math.floor(min(max(request.floor * scale, -UNLIMITED), UNLIMITED)),
        # A plant with hundreds of flawed rolls gets variety from the rolls, and each candidate costs a check.
        min(request.limit, 1 + 30 // len(problem.stocks)),
        _THOROUGH_WORK if request.thorough else _QUICK_WORK,
        request.thorough,
        budget.cells,
    )
    layouts = [
        LineLayout(
            tuple((orders[piece].id, x) for piece, x, _ in placed if piece != _REMNANT),
            tuple((x, width) for piece, x, width in placed if piece == _REMNANT),
        )
        for placed in found
    ]
    if bound is None:
        return Offer(layouts)
    return Offer(layouts, request.floor if bound <= max(request.floor * scale, -UNLIMITED) else bound / scale)


def _table(rows: Sequence[Sequence[int]], columns: int) -> NDArray[np.int64]:
    return np.array(rows, np.int64).reshape(-1, columns)


def _refused(request: PricingRequest, orders: Sequence[ScaledOrder]) -> Iterator[list[int]]:
    for counts in request.refused:
        row = [counts.get(order.id, 0) for order in orders]
        if sum(row) == sum(counts.values()):
            yield row
