"""What the policy says to a mix of pieces on one sheet, wherever they lie."""

from __future__ import annotations

import math
from collections.abc import Mapping

from cutwright.sdk import Problem, ScaledStock


def penalty(problem: Problem, stock: ScaledStock, counts: Mapping[str, int], *, complete: bool = False) -> float:
    """What its broken rules cost, or inf if it is forbidden. Unless it is `complete`, only what no piece can mend."""
    limits = problem.policy.limits
    if sum(counts.values()) > (limits.max_pieces or math.inf) or len(counts) > (limits.max_orders or math.inf):
        return math.inf
    if len({problem.order(order).source.material for order in counts} - {None}) > 1:
        return math.inf
    broken = (rule for rule, each in problem.tariff(stock).rules if each.broken(counts) and (complete or each.monotone))
    return sum(math.inf if rule.penalty is None else float(rule.penalty) for rule in broken)
