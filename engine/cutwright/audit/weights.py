"""The weights in a plan's document, in kilograms. A job that gives none gets none."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from cutwright.model.mill_fields import show_weight
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem


def add_weights(document: dict[str, Any], problem: Problem, runs: Sequence[Run]) -> None:
    """An order by weight has no range of pieces. Its `shortage` is the fewest that would make good the weight."""
    rolls = any(order.source.wound_length or order.source.diameter for order in problem.orders)
    if not rolls and not any(stock.source.weight for stock in problem.stocks):
        return
    unknown: set[str] = set()
    for run, entry in zip(runs, document["runs"], strict=True):
        weights = problem.tariff(problem.stock(run.pattern.stock)).weights
        each = {order: weights[problem.order(order).index] for order in run.pattern.counts}
        unknown.update(order for order, weight in each.items() if not weight)
        for piece in entry["pieces"]:
            if each[piece["order"]]:
                piece["weight"] = float(each[piece["order"]])
        if all(each.values()):
            entry["weight"] = float(run.count * sum(each[order] * n for order, n in run.pattern.counts.items()))
    made = problem.weighs(runs)
    for order, entry, weight in zip(problem.orders, document["orders"], made, strict=True):
        if order.id not in unknown:
            entry["produced_weight"] = float(weight)
        if quota := problem.demand.quotas.get(order.id):
            short, heaviest = max(quota.low - weight, Fraction(0)), max(problem.piece_weights[order.id], default=None)
            del entry["min_quantity"], entry["max_quantity"]
            if entry["shadow_price"] and heaviest and not problem.weighed:
                entry["shadow_price"] = float(f"{entry['shadow_price'] / heaviest:.9g}")
            entry.update(weight=float(quota.target), min_weight=float(quota.low), max_weight=float(quota.high))
            entry.update(shortage=math.ceil(short / (heaviest or quota.target)), shortage_weight=float(short))
    if not unknown:
        document["totals"]["weight"] = float(sum(made))


def surplus_weights(problem: Problem, locked: Sequence[Run]) -> Iterator[str]:
    """Warn of the orders by weight that the locked runs make too much of."""
    for order, made in zip(problem.orders, problem.weighs(locked), strict=True):
        if (quota := problem.demand.quotas.get(order.id)) and made > quota.high:
            yield (
                f'The locked runs make {show_weight(made)} of order "{order.id}", which allows at most '
                f"{show_weight(quota.high)}. If that is not what was cut, correct the locked runs."
            )
