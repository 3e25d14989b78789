"""Prove a linear plan's lower bound from dual prices, in exact arithmetic and with no LP solver.

Lagrange's bound holds for any prices at all, so they need not be trusted. All that it takes is the most that a
pattern on each stock can be worth, which one knapsack in whole numbers gives. On a stock with flaws, a table over
the positions gives a second limit, and the lower of the two holds.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from cutwright.basics.errors import VerificationError
from cutwright.kernels.budget import Budget
from cutwright.kernels.fills import best_fills
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.bounds import CostSteps, priced_bound
from cutwright.problem.problem import Problem

_WORK = (1e7, 3e8)
"""For all stocks together, at the first try and the second. A knapsack that is cut short gives a weaker bound, but a
true one. Stored plans must keep verifying, so the last may never shrink."""
_CELLS = 10**7
"""Positions × orders in the tables of all flawed stocks together."""
_FLAWED_STOCKS = 50
_MOST_PIECES = 200


def can_be_certified(problem: Problem) -> bool:
    """The knapsack knows no parent rolls, and prices for pieces say little about kilograms."""
    return problem.kind.name == "linear" and not problem.rewinding and not problem.weighed


def worth_certifying(problem: Problem) -> bool:
    """With more flawed stocks, the knapsacks would overrun a short time limit, and without tables prove little."""
    return can_be_certified(problem) and sum(bool(stock.flaws) for stock in problem.stocks) <= _FLAWED_STOCKS


def bound_from_duals(
    problem: Problem, duals: Mapping[str, Any], enough: Fraction | float, steps: CostSteps | None = None
) -> Fraction:
    """The bound that these prices, by order id, prove: all of it, or at least `enough`.

    Raises VerificationError if a price is missing.
    """
    for order in problem.orders:
        price = duals.get(order.id)
        if isinstance(price, bool) or not isinstance(price, int | float) or not math.isfinite(price):
            raise VerificationError(f'the certificate has no dual price for order "{order.id}"')
    prices = [Fraction(duals[order.id]) for order in problem.orders]
    steps, bounds = steps or CostSteps(problem), []
    for work in _WORK:
        bounds.append(steps.lift(_lagrangian(problem, prices, work), before_changes=True))
        if bounds[-1] >= enough:
            break
    return max(bounds)


def _lagrangian(problem: Problem, prices: Sequence[Fraction], work: float) -> Fraction:
    caps, gains = problem.demand.high // problem.min_run, []
    cells = _CELLS // max(1, sum(bool(stock.flaws) for stock in problem.stocks))
    for stock in problem.stocks:
        tariff = problem.tariff(stock)
        values = [price - cost if cost else price for price, cost in zip(prices, tariff.exact_pieces, strict=True)]
        floor = math.nextafter(float(tariff.base), -math.inf)
        best = best_fills(problem, stock, values, caps, Budget(work / len(problem.stocks)), floor=floor).bound
        if stock.flaws and best > tariff.base and (limit := _placed(problem, stock, values, cells)) is not None:
            gains.append(min(Fraction(best), limit) - tariff.base)
        else:
            gains.append(Fraction(best) - tariff.base)
    return Fraction(priced_bound(problem, problem.demand, np.array(prices, object), np.array(gains, object)))


def _placed(problem: Problem, stock: ScaledStock, values: Sequence[Fraction], cells: int) -> Fraction | None:
    """The most that pieces clear of the flaws are worth, with caps, limits and rules left out. None if unknown.

    From the far edge back:  best(x) = max(best(x + 1), value + best(x + width + kerf) for each piece that may lie at x)
    """
    wanted = problem.tariff(stock).allowed & (problem.demand.high > 0)
    orders = [order for order in problem.orders if wanted[order.index] and values[order.index] > 0]
    if problem.min_remnant or not orders:
        return None
    # Pushed to the left, each piece starts at the usable edge, at a flaw's end, or a kerf after its neighbour.
    ends = [flaw.x + flaw.width - problem.edge for flaw in stock.flaws]
    grid = math.gcd(*(order.width + problem.kerf for order in orders), *ends)
    if stock.width * len(orders) > cells * grid or stock.width > _MOST_PIECES * min(order.width for order in orders):
        return None
    starts = np.arange(problem.edge, stock.width - problem.edge, grid)
    widths = np.array([[order.width] for order in orders])
    clear = starts + widths <= stock.width - problem.edge
    for flaw in stock.flaws:
        spoilt = np.array([[flaw.spoils(order)] for order in orders])
        clear &= ~(spoilt & (starts < flaw.x + flaw.width) & (starts > flaw.x - widths))
    scale = 2**60 // (len(starts) + 1) / max(values[order.index] for order in orders)
    worth = np.array([[math.ceil(values[order.index] * scale)] for order in orders])
    steps, best = (widths + problem.kerf) // grid, np.zeros(len(starts) + 1, np.int64)
    block = int(steps.min())  # no piece that starts in a block ends in it
    for end in range(len(starts), 0, -block):
        at = np.arange(max(0, end - block), end)
        taken = np.where(clear[:, at], worth + best[np.minimum(at + steps, len(starts))], best[end]).max(axis=0)
        best[at] = np.maximum.accumulate(np.maximum(taken, best[end])[::-1])[::-1]
    return Fraction(best.item(0)) / scale
