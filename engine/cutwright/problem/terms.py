"""A cost term that a plugin adds to the built-in ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from attrs import field, frozen

if TYPE_CHECKING:
    from cutwright.model.records import Order, Stock
    from cutwright.problem.pattern import Pattern, Run

Money: TypeAlias = int | float | Decimal | Fraction


@frozen
class CostTerm:
    """A named entry of a plan's cost: the sum of whichever charges are given.

    Pricing sees `per_piece` and `per_pattern`; the others count when plans are compared. Only `per_piece` may be
    negative, because the lower bound takes the others as zero.
    """

    name: str
    per_piece: Callable[[Stock, Order], Money] | None = field(default=None, kw_only=True)
    """For each piece of the order that is cut from the stock."""
    per_pattern: Callable[[Pattern], Money] | None = field(default=None, kw_only=True)
    """For each stock cut with the pattern; on a corrugator, for each run."""
    per_run: Callable[[Run], Money] | None = field(default=None, kw_only=True)
    per_change: Callable[[Run, Run], Money] | None = field(default=None, kw_only=True)
    """For each two runs that follow each other on one machine."""
    per_plan: Callable[[Sequence[Run]], Money] | None = field(default=None, kw_only=True)
