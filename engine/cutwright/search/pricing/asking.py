"""Ask the pricers for patterns and take them through the gate, and edit accepted ones when those are refused."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Sequence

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
from cutwright.search.pricing.editing import Editing

_MOST_REFUSED = 300
"""Pricers are told of so many of the latest refusals."""
_MOST_VAIN, _MOST_VAIN_IF_THOROUGH = 5, 40
"""After so many refusals of what pricers offered at one request, the rest is not asked about."""


class Pricing:
    def __init__(self, context: Context, pricers: Sequence[Implementation], gate: Gate) -> None:
        self._context, self._pricers, self._gate = context, pricers, gate
        self._editing = Editing(context, gate, self.offered)

    def price(self, stock: ScaledStock, values: Floats, caps: Ints, floor: float, limit: int, thorough: bool) -> Priced:
        context = self._context
        request = PricingRequest(
            stock=stock,
            values=values,
            caps=np.asarray(caps, np.int64) * context.problem.tariff(stock).allowed,
            floor=floor,
            limit=limit,
            refused=context.refused(stock)[-_MOST_REFUSED:],
            thorough=thorough,
        )
        worth: dict[Pattern, float] = {}
        bounds, vain = [], 0
        for pricer, offer in self._offers(request):
            bounds += _checked_bound(pricer, offer)
            with self._gate.on_behalf_of(pricer.guard):
                for layout in offer.layouts:
                    weary = self._gate.vetoed and vain >= len(worth) + (
                        _MOST_VAIN_IF_THOROUGH if thorough else _MOST_VAIN
                    )
                    if (weary and pricer.built_in) or (pattern := context.admit_any(stock, layout)) is None:
                        vain += 1
                    elif (value := worth_of(context.problem, request, pattern)) > floor:
                        worth[pattern] = value
        if len(worth) < min(limit, 3) and (vain or (request.refused and self._gate.vetoed)):
            for pattern in self._editing.patterns(request):
                if (value := worth_of(context.problem, request, pattern)) > floor:
                    worth[pattern] = value
        # A bound below a pattern in hand is wrong, whoever gave it.
        best = max(worth.values(), default=floor)
        bound = min((bound for bound in bounds if max(bound, floor) >= best - 1e-7 * abs(best)), default=None)
        return Priced(sorted(worth, key=worth.__getitem__, reverse=True), bound)

    def offered(self, request: PricingRequest) -> list[Layout]:
        """What the pricers offer, before the gate has seen it."""
        return [layout for _, offer in self._offers(request) for layout in offer.layouts]

    def bound(self, request: PricingRequest) -> float:
        """The most that a pattern could be worth, vetoes aside, or inf if no pricer can tell."""
        bounds = [bound for pricer, offer in self._offers(request) for bound in _checked_bound(pricer, offer)]
        return min(bounds, default=math.inf)

    def _offers(self, request: PricingRequest) -> Iterator[tuple[Implementation, Offer]]:
        self._context.spend(20_000)
        for pricer in self._pricers:
            with self._gate.on_behalf_of(pricer.guard):
                offer = pricer.answer(Offer, request=request, context=self._context)
                offer = offer and evolve(offer, layouts=list(offer.layouts))
            if offer is not None:
                for layout in offer.layouts:
                    if not isinstance(layout, Layout):
                        raise pricer.guard.fault(f"it offered {brief(layout)} where a layout belongs")
                yield pricer, offer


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
