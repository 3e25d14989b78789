"""Translate a sheet's geometry for the plan kernel, which sees only folded rectangles along the axes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from cutwright.sdk import Problem, ScaledStock, SheetLayout, SheetPiece
from cutwright_sheet import _plans
from cutwright_sheet.geometry.shapes import DEFECT, Flaw, Frame, heeds_cuts

Placed = Sequence[int]
"""A piece's order index, x, y, width and length, folded."""

_STEPS, _MOST = 40, 2**30
_FIRST_AXIS = {"along_length": 0, "along_width": 1, "any": -1}


def kernel_saw(problem: Problem, *, per_sheet: bool = False) -> _plans.Saw:
    """With `per_sheet`, each sheet pays its share of a full book."""
    saw, costs, kerf = problem.policy.sheet, problem.policy.costs, problem.kerf
    shorter, longer = sorted(side + kerf for side in problem.min_remnant) if problem.min_remnant else (0, 0)
    # No sheet is so large, and the kernel's sizes are 32 bits wide.
    least = min(shorter, DEFECT), min(longer, DEFECT)
    if saw.cuts != "guillotine":
        return _plans.Saw(False, True, 0, -1, kerf, least, 0, 0, 0, 0, 1, 0, 0)
    stages, trimming = min(saw.stages or 0, _MOST), saw.trimming
    if not stages and heeds_cuts(problem):  # only with stages does the kernel keep to one first cut
        stages, trimming = _MOST, True
    waste, crosscut, narrowest, widest = (
        min(problem.ticks(limit) + kerf, _MOST) if limit else 0
        for limit in (saw.min_waste, saw.max_crosscut, saw.min_strip, saw.max_strip)
    )
    book, share = (1, 1 / problem.book) if per_sheet else (problem.book, 1)
    rates = share * float(costs.cut or 0), share * float(costs.cut_length or 0) / problem.scale
    first = _FIRST_AXIS[saw.first_cut]
    return _plans.Saw(True, trimming, stages, first, kerf, least, waste, crosscut, narrowest, widest, book, *rates)


def cycle_cost(problem: Problem, stock: ScaledStock) -> float:
    """What each cycle costs at least: itself, and the cuts that take off the edge trim."""
    costs, (left, bottom, right, top) = problem.policy.costs, SheetLayout.usable(problem, stock)
    rips, crosscuts = (left > 0) + (right < stock.width), (bottom > 0) + (top < stock.length)
    length = rips * stock.length * (not stock.source.roll) + crosscuts * (right - left)
    return float(
        (costs.cycle or 0) + (costs.cut or 0) * (rips + crosscuts) + (costs.cut_length or 0) * length / problem.scale
    )


def kernel_flaws(flaws: Iterable[Flaw]) -> list[_plans.Flaw]:
    return [_plans.Flaw(flaw[:2], flaw[2:4], flaw.grade) for flaw in flaws]


def sides(problem: Problem, piece: SheetPiece) -> tuple[int, int]:
    """Along x and along y, before any tilt."""
    order = problem.order(piece.order)
    return (order.length, order.width) if piece.rotated else (order.width, order.length)


def placed(problem: Problem, within: Frame, piece: SheetPiece) -> Placed:
    """A piece that does not tilt, for the kernel."""
    (width, length), kerf = sides(problem, piece), problem.kerf
    x, y = int(piece.x) - within.left, int(piece.y) - within.bottom
    return problem.order(piece.order).index, x, y, width + kerf, length + kerf


def shadow(problem: Problem, within: Frame, pieces: Sequence[SheetPiece]) -> list[tuple[int, int, int, int]]:
    """A staircase of folded boxes (x0, y0, x1, y1) that covers the tilted ones among the pieces, and their kerf."""
    outlines = [_corners(problem, piece) for piece in pieces if piece.angle]
    if not outlines:
        return []
    starts = np.concatenate(outlines)
    ends = np.concatenate([np.roll(outline, 1) for outline in outlines])
    left, right = np.minimum(starts.real, ends.real), np.maximum(starts.real, ends.real)
    slope = (ends - starts).imag / (ends - starts).real
    marks = sorted({math.floor(x) for x in np.linspace(left.min(), math.ceil(right.max()), _STEPS + 1)})
    boxes, kerf = [], problem.kerf
    for x0, x1 in pairwise(marks):
        crossing = (left < x1) & (x0 < right)
        heights = np.array([starts.imag + slope * (np.clip(x, left, right) - starts.real) for x in (x0, x1)])
        if crossing.any():
            low, high = math.floor(heights[:, crossing].min()), math.ceil(heights[:, crossing].max())
            boxes.append((x0 - within.left, low - within.bottom, x1 - within.left + kerf, high - within.bottom + kerf))
    return boxes


def _corners(problem: Problem, piece: SheetPiece) -> np.typing.NDArray[np.complex128]:
    (width, length), turn = sides(problem, piece), math.radians(piece.angle)
    upright = np.array([0, width, complex(width, length), complex(0, length)])
    return np.asarray(upright * complex(math.cos(turn), math.sin(turn)) + complex(piece.x, piece.y))
