"""Set a run's drawing on a page, to scale: a bar, a sheet, or a stretch of a corrugator's web."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise

from attrs import evolve

from cutwright.report.pictures.drawing import Drawing, Point, Shape, draw
from cutwright.report.pictures.folds import folded, is_long
from cutwright.report.pictures.lettering import Letterer
from cutwright.report.pictures.marks import (
    INK,
    LOOKS,
    MUTED,
    Label,
    Mark,
    Measure,
    Outline,
    Picture,
    box,
    estimate,
    placed,
)
from cutwright.report.view import RunView, View

_Project = Callable[[Point], Point]
_BAR, _WEB, _SMALL = 58, 150, 10.5
# Runs share a scale, so that stocks compare at a glance, but a small stock gets at least this much of the room.
_LEAST_SHARE = 0.5
# Blanks or pieces closer than this would print as solid ink.
_FINEST_PITCH = 3
_BAND_INSET, _PARENT = 2.6, 16
_Box = tuple[float, float, float, float]


class Painter:
    """Draws each run of a plan within `width` × `height`. Type is 7.5 to 12 units high."""

    def __init__(self, view: View, width: float, height: float, measure: Measure = estimate) -> None:
        self._view, self._width, self._height, self._measure = view, width, height, measure
        self._letterer = Letterer(measure)
        sides = [sorted((float(run.stock.width), float(run.stock.length or 0))) for run in view.runs]
        self._largest = [max(column) for column in zip(*sides, strict=True)]

    def picture(self, run: RunView) -> Picture | None:
        if (drawing := draw(self._view, run)) is None:
            return None
        return {"linear": self._bar, "sheet": self._sheet, "corrugator": self._web}[self._view.kind](drawing)

    def _bar(self, drawing: Drawing) -> Picture:
        room = self._width - 2
        scale = room * max(1 / self._view.widest, _LEAST_SHARE / drawing.width)
        shapes = [evolve(shape, length=_BAR) for shape in _bundled(drawing.shapes, scale, self._view)]
        marks = [box("trim", 0, 0, drawing.width * scale, _BAR), *self._shapes(shapes, lambda p: (p[0] * scale, p[1]))]
        marks += [mark for parent in drawing.parents for mark in self._parent(parent, scale)]
        above = _PARENT if drawing.parents else 0
        free = [0.0, 0.0]
        for position, text, moved in drawing.knives:
            x, half = position * scale, self._measure(text, moved) * _SMALL / 2
            middle = min(max(x, half), room - half)
            # A figure that would touch its neighbour drops to a second row, or else is left to the list of knives.
            row = next((row for row in (0, 1) if middle - half >= free[row]), None)
            if row is not None:
                marks.append(Outline("tick", ((x, _BAR), (x, _BAR + 4))))
                marks.append(
                    Label(middle, _BAR + 11 + 12 * row, text, _SMALL, "middle", moved, INK if moved else MUTED)
                )
                free[row] = middle + half + 5
        return Picture(self._width, above + _BAR + (32 if free[1] else 20), tuple(placed(marks, 1, 1 + above)))

    def _parent(self, parent: Shape, scale: float) -> Iterator[Mark]:
        """A tab above its pieces, and its own two edges down through the bar."""
        left, wide = parent.x * scale, parent.width * scale
        yield evolve(box("parent", left, -_PARENT, wide, _PARENT), hint=f"Parent {parent.name}: {parent.size}")
        yield from (Outline("cut", ((x, -_PARENT), (x, _BAR))) for x in (left, left + wide))
        texts = f"{parent.name} · {parent.size}", parent.name
        if text := next((text for text in texts if self._measure(text, True) * _SMALL + 4 <= wide), None):
            yield Label(left + wide / 2, -_PARENT / 2, text, _SMALL, "middle", True)

    def _web(self, drawing: Drawing) -> Picture:
        """The web runs to the right, and shows as many blanks as the room holds."""
        view = self._view
        gutter = 10 + _SMALL * max(self._measure(view.size(view.widest, False), False) + 1, 3)
        scale = min(_WEB, self._height) * max(1 / view.widest, _LEAST_SHARE / drawing.width)
        scale = min(scale, (self._width - gutter - 1) / max(shape.length for shape in drawing.shapes))
        window = (self._width - gutter - 1) / scale

        def project(point: Point) -> Point:
            return point[1] * scale, point[0] * scale

        marks: list[Mark] = [box("trim", 0, 0, window * scale, drawing.width * scale)]
        for blank in drawing.shapes:
            lane = self._outline(evolve(blank, length=window), project)
            marks.append(lane)
            if (pitch := blank.length * scale) >= _FINEST_PITCH:
                top, bottom = blank.x * scale, (blank.x + blank.width) * scale
                ends = (n * pitch for n in range(1, math.ceil(window / blank.length)))
                marks += [Outline("piece", ((end, top), (end, bottom))) for end in ends]
            # The name goes on a tab over the first blanks, because a single blank is often too short for it.
            wanted = self._measure(f"{blank.name} · {blank.size}", True) * 10.5 + 14
            stacked = max(self._measure(text, True) for text in (blank.name, blank.size)) * 12 + 14
            tab = min((stacked if blank.width * scale >= 29 else wanted) / scale, window * 0.6)
            written = " ".join(label.text for label in self._lettering(blank, project) if not label.turn)
            cramped = blank.name not in written or blank.size not in written
            if cramped and tab > blank.length and blank.width * scale >= 12:
                inset = min(2.5, (blank.width * scale - 11) / 2) / scale
                blank = evolve(blank, x=blank.x + inset, y=2.5 / scale, width=blank.width - 2 * inset, length=tab)
                marks.append(evolve(self._outline(blank, project), look="tab", fill="#ffffff"))
            marks += self._lettering(blank, project)
        free = -math.inf
        for position, text, moved in ((drawing.shapes[0].x, "0", False), *drawing.knives):
            marks.append(Outline("tick", ((-4, y := position * scale), (0, y))))
            if y >= free:
                marks.append(Label(-7, y, text, _SMALL, "end", moved, INK if moved else MUTED))
                free = y + _SMALL
        return Picture(self._width, drawing.width * scale + 12, tuple(placed(marks, gutter, 6)))

    def _sheet(self, drawing: Drawing) -> Picture:
        """The longer side lies along the room's. The sheet is turned to suit, never mirrored."""
        view, gutter = self._view, 17
        wide, high = self._width - gutter - 8, self._height - gutter - 8
        if is_long(drawing):
            return self._long_sheet(drawing, wide, high, gutter)
        short_room, long_room = sorted((wide, high))
        short, long = sorted((drawing.width, drawing.length))
        shared = min(short_room / self._largest[0], long_room / self._largest[1])
        scale = max(shared, _LEAST_SHARE * min(short_room / short, long_room / long))
        y_runs_right = (drawing.length >= drawing.width) == (wide >= high)

        def project(point: Point) -> Point:
            x, y = point
            return (y * scale, x * scale) if y_runs_right else (x * scale, (drawing.length - y) * scale)

        across, down = (side * scale for side in (drawing.width, drawing.length)[:: -1 if y_runs_right else 1])
        x_side, y_side = f"x  {view.size(drawing.width)}", f"y  {view.size(drawing.length)}"
        marks = [box("trim", 0, 0, across, down), *self._contents(drawing, project, scale)]
        # Both arrows start at the corner that positions count from.
        if y_runs_right:
            marks.append(Label(0, -11, f"{y_side} →", _SMALL, colour=MUTED))
            marks.append(Label(-11, 0, f"← {x_side}", _SMALL, "end", colour=MUTED, turn=-90))
        else:
            marks.append(Label(0, down + 11, f"{x_side} →", _SMALL, colour=MUTED))
            marks.append(Label(-11, down, f"{y_side} →", _SMALL, colour=MUTED, turn=-90))
        return Picture(self._width, down + gutter + 8, tuple(placed(marks, gutter, gutter if y_runs_right else 8)))

    def _long_sheet(self, drawing: Drawing, wide: float, high: float, gutter: float) -> Picture:
        view, marks = self._view, list[Mark]()
        scale, lengths = folded(drawing, wide, high, gutter + 6)
        down = drawing.width * scale
        for row, (start, part) in enumerate(lengths):
            side = (
                f"y  from {view.size(round(start, 0 if start > 100 else 2))} →"
                if row
                else f"y  {view.size(drawing.length)} →"
            )
            fold: list[Mark] = [box("trim", 0, 0, part.length * scale, down), Label(0, -11, side, _SMALL, colour=MUTED)]
            fold += self._contents(part, lambda point: (point[1] * scale, point[0] * scale), scale)
            marks += placed(fold, gutter, gutter + row * (down + gutter + 6))
        marks.append(
            Label(gutter - 11, gutter, f"← x  {view.size(drawing.width)}", _SMALL, "end", colour=MUTED, turn=-90)
        )
        return Picture(self._width, len(lengths) * (down + gutter + 6) + 2, tuple(marks))

    def _contents(self, drawing: Drawing, project: _Project, scale: float) -> list[Mark]:
        marks = self._shapes(drawing.shapes, project)
        labels = [mark for mark in marks if isinstance(mark, Label)]
        bands = [tuple(map(project, line)) for shape in drawing.shapes for line in shape.bands(_BAND_INSET / scale)]
        # On white, so that a band shows on a piece of any colour.
        edging = [Outline(look, line) for look in ("casing", "band") for line in bands]
        return [*marks, *edging, *self._cuts(drawing, project, labels)]

    def _shapes(self, shapes: Sequence[Shape], project: _Project) -> list[Mark]:
        cut = [shape for shape in shapes if shape.role in ("piece", "remnant")]
        marks: list[Mark] = [self._outline(shape, project) for shape in shapes]
        return marks + [label for shape in cut for label in self._lettering(shape, project)]

    def _outline(self, shape: Shape, project: _Project) -> Outline:
        fill = None if shape.order is None else self._view.colours[shape.order]
        return Outline(shape.role, tuple(map(project, shape.corners)), fill, shape.order, f"{shape.name}: {shape.size}")

    def _lettering(self, shape: Shape, project: _Project) -> list[Label]:
        corners = [project(corner) for corner in shape.corners]
        if shape.order is None:
            return self._letterer.letter(corners, shape.name, shape.size, "", LOOKS["remnant"].stroke or MUTED)
        return self._letterer.letter(corners, shape.name, shape.size, self._view.mark(shape.order))

    def _cuts(self, drawing: Drawing, project: _Project, labels: Sequence[Label]) -> Iterator[Mark]:
        """Each cut, and its number at the first spot along it that hides no label and no other number."""
        lines = [(project(cut.start), project(cut.end)) for cut in drawing.cuts]
        yield from (Outline("cut", line) for line in lines)
        taken = _Ground()
        for label in labels:
            half = (self._measure(label.text, label.bold) * label.size / 2, label.size * 0.4)
            taken.claim(_around((label.x, label.y), *(half[::-1] if label.turn else half)))
        for number, ((x0, y0), (x1, y1)) in zip((cut.number for cut in drawing.cuts), lines, strict=True):
            wide, high = 2.6 * len(str(number)) + 3.7, 6.3
            if (span := math.hypot(x1 - x0, y1 - y0)) < 3 * high:
                continue
            for along in (min(15, span / 2), span - 15, span / 2, min(32, span / 2), span * 0.3, span * 0.7):
                x, y = x0 + (x1 - x0) * along / span, y0 + (y1 - y0) * along / span
                if taken.is_free(spot := _around((x, y), wide, high)):
                    taken.claim(spot)
                    yield Outline("badge", _rounded(x, y, wide, high))
                    yield Label(x, y, str(number), 9, "middle", True, "#ffffff")
                    break


def _bundled(shapes: Sequence[Shape], scale: float, view: View) -> Iterator[Shape]:
    """A bar's shapes, with each row of one order's pieces that are too fine to draw apart as one."""
    gap = float(view.kerf) + 1 / scale
    for order, group in groupby(shapes, lambda shape: shape.order):
        row = list(group)
        first, last = row[0], row[-1]
        touching = all(0 < b.x - a.x <= a.width + gap for a, b in pairwise(row))
        if order is not None and len(row) > 1 and touching and first.width * scale < _FINEST_PITCH:
            yield evolve(first, width=last.x + last.width - first.x, size=f"{len(row)} pieces of {first.size}")
        else:
            yield from row


def _around(centre: Point, half_width: float, half_height: float) -> _Box:
    return centre[0] - half_width, centre[1] - half_height, centre[0] + half_width, centre[1] + half_height


def _rounded(x: float, y: float, wide: float, high: float) -> tuple[Point, ...]:
    turns = (math.radians(22.5 + 45 * step) for step in range(8))
    return tuple((x + math.copysign(wide - high, c := math.cos(t)) + high * c, y + high * math.sin(t)) for t in turns)


class _Ground:
    """The parts of a picture that are written on, kept as a coarse grid so that a crowded sheet stays quick."""

    def __init__(self) -> None:
        self._cells: set[tuple[int, int]] = set()

    def claim(self, area: _Box) -> None:
        self._cells.update(self._under(area))

    def is_free(self, area: _Box) -> bool:
        return self._cells.isdisjoint(self._under(area))

    @staticmethod
    def _under(area: _Box) -> Iterator[tuple[int, int]]:
        left, top, right, bottom = (int(edge // 3) for edge in area)
        return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))
