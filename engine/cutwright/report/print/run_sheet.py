"""The planner's PDF: the totals, then each run with its picture and settings, then the orders."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cutwright.model.moments import show_duration, show_moment
from cutwright.model.plan import Plan
from cutwright.report import instructions, tables
from cutwright.report.pictures.blocks import Setter, stacked
from cutwright.report.pictures.marks import MUTED, Label, Picture, placed
from cutwright.report.pictures.picture import Painter
from cutwright.report.print.pdf import Pdf, open_pdf, paper_for
from cutwright.report.tables import Table
from cutwright.report.text import shortened
from cutwright.report.timeline import timelines
from cutwright.report.view import RunView, View

_MARGIN = 36


class Booklet:
    """Pages that are filled from the top, and numbered among themselves."""

    POINTS = 0.72
    """To one unit of a picture, so that its 12-unit type prints at a little under 9 points."""

    def __init__(self, view: View, pdf: Pdf, paper: tuple[float, float]) -> None:
        width, height = ((side - 2 * _MARGIN) / self.POINTS for side in paper)
        self.setter = Setter(view, width, pdf.measure)
        self._view, self._pdf, self._paper = view, pdf, paper
        self._painter = Painter(view, width, 470, pdf.measure)
        self._pages: list[list[Picture]] = [[]]
        self._width, self._height, self._left = width, height, height

    def add(self, pictures: Sequence[Picture], carried: Sequence[Picture] = ()) -> None:
        """`carried` opens each page that these run on to."""
        for picture in pictures:
            if picture.height > self._left and self._pages[-1]:
                if not picture.marks:
                    continue
                self._turn()
                self.add(carried)
            self._pages[-1].append(picture)
            self._left -= picture.height

    def add_table(self, table: Table) -> None:
        if table.rows:
            lines = [*self.setter.paragraph([table.title], 15, True), *self.setter.table(table)]
            self._keep(lines[:12])
            self.add([*lines, self.setter.space(18)], carried=lines[:2])

    def add_timeline(self) -> None:
        if pictures := timelines(self._view, self._width, self._pdf.measure):
            lines = [*self.setter.paragraph(["Timeline"], 15, True), *pictures]
            self._keep(lines)
            self.add([*lines, self.setter.space(18)])

    def add_runs(self, runs: Sequence[RunView]) -> None:
        view, setter = self._view, self.setter
        self.add([*setter.key(), setter.space(10)])
        for run in runs:
            lines = [setter.run_heading(run, tick_box=True), *self._times(run)]
            lines.append(self._painter.picture(run) or setter.space(0))
            if run.items:
                lines += [*setter.table(instructions.pieces_table(view, run)), setter.space(5)]
            lines += setter.notes(run)
            title, steps = instructions.steps(view, run)
            if steps:
                lines += [*setter.paragraph([title], colour=MUTED), *setter.steps(steps)]
            self._keep(lines)
            self._keep(lines[:5])
            self.add([*lines, setter.space(22)], carried=setter.paragraph([f"Run {run.number}, continued"], 14, True))

    def finished(self, title: str) -> Iterator[Picture]:
        """Each page with its footer."""
        paper, title = self._paper, shortened(title, 30, lambda text: self._pdf.measure(text, False))
        footer, foot = " · ".join(instructions.provenance(self._view)), paper[1] - _MARGIN / 2 - 4
        for number, page in enumerate(self._pages, 1):
            marks = placed(stacked(page).marks, _MARGIN, _MARGIN, self.POINTS)
            marks.append(Label(_MARGIN, foot, footer, 6, colour=MUTED))
            marks.append(Label(paper[0] - _MARGIN - 54, foot, title, 6.5, "end", colour=MUTED))
            marks.append(Label(paper[0] - _MARGIN, foot, f"{number} of {len(self._pages)}", 8, "end"))
            yield Picture(*paper, tuple(marks))

    def _times(self, run: RunView) -> list[Picture]:
        if "start" not in run.fields:
            return []
        start, end = (show_moment(self._view.job.start, run.fields[key]) for key in ("start", "end"))
        phrases = [f"Start {start}", "·", f"End {end}", f"({show_duration(run.fields['end'] - run.fields['start'])})"]
        return [*self.setter.paragraph(phrases, bold=True), self.setter.space(4)]

    def _keep(self, pictures: Sequence[Picture]) -> None:
        """Turn the page if these would not fit on it, unless they would not fit on a new one either."""
        if self._left < sum(picture.height for picture in pictures) <= self._height:
            self._turn()

    def _turn(self) -> None:
        self._pages.append([])
        self._left = self._height


def render(plan: Plan) -> bytes:
    view, paper = View(plan), paper_for(plan.job.unit)
    with open_pdf(view.title, paper) as pdf:
        booklet = Booklet(view, pdf, paper)
        booklet.add([*booklet.setter.opening(), booklet.setter.space(6)])
        for table in (tables.shortages_table(view), tables.stock_table(view)):
            booklet.add_table(table)
        booklet.add_table(tables.late_table(view))
        booklet.add_timeline()
        booklet.add_runs(view.runs)
        booklet.add_table(tables.rewinder_table(view))
        for make in (tables.orders_table, tables.remnants_table, tables.sites_table, tables.cost_table):
            booklet.add_table(make(view))
        return pdf.content(booklet.finished(view.title), Booklet.POINTS)
