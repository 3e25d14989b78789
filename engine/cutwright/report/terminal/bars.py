"""A pattern as one line of a terminal. It reads without colour too: a piece opens with a rule, and trim is dotted."""

from __future__ import annotations

from collections.abc import Iterator

from cutwright.report.pictures.drawing import Drawing, draw
from cutwright.report.text import Line, cells, named
from cutwright.report.view import RunView, View

_Span = tuple[float, float, str | None]
"""From, to, and the order's id or None for a remnant."""


def bar(view: View, run: RunView, room: int) -> Line:
    """Across the stock to scale, the largest stock filling the room. A sheet's bar shares out its area."""
    if (drawing := draw(view, run)) is None:
        return []
    sheet = view.kind == "sheet"
    scale = room / (view.largest_area if sheet else view.widest)
    whole = max(1, round(drawing.width * (drawing.length if sheet else 1) * scale))
    rest = [("·", "#888888")] * whole
    for flaw in drawing.shapes:
        if flaw.role == "defect" and not sheet:
            first = min(int(flaw.x * scale), whole - 1)
            for cell in range(first, min(whole, max(first + 1, round((flaw.x + flaw.width) * scale)))):
                rest[cell] = ("×", "bold red")
    line: Line = []
    at = 0
    for start, end, order in sorted(_shares(drawing) if sheet else _positions(drawing), key=lambda span: span[0]):
        first, last = max(at, round(start * scale)), min(whole, round(end * scale))
        if first < last:
            line += [*rest[at:first], _block(view, order, last - first)]
            at = last
    return line + rest[at:]


def _positions(drawing: Drawing) -> Iterator[_Span]:
    return ((s.x, s.x + s.width, s.order) for s in drawing.shapes if s.role in ("piece", "remnant"))


def _shares(drawing: Drawing) -> Iterator[_Span]:
    areas: dict[str | None, float] = {}
    for shape in drawing.shapes:
        if shape.role in ("piece", "remnant"):
            areas[shape.order] = areas.get(shape.order, 0) + shape.width * shape.length
    start = 0.0
    for order, area in areas.items():
        yield start, start + area, order
        start += area


def _block(view: View, order: str | None, width: int) -> tuple[str, str]:
    if order is None:
        return "▏" + ("remnant" if width > 8 else "").center(width - 1, "░"), "#888888"
    names = (named(order), *(() if view.flat else (view.size_of(view.orders[order], False),)), "")
    name = next(name for name in names if cells(name) < width)
    spare = width - 1 - cells(name)
    return f"▏{' ' * (spare // 2)}{name}{' ' * (spare - spare // 2)}", f"#000000 on {view.colours[order]}"
