"""Other places for the same rectangles, for when a veto may mind where they lie."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from cutwright.layouts.sheet.guillotine import Box, strips_of

_SHUFFLES, _DEPTH = 40, 6


def arrangements(boxes: Sequence[Box], pieces: int, panel: Box, kerf: int, chance: Random) -> Iterator[list[Box]]:
    """The first so many `pieces` of the boxes in the middle, all of them mirrored, and then their strips shuffled."""
    yield _centred(boxes[:pieces], panel)
    across, along = panel[0] + panel[2], panel[1] + panel[3]
    yield [(across - x1, y0, across - x0, y1) for x0, y0, x1, y1 in boxes]
    yield [(x0, along - y1, x1, along - y0) for x0, y0, x1, y1 in boxes]
    yield [(across - x1, along - y1, across - x0, along - y0) for x0, y0, x1, y1 in boxes]
    for _ in range(_SHUFFLES):
        some = boxes[: pieces if chance.random() < 0.5 else None]
        moved: dict[Box, Box] = {}
        _shuffle(some, panel, chance.randrange(2), kerf, chance, moved, _DEPTH)
        yield [moved[box] for box in some]


def _hull(boxes: Sequence[Box]) -> Box:
    x0, y0, x1, y1 = zip(*boxes, strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def _shifted(boxes: Sequence[Box], x: int, y: int) -> list[Box]:
    return [(x0 + x, y0 + y, x1 + x, y1 + y) for x0, y0, x1, y1 in boxes]


def _centred(boxes: Sequence[Box], panel: Box) -> list[Box]:
    hull = _hull(boxes)
    return _shifted(boxes, *((panel[a] + panel[a + 2] - hull[a] - hull[a + 2]) // 2 for a in (0, 1)))


def _shuffle(
    boxes: Sequence[Box], panel: Box, axis: int, kerf: int, chance: Random, moved: dict[Box, Box], depth: int
) -> None:
    """Lay the strips in a random sequence within the panel, with the slack before, after or around them."""
    if not depth:
        moved.update(zip(boxes, _centred(boxes, panel), strict=True))
        return
    strips = strips_of(boxes, axis, kerf)
    chance.shuffle(strips)
    widths = [hull[axis + 2] - hull[axis] for hull in map(_hull, strips)]
    slack = panel[axis + 2] - panel[axis] - sum(widths) - kerf * (len(strips) - 1)
    at = panel[axis] + slack * chance.choice((0, 1, 1, 2)) // 2
    for strip, width in zip(strips, widths, strict=True):
        part = (panel[0], at, panel[2], at + width) if axis else (at, panel[1], at + width, panel[3])
        _shuffle(strip, part, 1 - axis, kerf, chance, moved, depth - 1 if len(strip) > 1 else min(depth - 1, 1))
        at += width + kerf
