"""Rules on which pieces share a pattern. Each states itself as a restriction, so pricing obeys it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any, ClassVar

from attrs import frozen

from cutwright.sdk import Apart, AtMost, Needs, Order, Restriction, Rule, Selector, Stock, SumAtMost, Within, setting

_MEASURES = ("distinct", "sum", "range", "step")
_MOST = 10**9


def chosen(selector: Selector, orders: Sequence[Order]) -> frozenset[str]:
    return frozenset(order.id for order in orders if selector.matches(order))


@frozen(kw_only=True)
class PiecesRule(Rule):
    """The base of the types that bear on chosen pieces."""

    pieces: Selector = setting("selector", {}, "The orders that it bears on; all if absent.")


@frozen(kw_only=True)
class AtMostRule(PiecesRule):
    """A pattern holds at most so many of the chosen pieces, or so much of a measure of them."""

    key: ClassVar[str] = "at_most"
    at_most: Any = setting("limit", description="The most such pieces in a pattern, or the most of the measure.")
    distinct: Any = setting("measure", None, "With at_most: limits how many different values this field has.")
    sum: Any = setting("measure", None, "With at_most: limits the sum of this field.")
    range: Any = setting("measure", None, "With at_most: limits this field's largest value less its smallest.")
    step: Any = setting("measure", None, "With at_most: limits how far this field differs between neighbours.")

    def __attrs_post_init__(self) -> None:
        given = [name for name in _MEASURES if getattr(self, name)]
        if len(given) > 1:
            raise ValueError(f"it has both {given[0]} and {given[1]}. Make two rules of it")
        limit, field = self.at_most, self.sum or self.range or self.step
        if not isinstance(limit, int | Fraction):
            limit = field.limit(limit) if field else limit.number
        if not field and (limit.denominator != 1 or limit > _MOST):
            raise ValueError(f"at_most counts here, so it must be a whole number of at most {_MOST}")
        object.__setattr__(self, "at_most", limit if field else int(limit))

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Restriction | None:
        such = [order for order in orders if self.pieces.matches(order)]
        if self.distinct:
            groups: dict[Hashable, list[str]] = {}
            for order in such:
                groups.setdefault(self.distinct.label(order), []).append(order.id)
            groups.pop(None, None)
            return Apart(groups.values(), limit=self.at_most) if len(groups) > self.at_most else None
        if field := self.sum or self.range or self.step:
            values = {order.id: amount for order in such if (amount := field.amount(order)) is not None}
            if not values:
                return None
            if self.sum:
                return SumAtMost(values, self.at_most)
            return Within(values, self.at_most, neighbours=bool(self.step))
        return AtMost(frozenset(order.id for order in such), self.at_most) if such else None


@frozen(kw_only=True)
class AtLeastRule(PiecesRule):
    """A pattern holds none of the chosen pieces, or at least so many."""

    key: ClassVar[str] = "at_least"
    at_least: int = setting("count", description="The fewest such pieces in a pattern that has any.", most=_MOST)

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Needs | None:
        such = chosen(self.pieces, orders)
        return Needs(such, such, self.at_least) if such and self.at_least > 1 else None


@frozen(kw_only=True)
class NeedsRule(PiecesRule):
    """A pattern that holds a chosen piece also holds one that matches the selector."""

    key: ClassVar[str] = "needs"
    needs: Selector = setting("selector", description="What a pattern with such a piece must also hold.")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Needs | None:
        such = chosen(self.pieces, orders)
        return Needs(such, chosen(self.needs, orders)) if such else None


@frozen(kw_only=True)
class ApartRule(Rule):
    """A pattern holds pieces that match at most one of the selectors."""

    key: ClassVar[str] = "apart"
    apart: tuple[Selector, ...] = setting(["selector"], description="The groups of orders that never share a pattern.")

    def __attrs_post_init__(self) -> None:
        if len(self.apart) < 2:
            raise ValueError("apart needs two selectors or more, as in [{use: food}, {use: industrial}]")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> Apart | None:
        groups = tuple(filter(None, (chosen(selector, orders) for selector in self.apart)))
        return Apart(groups) if len(groups) > 1 else None


@frozen(kw_only=True)
class OnlyOnRule(PiecesRule):
    """The chosen pieces are cut only from the chosen stocks."""

    key: ClassVar[str] = "only_on"
    only_on: Selector = setting("selector", description="The stocks that they may be cut from.")

    def restriction(self, stock: Stock, orders: Sequence[Order]) -> AtMost | None:
        such = None if self.only_on.matches(stock) else chosen(self.pieces, orders)
        return AtMost(such, 0) if such else None
