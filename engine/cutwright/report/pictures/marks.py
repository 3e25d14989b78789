"""Marks on a page, and how each looks. SVG and PDF are two ways to write them. y runs down the page."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Literal

from attrs import frozen

from cutwright.report.pictures.drawing import Point
from cutwright.report.text import cells

INK, MUTED, ALERT = "#1b2430", "#5a6573", "#b3261e"
Measure = Callable[[str, bool], float]
"""The width of a text, bold or not, at a type size of 1."""


@frozen
class Look:
    fill: str | None = None
    stroke: str | None = None
    weight: float = 0.7
    dashed: bool = False
    hatch: str | None = None
    """The colour of diagonal lines over the fill. What is no piece differs by texture, so grey print keeps it apart."""
    hatch_rises: bool = True


LOOKS = {
    "trim": Look("#f1f2f4", "#8a939f", hatch="#c6cbd2"),
    "piece": Look(None, INK),
    "tab": Look(),
    "remnant": Look("#ffffff", "#1d6b4f", 1.1, dashed=True),
    "parent": Look("#dfe6f0", INK, 0.9),
    "zone": Look(None, "#6a3d9a", 1, dashed=True, hatch="#9a7cc0", hatch_rises=False),
    "defect": Look("#3a1512", ALERT, 1.2),
    "band": Look("#ffffff", "#5b2a06", 2.2),
    "casing": Look("#ffffff", "#ffffff", 3.8),
    "cut": Look(None, INK, 1.2),
    "badge": Look(INK, "#ffffff", 0.8),
    "tick": Look(None, MUTED, 0.8),
    "rule": Look(None, "#d5d9df", 0.6),
}
HATCH_PITCH = 7


@frozen
class Outline:
    """A polygon, or with two points a line."""

    look: str
    points: tuple[Point, ...]
    fill: str | None = None
    order: str | None = None
    hint: str = ""


@frozen
class Label:
    """One line of text. (x, y) is halfway up its capitals, and it is turned clockwise about there by `turn` degrees."""

    x: float
    y: float
    text: str
    size: float
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False
    colour: str = INK
    turn: float = 0

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * self.size


Mark = Outline | Label


@frozen
class Picture:
    width: float
    height: float
    marks: tuple[Mark, ...]


def box(look: str, x: float, y: float, width: float, height: float, fill: str | None = None) -> Outline:
    return Outline(look, ((x, y), (x + width, y), (x + width, y + height), (x, y + height)), fill)


def placed(marks: Iterable[Mark], x: float, y: float, scale: float = 1) -> list[Mark]:
    """The marks, scaled and then moved."""
    return [
        Label(x + m.x * scale, y + m.y * scale, m.text, m.size * scale, m.anchor, m.bold, m.colour, m.turn)
        if isinstance(m, Label)
        else Outline(m.look, tuple([(x + a * scale, y + b * scale) for a, b in m.points]), m.fill, m.order, m.hint)
        for m in marks
    ]


def estimate(text: str, bold: bool) -> float:
    """A little over the width in Helvetica and its kin. A browser picks the font, so it cannot be measured."""
    return sum(map(_letter_width, text)) * (1.07 if bold else 1)


def _letter_width(letter: str) -> float:
    if letter in "fijlrtI .,:;!|'\"/()-":
        return 0.33
    if letter in "mwMW@%…—жшщюмфЖШЩЮМФЫ":
        return 0.92
    if letter.isupper():
        return 0.72
    return 0.57 if letter.isascii() else (0, 0.62, 1.02)[cells(letter)]
