"""The parts that the SVG poster and the PDF run sheet are stacked from: headings, paragraphs and tables, as marks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from cutwright.report import instructions, tables
from cutwright.report.pictures.marks import ALERT, INK, MUTED, Label, Mark, Measure, Outline, Picture, box, placed
from cutwright.report.tables import Table
from cutwright.report.text import isolated, printable, shortened, wrapped
from cutwright.report.view import RunView, View

_TYPE, _ROW, _GAP, _CHIP = 12, 19, 16, 36


def stacked(pictures: Sequence[Picture]) -> Picture:
    marks, y = [], 0.0
    for picture in pictures:
        marks += placed(picture.marks, 0, y)
        y += picture.height
    return Picture(max((picture.width for picture in pictures), default=0), y, tuple(marks))


class Setter:
    """Sets a plan's text in a column. Whatever may be long comes a line at a time, so that a page can break."""

    def __init__(self, view: View, width: float, measure: Measure) -> None:
        self._view, self._width, self._measure = view, width, measure

    def space(self, height: float, *marks: Mark) -> Picture:
        return Picture(self._width, height, marks)

    def _wide(self, text: str, size: float = _TYPE, bold: bool = False) -> float:
        return self._measure(text, bold) * size

    def paragraph(
        self, words: list[str], size: float = _TYPE, bold: bool = False, colour: str = INK, indent: float = 0
    ) -> list[Picture]:
        lines = wrapped(words, self._width - indent, lambda text: self._wide(text, size, bold))
        return [
            self.space(size * 1.45, Label(indent, size * 0.75, line, size, "start", bold, colour)) for line in lines
        ]

    def opening(self) -> list[Picture]:
        """The title, the verdict, the headline figures and any breaches and warnings."""
        view = self._view
        lines = [
            *self.paragraph(isolated(view.title).split(), 24, True),
            *self.paragraph(instructions.subtitle(view).split(), colour=MUTED),
            *self.paragraph(
                tables.verdict(view).split(), colour=ALERT if view.document["status"] in ("partial", "invalid") else INK
            ),
            self.space(10),
            *self._headline(tables.headline(view)),
        ]
        for alert in view.alerts:
            lines += self.paragraph(alert.split(), colour=ALERT)
        return lines

    def _headline(self, figures: Mapping[str, str]) -> list[Picture]:
        tiles = [
            Picture(
                max(self._wide(name, 11), self._wide(value, 16, True)) + 26,
                44,
                (Label(0, 8, name, 11, colour=MUTED), Label(0, 26, value, 16, bold=True)),
            )
            for name, value in figures.items()
        ]
        return self._flowed(tiles)

    def _flowed(self, tiles: Sequence[Picture]) -> list[Picture]:
        rows: list[list[Mark]] = []
        x = self._width
        for tile in tiles:
            if not rows or x + tile.width - _GAP > self._width:
                rows.append([])
                x = 0
            rows[-1] += placed(tile.marks, x, 0)
            x += tile.width
        return [self.space(tiles[0].height, *row) for row in rows]

    def key(self, orders: Sequence[str] = ()) -> list[Picture]:
        """What the textures mean, and the colours and marks of these orders."""
        tiles = []
        for order in orders:
            name = shortened(printable(order), self._width / 2, self._wide)
            text = f"{isolated(name)} · {self._view.size_of(self._view.orders[order], False)}"
            marks = (*self._chip(order), Label(_CHIP, _ROW / 2, text, 11))
            tiles.append(Picture(_CHIP + self._wide(text, 11) + _GAP, _ROW, marks))
        if tiles and (widest := max(tile.width for tile in tiles)) <= self._width / 3:
            tiles = [Picture(widest, _ROW, tile.marks) for tile in tiles]
        for look, meaning in instructions.key(self._view).items():
            marks = (box(look, 0, 3, 22, 13), Label(28, _ROW / 2, meaning, 11, colour=MUTED))
            tiles.append(Picture(28 + self._wide(meaning, 11) + _GAP, _ROW, marks))
        if self._view.slits and self._view.drawn and tiles:
            marks = (Label(0, _ROW / 2, instructions.MOVED, 11, colour=MUTED),)
            tiles.append(Picture(self._wide(instructions.MOVED, 11) + _GAP, _ROW, marks))
        return self._flowed(tiles)

    def _chip(self, order: str) -> tuple[Mark, ...]:
        mark = self._view.mark(order)
        size = min(9.5, (_CHIP - 8) / self._measure(mark, False))
        return box("tab", 0, 3, _CHIP - 6, 13, self._view.colours[order]), Label(15, _ROW / 2, mark, size, "middle")

    def run_heading(self, run: RunView, tick_box: bool = False) -> Picture:
        """The run's number, stock and figures: on one line if they fit. An operator ticks the box when it is cut."""
        number, heading = str(run.number), instructions.heading(self._view, run)
        facts = " · ".join(f"{name.lower()} {text}" for name, text in instructions.figures(self._view, run).items())
        badge, right = max(22, self._wide(number, 13, True) + 10), self._width - (26 if tick_box else 0)
        heading = shortened(heading, right - badge - 8, lambda text: self._wide(text, 14, True))
        marks: list[Mark] = [
            box("badge", 0, 0, badge, 20),
            Label(badge / 2, 10, number, 13, "middle", True, "#ffffff"),
            Label(badge + 8, 10, heading, 14, bold=True),
            *([box("piece", self._width - 17, 2, 16, 16, "#ffffff")] if tick_box else []),
        ]
        if badge + self._wide(heading, 14, True) + self._wide(facts, 11) + 24 <= right:
            return self.space(27, *marks, Label(right, 10, facts, 11, "end", colour=MUTED))
        return self.space(42, *marks, Label(badge + 8, 28, facts, 11, colour=MUTED))

    def notes(self, run: RunView) -> Iterator[Picture]:
        for subject, phrases in instructions.notes(self._view, run).items():
            first, *rest = self.paragraph(phrases, indent=54)
            yield self.space(first.height, Label(0, _TYPE * 0.75, subject, _TYPE, colour=MUTED), *first.marks)
            yield from rest

    def steps(self, steps: Sequence[str]) -> list[Picture]:
        """A numbered list in columns, read across."""
        wide = max(self._wide(step, 11) for step in steps) + 30 + _GAP
        tiles = [
            Picture(wide, 16, (Label(22, 8, str(place), 11, "end", True), Label(30, 8, step, 11)))
            for place, step in enumerate(steps, 1)
        ]
        return self._flowed(tiles)

    def table(self, table: Table) -> list[Picture]:
        """The header, then each row. Text that is too long for its column wraps, so that no name is cut short."""
        numeric, indent = table.numeric, _CHIP if table.orders else 0
        columns = zip(table.columns, *table.rows, strict=True)
        widths = [max(self._wide(text, bold=True) for text in column) + 1 for column in columns]
        room = self._width - indent - _GAP * (len(widths) - 1)
        widths = table.narrowed(widths, room, 48)
        shrink = min(1, room / sum(widths))
        size, gap = _TYPE * shrink, _GAP + min(max(room - sum(widths), 0) / len(widths), 30)

        def line(row: Sequence[str], colour: str, bold: bool, *marks: Mark) -> Picture:
            x, labels, depth = float(indent), [], 1
            for text, width, right in zip(row, widths, numeric, strict=True):
                parts = [text] if self._wide(text) <= width else wrapped(text.split(), width, self._wide)
                for n, part in enumerate(filter(None, parts)):
                    at = x + width * shrink * right
                    labels.append(
                        Label(at, _ROW / 2 + 15 * n, isolated(part), size, "end" if right else "start", bold, colour)
                    )
                x, depth = x + width * shrink + gap, max(depth, len(parts))
            height = _ROW + 15 * (depth - 1)
            return self.space(height, *marks, *labels, Outline("rule", ((0, height), (x - gap, height))))

        rows = (
            line(row, INK, table.is_total(n), *(self._chip(table.orders[n]) if table.orders else ()))
            for n, row in enumerate(table.rows)
        )
        return [line(table.columns, MUTED, False), *rows]
