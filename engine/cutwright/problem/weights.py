"""Orders by weight: what a piece weighs, what may be made, and how many pieces that can be."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from attrs import frozen

from cutwright.fields.measures import factor
from cutwright.model.job import Job
from cutwright.model.records import Order, Stock
from cutwright.policy.sections import Policy, Web

ZERO = Fraction(0)
_PI = Fraction(math.pi)
_MOST_SUMS = 20_000


@frozen
class Quota:
    """As the quantities of `Demand`, for one order by weight, in kilograms."""

    low: Fraction
    target: Fraction
    high: Fraction

    @classmethod
    def of(cls, weight: Fraction, policy: Policy) -> Quota:
        return cls(weight * (1 - policy.tolerance.under), weight, weight * (1 + policy.tolerance.over))

    def less(self, made: Fraction) -> Quota:
        return Quota(max(self.low - made, ZERO), max(self.target - made, ZERO), max(self.high - made, ZERO))

    def deviations(self, made: Fraction) -> dict[str, Fraction]:
        """The kilograms that `overrun`, `underrun` and `shortage` are charged for."""
        return {
            "overrun": max(made - self.target, ZERO),
            "underrun": max(self.target - max(made, self.low), ZERO),
            "shortage": max(self.low - made, ZERO),
        }

    def pieces(self, weights: Sequence[Fraction]) -> tuple[int, int, int]:
        """The fewest pieces of these weights, lightest first, that can meet it, a likely number, and the most.

        If no number can, all three are the first that is too heavy.
        """
        if not weights:
            return (int(self.low > 0),) * 3
        low = math.ceil(self.low / weights[-1])
        high = max(low, math.floor(self.high / weights[0]))
        return low, min(max(low, round(self.target / weights[len(weights) // 2])), high), high


def wound_length(order: Order, policy: Policy) -> Fraction | None:
    """In the job's unit. From a diameter, it is π (D² − d²) ÷ (4 × thickness)."""
    thickness = order.thickness or (policy.web or Web()).thickness
    if order.diameter and order.core and thickness:
        return _PI * (order.diameter**2 - order.core**2) / (4 * thickness)
    return order.wound_length


def piece_weight(order: Order, stock: Stock, job: Job, policy: Policy) -> Fraction | None:
    """In kilograms, if that is known: by the roll's own length and grammage, or else as its share of the stock."""
    if order.wound_length or order.diameter:
        length, grammage = wound_length(order, policy), order.grammage or (policy.web or Web()).grammage
        return length and grammage and order.width * length * factor(job.unit, "m") ** 2 * grammage / 1000
    if (weight := stock.weight) is None:
        return None
    part, whole = order.width, stock.width  # one fraction is made far sooner than two
    return Fraction(
        weight.numerator * part.numerator * whole.denominator, weight.denominator * part.denominator * whole.numerator
    )


def piece_weights(order: Order, stocks: Iterable[Stock], job: Job, policy: Policy) -> list[Fraction]:
    """A piece's different weights, lightest first, on those of the stocks that are wide enough and of its material."""
    suited = (s for s in stocks if order.width <= s.width and len({order.material, s.material} - {None}) < 2)
    return sorted(set(filter(None, (piece_weight(order, stock, job, policy) for stock in suited))), key=float)


def winding_classes(orders: Sequence[Order], policy: Policy) -> list[list[frozenset[str]]]:
    """The ids in groups that may not share a set: once by wound length, and once by core. Both may be left out."""

    def length(order: Order) -> Hashable:
        known = wound_length(order, policy)
        return (order.diameter, order.core) if known is None and order.diameter else known

    classes = []
    for label in (length, lambda order: order.core):
        groups: dict[Hashable, set[str]] = {}
        for order in orders:
            if (order.wound_length or order.diameter or order.core) and (key := label(order)) is not None:
                groups.setdefault(key, set()).add(order.id)
        if len(groups) > 1:
            classes.append(list(map(frozenset, groups.values())))
    return classes


def nearest_weights(quota: Quota, supply: Sequence[tuple[Fraction, int]]) -> tuple[Fraction, Fraction] | None:
    """The weights just below and above a quota that none meets, from (a piece's weight, the most pieces) pairs.

    None if some weight meets it, if there is too little stock to say, or if there are too many sums to list.
    """
    unit = math.lcm(quota.low.denominator, quota.high.denominator, *(weight.denominator for weight, _ in supply))
    low, high = int(quota.low * unit), int(quota.high * unit)
    sums, below, above, tried = {0}, 0, math.inf, 0
    for at, (weight, most) in enumerate(supply):
        step = int(weight * unit)
        for start in list(sums):
            short = min(most, (low - 1 - start) // step)
            below = max(below, start + short * step)
            if short < most:
                above = min(above, start + (short + 1) * step)
            tried += 1 + short * (at + 1 < len(supply))
            if above <= high or tried > _MOST_SUMS:
                return None
            sums.update(range(start, start + short * step + 1, step) if at + 1 < len(supply) else ())
    return None if above == math.inf else (Fraction(below, unit), Fraction(int(above), unit))
