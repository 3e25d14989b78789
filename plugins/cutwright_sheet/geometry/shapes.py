"""Fold kerf and edge trim into the sizes, so that packing needs to know of neither.

Each piece grows by one kerf along both axes. So does the usable sheet, since a piece may end flush with its edge.
Folded positions count from the corner of the usable sheet, and folded rectangles may touch.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from cutwright.sdk import Problem, ScaledOrder, ScaledStock, SheetPiece


class Shape(NamedTuple):
    """One way in which an order's piece may lie, in folded ticks."""

    order: int
    width: int
    length: int
    rotated: bool


def room(problem: Problem, stock: ScaledStock) -> tuple[int, int]:
    """The folded width and length of the sheet."""
    grown = problem.kerf - 2 * problem.edge
    return max(0, stock.width + grown), max(0, stock.length + grown)


def orientations(problem: Problem, order: ScaledOrder) -> list[Shape]:
    """The order as given and, if it may turn and is no square, turned."""
    width, length = order.width + problem.kerf, order.length + problem.kerf
    upright = Shape(order.index, width, length, False)
    return [upright, Shape(order.index, length, width, True)] if order.source.rotate and width != length else [upright]


def shapes(problem: Problem, stock: ScaledStock, orders: Iterable[int] | None = None) -> list[Shape]:
    """Every orientation that fits the sheet, flaws aside, of these orders (default: all that the stock allows)."""
    width, length = room(problem, stock)
    if orders is None:
        orders = problem.tariff(stock).allowed.nonzero()[0].tolist()
    ways = (shape for index in orders for shape in orientations(problem, problem.orders[index]))
    return [shape for shape in ways if shape.width <= width and shape.length <= length]


def flaws(problem: Problem, stock: ScaledStock) -> list[tuple[int, int, int, int]]:
    """Each of `stock.flaws` as (x0, y0, x1, y1), folded.

    A shape at (x, y) lies on one if x < x1, x0 < x + width, y < y1 and y0 < y + length. The kerf may run through a
    flaw, so x0 exceeds x1 where the flaw is narrower than the kerf; the test holds all the same.
    """
    edge, near = problem.edge, problem.kerf - problem.edge
    return [(f.x + near, f.y + near, f.x + f.width - edge, f.y + f.length - edge) for f in stock.flaws]


def place(problem: Problem, shape: Shape, x: int, y: int) -> SheetPiece:
    """The piece of a shape at a folded position."""
    return SheetPiece(problem.orders[shape.order].id, x + problem.edge, y + problem.edge, shape.rotated)
