"""A whole plan as one SVG picture."""

from __future__ import annotations

from html import escape

from cutwright.model.plan import Plan
from cutwright.report.pictures.blocks import Setter, stacked
from cutwright.report.pictures.marks import Mark, Picture, estimate, placed
from cutwright.report.pictures.picture import Painter
from cutwright.report.pictures.svg import definitions, svg
from cutwright.report.view import View

_WIDTH, _MARGIN = 900, 24


def render(plan: Plan) -> bytes:
    view = View(plan)
    abreast = 2 if view.kind != "linear" and len(view.runs) > 1 else 1
    column = (_WIDTH - _MARGIN * (abreast - 1)) / abreast
    page, setter = Setter(view, _WIDTH, estimate), Setter(view, column, estimate)
    painter = Painter(view, column, column * 0.75 if view.kind == "sheet" else 130)
    runs = [stacked([setter.run_heading(run), painter.picture(run) or setter.space(0)]) for run in view.runs]
    parts = [*page.opening(), page.space(10)]
    for first in range(0, len(runs), abreast):
        row = runs[first : first + abreast]
        marks: list[Mark] = [m for n, run in enumerate(row) for m in placed(run.marks, n * (column + _MARGIN), 0)]
        parts.append(page.space(max(run.height for run in row) + 12, *marks))
    body = stacked([*parts, *page.key([order["id"] for order in view.document["orders"] if order["produced"]])])
    whole = Picture(_WIDTH + 2 * _MARGIN, round(body.height) + 2 * _MARGIN, tuple(placed(body.marks, _MARGIN, _MARGIN)))
    attributes = f'xmlns="http://www.w3.org/2000/svg" width="{whole.width}" height="{whole.height}"'
    opening = f'<title>{escape(view.title)}</title>{definitions()}<rect width="100%" height="100%" fill="#ffffff"/>'
    return f"{svg(whole, view.title, view.rank, attributes, opening)}\n".encode()
