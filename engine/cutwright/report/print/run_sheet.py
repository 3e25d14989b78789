"""The operator's PDF: the totals, then each run with its picture and settings, then the orders."""

from __future__ import annotations

from collections.abc import Sequence

from cutwright.model.plan import Plan
from cutwright.report import instructions, tables
from cutwright.report.pictures.blocks import Setter, stacked
from cutwright.report.pictures.marks import MUTED, Label, Picture, placed
from cutwright.report.pictures.picture import Painter
from cutwright.report.print.pdf import open_pdf, paper_for
from cutwright.report.tables import Table
from cutwright.report.text import shortened
from cutwright.report.view import RunView, View

_MARGIN = 36
_POINTS = 0.72
"""To one unit of a picture, so that its 12-unit type prints at a little under 9 points."""


class _Pages:
    def __init__(self, height: float) -> None:
        self.pages: list[list[Picture]] = [[]]
        self._height = self._left = height

    def keep(self, pictures: Sequence[Picture]) -> None:
        """Turn the page if these would not fit on it, unless they would not fit on a new one either."""
        if self._left < sum(picture.height for picture in pictures) <= self._height:
            self._turn()

    def add(self, pictures: Sequence[Picture], carried: Sequence[Picture] = ()) -> None:
        """`carried` opens each page that these run on to."""
        for picture in pictures:
            if picture.height > self._left and self.pages[-1]:
                if not picture.marks:
                    continue
                self._turn()
                self.add(carried)
            self.pages[-1].append(picture)
            self._left -= picture.height

    def _turn(self) -> None:
        self.pages.append([])
        self._left = self._height


def render(plan: Plan) -> bytes:
    view, paper = View(plan), paper_for(plan.job.unit)
    width, height = ((side - 2 * _MARGIN) / _POINTS for side in paper)
    with open_pdf(view.title, paper) as pdf:
        setter, painter, pages = (
            Setter(view, width, pdf.measure),
            Painter(view, width, 470, pdf.measure),
            _Pages(height),
        )
        pages.add([*setter.opening(), setter.space(6)])
        for table in (tables.shortages_table(view), tables.stock_table(view)):
            _add_table(pages, setter, table)
        pages.add([*setter.key(), setter.space(10)])
        for run in view.runs:
            _add_run(pages, setter, painter, view, run)
        for make in (tables.orders_table, tables.remnants_table, tables.sites_table, tables.cost_table):
            _add_table(pages, setter, make(view))

        title = shortened(view.title, 30, lambda text: pdf.measure(text, False))
        footer, foot = " · ".join(instructions.provenance(view)), paper[1] - _MARGIN / 2 - 4

        def finished(number: int, page: list[Picture]) -> Picture:
            marks = placed(stacked(page).marks, _MARGIN, _MARGIN, _POINTS)
            marks.append(Label(_MARGIN, foot, footer, 6, colour=MUTED))
            marks.append(Label(paper[0] - _MARGIN - 54, foot, title, 6.5, "end", colour=MUTED))
            marks.append(Label(paper[0] - _MARGIN, foot, f"{number} of {len(pages.pages)}", 8, "end"))
            return Picture(*paper, tuple(marks))

        return pdf.content((finished(number, page) for number, page in enumerate(pages.pages, 1)), _POINTS)


def _add_table(pages: _Pages, setter: Setter, table: Table) -> None:
    if table.rows:
        lines = [*setter.paragraph([table.title], 15, True), *setter.table(table)]
        pages.keep(lines[:12])
        pages.add([*lines, setter.space(18)], carried=lines[:2])


def _add_run(pages: _Pages, setter: Setter, painter: Painter, view: View, run: RunView) -> None:
    lines = [setter.run_heading(run, tick_box=True), painter.picture(run) or setter.space(0)]
    if run.items:
        lines += [*setter.table(instructions.pieces_table(view, run)), setter.space(5)]
    lines += setter.notes(run)
    title, steps = instructions.steps(view, run)
    if steps:
        lines += [*setter.paragraph([title], colour=MUTED), *setter.steps(steps)]
    pages.keep(lines)
    pages.keep(lines[:4])
    pages.add([*lines, setter.space(22)], carried=setter.paragraph([f"Run {run.number}, continued"], 14, True))
