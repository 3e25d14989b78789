"""Rules on what one pattern may hold."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from attrs import frozen

from cutwright.fields.settings import setting
from cutwright.model.records import Order, Stock
from cutwright.rules import measure  # noqa: F401  it adds the forms that rule types declare their fields with
from cutwright.rules.restrictions import Restriction


@frozen(kw_only=True)
class Rule:
    """The base of a rule type. A policy's rule is of the type whose `key` it holds.

    A type is a frozen attrs class that declares `key`, and any other fields, with `setting`.
    A type overrides `restriction`, which pricing obeys directly, or `broken`, which is asked of each pattern.
    With a `penalty` the rule is soft: it is charged per stock cut (on a corrugator, per run).
    """

    key: ClassVar[str]
    name: str = setting("text", description="Names the rule in messages, and to later layers of the policy.")
    penalty: Fraction | None = setting("money", None, "Makes the rule soft: the charge for breaking it.")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Restriction | None:
        """Say what the rule means for patterns on `stock`. Raise ValueError if the orders do not suit it."""
        return None

    def broken(self, stock: Stock, pieces: Sequence[tuple[Order, int]]) -> bool:
        """Say whether a pattern with these numbers of pieces breaks the rule in a way that `restriction` does not."""
        return False
