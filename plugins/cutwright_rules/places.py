"""Rules on where in a pattern pieces lie."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from attrs import frozen

from cutwright.sdk import Margin, NotBeside, Order, Position, Selector, Stock, setting
from cutwright_rules.rules import PiecesRule, chosen


@frozen(kw_only=True)
class MarginRule(PiecesRule):
    """The chosen pieces keep away from the stock's own edges."""

    key: ClassVar[str] = "margin"
    margin: Fraction = setting("size", description="How far such pieces keep from the stock's own edges.")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Margin | None:
        such = chosen(self.pieces, orders)
        return Margin(such, self.margin) if such else None


@frozen(kw_only=True)
class PositionRule(PiecesRule):
    """The chosen pieces are never, or only, the first or last."""

    key: ClassVar[str] = "position"
    position: str = setting(("inside", "outside"), description="Such pieces are never, or only, the first or last.")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Position | None:
        such = chosen(self.pieces, orders)
        return Position(such, inside=self.position == "inside") if such else None


@frozen(kw_only=True)
class NotBesideRule(PiecesRule):
    """No chosen piece is the neighbour of one that matches the selector."""

    key: ClassVar[str] = "not_beside"
    not_beside: Selector = setting("selector", description="What such a piece may not have for a neighbour.")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> NotBeside | None:
        such, others = chosen(self.pieces, orders), chosen(self.not_beside, orders)
        return NotBeside(such, others) if such and others else None
