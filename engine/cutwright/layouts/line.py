"""Pieces side by side along one line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from random import Random
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from cutwright.basics.errors import VerificationError
from cutwright.layouts.layout import Layout
from cutwright.layouts.winding import wind

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledJob, ScaledStock

_SHUFFLES = 20


@frozen(cache_hash=True, repr=False)
class LineLayout(Layout):
    """Pieces as (order id, x), and remnants and parent rolls as (x, width), in ticks from the stock's edge.

    Where there is a rewinder, the methods that lay pieces put neighbours in parents, and use as few as they can.
    """

    pieces: tuple[tuple[str, int], ...]
    remnants: tuple[tuple[int, int], ...] = ()
    parents: tuple[tuple[int, int], ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        parents = f", parents={self.parents!r}" if self.parents else ""
        return f"{type(self).__name__}(pieces={self.pieces!r}, remnants={self.remnants!r}{parents})"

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
        if problem.rewinding:
            return cls.wound(problem, stock, list(orders))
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
        """These pieces, by rising x, then a remnant if the policy keeps it. Parent rolls may move them on."""
        if problem.rewinding and pieces and (wound := cls.wound(problem, stock, [o for o, _ in pieces], pieces[0][1])):
            return wound
        x = pieces[-1][1] + problem.order(pieces[-1][0]).width + problem.kerf if pieces else problem.edge
        rest = stock.width - problem.edge - x
        keep = problem.min_remnant is not None and rest >= problem.min_remnant[0]
        return cls(tuple(pieces), ((x, rest),) if keep else ())

    @classmethod
    def wound(
        cls, problem: ScaledJob, stock: ScaledStock, orders: Sequence[str], start: int | None = None
    ) -> LineLayout | None:
        """Like `clear_of_flaws`, for a job with a rewinder. The first roll lies at `start`, or at the usable edge."""
        winding = wind(problem, stock, orders, problem.edge if start is None else start)
        if winding is None:
            return None
        x = max([winding.free, *(flaw.x + flaw.width for flaw in stock.flaws if flaw.grade is None)])
        rest = stock.width - problem.edge - x
        keep = problem.min_remnant is not None and rest >= problem.min_remnant[0]
        return cls(winding.pieces, ((x, rest),) if keep else (), parents=winding.parents)

    def held(self, problem: ScaledJob, parent: tuple[int, int]) -> list[tuple[str, int]]:
        """The pieces of one of its parents."""
        start, width = parent
        return [(o, x) for o, x in self.pieces if x < start + width and start < x + problem.order(o).width]

    def rolls(self, problem: ScaledJob) -> list[tuple[int, int]]:
        """What the winder makes, as (x, width): the parents, and the pieces that are in none."""
        held = {piece for parent in self.parents for piece in self.held(problem, parent)}
        return [*((x, problem.order(o).width) for o, x in self.pieces if (o, x) not in held), *self.parents]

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
        if self.parents:
            self._check_parents(problem, stock)

    def _check_parents(self, problem: ScaledJob, stock: ScaledStock) -> None:
        if (rewinder := problem.rewinding) is None:
            raise VerificationError("it has a parent roll, but the policy has no rewinder")
        for x, width in self.parents:
            this, held = f"its parent roll at {problem.show(x)}", self.held(problem, (x, width))
            if not held:
                raise VerificationError(f"{this} holds no piece")
            if x < problem.edge or x + width > stock.width - problem.edge:
                raise VerificationError(f"{this} lies outside the usable width")
            for order, start in held:
                if start < x + rewinder.edge or start + problem.order(order).width > x + width - rewinder.edge:
                    raise VerificationError(f"{_name(order)} lies off {this}, or within rewinder.edge_trim of its edge")
        for (x, width), (start, _) in pairwise(sorted([*self.rolls(problem), *self.remnants])):
            if start < x + width + problem.kerf:
                raise VerificationError(f"the roll at {problem.show(start)} overlaps its neighbour or the kerf")

    def to_dict(self, problem: ScaledJob, stock: ScaledStock) -> dict[str, Any]:
        number = problem.number
        parents = [{"x": number(x), "width": number(width)} for x, width in self.parents]
        return {
            "pieces": [{"order": order, "x": number(x)} for order, x in self.pieces],
            "remnants": [{"x": number(x), "width": number(width)} for x, width in self.remnants],
            **({"parents": parents} if parents else {}),
        }

    def kept(self) -> int:
        return sum(width for _, width in self.remnants)

    def knives(self, problem: ScaledJob) -> frozenset[int]:
        if self.parents:
            rolls = self.rolls(problem)
            return frozenset(
                [x + width for x, width in rolls] + [x - problem.kerf for x, _ in rolls if x > problem.edge]
            )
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
        rolls = self.rolls(problem)
        spare = stock.width - problem.edge - max(x + width for x, width in rolls)
        if spare > 1 and not (stock.flaws or self.remnants) and min(rolls)[0] == problem.edge:
            parents = tuple((x + spare // 2, width) for x, width in self.parents)
            yield LineLayout(tuple((order, x + spare // 2) for order, x in self.pieces), parents=parents)
        yield from filter(None, (LineLayout.clear_of_flaws(problem, stock, orders) for orders in sequences))
        for turn in range(_SHUFFLES):
            chance.shuffle(given)
            orders = given if turn % 2 else sorted(given, key=given.index)
            if self.parents:
                orders = self._rolls_shuffled(problem, chance)
            if layout := LineLayout.clear_of_flaws(problem, stock, orders):
                yield layout

    def _rolls_shuffled(self, problem: ScaledJob, chance: Random) -> list[str]:
        rolls = [[order for order, _ in self.held(problem, roll)] for roll in self.rolls(problem)]
        return [order for roll in chance.sample(rolls, len(rolls)) for order in chance.sample(roll, len(roll))]

    def keeping(self, counts: Mapping[str, int], problem: ScaledJob, stock: ScaledStock) -> LineLayout:
        left, pieces = dict(counts), []
        for order, x in self.pieces:
            if left.get(order, 0) > 0:
                left[order] -= 1
                pieces.append((order, x))
        if stock.flaws or self != LineLayout.packed(problem, stock, self.along()):
            fewer = LineLayout(tuple(pieces), self.remnants)
            return evolve(fewer, parents=tuple(parent for parent in self.parents if fewer.held(problem, parent)))
        return LineLayout.packed(problem, stock, [order for order, _ in pieces])


def _name(order: str | None) -> str:
    return "a remnant" if order is None else f'a piece of order "{order}"'
