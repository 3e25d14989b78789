"""Where each order's pieces weigh alike, as on a paper machine, restate a job by weight as one by pieces.

On either side of the weight ordered, an order's quantity costs are linear in its pieces. So each order is held to one
side, and a charge on each piece makes up for its being charged as a piece. With one side only, nothing is lost.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from attrs import evolve

from cutwright.sdk import CostTerm, Demand, Problem


def by_pieces(problem: Problem, wanted: Sequence[float]) -> tuple[Problem, bool] | None:
    """The restated problem, and whether it has all the plans of this one. None if weights differ or cannot be met.

    `wanted` has the kilograms that each order seems best made to, by its index.
    """
    demand, costs = problem.demand, problem.policy.costs
    low, target, high = demand.low.copy(), demand.target.copy(), demand.high.copy()
    charges: dict[str, Fraction] = {}
    whole = costs.shortage is None
    for order, weights in problem.piece_weights.items():
        i, quota = problem.order(order).index, demand.quotas[order]
        if len(weights) != 1 or low.item(i) * weights[0] > quota.high:
            return None
        under, over = math.floor(quota.target / weights[0]), math.ceil(quota.target / weights[0])
        both = low[i] < over and under < high[i]
        whole = whole and not both
        if under >= high[i] or (both and wanted[i] < quota.target):
            high[i] = target[i] = under
            charges[order] = costs.underrun * (1 - weights[0])
        else:
            low[i] = target[i] = over
            charges[order] = costs.overrun * (weights[0] - 1)
    term = CostTerm("by weight", per_piece=lambda stock, order: charges.get(order.id, 0))
    policy = evolve(problem.policy, costs=evolve(costs, shortage=None))
    counted = Demand(low, target, high, demand.available)
    return evolve(problem, policy=policy, demand=counted, terms=(*problem.terms, term)), whole
