"""Lower bounds on a plan's cost that need no solver."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from attrs import astuple, fields
from numpy.typing import NDArray

from cutwright.basics.arrays import Floats, Ints
from cutwright.problem.costing import BUILT_IN_TERMS, deviations, plan_cost
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.sheet_sizes import band_cost

ZERO = Fraction(0)
_SEEN_TERMS = frozenset({
    "stock", "material", "trim", "freight", "machine_hour", "pattern_change", "slitter_change", "stock_change",
    "overrun", "underrun", "shortage", "rules", "remnants", "value", "rewinder",
})  # fmt: skip
_ROUNDING = 1e-14
"""More than the error of a sum of floats, as a share of its terms."""


def priced_bound(
    problem: Problem, demand: Demand, prices: NDArray[Any], gains: NDArray[Any], least: Ints | int = 0
) -> Any:
    """Lagrange's bound on the cost of meeting the demand, changes aside. It holds for any prices u:

        sum over orders  min over p (quantity costs of making p + u * p)  -  sum over stocks  N * max(0, gain)

    A stock's gain is the most by which a pattern's worth at those prices can exceed its cost, and N is the most
    of it that a plan can cut. A stock that must be cut at `least` so often adds its loss each time.
    Arrays of Fractions give an exact Fraction. Arrays of floats give a float that errs on the low side, even where
    large costs and credits cancel.
    """
    number = Fraction if prices.dtype == object else float
    costs = problem.policy.costs
    corners = [demand.low, demand.high]
    if costs.overrun or costs.underrun:
        corners.append(demand.target)
    if costs.shortage is not None:
        corners.append(np.zeros_like(demand.low))
    rates = {name: number(rate) for name in ("overrun", "underrun", "shortage") if (rate := getattr(costs, name))}
    if number is float:
        prices, gains = prices - _ROUNDING * np.abs(prices), gains + _ROUNDING * np.abs(gains)
        rates = {name: rate * (1 - _ROUNDING) for name, rate in rates.items()}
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
        shares = tariff.pieces - 1e-13 * np.abs(tariff.pieces) + sizes * tariff.rough_base / room * (1 - 1e-13)
        prices = np.minimum(prices, np.where(tariff.allowed, shares, np.inf))
    prices[np.isinf(prices)] = float(problem.policy.costs.shortage or 0)
    return prices


def fewest_runs(problem: Problem) -> int:
    """Each order that must be made is in some pattern, and a pattern holds only so much, and of one material."""
    if problem.policy.costs.shortage is not None:
        return 0
    limits, widest = problem.policy.limits, max(stock.size for stock in problem.stocks)
    extents = np.array([order.width if problem.kind.continuous else order.size for order in problem.orders], object)
    per_pattern = min(limits.max_orders or len(extents), problem.most_pieces or len(extents))

    def runs(orders: NDArray[np.bool_]) -> int:
        return int(max(-(-extents[orders].sum() // widest), -(-orders.sum() // per_pattern)))

    needed, materials = problem.demand.low > 0, problem.materials
    return max(runs(needed), sum(runs(needed & (materials == each)) for each in set(materials.tolist()) - {0}))


class CostSteps:
    """Every plan costs a whole number of steps, so a bound can be rounded up to the next.

    Only the costs that are named here have a step. Any other leaves the whole cost none.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tariffs = [problem.tariff(stock) for stock in problem.stocks]

    @cached_property
    def cutting(self) -> Fraction:
        """The step of the cost without changes, or 0 if it has none."""
        return ZERO if any(term.per_pattern for term in self._problem.terms) else self._cutting(remnants=True)

    @cached_property
    def known(self) -> Fraction:
        """The step of the cutting and the changes together, without the costs that no bound sees. 0 if none."""
        return ZERO if self._problem.kind.continuous else _gcd([self._cutting(remnants=True), *self._changes])

    @cached_property
    def whole(self) -> Fraction:
        """The step of the whole cost, or 0 if it has none."""
        return ZERO if has_unseen_costs(self._problem) else self.known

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

    def heed(self, cost: Fraction) -> bool:
        """Give up the steps if a plan's cost is off them, as a cost that is not named here may be. True if it is."""
        if not self.whole or not cost % self.whole:
            return False
        self.cutting = self.known = self.whole = ZERO
        return True

    def grain(self, runs: Sequence[Run]) -> Fraction:
        """The least saving on this plan that counts: no less than this can come of the job's stated amounts, and no
        less than a tick of remnant or web. With neither remnants nor a web, no smaller saving exists.
        """
        problem = self._problem
        unseen = [amount for name, amount in plan_cost(problem, runs).items() if name not in _SEEN_TERMS]
        if problem.kind.continuous:
            rates = [tariff.base for tariff in self._tariffs]
        else:
            rates = [tariff.remnant for tariff in self._tariffs if problem.min_remnant]
        stated = _gcd(map(_denoised, [*self._amounts(remnants=False), *self._changes, *unseen]))
        return min(filter(None, [stated, *rates]), default=ZERO)

    @cached_property
    def _changes(self) -> list[Fraction]:
        """With the penalties, since a rule may be charged for a run or a plan as well as for a stock."""
        costs, rules = self._problem.policy.costs, self._problem.policy.rules
        mounting = {tariff.change for tariff in self._tariffs}
        return [costs.pattern_change, costs.slitter_change, *mounting, *(rule.penalty or ZERO for rule in rules)]

    def _cutting(self, *, remnants: bool) -> Fraction:
        return ZERO if self._problem.kind.continuous else _gcd(self._amounts(remnants=remnants))

    def _amounts(self, *, remnants: bool) -> list[Fraction]:
        problem, costs = self._problem, self._problem.policy.costs
        per_stock = {rule.penalty or ZERO for rule in problem.policy.rules}
        per_stock.update(band_cost(order.source, problem.policy) for order in problem.orders if order.source.edges)
        for stock, tariff in zip(problem.stocks, self._tariffs, strict=True):
            per_stock.update(filter(None, tariff.exact_pieces))
            if not problem.kind.continuous:
                per_stock.add(tariff.base / stock.length if stock.source.roll else tariff.base)
            if remnants and problem.min_remnant:
                per_stock.add(tariff.remnant)
        if problem.policy.rewinder:
            per_stock.add(problem.policy.rewinder.cost)
        quantities = [costs.overrun, costs.underrun, costs.shortage or ZERO]
        if problem.weighed:
            quotas = [level for order in problem.piece_weights for level in astuple(problem.demand.quotas[order])]
            kilogram = _gcd([*quotas, *(weight for each in problem.piece_weights.values() for weight in each)])
            quantities += [rate * kilogram for rate in quantities]
        sawing = [costs.cycle or ZERO, costs.cut or ZERO, (costs.cut_length or ZERO) / problem.scale]
        return [*(amount * problem.run_multiple for amount in per_stock), *quantities, *sawing]


def has_unseen_costs(problem: Problem) -> bool:
    """Whether a plan may pay for more than its cutting, its quantities and its pattern, slitter and stock changes.

    A cost that this module does not know counts as unseen, unless a key of `costs` by its name is left unset.
    """
    costs = problem.policy.costs
    others = {*BUILT_IN_TERMS, *(field.name for field in fields(type(costs)))} - _SEEN_TERMS
    return (
        any(getattr(costs, name, True) for name in others)
        or (problem.schedule.steers and any(order.source.late_cost for order in problem.orders))
        or any(term.per_pattern or term.per_run or term.per_change or term.per_plan for term in problem.terms)
    )


def _denoised(amount: Fraction) -> Fraction:
    """Without the last digits of a float that a plugin worked out, as in 27.949999999999996."""
    return Fraction(f"{float(amount):.13g}") if amount.denominator > 10**12 else amount


def _gcd(amounts: Iterable[Fraction]) -> Fraction:
    listed = list(amounts)
    return Fraction(math.gcd(*(a.numerator for a in listed)), math.lcm(*(a.denominator for a in listed)))
