"""Make a layout of placed pieces: cut a roll to length, put like strips together, and mark the remnants."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from attrs import evolve

from cutwright import VerificationError
from cutwright.sdk import Problem, ScaledStock, SheetLayout, SheetPiece
from cutwright_sheet import _plans
from cutwright_sheet.geometry.folding import Placed, kernel_flaws, kernel_saw, placed, shadow, sides
from cutwright_sheet.geometry.shapes import frame, saw_is_costed, saw_is_limited


def finished(problem: Problem, stock: ScaledStock, pieces: Iterable[SheetPiece]) -> SheetLayout:
    """With the remnants that the policy keeps and the machine can cut."""
    layout = SheetLayout(tuple(pieces))
    if stock.source.roll:
        layout = _first_sound(problem, stock, _cut_to_length(problem, stock, layout))
    if saw_is_costed(problem):
        layout = _gathered(problem, stock, layout)
    if problem.min_remnant is None:
        return layout
    within, kerf = frame(problem, stock), problem.kerf
    taken: list[Placed] = [placed(problem, within, piece) for piece in layout.pieces if not piece.angle]
    taken += [(0, x0, y0, x1 - x0, y1 - y0) for x0, y0, x1, y1 in shadow(problem, within, layout.pieces)]
    room = within.room[0], (layout.length or stock.length) - within.ends
    found = _plans.remnants(kernel_saw(problem), room, kernel_flaws(within.flaws()), taken)
    kept = tuple((x + within.left, y + within.bottom, w - kerf, h - kerf) for _, x, y, w, h in found)
    largest = tuple(sorted(kept, key=lambda box: box[2] * box[3])[-1:])
    return _first_sound(problem, stock, (evolve(layout, remnants=each) for each in (kept, largest, ())))


def _first_sound(problem: Problem, stock: ScaledStock, layouts: Iterable[SheetLayout]) -> SheetLayout:
    """The first that keeps to the saw's limits, or else the last."""
    for layout in layouts:
        if not saw_is_limited(problem) or not problem.kind.breach(problem, stock, layout):
            break
    return layout


def _cut_to_length(problem: Problem, stock: ScaledStock, layout: SheetLayout) -> Iterator[SheetLayout]:
    """Right after the last piece or, for the saw's sake, after a strip of the least width or a cut's least waste."""
    within, saw = frame(problem, stock), problem.policy.sheet
    ends = [(int(p.y) + sides(problem, p)[1], within.all_margins[problem.order(p.order).index]) for p in layout.pieces]
    length = min(stock.length, max(end + max(margin, within.end_trim) for end, margin in ends))
    strip, waste = (problem.ticks(limit or Fraction(0)) for limit in (saw.min_strip, saw.min_waste))
    longer = {int(piece.y) + strip + within.end_trim for piece in layout.pieces} if strip else set()
    for each in (length, *sorted({*longer, length + problem.kerf + waste})):
        if length <= each <= stock.length:
            yield evolve(layout, length=each)


def _gathered(problem: Problem, stock: ScaledStock, layout: SheetLayout) -> SheetLayout:
    """With the strips of one width side by side, so that the fence is set once for them, unless that costs more."""
    within, first = frame(problem, stock), problem.policy.sheet.first_cut
    if within.flaws(within.all_margins) or problem.policy.sheet.min_strip:
        return layout
    axes = {"along_length": (0,), "along_width": (1,)}.get(first, (0, 1))
    axis, strips = max(((axis, _strips(problem, layout.pieces, axis)) for axis in axes), key=lambda way: len(way[1]))
    ranked = sorted(strips, key=lambda strip: (strip[0] - strip[1], sorted(piece.order for piece in strip[2])))
    if ranked == strips:
        return layout
    at, pieces = strips[0][0], list[SheetPiece]()
    for near, far, held in ranked:
        pieces += [p._replace(y=p.y + at - near) if axis else p._replace(x=p.x + at - near) for p in held]
        at += far - near + problem.kerf
    moved = evolve(layout, pieces=tuple(sorted(pieces, key=lambda piece: piece[1:3])))
    try:
        moved.check(problem, stock)
    except VerificationError:  # the saw starts the other way
        return layout
    costs = [sum(problem.kind.cycle_charges(problem, stock, each).values()) for each in (moved, layout)]
    return layout if costs[0] > costs[1] or problem.kind.breach(problem, stock, moved) else moved


def _strips(problem: Problem, pieces: Sequence[SheetPiece], axis: int) -> list[tuple[int, int, list[SheetPiece]]]:
    """Where each begins and ends, and its pieces."""
    strips: list[tuple[int, int, list[SheetPiece]]] = []
    for piece in sorted(pieces, key=lambda piece: piece[1 + axis]):
        near = int(piece.y if axis else piece.x)
        start, end, held = strips.pop() if strips and near < strips[-1][1] + problem.kerf else (near, near, [])
        held.append(piece)
        strips.append((start, max(end, near + sides(problem, piece)[axis]), held))
    return strips
