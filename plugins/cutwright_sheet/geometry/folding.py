"""Translate a sheet's geometry for the plan kernel, which sees only folded rectangles along the axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cutwright.sdk import Problem, ScaledStock, SheetPiece
from cutwright_sheet import _plans
from cutwright_sheet.geometry.shapes import flaws

Placed = Sequence[int]
"""A piece's order index, x, y, width and length, folded."""

_STEPS = 40
_FIRST_AXIS = {"along_length": 0, "along_width": 1, "any": -1}


def kernel_saw(problem: Problem) -> _plans.Saw:
    saw, kerf = problem.policy.sheet, problem.kerf
    shorter, longer = sorted(side + kerf for side in problem.min_remnant) if problem.min_remnant else (0, 0)
    # No sheet is so large, and the kernel's sizes are 32 bits wide.
    least = min(shorter, _plans.DEFECT), min(longer, _plans.DEFECT)
    if saw.cuts != "guillotine":
        return _plans.Saw(False, True, 0, -1, kerf, least)
    return _plans.Saw(True, saw.trimming, min(saw.stages or 0, 2**30), _FIRST_AXIS[saw.first_cut], kerf, least)


def kernel_flaws(problem: Problem, stock: ScaledStock, tilted: Sequence[SheetPiece] = ()) -> list[_plans.Flaw]:
    """The stock's defects and zones. What tilted pieces cover counts as a defect."""
    boxes = flaws(problem, stock) + shadow(problem, tilted)
    grades = [kernel_grade(flaw.grade) for flaw in stock.flaws]
    grades += [_plans.DEFECT] * (len(boxes) - len(grades))
    return [_plans.Flaw(box[:2], box[2:], grade) for box, grade in zip(boxes, grades, strict=True)]


def kernel_grade(grade: int | None) -> int:
    return _plans.DEFECT if grade is None else min(grade, _plans.DEFECT - 1)


def sides(problem: Problem, piece: SheetPiece) -> tuple[int, int]:
    """Along x and along y, before any tilt."""
    order = problem.order(piece.order)
    return (order.length, order.width) if piece.rotated else (order.width, order.length)


def placed(problem: Problem, piece: SheetPiece) -> Placed:
    """A piece that does not tilt, for the kernel."""
    (width, length), edge, kerf = sides(problem, piece), problem.edge, problem.kerf
    return problem.order(piece.order).index, int(piece.x) - edge, int(piece.y) - edge, width + kerf, length + kerf


def unfolded(problem: Problem, piece: Placed) -> SheetPiece:
    """The inverse of `placed`."""
    index, x, y, width, _ = piece
    order = problem.orders[index]
    return SheetPiece(order.id, x + problem.edge, y + problem.edge, width != order.width + problem.kerf)


def shadow(problem: Problem, pieces: Sequence[SheetPiece]) -> list[tuple[int, int, int, int]]:
    """A staircase of folded boxes (x0, y0, x1, y1) that covers the tilted ones among the pieces, and their kerf."""
    outlines = [_corners(problem, piece) for piece in pieces if piece.angle]
    if not outlines:
        return []
    starts = np.concatenate(outlines)
    ends = np.concatenate([np.roll(outline, 1) for outline in outlines])
    left, right = np.minimum(starts.real, ends.real), np.maximum(starts.real, ends.real)
    slope = (ends - starts).imag / (ends - starts).real
    marks = sorted({math.floor(x) for x in np.linspace(left.min(), math.ceil(right.max()), _STEPS + 1)})
    boxes, edge, kerf = [], problem.edge, problem.kerf
    for x0, x1 in pairwise(marks):
        crossing = (left < x1) & (x0 < right)
        heights = np.array([starts.imag + slope * (np.clip(x, left, right) - starts.real) for x in (x0, x1)])
        if crossing.any():
            low, high = math.floor(heights[:, crossing].min()), math.ceil(heights[:, crossing].max())
            boxes.append((x0 - edge, low - edge, x1 - edge + kerf, high - edge + kerf))
    return boxes


def _corners(problem: Problem, piece: SheetPiece) -> np.typing.NDArray[np.complex128]:
    (width, length), turn = sides(problem, piece), math.radians(piece.angle)
    upright = np.array([0, width, complex(width, length), complex(0, length)])
    return np.asarray(upright * complex(math.cos(turn), math.sin(turn)) + complex(piece.x, piece.y))
