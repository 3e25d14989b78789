"""Cut the drawing of a roll or a long sheet into lengths, which are set one under another."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve

from cutwright.report.pictures.drawing import Cut, Drawing, Shape

_LONG, _MOST_FOLDS = 4, 12
_Y_START, _Y_END = 0, 2


def is_long(drawing: Drawing) -> bool:
    return drawing.length > _LONG * drawing.width and not any(shape.angle for shape in drawing.shapes)


def folded(drawing: Drawing, wide: float, high: float, gutter: float) -> tuple[float, list[tuple[float, Drawing]]]:
    """The scale that fills the room best, and each length with where it starts. A long empty end is left off."""
    used = max(shape.y + shape.length for shape in drawing.shapes if shape.role == "piece")
    shown = min(drawing.length, used + drawing.width)
    scale, folds = max(
        (min(wide * n / shown, (high / n - gutter) / drawing.width), -n) for n in range(1, _MOST_FOLDS + 1)
    )
    span = max(shown / -folds, min(shown, wide / scale))
    starts = [span * n for n in range(-folds) if span * n < shown]
    return scale, [(start, _between(drawing, start, min(shown, start + span))) for start in starts]


def _between(drawing: Drawing, start: float, end: float) -> Drawing:
    def shapes() -> Iterator[Shape]:
        for shape in drawing.shapes:
            near, far = max(shape.y, start), min(shape.y + shape.length, end)
            hidden = {_Y_START: near > shape.y, _Y_END: far < shape.y + shape.length}
            if near < far:
                banded = tuple(side for side in shape.banded if not hidden.get(side))
                yield evolve(shape, y=near - start, length=far - near, banded=banded)

    def cuts() -> Iterator[Cut]:
        for cut in drawing.cuts:
            (x0, y0), (x1, y1) = sorted((cut.start, cut.end))
            if y0 <= end and start < y1:
                yield evolve(cut, start=(x0, max(y0, start) - start), end=(x1, min(y1, end) - start))

    return Drawing(drawing.width, end - start, tuple(shapes()), cuts=tuple(cuts()))
