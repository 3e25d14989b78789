"""What `round_solution` is given."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from cutwright.basics.arrays import Floats
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern


@frozen(eq=False, kw_only=True)
class Relaxation:
    """A solution of the master LP, in which patterns may be cut a fractional number of times."""

    demand: Demand
    usage: Sequence[tuple[Pattern, float]]
    objective: float
    """Its cost, without pattern, slitter and stock changes."""
    bound: float | None
    """No way to meet `demand` costs less, changes aside. None if pricing gave no bound."""
    prices: Floats
    """By order index: what one more piece would add to the objective."""
    stock_prices: Floats
    """By stock index: what one more stock would save."""
    unmet: Floats
    """By order index: pieces that it lacks although no shortage is allowed."""

    @property
    def feasible(self) -> bool:
        return not self.unmet.any()
