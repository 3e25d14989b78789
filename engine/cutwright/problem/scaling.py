"""Scale a job and its policy to whole numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from cutwright.basics.arrays import UNLIMITED
from cutwright.basics.errors import InputError
from cutwright.basics.limits import QUANTITY
from cutwright.layouts.scaled import ScaledFlaw, ScaledOrder, ScaledStock
from cutwright.model.job import Job
from cutwright.model.records import Flaw, Order, Stock
from cutwright.policy.sections import Policy
from cutwright.problem.demand import Demand
from cutwright.problem.problem import Kind, Problem
from cutwright.problem.sheet_sizes import ample_length, cut_size, further_sizes
from cutwright.problem.terms import CostTerm
from cutwright.problem.weights import Quota, piece_weights
from cutwright.rules.restrictions import Margin

if TYPE_CHECKING:
    pass


MAX_TICKS = {1: 10**13, 2: 10**9}
"""The longest side by number of dimensions, so that sums of sizes fit the kernels' 64 bits."""


def scale_problem(job: Job, policy: Policy, kind: Kind, terms: Sequence[CostTerm] = ()) -> Problem:
    """Scale a job to ticks. Raises InputError if its sizes are too finely divided for their range."""
    sizes = list(_sizes(job, policy, kind))
    scale = math.lcm(*{size.denominator for size in sizes})
    if max(sizes) * scale > MAX_TICKS[kind.dimensions]:
        raise InputError(
            f"the sizes go up to {job.show(max(sizes))} in steps of 1/{scale} {job.unit}, which is more than "
            f"{MAX_TICKS[kind.dimensions]:,} steps. Round the sizes to what the machine can cut."
        )

    def ticks(size: Fraction | None) -> int:
        return 1 if size is None else size.numerator * scale // size.denominator

    def scaled_order(index: int, order: Order) -> ScaledOrder:
        width, length = map(ticks, cut_size(order, policy))
        return ScaledOrder(index, order.id, width, length, width * length, order)

    def scaled_flaw(flaw: Flaw, stock_length: int) -> ScaledFlaw:
        length = stock_length - ticks(flaw.y) if flaw.length is None else ticks(flaw.length)
        return ScaledFlaw(ticks(flaw.x), ticks(flaw.y), ticks(flaw.width), length, flaw.grade)

    def scaled_stock(index: int, stock: Stock) -> ScaledStock:
        width, length = ticks(stock.width), ticks(stock.length)
        if stock.roll:
            ample = min(ticks(ample_length(job, policy, stock, high.tolist())), MAX_TICKS[2])
            length = ample if stock.length is None else min(length, ample)
        flaws = tuple(scaled_flaw(flaw, length) for flaw in (*stock.zones, *stock.defects))
        return ScaledStock(index, stock.id, width, length, width * length, flaws, stock.machine or stock.site, stock)

    available = [
        UNLIMITED if s.available is None else math.floor(s.available * (scale if kind.continuous or s.roll else 1))
        for s in job.stocks
    ]
    quotas = {order.id: Quota.of(order.weight, policy) for order in job.orders if order.weight}
    levels = [_pieces(o, quotas[o.id], job, policy) if o.weight else _quantities(o, policy) for o in job.orders]
    low, target, high = np.array(levels, np.int64).T.copy()
    return Problem(
        job=job,
        policy=policy,
        kind=kind,
        terms=tuple(terms),
        scale=scale,
        orders=tuple(scaled_order(index, order) for index, order in enumerate(job.orders)),
        stocks=tuple(scaled_stock(index, stock) for index, stock in enumerate(job.stocks)),
        demand=Demand(low, target, high, np.array([min(n, UNLIMITED) for n in available], np.int64), quotas=quotas),
        max_patterns=policy.limits.max_patterns or UNLIMITED,
    )


def _pieces(order: Order, quota: Quota, job: Job, policy: Policy) -> tuple[int, int, int]:
    levels = quota.pieces(piece_weights(order, job.stocks, job, policy))
    if levels[1] > QUANTITY or levels[2] > 1000 * QUANTITY:
        raise InputError(
            f'{order.place}: order "{order.id}" would take more than {QUANTITY:,} pieces to make its weight. '
            "Check the units of its weight, and of what sets the weight of a piece."
        )
    return levels


def _quantities(order: Order, policy: Policy) -> tuple[int, int, int]:
    quantity, under, over = order.quantity, policy.tolerance.under, policy.tolerance.over
    low = quantity - quantity * under.numerator // under.denominator
    high = quantity + quantity * over.numerator // over.denominator
    return (
        low if order.min_quantity is None else order.min_quantity,
        quantity,
        high if order.max_quantity is None else order.max_quantity,
    )


def _sizes(job: Job, policy: Policy, kind: Kind) -> Iterator[Fraction]:
    flaws = [flaw for stock in job.stocks for flaw in (*stock.zones, *stock.defects)]
    records: list[Order | Stock | Flaw] = [*job.orders, *job.stocks, *flaws]
    for record in records:
        yield record.width
        if record.length is not None:
            yield record.length
    for flaw in flaws:
        yield from (flaw.x, flaw.y)
    yield from (policy.limits.kerf, *further_sizes(job, policy))
    restrictions = (rule.restriction(job.stocks[0], job.orders) for rule in policy.rules)
    yield from (restriction.size for restriction in restrictions if isinstance(restriction, Margin))
    if policy.limits.min_width:
        yield policy.limits.min_width
    if policy.rewinder:
        yield from (policy.rewinder.edge_trim, (policy.rewinder.max_width or Fraction(0)) % 1)
    if policy.remnants:
        yield from (policy.remnants.min_width, policy.remnants.min_length)
    if kind.continuous and policy.limits.min_run:
        yield policy.limits.min_run % 1  # only its step matters: a run's length is no side of a piece
