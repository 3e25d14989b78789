"""The restrictions that rules compile to, which every pricer and search obeys. Orders are named by their ids."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, ClassVar

from attrs import field, frozen


class Restriction:
    """The base of the restrictions. The kernels know only those of `cutwright.sdk`, so do not derive from it."""

    __slots__ = ()

    @property
    def kinds(self) -> tuple[str, ...]:
        """Where it is about the pieces' places, the kinds of job that have such places. Otherwise empty."""
        return ()

    @property
    def monotone(self) -> bool:
        """Whether a pattern that keeps it does so with any of its pieces dropped."""
        return True

    def broken(self, counts: Mapping[str, int]) -> bool:
        """Whether these numbers of pieces break it, wherever they lie."""
        return False

    def broken_along(self, orders: Sequence[str]) -> bool:
        """Whether pieces that lie in this sequence along a line break it by their places."""
        return False


def _ids(orders: Any) -> frozenset[str]:
    return frozenset([orders] if isinstance(orders, str) else orders)


def _groups(groups: Any) -> tuple[frozenset[str], ...]:
    return tuple(map(_ids, groups))


def _exact(number: Any) -> Fraction:
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number)


def _amounts(amounts: Mapping[str, Any]) -> Mapping[str, Fraction]:
    return {order: _exact(amount) for order, amount in amounts.items()}


@frozen
class AtMost(Restriction):
    """A pattern holds at most `limit` pieces of these orders together."""

    orders: frozenset[str] = field(converter=_ids)
    limit: int

    def broken(self, counts: Mapping[str, int]) -> bool:
        return sum(n for order, n in counts.items() if order in self.orders) > self.limit


@frozen
class SumAtMost(Restriction):
    """The `values` of a pattern's pieces add up to at most `limit`. An order with no value adds nothing."""

    values: Mapping[str, Fraction] = field(converter=_amounts, hash=False)
    limit: Fraction = field(converter=_exact)

    @property
    def monotone(self) -> bool:
        return all(value.numerator >= 0 for value in self.values.values())

    def broken(self, counts: Mapping[str, int]) -> bool:
        return sum(self.values.get(order, 0) * n for order, n in counts.items()) > self.limit


@frozen
class Apart(Restriction):
    """A pattern holds pieces from at most `limit` of these groups of orders."""

    groups: tuple[frozenset[str], ...] = field(converter=_groups)
    limit: int = field(default=1, kw_only=True)

    def broken(self, counts: Mapping[str, int]) -> bool:
        return sum(not group.isdisjoint(counts) for group in self.groups) > self.limit


@frozen
class Within(Restriction):
    """The `values` of any two pieces differ by at most `limit`; with `neighbours`, of any two side by side."""

    values: Mapping[str, Fraction] = field(converter=_amounts, hash=False)
    limit: Fraction = field(converter=_exact)
    neighbours: bool = field(default=False, kw_only=True)

    @property
    def kinds(self) -> tuple[str, ...]:
        return ("linear",) if self.neighbours else ()

    @property
    def monotone(self) -> bool:
        return not self.neighbours

    def broken(self, counts: Mapping[str, int]) -> bool:
        held = [] if self.neighbours else [self.values[order] for order in counts if order in self.values]
        return bool(held) and max(held) - min(held) > self.limit

    def broken_along(self, orders: Sequence[str]) -> bool:
        values = self.values
        return self.neighbours and any(
            a != b and a in values and b in values and abs(values[a] - values[b]) > self.limit
            for a, b in pairwise(orders)
        )


@frozen
class Needs(Restriction):
    """A pattern that holds a piece of `orders` holds at least `least` pieces of `others`, which may be the same."""

    orders: frozenset[str] = field(converter=_ids)
    others: frozenset[str] = field(converter=_ids)
    least: int = 1
    monotone: ClassVar[bool] = False

    def broken(self, counts: Mapping[str, int]) -> bool:
        wanted = not self.orders.isdisjoint(counts)
        return wanted and sum(n for order, n in counts.items() if order in self.others) < self.least


@frozen
class NotBeside(Restriction):
    """No piece of `orders` is the neighbour of one of `others`."""

    orders: frozenset[str] = field(converter=_ids)
    others: frozenset[str] = field(converter=_ids)
    kinds: ClassVar[tuple[str, ...]] = ("linear",)
    monotone: ClassVar[bool] = False

    def broken_along(self, orders: Sequence[str]) -> bool:
        these, those = self.orders, self.others
        return any((a in these and b in those) or (a in those and b in these) for a, b in pairwise(orders))


@frozen
class Position(Restriction):
    """Pieces of these orders are never the first or last if `inside`, and otherwise only the first or last."""

    orders: frozenset[str] = field(converter=_ids)
    inside: bool = field(kw_only=True)
    kinds: ClassVar[tuple[str, ...]] = ("linear",)

    @property
    def monotone(self) -> bool:
        return not self.inside

    def broken_along(self, orders: Sequence[str]) -> bool:
        return not self.orders.isdisjoint((*orders[:1], *orders[-1:]) if self.inside else orders[1:-1])


@frozen
class Margin(Restriction):
    """Pieces of these orders keep `size`, in the job's unit, from the stock's own edges."""

    orders: frozenset[str] = field(converter=_ids)
    size: Fraction = field(converter=_exact)
    kinds: ClassVar[tuple[str, ...]] = ("linear", "sheet")


@frozen
class Unturned(Restriction):
    """Pieces of these orders lie as they would with `rotate: false`."""

    orders: frozenset[str] = field(converter=_ids)
    kinds: ClassVar[tuple[str, ...]] = ("sheet",)


def orders_of(restriction: Restriction) -> frozenset[str]:
    """Every order that the restriction names."""
    match restriction:
        case SumAtMost(values=values) | Within(values=values):
            return frozenset(values)
        case Apart(groups=groups):
            return frozenset().union(*groups)
        case Needs(orders=orders, others=others) | NotBeside(orders=orders, others=others):
            return orders | others
        case AtMost(orders=orders) | Position(orders=orders) | Margin(orders=orders) | Unturned(orders=orders):
            return orders
    raise TypeError(f"{restriction!r} is none of the restrictions in cutwright.sdk")


def described(restriction: Restriction) -> dict[str, Any]:
    """The fields that state it in a trail. All have `orders`, but for `apart`."""
    orders = {"orders": orders_of(restriction)}
    match restriction:
        case AtMost(limit=limit):
            return orders | {"at_most": limit}
        case Apart(groups=groups, limit=limit):
            return {"apart": groups} | ({} if limit == 1 else {"at_most": limit})
        case SumAtMost(values=values, limit=most) | Within(values=values, limit=most):
            measure = "sum" if isinstance(restriction, SumAtMost) else "step" if restriction.neighbours else "range"
            return orders | {measure: {order: float(value) for order, value in values.items()}, "at_most": float(most)}
        case Needs():
            return {"orders": restriction.orders, "needs": restriction.others, "at_least": restriction.least}
        case NotBeside():
            return {"orders": restriction.orders, "not_beside": restriction.others}
        case Position(inside=inside):
            return orders | {"position": "inside" if inside else "outside"}
        case Unturned():
            return orders | {"rotate": False}
    assert isinstance(restriction, Margin)
    return orders | {"margin": float(restriction.size)}
