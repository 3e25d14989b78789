"""Ask the pricers for patterns and take them through the gate, trying others when the best are refused."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve

from cutwright.basics.arrays import Floats, Ints
from cutwright.exchange.context import Context
from cutwright.exchange.pricing import Offer, Priced, PricingRequest
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern
from cutwright.problem.problem import Problem
from cutwright.registry.calls import Implementation, brief
from cutwright.search.acceptance.gate import Gate

_RETRIES = 10
_THOROUGH_RETRIES = 40


class Pricing:
    def __init__(self, context: Context, pricers: Sequence[Implementation], gate: Gate) -> None:
        self._context, self._pricers, self._gate = context, pricers, gate

    def price(self, stock: ScaledStock, values: Floats, caps: Ints, floor: float, limit: int, thorough: bool) -> Priced:
        context = self._context
        request = PricingRequest(
            stock=stock,
            values=values,
            caps=np.asarray(caps, np.int64) * context.problem.tariff(stock).allowed,
            floor=floor,
            limit=limit,
            refused=context.refused(stock),
            thorough=thorough,
        )
        refused: list[Mapping[str, int]] = list(request.refused)
        worth: dict[Pattern, float] = {}
        bound = self._ask(request, worth, refused)
        if worth or len(refused) == len(request.refused):
            return Priced(sorted(worth, key=worth.__getitem__, reverse=True), bound)
        # Everything was refused. The next best is often refused for the same reason, so alternate it with tighter caps,
        # which also steer pricers that cannot skip a given pattern.
        tighter = _tighter_caps(context, request.caps, refused)
        for attempt in range(_THOROUGH_RETRIES if request.thorough else _RETRIES):
            caps = next(tighter) if attempt % 2 else request.caps
            limit = max(request.limit, min(2 ** (attempt // 2 + 1), 64))
            self._ask(evolve(request, caps=caps, limit=limit, refused=tuple(refused)), worth, refused)
            if worth:
                break
        return Priced(sorted(worth, key=worth.__getitem__, reverse=True)[: request.limit], bound)

    def _ask(
        self, request: PricingRequest, worth: dict[Pattern, float], refused: list[Mapping[str, int]]
    ) -> float | None:
        context = self._context
        context.spend(20_000)
        bounds = []
        for pricer in self._pricers:
            with self._gate.on_behalf_of(pricer.guard):
                offer = pricer.answer(Offer, request=request, context=context)
                if offer is None:
                    continue
                bounds += _checked_bound(pricer, offer)
                for layout in offer.layouts:
                    if not isinstance(layout, Layout):
                        raise pricer.guard.fault(f"it offered {brief(layout)} where a layout belongs")
                    if (pattern := context.admit(request.stock, layout)) is None:
                        refused.append(layout.counts())
                    elif (value := worth_of(context.problem, request, pattern)) > request.floor:
                        worth[pattern] = value
        # A bound below a pattern in hand is wrong, whoever gave it.
        best = max(worth.values(), default=request.floor)
        return min((bound for bound in bounds if max(bound, request.floor) >= best - 1e-7 * abs(best)), default=None)


def _checked_bound(pricer: Implementation, offer: Offer) -> list[float]:
    if offer.bound is None:
        return []
    if not isinstance(offer.bound, numbers.Real) or math.isnan(offer.bound):
        raise pricer.guard.fault(f"its bound {brief(offer.bound)} is not a number")
    return [float(offer.bound)]


def worth_of(problem: Problem, request: PricingRequest, pattern: Pattern) -> float:
    """The pattern's value as the request defines it, or -inf if it exceeds a cap."""
    tariff = problem.tariff(request.stock)
    counted = problem.kind.continuous
    value = (0.0 if counted else tariff.rough_base) - pattern.cost
    for order, n in pattern.counts.items():
        i = problem.order(order).index
        if n > request.caps[i]:
            return -math.inf
        value += n * (request.values.item(i) + (0.0 if counted else tariff.pieces.item(i)))
    return value


def _tighter_caps(context: Context, caps: Ints, refused: Sequence[Mapping[str, int]]) -> Iterator[Ints]:
    """Ever tighter caps that shut out the pattern last refused: first one piece an order, then one piece fewer."""
    yield np.minimum(caps, 1)
    while True:
        caps = caps.copy()
        order, n = context.random.choice(list(refused[-1].items()))
        i = context.problem.order(order).index
        caps[i] = min(caps[i], n // 2)
        yield caps
