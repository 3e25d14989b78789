"""Find an order for which rules and limits leave no pattern, and a smallest set of them that does so."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from attrs import evolve

from cutwright.audit.trail import Audit, Trail
from cutwright.exchange.pricing import PricingRequest
from cutwright.kernels.fills import may_hold
from cutwright.layouts.scaled import ScaledOrder
from cutwright.problem.problem import Problem
from cutwright.search.diagnosis.obstacles import named
from cutwright.search.inner import Inner
from cutwright.search.search import Search

_LIMITS = ("max_trim", "max_pieces", "max_orders", "min_run")
_MOST_ORDERS, _FEW = 12, 10
_WORK = 1e7


def without_pattern(search: Search, *, thorough: bool) -> tuple[ScaledOrder, str] | None:
    """An order that must be made and is proved to be in no pattern, and why. Checks."""
    problem = search.problem
    if not (causes := hard_conditions(problem)) or problem.policy.costs.shortage is not None:
        return None
    placed = {order for pattern in search.gate.verdicts.accepted.values() for order in pattern.counts}
    doubtful = [order for order in problem.orders if problem.demand.low[order.index] and order.id not in placed]
    doubtful.sort(key=lambda order: -order.size)
    order = next(
        (order for order in doubtful[:_MOST_ORDERS] if _has_no_pattern(search, problem, order, thorough)), None
    )
    if order is None:
        return None
    least = smallest(causes, lambda kept: _has_no_pattern(search, only_with(problem, kept), order, thorough))
    who = (
        f"{' and '.join(least)} together leave"
        if len(least) > 1
        else f"{least[0]} leaves"
        if least
        else "the stocks leave"
    )
    return order, f"{named(order)} cannot be made, since {who} it no pattern"


def hard_conditions(problem: Problem) -> list[str]:
    """The names of the hard rules and of the limits that bear on a pattern."""
    policy = problem.policy
    rules = [f'rule "{rule.name}"' for rule in policy.rules if rule.penalty is None]
    return rules + [f"limits.{name}" for name in _LIMITS if getattr(policy.limits, name) is not None]


def only_with(problem: Problem, kept: Collection[str]) -> Problem:
    """Without the `hard_conditions` that are not kept."""
    policy = problem.policy
    limits = evolve(policy.limits, **{name: None for name in _LIMITS if f"limits.{name}" not in kept})  # type: ignore[arg-type]
    rules = tuple(rule for rule in policy.rules if f'rule "{rule.name}"' in kept)
    return evolve(problem, policy=evolve(policy, limits=limits, rules=rules))


def smallest(causes: Sequence[str], suffice: Callable[[Sequence[str]], bool]) -> list[str]:
    """A part of the causes that suffices, as all do. Of many it is only one from which none can be dropped."""
    kept = list(causes)
    for cause in causes:
        if suffice(fewer := [other for other in kept if other != cause]):
            kept = fewer
    smaller = (part for size in range(1, min(len(kept), 4)) for part in combinations(causes, size))
    return list(next(filter(suffice, smaller), kept)) if len(kept) < len(causes) <= _FEW else kept


def _has_no_pattern(search: Search, problem: Problem, order: ScaledOrder, thorough: bool) -> bool:
    """Its pieces alone are given a value, which is so high that any pattern with one is above the floor."""
    inner = Inner(search, problem, search.registry, Trail(Audit()), None)
    caps = problem.demand.high // (1 if problem.kind.continuous else problem.min_run)
    for stock in problem.stocks:
        tariff = problem.tariff(stock)
        if not (tariff.allowed[order.index] and problem.demand.available[stock.index]):
            continue
        if problem.kind.name == "sheet" and not inner.run(partial(may_hold, problem, stock, caps, order.index), _WORK):
            continue
        if problem.kind.name == "sheet" and not thorough:  # pricing a sheet takes long, and seldom proves it
            return False
        values = np.zeros(len(problem.orders))
        values[order.index] = 1e3 * (1 + tariff.rough_base + sum(rule.penalty or 0 for rule in problem.policy.rules))
        floor = values[order.index] / 2
        request = PricingRequest(
            stock=stock, values=values, caps=caps * tariff.allowed, floor=floor, limit=1, thorough=thorough
        )
        if inner.pricing.bound(request) > floor:
            return False
    return True
