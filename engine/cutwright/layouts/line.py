"""Pieces side by side along one line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from attrs import frozen

from cutwright.basics.errors import VerificationError
from cutwright.layouts.layout import Layout

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledJob, ScaledStock

_SHUFFLES = 20


@frozen(cache_hash=True)
class LineLayout(Layout):
    """Pieces as (order id, x) and remnants as (x, width), in ticks from the stock's edge."""

    pieces: tuple[tuple[str, int], ...]
    remnants: tuple[tuple[int, int], ...] = ()

    @classmethod
    def packed(cls, problem: ScaledJob, stock: ScaledStock, orders: Iterable[str]) -> LineLayout:
        """One piece per id given, in that sequence from the usable edge, then a remnant if the policy keeps it."""
        x, pieces = problem.edge, []
        for order in orders:
            pieces.append((order, x))
            x += problem.order(order).width + problem.kerf
        return cls.at(problem, stock, pieces)

    @classmethod
    def clear_of_flaws(cls, problem: ScaledJob, stock: ScaledStock, orders: Iterable[str]) -> LineLayout | None:
        """Like `packed`, but each piece moves on past the flaws that would spoil it. None if they do not fit."""
        x, pieces, flaws = problem.edge, [], sorted(stock.flaws, key=lambda flaw: flaw.x)
        for order in map(problem.order, orders):
            for flaw in flaws:
                if flaw.spoils(order) and x < flaw.x + flaw.width and flaw.x < x + order.width:
                    x = flaw.x + flaw.width
            pieces.append((order.id, x))
            x += order.width + problem.kerf
        if x - problem.kerf > stock.width - problem.edge:
            return None
        spoilt = any(flaw.grade is None and flaw.x + flaw.width > x for flaw in flaws)
        return cls(tuple(pieces)) if spoilt else cls.at(problem, stock, pieces)

    @classmethod
    def at(cls, problem: ScaledJob, stock: ScaledStock, pieces: Sequence[tuple[str, int]]) -> LineLayout:
        """These pieces, by rising x, then a remnant if the policy keeps it."""
        x = pieces[-1][1] + problem.order(pieces[-1][0]).width + problem.kerf if pieces else problem.edge
        rest = stock.width - problem.edge - x
        keep = problem.min_remnant is not None and rest >= problem.min_remnant[0]
        return cls(tuple(pieces), ((x, rest),) if keep else ())

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        for order, _ in self.pieces:
            counts[order] = counts.get(order, 0) + 1
        return counts

    def check(self, problem: ScaledJob, stock: ScaledStock) -> None:
        spans: list[tuple[int, int, str | None]] = [(x, x + problem.order(o).width, o) for o, x in self.pieces]
        for x, width in self.remnants:
            if problem.min_remnant is None:
                raise VerificationError("it has a remnant, but the policy keeps none")
            if width < problem.min_remnant[0]:
                raise VerificationError(f"its remnant of {problem.show(width)} is under remnants.min_width")
            spans.append((x, x + width, None))
        spans.sort(key=lambda span: span[0])
        free, edge = problem.edge, problem.edge
        for start, end, order in spans:
            if start < edge or end > stock.width - edge:
                raise VerificationError(f"{_name(order)} at {problem.show(start)} lies outside the usable width")
            if start < free:
                raise VerificationError(f"{_name(order)} at {problem.show(start)} overlaps its neighbour or the kerf")
            free = end + problem.kerf
            for flaw in stock.flaws:
                spoilt = flaw.grade is None if order is None else flaw.spoils(problem.order(order))
                if spoilt and start < flaw.x + flaw.width and flaw.x < end:
                    what = "a defect" if flaw.grade is None else f"a zone of grade {flaw.grade}"
                    raise VerificationError(f"{_name(order)} at {problem.show(start)} lies on {what}")

    def to_dict(self, problem: ScaledJob, stock: ScaledStock) -> dict[str, Any]:
        number = problem.number
        return {
            "pieces": [{"order": order, "x": number(x)} for order, x in self.pieces],
            "remnants": [{"x": number(x), "width": number(width)} for x, width in self.remnants],
        }

    def kept(self) -> int:
        return sum(width for _, width in self.remnants)

    def knives(self, problem: ScaledJob) -> frozenset[int]:
        far = [x + problem.order(order).width for order, x in self.pieces]
        return frozenset(far + [x - problem.kerf for _, x in self.pieces if x > problem.edge])

    def along(self) -> list[str]:
        """The pieces' orders from the first edge to the far one."""
        return [order for order, _ in sorted(self.pieces, key=lambda piece: piece[1])]

    def margins(self, problem: ScaledJob, stock: ScaledStock) -> list[tuple[str, float]]:
        return [(order, min(x, stock.width - x - problem.order(order).width)) for order, x in self.pieces]

    def rearranged(self, problem: ScaledJob, stock: ScaledStock, chance: Random) -> Iterator[Layout]:
        """Centred, mirrored, the widest outside, by width either way, the widest inside, and then at random."""
        given = self.along()
        falling = sorted(given, key=lambda order: (-problem.order(order).width, order))
        rising = falling[::-1]
        sequences = [given[::-1], falling[::2] + falling[1::2][::-1], rising, falling, rising[::2] + rising[1::2][::-1]]
        spare = stock.width - problem.edge - max(x + problem.order(order).width for order, x in self.pieces)
        if spare > 1 and not (stock.flaws or self.remnants) and min(x for _, x in self.pieces) == problem.edge:
            yield LineLayout(tuple((order, x + spare // 2) for order, x in self.pieces))
        yield from filter(None, (LineLayout.clear_of_flaws(problem, stock, orders) for orders in sequences))
        for turn in range(_SHUFFLES):
            chance.shuffle(given)
            orders = given if turn % 2 else sorted(given, key=given.index)
            if layout := LineLayout.clear_of_flaws(problem, stock, orders):
                yield layout

    def keeping(self, counts: Mapping[str, int], problem: ScaledJob, stock: ScaledStock) -> LineLayout:
        left, pieces = dict(counts), []
        for order, x in self.pieces:
            if left.get(order, 0) > 0:
                left[order] -= 1
                pieces.append((order, x))
        if stock.flaws or self != LineLayout.packed(problem, stock, self.along()):
            return LineLayout(tuple(pieces), self.remnants)
        return LineLayout.packed(problem, stock, [order for order, _ in pieces])


def _name(order: str | None) -> str:
    return "a remnant" if order is None else f'a piece of order "{order}"'
