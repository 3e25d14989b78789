"""A job with its sizes in ticks: whole multiples of the finest step that the job uses."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from attrs import frozen

from cutwright.basics.arrays import UNLIMITED
from cutwright.basics.errors import VerificationError
from cutwright.fields.names import alike
from cutwright.model.job import Job
from cutwright.model.records import Order, Stock
from cutwright.model.sheet_fields import trims
from cutwright.policy.sections import Policy


@frozen(eq=False)
class ScaledOrder:
    """An order in ticks. `length` is 1 where the kind has none, and `size` is width × length."""

    index: int
    id: str
    width: int
    length: int
    size: int
    source: Order


@frozen
class ScaledFlaw:
    """A zone of the given grade, or a defect if that is None, in ticks."""

    x: int
    y: int
    width: int
    length: int
    grade: int | None

    def spoils(self, order: ScaledOrder) -> bool:
        """Whether a piece of the order must keep off it."""
        return self.grade is None or self.grade > order.source.grade


@frozen(eq=False)
class ScaledStock:
    """A stock in ticks. `length` is 1 for all but sheets, and `size` is width × length."""

    index: int
    id: str
    width: int
    length: int
    size: int
    flaws: tuple[ScaledFlaw, ...]
    machine: str | None
    source: Stock


@frozen
class ScaledRewinder:
    """The policy's `rewinder` in ticks. A limit that is not set is UNLIMITED."""

    max_width: int
    edge: int
    max_pieces: int


@frozen(eq=False, slots=False, kw_only=True)
class ScaledJob:
    """All that geometry needs to know of a job. `scale` ticks make one of the job's unit."""

    job: Job
    policy: Policy
    scale: int
    orders: tuple[ScaledOrder, ...]
    stocks: tuple[ScaledStock, ...]

    def order(self, order_id: str) -> ScaledOrder:
        """Raises VerificationError if there is no such order."""
        try:
            return self._orders[order_id]
        except KeyError:
            if found := alike(order_id, self._orders):
                return self._orders[found]
            raise VerificationError(f'the job has no order "{order_id}"') from None

    def stock(self, stock_id: str) -> ScaledStock:
        """Raises VerificationError if there is no such stock."""
        try:
            return self._stocks[stock_id]
        except KeyError:
            if found := alike(stock_id, self._stocks):
                return self._stocks[found]
            raise VerificationError(f'the job has no stock "{stock_id}"') from None

    @cached_property
    def kerf(self) -> int:
        return self.ticks(self.policy.limits.kerf)

    @cached_property
    def edge(self) -> int:
        """The edge trim on each side. Where a sheet job's trims differ, the widest: see `SheetLayout.usable`."""
        given = [self.policy.limits.edge_trim, *(stock.edge_trim for stock in self.job.stocks if stock.edge_trim)]
        return self.ticks(max(side for trim in given for side in trims(trim)))

    @cached_property
    def min_remnant(self) -> tuple[int, int] | None:
        """The least width and length of a remnant, or None if the policy keeps none."""
        keep = self.policy.remnants
        return (max(1, self.ticks(keep.min_width)), max(1, self.ticks(keep.min_length))) if keep else None

    @cached_property
    def min_width(self) -> int:
        """The narrowest roll that the winder makes, or 0."""
        return self.ticks(self.policy.limits.min_width or Fraction(0))

    @cached_property
    def rewinding(self) -> ScaledRewinder | None:
        """None if there is no rewinder."""
        if (rewinder := self.policy.rewinder) is None:
            return None
        widest = UNLIMITED if rewinder.max_width is None else min(UNLIMITED, self.ticks(rewinder.max_width))
        return ScaledRewinder(widest, self.ticks(rewinder.edge_trim), rewinder.max_pieces or UNLIMITED)

    @cached_property
    def most_pieces(self) -> int | None:
        """In one pattern, if that is limited. `limits.max_pieces` counts a parent roll as one."""
        rolls, rewinder = self.policy.limits.max_pieces, self.policy.rewinder
        return rolls and rewinder.max_pieces and rolls * rewinder.max_pieces if rewinder else rolls

    def ticks(self, size: Fraction) -> int:
        """A size in the job's unit, in ticks, rounded down."""
        return size.numerator * self.scale // size.denominator

    def number(self, ticks: int, power: int = 1) -> int | float:
        """Ticks (with `power` 2, square ticks) as a JSON number in the job's unit, to nine places."""
        whole, rest = divmod(ticks, self.scale**power)
        return round(float(ticks / self.scale**power), 9) if rest else int(whole)

    def snap(self, number: Any) -> int:
        """The inverse of `number`. A position that someone placed between two ticks stays an exact fraction."""
        if type(number) is int:
            return number * self.scale
        if type(number) is float and abs(number) * self.scale < 1e14:
            nearest = round(number * self.scale)
            if nearest / self.scale == number:
                return nearest
        if isinstance(number, bool) or not isinstance(number, int | float | Decimal | Fraction):
            raise VerificationError(f"{number!r} is not a number")
        if not math.isfinite(number):
            raise VerificationError(f"{number} is not a finite number")
        ticks = Fraction(str(number)) * self.scale
        nearest = round(ticks)
        return nearest if abs(ticks - nearest) * 10**9 <= self.scale else cast(int, ticks)

    def show(self, ticks: int) -> str:
        """A size for a message, with its unit."""
        return self.job.show(Fraction(ticks) / self.scale)

    @cached_property
    def _orders(self) -> dict[str, ScaledOrder]:
        return {order.id: order for order in self.orders}

    @cached_property
    def _stocks(self) -> dict[str, ScaledStock]:
        return {stock.id: stock for stock in self.stocks}
