"""Sheet patterns as a DXF drawing at full size, side by side, with a layer for each sort of thing."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Sequence
from typing import Any

import ezdxf
from ezdxf import units, zoom
from ezdxf.enums import TextEntityAlignment

from cutwright.model.plan import Plan
from cutwright.report.pictures.drawing import Drawing, Point, Shape, draw
from cutwright.report.pictures.marks import estimate
from cutwright.report.text import counted, printable
from cutwright.report.view import View

_UNITS = {"mm": units.MM, "cm": units.CM, "m": units.M, "in": units.IN, "ft": units.FT}
_LAYER_COLOURS = {"STOCKS": 8, "PIECES": 150, "REMNANTS": 3, "ZONES": 6, "DEFECTS": 1, "CUTS": 30, "LABELS": 7}


def render(plan: Plan) -> bytes:
    view = View(plan)
    document = ezdxf.new("R2010", units=_UNITS[view.job.unit])
    document.styles.get("Standard").dxf.font = "arial.ttf"
    for name, colour in _LAYER_COLOURS.items():
        document.layers.add(name, color=colour)
    if any(order.edges for order in view.job.orders):
        document.layers.add("BANDS", color=20)
    space, left, top = document.modelspace(), 0.0, 0.0
    for run in view.runs:
        if drawing := draw(view, run):
            sheets = f"{counted(run.fields['count'], 'sheet')} of {view.size_of(run.stock)}"
            title = (printable(run.stock.id), f"Run {run.number}: {sheets}")
            _add_run(space, drawing, title, left)
            left, top = left + drawing.width * 1.25, max(top, drawing.length)
    if view.runs:
        zoom.window(space, (0, 0), (left, top * 1.1))
    text = io.StringIO()
    document.write(text)
    return bytes(document.encode(text.getvalue()))


def _add_run(space: Any, drawing: Drawing, title: Sequence[str], left: float) -> None:
    def moved(point: Point) -> Point:
        return left + point[0], point[1]

    def outline(shape: Shape, layer: str) -> None:
        space.add_lwpolyline(map(moved, shape.corners), close=True, dxfattribs={"layer": layer})

    def write(lines: Sequence[str], centre: Point, room: float, tallest: float, turn: float = 0) -> None:
        """A name has a line to itself, so that a right-to-left one cannot turn the figures of a size around."""
        for side, line in zip((-1, 1), lines, strict=True):
            drop, attributes = side * 0.8 * tallest, {"layer": "LABELS"}
            x, y = centre[0] + drop * math.sin(math.radians(turn)), centre[1] - drop * math.cos(math.radians(turn))
            entity = space.add_text(
                _literal(line), height=_height(line, room, tallest), rotation=turn, dxfattribs=attributes
            )
            entity.set_placement(moved((x, y)), align=TextEntityAlignment.MIDDLE_CENTER)

    outline(Shape("piece", 0, 0, drawing.width, drawing.length, "", ""), "STOCKS")
    tallest = min(drawing.width, drawing.length) / 35
    write(title, (drawing.width / 2, drawing.length + 2.5 * tallest), drawing.width, tallest)
    for shape in drawing.shapes:
        outline(shape, f"{shape.role.upper()}S")
        for start, end in shape.bands(tallest / 4):
            space.add_line(moved(start), moved(end), dxfattribs={"layer": "BANDS"})
        if shape.role in ("piece", "remnant"):
            (x0, y0), _, (x1, y1), _ = shape.corners
            short, long = sorted((shape.width, shape.length))
            turn = shape.angle + (90 if shape.length > shape.width else 0)
            write((shape.name, shape.size), ((x0 + x1) / 2, (y0 + y1) / 2), long, min(tallest, short / 3.5), turn)
    for cut in drawing.cuts:
        space.add_line(moved(cut.start), moved(cut.end), dxfattribs={"layer": "CUTS"})


def _height(text: str, room: float, tallest: float) -> float:
    """DXF gives the height of a capital, which is about 0.7 of the type size."""
    return min(tallest, 0.7 * 0.9 * room / max(estimate(text, False), 1))


def _literal(text: str) -> str:
    """Escape what CAD programs would read as a code: %%c, ^J and \\U+00B0."""
    text = re.sub(r"%{2,}", lambda match: "%%%" * len(match[0]), text).replace("^", "^ ")
    return re.sub(r"\\(?=[UM]\+)", lambda _: "\\U+005C", text)
