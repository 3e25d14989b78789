"""What `price_patterns` is given, and what it answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import frozen

from cutwright.basics.arrays import Floats, Ints
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern


@frozen(eq=False, kw_only=True)
class PricingRequest:
    """Asks for the most valuable patterns on one stock.

    A pattern's value is the sum of `values` over its pieces, plus `Tariff.remnant` × the size that it keeps, less
    the penalties of the soft rules that it breaks.
    """

    stock: ScaledStock
    values: Floats
    """By order index: the order's price less what its piece costs on this stock. May be negative."""
    caps: Ints
    """By order index: the most pieces in one pattern. Zero for orders that are barred from the stock."""
    floor: float
    """Only patterns worth more than this are wanted. May be -inf."""
    limit: int
    """How many candidates are wanted at most."""
    refused: Sequence[Mapping[str, int]] = ()
    """The counts of patterns that were refused on this stock. Offer others."""
    thorough: bool = False
    """False asks for a quick answer. True asks for the best pattern and a bound, at whatever fair cost."""


@frozen
class Offer:
    """A pricer's answer: layouts, best first."""

    layouts: Sequence[Layout]
    bound: float | None = None
    """No pattern that the job allows within the caps is worth more than this and the floor. None if unknown.

    Refused patterns count too. The best of a restricted family of patterns is no such bound.
    """


@frozen
class Priced:
    """The accepted patterns that are worth more than the floor, best first, and the least bound offered."""

    patterns: Sequence[Pattern]
    bound: float | None
