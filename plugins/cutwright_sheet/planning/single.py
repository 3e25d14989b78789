"""The most valuable single sheet. With one sheet to cut, the whole job is one pricing problem, and so is its proof."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from cutwright.sdk import Context, Offer, PricingRequest, Problem, Run
from cutwright_sheet.pricing import guillotine

_ROUNDING = 1e-14
_FIRST_WORK, _MOST_WORK, _GROWTH = 1e7, 2e10, 4


def applies(problem: Problem) -> bool:
    """Whether there is just one sheet, and any choice of pieces from it makes a plan."""
    demand = problem.demand
    optional = problem.policy.costs.shortage is not None or not demand.low.any()
    lone = sum(demand.available.tolist()) == 1 and not any(stock.source.roll for stock in problem.stocks)
    return optional and lone and problem.min_run == 1 and problem.max_patterns > 0


def _guillotine(request: PricingRequest, context: Context, work: float) -> Offer:
    return guillotine.offer(request, context, guillotine.schedule(context, work, thorough=True))


def rounds(context: Context, search: Callable[[PricingRequest, Context, float], Offer] | None = None) -> Iterator[None]:
    """Search with growing work, yielding after each round, until pricing has shown that nothing is better.

    `search` answers a request within so much work. The default is the strategy's guillotine procedure.
    """
    problem, costs = context.problem, context.problem.policy.costs
    stock = problem.stocks[int(problem.demand.available.argmax())]
    tariff = problem.tariff(stock)
    values, caps = _savings(problem) - tariff.pieces, problem.demand.high * tariff.allowed
    uncut = float(context.cost_of([]))
    mounting = 0 if (stock.id, None) in problem.mounted else tariff.change
    blank = uncut + float(tariff.base + costs.pattern_change + mounting)
    with context.essential(), context.phase(guillotine.FIRST_PLAN):
        for pattern in context.price(stock, values, caps).patterns:
            context.submit([Run(pattern, 1)])
    work = _FIRST_WORK
    while True:
        with context.phase("single sheet"):
            floor = blank - context.best_cost
            # Through the hook as well, for other plugins' patterns and for the engine's ways round a veto.
            patterns = list(context.price(stock, values, caps, floor=floor, limit=guillotine.FEW).patterns)
            for pattern in patterns:
                context.submit([Run(pattern, 1)])
            floor, refused = blank - context.best_cost, context.refused(stock)
            request = PricingRequest(
                stock=stock, values=values, caps=caps, floor=floor, limit=guillotine.FEW, refused=refused, thorough=True
            )
            context.judge_by(values)
            offer = (search or _guillotine)(request, context, work)
            for layout in offer.layouts:
                if admitted := context.admit_any(stock, layout):
                    context.submit([Run(admitted, 1)])
            bound = math.inf if offer.bound is None else max(offer.bound, floor)
            if not any(term.per_plan for term in problem.terms):  # or `uncut` holds a charge that a cut may lift
                # Two large sums may differ by little, and their rounding must not pass for cost.
                context.prove(min(uncut, blank - bound) - _ROUNDING * (abs(blank) + abs(bound)))
        yield
        if len(context.refused(stock)) == len(refused):  # or else the next best is to be had for the same work
            if work >= _MOST_WORK:
                return
            work *= _GROWTH


def _savings(problem: Problem) -> NDArray[np.float64]:
    """By order index: the most that making one more piece can save in shortage, underrun and overrun."""
    demand, costs = problem.demand, problem.policy.costs
    pays_underrun = np.array([order.source.min_quantity != 0 for order in problem.orders])
    savings = np.where(demand.target > 0, 0.0, -float(costs.overrun))
    savings = np.where(pays_underrun & (demand.target > demand.low), float(costs.underrun), savings)
    return np.where(demand.low > 0, np.maximum(savings, float(costs.shortage or 0)), savings)
