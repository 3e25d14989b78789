"""Where rectangles lie on a sheet, and whether they can be cut like that."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from attrs import field, frozen

from cutwright.basics.errors import VerificationError
from cutwright.layouts.layout import Layout
from cutwright.layouts.sheet import tilt
from cutwright.layouts.sheet.guillotine import Box, Sawing, can_saw, edge_cuts, plan_cuts

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledFlaw, ScaledJob, ScaledStock


class SheetPiece(NamedTuple):
    """One piece. `x` runs along the sheet's width and `y` along its length, in ticks: whole ones unless it tilts."""

    order: str
    x: float
    y: float
    rotated: bool = False
    """Whether its length lies along x."""
    angle: float = 0.0
    """Degrees counter-clockwise about (x, y)."""


@frozen(cache_hash=True)
class SheetLayout(Layout):
    """Pieces, and remnants as (x, y, width, length), in ticks from the sheet's own corner."""

    pieces: tuple[SheetPiece, ...]
    remnants: tuple[tuple[int, int, int, int], ...] = ()
    _tidiness: dict[str, tuple[int, int]] = field(factory=dict, init=False, eq=False, repr=False)

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        for piece in self.pieces:
            counts[piece.order] = counts.get(piece.order, 0) + 1
        return counts

    def kept(self) -> int:
        return sum(width * length for _, _, width, length in self.remnants)

    def keeping(self, counts: Mapping[str, int], problem: ScaledJob, stock: ScaledStock) -> SheetLayout:
        left, pieces = dict(counts), []
        # Dropping the farthest pieces keeps what is freed together.
        for piece in sorted(self.pieces, key=lambda piece: (piece.y, piece.x)):
            if left.get(piece.order, 0) > 0:
                left[piece.order] -= 1
                pieces.append(piece)
        return SheetLayout(tuple(pieces), self.remnants)

    def check(self, problem: ScaledJob, stock: ScaledStock) -> None:
        saw, tilted = problem.policy.sheet, False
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
        left, bottom, right, top = usable(problem, stock)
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

        fields = {
            "pieces": [placed(piece) for piece in self.pieces],
            "remnants": [dict(zip(REMNANT_FIELDS, map(number, each), strict=True)) for each in self.remnants],
        }
        if problem.policy.sheet.cuts == "guillotine":
            cuts = edge_cuts(stock.width, stock.length, problem.edge, problem.kerf) + self._sawing(problem, stock).cuts
            fields["cuts"] = [
                {"stage": cut.stage, **dict(zip(CUT_FIELDS, map(number, cut[1:]), strict=True))} for cut in cuts
            ]
        return fields

    def tidiness(self, problem: ScaledJob, stock: ScaledStock) -> tuple[int, int]:
        """The area of the largest leftover, remnants included, and the number of cuts (0 unless they are a saw's)."""
        if stock.id not in self._tidiness:
            if problem.policy.sheet.cuts == "guillotine":
                cuts, leftover = self._sawing(problem, stock)
            else:
                cuts, leftover = [], self._end_strip(problem, stock)
            self._tidiness[stock.id] = max([leftover, *(each[2] * each[3] for each in self.remnants)]), len(cuts)
        return self._tidiness[stock.id]

    def _sawing(self, problem: ScaledJob, stock: ScaledStock) -> Sawing:
        return plan_cuts(boxes_of(self, problem), usable(problem, stock), problem.kerf, problem.policy.sheet)

    def _end_strip(self, problem: ScaledJob, stock: ScaledStock) -> int:
        left, bottom, right, top = usable(problem, stock)
        corners = [corner for shape in self._outlines(problem) for corner in shape]
        x, y = (math.ceil(max(along)) + problem.kerf for along in zip(*corners, strict=True))
        return max(0, (right - x) * (top - bottom), (top - y) * (right - left))

    def _outlines(self, problem: ScaledJob) -> list[tilt.Outline]:
        pieces = [tilt.outline(p.x, p.y, *_sides(problem, p), p.angle) for p in self.pieces]
        return pieces + [tilt.outline(*remnant) for remnant in self.remnants]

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
        left, bottom, right, top = usable(problem, stock)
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


def usable(problem: ScaledJob, stock: ScaledStock) -> Box:
    """The sheet within its edge trim."""
    return problem.edge, problem.edge, stock.width - problem.edge, stock.length - problem.edge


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
