"""The one model behind every picture: a run's stock and what lies on it, in the plan's own coordinates."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

from attrs import evolve, frozen

from cutwright.report.mill import parents
from cutwright.report.tables import remnants_of
from cutwright.report.text import printable
from cutwright.report.view import RunView, View

Point = tuple[float, float]
Role = Literal["piece", "remnant", "zone", "defect", "parent"]
_SIDES = {"width_1": 0, "length_2": 1, "width_2": 2, "length_1": 3}


@frozen
class Shape:
    """A rectangle, turned counter-clockwise by `angle` degrees about its corner (x, y).

    On a linear stock its length is 0. On a corrugator it is one out's first blank.
    """

    role: Role
    x: float
    y: float
    width: float
    length: float
    name: str
    size: str
    order: str | None = None
    angle: float = 0
    banded: tuple[int, ...] = ()
    """The sides that have an edge band. Side n runs from corner n to the next."""

    def bands(self, inset: float) -> list[tuple[Point, Point]]:
        """A line along each banded side, so far within it."""
        if not self.banded:
            return []
        inset, turn = min(inset, self.width / 4, self.length / 4), math.radians(self.angle)
        x, y = self.x + inset * (math.cos(turn) - math.sin(turn)), self.y + inset * (math.sin(turn) + math.cos(turn))
        corners = evolve(self, x=x, y=y, width=self.width - 2 * inset, length=self.length - 2 * inset).corners
        return [(corners[side], corners[(side + 1) % 4]) for side in self.banded]

    @property
    def corners(self) -> list[Point]:
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        outline = ((0, 0), (self.width, 0), (self.width, self.length), (0, self.length))
        return [(self.x + a * cos - b * sin, self.y + a * sin + b * cos) for a, b in outline]


@frozen
class Cut:
    number: int
    stage: int
    start: Point
    end: Point


@frozen
class Drawing:
    """Whatever no shape covers is trim. Flaws come last, because a piece may lie on a zone."""

    width: float
    length: float
    shapes: tuple[Shape, ...]
    knives: tuple[tuple[float, str, bool], ...] = ()
    """Where each stands on the stock, its position as the plan gives it, and whether it has to be moved there."""
    cuts: tuple[Cut, ...] = ()
    """In sawing order."""
    parents: tuple[Shape, ...] = ()
    """The rolls that the rewinder slits into the pieces within them."""


def draw(view: View, run: RunView) -> Drawing | None:
    """None for a plugin's kind, whose geometry only the plugin knows."""
    if not view.drawn:
        return None
    stock, fields = run.stock, run.fields
    # A corrugator's knives count from the first lane's edge, and the lanes run in the middle of the web.
    margin = fields["side_trim"] / 2 if view.kind == "corrugator" else 0
    cut = _outs(view, run, margin) if view.kind == "corrugator" else _pieces(view, run)
    moved = set(view.moves[run.number] if view.slits else ())
    return Drawing(
        float(stock.width),
        float(stock.length or 0),
        (*cut, *_flaws(view, run)),
        tuple((margin + x, view.size(x, False), x in moved) for x in fields.get("knives") or ()),
        tuple(
            Cut(n, c["stage"], (c["x0"], c["y0"]), (c["x1"], c["y1"]))
            for n, c in enumerate(fields.get("cuts") or (), 1)
        ),
        tuple(
            Shape("parent", float(each.x), 0, float(each.width), 0, each.name, view.size(each.width, False))
            for each in parents(view).get(run.number, ())
        ),
    )


def _pieces(view: View, run: RunView) -> Iterator[Shape]:
    for piece in run.fields["pieces"]:
        order = view.orders[piece["order"]]
        width, length = float(order.width), float(order.length or 0)
        if piece.get("rotated"):
            width, length = length, width
        name, size = printable(order.id), view.size_of(order, False)
        # A turned piece has made a quarter turn counter-clockwise.
        sides = tuple(
            (_SIDES[edge] + bool(piece.get("rotated"))) % 4 for edge in (order.edges.banded() if order.edges else ())
        )
        place = piece["x"], piece.get("y", 0)
        yield Shape("piece", *place, width, length, name, size, order.id, piece.get("angle", 0), sides)
    for each in remnants_of(view, run):
        size = view.extent(each["width"], each.get("length"), False)
        yield Shape("remnant", each["x"], each.get("y", 0), each["width"], each.get("length", 0), "Remnant", size)


def _outs(view: View, run: RunView, x: float) -> Iterator[Shape]:
    for item in run.items:
        order, width = item.order, float(item.order.width)
        for _ in range(item.each):
            name, size = printable(order.id), view.size_of(order, False)
            yield Shape("piece", x, 0, width, float(order.length or 0), name, size, order.id)
            x += width


def _flaws(view: View, run: RunView) -> Iterator[Shape]:
    for flaw in (*run.stock.zones, *run.stock.defects):
        length = flaw.length or run.stock.length
        if run.stock.roll and length and run.stock.length and (length := min(length, run.stock.length - flaw.y)) <= 0:
            continue  # the run ends before it
        role: Role = "defect" if flaw.grade is None else "zone"
        name = "Defect" if flaw.grade is None else f"Grade {flaw.grade}"
        size = view.extent(flaw.width, length, False)
        yield Shape(role, float(flaw.x), float(flaw.y), float(flaw.width), float(length or 0), name, size)
