"""Choose what to write on a piece: as much of its name and size as fits, level if possible."""

from __future__ import annotations

import math
from collections.abc import Iterator

from cutwright.report.pictures.drawing import Point
from cutwright.report.pictures.marks import INK, Label, Measure
from cutwright.report.text import isolated, shortened, wrapped

_LEADING, _MARGIN = 1.2, 4
_FEWEST_LETTERS, _MOST_LINES = 9, 4
_Lines = tuple[tuple[str, bool], ...]
"""Each line's text, and whether it is bold."""
_Wishes = Iterator[tuple[_Lines, tuple[float, ...]]]
"""Lines, and the type sizes to try them at."""


class Letterer:
    """Remembers its choices, because a pattern's pieces are mostly alike."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._chosen: dict[tuple[str, str, int, int], tuple[_Lines, float, bool] | None] = {}

    def letter(self, corners: list[Point], name: str, size: str, mark: str, colour: str = INK) -> list[Label]:
        """Labels for a rectangle at any angle. `mark` stands in for a name that is too long."""
        sides = [(b[0] - a[0], b[1] - a[1]) for a, b in (corners[:2], corners[1:3])]
        level, steep = sorted(sides, key=lambda side: abs(_slope(side)))
        key = (name, size, int(math.hypot(*level)), int(math.hypot(*steep)))
        if key not in self._chosen:
            self._chosen[key] = self._choose(name, size, mark, key[2], key[3])
        if (choice := self._chosen[key]) is None:
            return []
        lines, type_size, turned = choice
        turn = _slope(steep if turned else level)
        x, y = (sum(values) / 4 for values in zip(*corners, strict=True))
        sin, cos = math.sin(math.radians(turn)), math.cos(math.radians(turn))
        offsets = ((row - (len(lines) - 1) / 2) * _LEADING * type_size for row in range(len(lines)))
        return [
            Label(x - offset * sin, y + offset * cos, text, type_size, "middle", bold, colour, turn)
            for offset, (text, bold) in zip(offsets, lines, strict=True)
        ]

    def _choose(self, name: str, size: str, mark: str, width: int, height: int) -> tuple[_Lines, float, bool] | None:
        for lines, type_sizes in self._wishes(name, size, mark, width, height):
            long = max(self._measure(text, bold) for text, bold in lines)
            for turned, along, across in ((False, width, height), (True, height, width)):
                for type_size in type_sizes:
                    if long * type_size + _MARGIN <= along and len(lines) * _LEADING * type_size + 1 <= across:
                        return lines, type_size, turned
        return None

    def _wishes(self, name: str, size: str, mark: str, width: int, height: int) -> _Wishes:
        """What to write, best first."""

        def bold(text: str) -> float:
            return self._measure(text, True)

        yield from self._ways(isolated(name), size)
        for along in (width, height):
            if 2 <= len(lines := wrapped(name.split(), (along - _MARGIN) / 10.5, bold)) <= _MOST_LINES and (
                " ".join(lines) == name
            ):
                yield (*((isolated(line), True) for line in lines), (size, False)), (10.5, 9)
        yield ((isolated(name), True),), (10.5, 9)
        cut = shortened(name, (max(width, height) - _MARGIN) / 9, bold)
        others = [isolated(cut)] if cut != name and len(cut) >= _FEWEST_LETTERS else []
        if bold(mark) < bold(name):
            others.append(mark)
        for each in filter(None, others):
            yield from self._ways(each, size)
        for each in (isolated(name), *others):
            yield ((each or size, bool(each)),), (10.5, 9, 7.5)

    @staticmethod
    def _ways(name: str, size: str) -> _Wishes:
        yield ((name, True), (size, False)), (12, 10.5, 9)
        yield ((f"{name} · {size}", False),), (10.5, 9)


def _slope(side: Point) -> float:
    """The turn that sets text along a side and never upside down: from -90 up to but not including 90 degrees."""
    return (round(math.degrees(math.atan2(side[1], side[0])), 3) + 90) % 180 - 90
