"""Where rectangles lie on a sheet, and whether they can be cut like that."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from attrs import evolve, field, frozen

from cutwright.basics.errors import VerificationError
from cutwright.layouts.layout import Layout
from cutwright.layouts.sheet import grain, tilt
from cutwright.layouts.sheet.arranging import arrangements
from cutwright.layouts.sheet.guillotine import Box, Cut, can_saw, edge_cuts, follow_cuts, ways_to_cut
from cutwright.layouts.sheet.saw import broken_limit, charges, is_costed, is_limited
from cutwright.model.sheet_fields import trims

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledFlaw, ScaledJob, ScaledStock

T = TypeVar("T")


class SheetPiece(NamedTuple):
    """One piece. `x` runs along the sheet's width and `y` along its length, in ticks: whole ones unless it tilts."""

    order: str
    x: float
    y: float
    rotated: bool = False
    """Whether its length lies along x."""
    angle: float = 0.0
    """Degrees counter-clockwise about (x, y)."""


class Sawn(NamedTuple):
    """How a saw cuts a layout."""

    cuts: Sequence[Cut]
    leftover: int
    """The area of the largest part that is neither piece nor remnant."""
    breach: str | None = None
    """The limit of the saw that this breaks."""
    charges: Mapping[str, Fraction] = {}
    """Term → the cost of one cycle."""


@frozen(cache_hash=True, repr=False)
class SheetLayout(Layout):
    """Pieces, and remnants as (x, y, width, length), in ticks from the sheet's own corner."""

    pieces: tuple[SheetPiece, ...]
    remnants: tuple[tuple[int, int, int, int], ...] = ()
    length: int | None = field(default=None, kw_only=True)
    """On a roll: how much of it the sheet takes, edge trim included."""
    cuts: tuple[Cut, ...] | None = field(default=None, kw_only=True)
    """The cuts of a plan that was sawn in a way of its own. Otherwise they follow from where the pieces lie."""
    _known: dict[tuple[str, str], tuple[object, Any]] = field(factory=dict, init=False, eq=False)

    def __repr__(self) -> str:
        """A pattern's id is a hash of this, so it names only the fields that are set."""
        further = "".join(f", {name}={held!r}" for name in ("length", "cuts") if (held := getattr(self, name)))
        return f"SheetLayout(pieces={self.pieces!r}, remnants={self.remnants!r}{further})"

    @staticmethod
    def usable(problem: ScaledJob, stock: ScaledStock, length: int | None = None) -> Box:
        """The sheet within its edge trim, as (x0, y0, x1, y1). On a roll, that of a sheet of this `length`."""
        trim = problem.policy.limits.edge_trim if stock.source.edge_trim is None else stock.source.edge_trim
        left, right, bottom, top = map(problem.ticks, trims(trim)) if trim else (0, 0, 0, 0)
        return left, bottom, stock.width - right, (length or stock.length) - top

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        for piece in self.pieces:
            counts[piece.order] = counts.get(piece.order, 0) + 1
        return counts

    def kept(self) -> int:
        return sum(width * length for _, _, width, length in self.remnants)

    def keeping(self, counts: Mapping[str, int], problem: ScaledJob, stock: ScaledStock) -> SheetLayout | None:
        left, pieces = dict(counts), []
        # Dropping the farthest pieces keeps what is freed together.
        for piece in sorted(self.pieces, key=lambda piece: (piece.y, piece.x)):
            if left.get(piece.order, 0) > 0:
                left[piece.order] -= 1
                pieces.append(piece)
        stray = set(grain.strays(problem, pieces))
        if stray and len(stray) == len(pieces):
            return None
        kept = SheetLayout(tuple(piece for at, piece in enumerate(pieces) if at not in stray), self.remnants)
        if self.length is None or not kept.pieces:
            return kept
        return evolve(kept, length=self.length - reach(self, problem) + reach(kept, problem))

    def margins(self, problem: ScaledJob, stock: ScaledStock) -> list[tuple[str, float]]:
        length, found = self.length or stock.length, []
        for piece in self.pieces:
            width, along = _sides(problem, piece)
            corners = tilt.outline(piece.x, piece.y, width, along, piece.angle) if piece.angle else ()
            xs, ys = zip(*corners, strict=True) if corners else ((piece.x, piece.x + width), (piece.y, piece.y + along))
            slack = tilt.TOLERANCE * problem.scale if corners else 0
            found.append((piece.order, slack + min(*xs, *ys, stock.width - max(xs), length - max(ys))))
        return found

    def rearranged(self, problem: ScaledJob, stock: ScaledStock, chance: Random) -> Iterator[SheetLayout]:
        if any(piece.angle for piece in self.pieces):
            return
        count = len(self.pieces)
        ways = arrangements(
            boxes_of(self, problem), count, self.usable(problem, stock, self.length), problem.kerf, chance
        )
        seen = {self}
        for boxes in ways:
            pieces = tuple(piece._replace(x=box[0], y=box[1]) for piece, box in zip(self.pieces, boxes, strict=False))
            remnants = tuple((x0, y0, x1 - x0, y1 - y0) for x0, y0, x1, y1 in boxes[count:])
            if (moved := SheetLayout(pieces, remnants, length=self.length)) in seen:
                continue
            seen.add(moved)
            with suppress(VerificationError):  # it has come to lie on a flaw
                moved.check(problem, stock)
                yield moved

    def check(self, problem: ScaledJob, stock: ScaledStock) -> None:
        saw, tilted = problem.policy.sheet, False
        self._check_length(problem, stock)
        for piece in self.pieces:
            if (piece.rotated or piece.angle) and not problem.order(piece.order).source.rotate:
                raise VerificationError(f'order "{piece.order}" may not turn')
            tilted = tilted or piece.angle != 0
        self._check_remnants(problem)
        if tilted:
            if saw.cuts != "tilted":
                raise VerificationError(f"it has a tilted piece, but sheet.cuts is {saw.cuts}")
            return self._check_tilted(problem, stock)
        boxes = boxes_of(self, problem)
        left, bottom, right, top = self.usable(problem, stock, self.length)
        for at, (x0, y0, x1, y1) in enumerate(boxes):
            if not (left <= x0 and bottom <= y0 and x1 <= right and y1 <= top):
                raise VerificationError(f"{self._name(problem, at)} lies outside the usable sheet")
        for at, flaw in self._hazards(problem, stock):
            x0, y0, x1, y1 = boxes[at]
            if x0 < flaw.x + flaw.width and flaw.x < x1 and y0 < flaw.y + flaw.length and flaw.y < y1:
                raise self._on_flaw(problem, at, flaw)
        if saw.cuts == "guillotine" and can_saw(boxes, problem.kerf, saw):
            return None
        if pair := _collision(boxes, problem.kerf):
            raise self._overlap(problem, *pair)
        if saw.cuts == "guillotine":
            within = f" in {saw.stages} stages{'' if saw.trimming else ' without trimming'}" if saw.stages else ""
            first = f", the first {saw.first_cut.replace('_', ' the ')}" if within and saw.first_cut != "any" else ""
            raise VerificationError(f"a saw cannot cut it from edge to edge{within}{first}")
        return None

    def to_dict(self, problem: ScaledJob, stock: ScaledStock) -> dict[str, Any]:
        number = problem.number

        def placed(piece: SheetPiece) -> dict[str, Any]:
            x, y = (round(at / problem.scale, 9) if piece.angle else number(cast(int, at)) for at in piece[1:3])
            fields = {"order": piece.order, "x": x, "y": y, "rotated": bool(piece.rotated)}
            return {**fields, "angle": piece.angle} if piece.angle else fields

        fields: dict[str, Any] = {"length": number(self.length or stock.length)} if stock.source.roll else {}
        fields |= {
            "pieces": [placed(piece) for piece in self.pieces],
            "remnants": [dict(zip(REMNANT_FIELDS, map(number, each), strict=True)) for each in self.remnants],
        }
        if problem.policy.sheet.cuts == "guillotine":
            cuts = sawn(self, problem, stock).cuts
            fields["cuts"] = [
                {"stage": cut.stage, **dict(zip(CUT_FIELDS, map(number, cut[1:]), strict=True))} for cut in cuts
            ]
        return fields

    def tidiness(self, problem: ScaledJob, stock: ScaledStock) -> tuple[int, int]:
        """The area of the largest leftover, remnants included, and the number of cuts (0 unless they are a saw's)."""

        def measured() -> tuple[int, int]:
            if problem.policy.sheet.cuts == "guillotine":
                cuts, leftover, *_ = sawn(self, problem, stock)
            else:
                cuts, leftover = (), self._end_strip(problem, stock)
            return max([leftover, *(each[2] * each[3] for each in self.remnants)]), sum(cut.stage > 0 for cut in cuts)

        return _remembered(self, "tidiness", problem, stock, measured)

    def _end_strip(self, problem: ScaledJob, stock: ScaledStock) -> int:
        left, bottom, right, top = self.usable(problem, stock, self.length)
        corners = [corner for shape in self._outlines(problem) for corner in shape]
        x, y = (math.ceil(max(along)) + problem.kerf for along in zip(*corners, strict=True))
        return max(0, (right - x) * (top - bottom), (top - y) * (right - left))

    def _outlines(self, problem: ScaledJob) -> list[tilt.Outline]:
        pieces = [tilt.outline(p.x, p.y, *_sides(problem, p), p.angle) for p in self.pieces]
        return pieces + [tilt.outline(*remnant) for remnant in self.remnants]

    def _check_length(self, problem: ScaledJob, stock: ScaledStock) -> None:
        if self.length is None:
            return
        if not stock.source.roll:
            raise VerificationError(f'it has a length, but stock "{stock.id}" is no roll')
        if stock.source.length is not None and self.length > problem.ticks(stock.source.length):
            most = problem.job.show(stock.source.length)
            raise VerificationError(f'it is {problem.show(self.length)} long, but "{stock.id}" allows {most} to a run')

    def _check_remnants(self, problem: ScaledJob) -> None:
        for at, (_, _, *sides) in enumerate(self.remnants, len(self.pieces)):
            if problem.min_remnant is None:
                raise VerificationError("it has a remnant, but the policy keeps none")
            if min(sides) < min(problem.min_remnant) or max(sides) < max(problem.min_remnant):
                raise VerificationError(f"{self._name(problem, at)} is under remnants.min_width or min_length")

    def _check_tilted(self, problem: ScaledJob, stock: ScaledStock) -> None:
        if not all(math.isfinite(number) for piece in self.pieces for number in (piece.x, piece.y, piece.angle)):
            raise VerificationError("a piece's position or angle is not a finite number")
        shapes, slack, kerf = self._outlines(problem), tilt.TOLERANCE * problem.scale, problem.kerf
        left, bottom, right, top = self.usable(problem, stock, self.length)
        hulls = []
        for at, shape in enumerate(shapes):
            xs, ys = zip(*shape, strict=True)
            if max(left - min(xs), bottom - min(ys), max(xs) - right, max(ys) - top) > slack:
                raise VerificationError(f"{self._name(problem, at)} lies outside the usable sheet")
            hulls.append((min(xs), min(ys), max(xs), max(ys), at))
        for at, flaw in self._hazards(problem, stock):
            if tilt.clearance(shapes[at], tilt.outline(flaw.x, flaw.y, flaw.width, flaw.length)) < -slack:
                raise self._on_flaw(problem, at, flaw)
        # Corner to corner, a gap of √2 kerfs along x or y is the least that leaves one kerf square to a side.
        reach = 1.5 * kerf
        hulls.sort()
        for position, (_, y0, x1, y1, at) in enumerate(hulls):
            for _, low, _, high, other in hulls[position + 1 : bisect_left(hulls, (x1 + reach,))]:
                near = low < y1 + reach and y0 < high + reach
                if near and tilt.clearance(shapes[at], shapes[other]) < kerf - slack:
                    raise self._overlap(problem, at, other)

    def _hazards(self, problem: ScaledJob, stock: ScaledStock) -> Iterator[tuple[int, ScaledFlaw]]:
        """Each piece or remnant, by position, with each flaw that it must keep off."""
        for flaw in stock.flaws:
            yield from ((at, flaw) for at, piece in enumerate(self.pieces) if flaw.spoils(problem.order(piece.order)))
            if flaw.grade is None:
                yield from ((len(self.pieces) + at, flaw) for at in range(len(self.remnants)))

    def _name(self, problem: ScaledJob, at: int) -> str:
        if at < len(self.pieces):
            what, place = f'a piece of order "{self.pieces[at].order}"', self.pieces[at][1:3]
        else:
            what, place = "a remnant", self.remnants[at - len(self.pieces)][:2]
        return f"{what} at ({', '.join(f'{float(along / problem.scale):.10g}' for along in place)})"

    def _on_flaw(self, problem: ScaledJob, at: int, flaw: ScaledFlaw) -> VerificationError:
        what = "a defect" if flaw.grade is None else f"a zone of grade {flaw.grade}"
        return VerificationError(f"{self._name(problem, at)} lies on {what}")

    def _overlap(self, problem: ScaledJob, at: int, other: int) -> VerificationError:
        return VerificationError(f"{self._name(problem, at)} overlaps {self._name(problem, other)} or its kerf")


REMNANT_FIELDS = ("x", "y", "width", "length")
CUT_FIELDS = ("x0", "y0", "x1", "y1")


def sawn(layout: SheetLayout, problem: ScaledJob, stock: ScaledStock, *, keep: bool = False) -> Sawn:
    """For a guillotine layout that passes its check. Of the two ways to start, it is the one within the saw's limits,
    then the cheaper, then that with the larger leftover, then that with fewer cuts.
    """
    policy, kerf = problem.policy, problem.kerf

    def best() -> Sawn:
        boxes, panel = boxes_of(layout, problem), layout.usable(problem, stock, layout.length)
        sheet = (0, 0, stock.width, layout.length or stock.length)

        def breach(cuts: Sequence[Cut]) -> str | None:
            try:
                parts = follow_cuts(cuts, sheet if cuts and not cuts[0].stage else panel, boxes, kerf, policy.sheet)
            except VerificationError:
                return "strips as wide as sheet.min_strip take more stages than sheet.stages"
            return broken_limit(problem, cuts, parts, boxes[: len(layout.pieces)])

        def judged(cuts: Sequence[Cut], leftover: int) -> Sawn:
            return Sawn(cuts, leftover, breach(cuts) if is_limited(policy) else None, charges(problem, cuts))

        if layout.cuts is not None:
            return judged(layout.cuts, 0)
        least, edges = problem.ticks(policy.sheet.min_strip or Fraction(0)), edge_cuts(sheet, panel, kerf)
        ways = [judged(edges + way.cuts, way.leftover) for way in ways_to_cut(boxes, panel, kerf, policy.sheet, least)]
        return min(ways, key=lambda way: (bool(way.breach), sum(way.charges.values()), -way.leftover, len(way.cuts)))

    # Cut lists are large, so they are kept only where they will be asked for again.
    return _remembered(layout, "sawn", problem, stock, best, keep=keep or is_costed(policy))


def _remembered(
    layout: SheetLayout, what: str, problem: ScaledJob, stock: ScaledStock, find: Callable[[], T], *, keep: bool = True
) -> T:
    known = layout._known  # noqa: SLF001 - as a method, `sawn` would be public
    if known.get((what, stock.id), (None,))[0] is not problem.policy:
        if not keep:
            return find()
        known[what, stock.id] = problem.policy, find()
    return cast(T, known[what, stock.id][1])


def reach(layout: SheetLayout, problem: ScaledJob) -> int:
    """Where its last piece or remnant ends along y."""
    return max(box[3] for box in boxes_of(layout, problem))


def boxes_of(layout: SheetLayout, problem: ScaledJob) -> list[Box]:
    """The pieces and then the remnants of a layout in which nothing tilts."""
    boxes: list[Any] = []
    for piece in layout.pieces:
        width, length = _sides(problem, piece)
        boxes.append((piece.x, piece.y, piece.x + width, piece.y + length))
    return boxes + [(x, y, x + width, y + length) for x, y, width, length in layout.remnants]


def _sides(problem: ScaledJob, piece: SheetPiece) -> tuple[int, int]:
    order = problem.order(piece.order)
    return (order.length, order.width) if piece.rotated else (order.width, order.length)


def _collision(boxes: Sequence[Box], kerf: int) -> tuple[int, int] | None:
    """Sweep along x. The boxes under the sweep are apart in y, so a new one can only meet its two neighbours."""
    swept: list[tuple[int, int]] = []
    ends: list[tuple[int, tuple[int, int]]] = []
    for at in sorted(range(len(boxes)), key=boxes.__getitem__):
        x0, y0, x1, y1 = boxes[at]
        while ends and ends[0][0] <= x0:
            del swept[bisect_left(swept, heapq.heappop(ends)[1])]
        place = bisect_left(swept, (y0, at))
        for low, other in swept[max(0, place - 1) : place + 1]:
            if low < y1 + kerf and y0 < boxes[other][3] + kerf:
                return at, other
        swept.insert(place, (y0, at))
        heapq.heappush(ends, (x1 + kerf, (y0, at)))
    return None
