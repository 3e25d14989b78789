"""Mark what is worth keeping of a sheet's leftovers."""

from __future__ import annotations

from collections.abc import Iterable

from cutwright.sdk import Problem, ScaledStock, SheetLayout, SheetPiece
from cutwright_sheet import _plans
from cutwright_sheet.geometry.folding import Placed, kernel_flaws, kernel_saw, placed, shadow
from cutwright_sheet.geometry.shapes import room


def with_remnants(problem: Problem, stock: ScaledStock, pieces: Iterable[SheetPiece]) -> SheetLayout:
    """The layout of these pieces, unmoved, with the remnants that the policy keeps and the machine can cut."""
    pieces = tuple(pieces)
    if problem.min_remnant is None:
        return SheetLayout(pieces)
    taken: list[Placed] = [placed(problem, piece) for piece in pieces if not piece.angle]
    taken += [(0, x0, y0, x1 - x0, y1 - y0) for x0, y0, x1, y1 in shadow(problem, pieces)]
    found = _plans.remnants(kernel_saw(problem), room(problem, stock), kernel_flaws(problem, stock), taken)
    edge, kerf = problem.edge, problem.kerf
    return SheetLayout(pieces, tuple((x + edge, y + edge, w - kerf, h - kerf) for _, x, y, w, h in found))
