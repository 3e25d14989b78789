"""Lower bounds on a plan's cost that need no solver."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutwright.basics.arrays import Floats, Ints
from cutwright.problem.costing import deviations
from cutwright.problem.demand import Demand
from cutwright.problem.problem import Problem

ZERO = Fraction(0)


def priced_bound(
    problem: Problem, demand: Demand, prices: NDArray[Any], gains: NDArray[Any], least: Ints | int = 0
) -> Any:
    """Lagrange's bound on the cost of meeting the demand, changes aside. It holds for any prices u:

        sum over orders  min over p (quantity costs of making p + u * p)  -  sum over stocks  N * max(0, gain)

    A stock's gain is the most by which a pattern's worth at those prices can exceed its cost, and N is the most
    of it that a plan can cut. A stock that must be cut at `least` so often adds its loss each time.
    Arrays of floats give a float, and arrays of Fractions an exact Fraction.
    """
    number = Fraction if prices.dtype == object else float
    costs = problem.policy.costs
    corners = [demand.low, demand.high]
    if costs.overrun or costs.underrun:
        corners.append(demand.target)
    if costs.shortage is not None:
        corners.append(np.zeros_like(demand.low))
    rates = {name: number(rate) for name in ("overrun", "underrun", "shortage") if (rate := getattr(costs, name))}
    totals = []
    for made in corners:
        pieces = deviations(problem, demand, made) if rates else {}
        totals.append(prices * made + sum(pieces[name].astype(prices.dtype) * rate for name, rate in rates.items()))
    most = np.minimum(demand.available, demand.high.sum())
    return np.minimum.reduce(totals).sum() - (np.where(gains > 0, most, least) * gains).sum()


def size_prices(problem: Problem) -> Floats:
    """Prices at which no pattern gains: each piece pays for its share of the stock on which that is least."""
    padding = problem.kerf if problem.kind.dimensions == 1 and not problem.min_remnant else 0
    sizes = np.array([order.size + padding for order in problem.orders], float)
    prices = np.full(len(sizes), np.inf)
    for stock in problem.stocks:
        tariff = problem.tariff(stock)
        room = stock.size
        if problem.kind.dimensions == 1 and not problem.min_remnant:
            room = max(1, room - 2 * problem.edge + padding)
        shares = tariff.pieces + sizes * tariff.rough_base / room
        prices = np.minimum(prices, np.where(tariff.allowed, shares, np.inf))
    prices[np.isinf(prices)] = float(problem.policy.costs.shortage or 0)
    return np.asarray(prices - 1e-13 * np.abs(prices), float)


def fewest_runs(problem: Problem) -> int:
    """Each order that must be made is in some pattern, and a pattern holds only so much, and of one material."""
    if problem.policy.costs.shortage is not None:
        return 0
    limits, widest = problem.policy.limits, max(stock.size for stock in problem.stocks)
    extents = np.array([order.width if problem.kind.continuous else order.size for order in problem.orders], object)
    per_pattern = min(limits.max_orders or len(extents), limits.max_pieces or len(extents))

    def runs(orders: NDArray[np.bool_]) -> int:
        return int(max(-(-extents[orders].sum() // widest), -(-orders.sum() // per_pattern)))

    needed, materials = problem.demand.low > 0, problem.materials
    return max(runs(needed), sum(runs(needed & (materials == each)) for each in set(materials.tolist()) - {0}))


class CostSteps:
    """Every plan costs a whole number of steps, so a bound can be rounded up to the next."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tariffs = [problem.tariff(stock) for stock in problem.stocks]

    @cached_property
    def cutting(self) -> Fraction:
        """The step of the cost without changes, or 0 if it has none."""
        problem, costs = self._problem, self._problem.policy.costs
        if problem.kind.continuous or any(term.per_pattern for term in problem.terms):
            return ZERO
        per_stock = {rule.penalty or ZERO for rule in problem.policy.rules}
        for tariff in self._tariffs:
            per_stock.update(filter(None, tariff.exact_pieces), [tariff.base])
            if problem.min_remnant:
                per_stock.add(tariff.remnant)
        return _gcd([_gcd(per_stock) * problem.run_multiple, costs.overrun, costs.underrun, costs.shortage or ZERO])

    @cached_property
    def whole(self) -> Fraction:
        """The step of the whole cost, or 0 if it has none."""
        costs = self._problem.policy.costs
        if not self.cutting or any(term.per_run or term.per_change or term.per_plan for term in self._problem.terms):
            return ZERO
        return _gcd([self.cutting, costs.pattern_change, costs.slitter_change, *(t.change for t in self._tariffs)])

    @cached_property
    def least_changes(self) -> Fraction:
        """What pattern, slitter and stock changes cost at least."""
        problem, costs = self._problem, self._problem.policy.costs
        if not (runs := fewest_runs(problem)):
            return ZERO
        mounting = ZERO if problem.mounted else min(tariff.change for tariff in self._tariffs)
        return costs.pattern_change * runs + mounting + (ZERO if problem.standing else costs.slitter_change)

    def lift(self, bound: float | Fraction, *, before_changes: bool) -> Fraction:
        """Round a bound up to a cost that a plan could have. A float is first lowered by its possible error."""
        step = self.cutting if before_changes else self.whole
        exact = Fraction(bound) - Fraction(1e-9 * abs(bound) + 1e-7 * step if isinstance(bound, float) else 0)
        lifted = math.ceil(exact / step) * step if step else exact
        return lifted + self.least_changes if before_changes else lifted


def _gcd(amounts: Iterable[Fraction]) -> Fraction:
    listed = list(amounts)
    return Fraction(math.gcd(*(a.numerator for a in listed)), math.lcm(*(a.denominator for a in listed)))
