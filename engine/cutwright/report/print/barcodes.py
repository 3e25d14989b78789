"""A name as a barcode: Code 128 where that fits, which any scanner reads, and otherwise Data Matrix."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import zxingcpp

from cutwright.report.pictures.marks import Outline, Picture, box

LONGEST = 120
"""In bytes of UTF-8. More would need dots too fine for an office printer."""
_BLACK = "#000000"
_BAR_WIDTHS = (0.96, 0.72, 0.6)
"""In points: whole dots at 600 to the inch."""
_QUIET_BARS = 10
_BEARER = 0.4


def bars(text: str, room: float, height: float) -> Picture | None:
    """Code 128 with its quiet zones, at most `room` wide. None if it cannot hold the text legibly."""
    if not (text.isascii() and text.isprintable()) or len(text) > 40:
        return None
    (row, *_) = _dots(text, zxingcpp.BarcodeFormat.Code128)
    modules = len(row) + 2 * _QUIET_BARS
    if (width := next((width for width in _BAR_WIDTHS if width * modules <= room), None)) is None:
        return None
    # One outline, with a thin bar along its foot, is written many times faster than a box for each bar.
    points, foot = [], height - _BEARER
    for start, end in _dark(row):
        left, right = (start + _QUIET_BARS) * width, (end + _QUIET_BARS) * width
        points += [(left, foot), (left, 0.0), (right, 0.0), (right, foot)]
    outline = Outline("tab", (*points, (points[-1][0], height), (points[0][0], height)), _BLACK)
    return Picture(modules * width, height, (outline,))


def matrix(text: str, side: float) -> Picture:
    """A square Data Matrix of the text in UTF-8. It needs a dot's breadth of white around it."""
    rows = _dots(text, zxingcpp.BarcodeFormat.DataMatrix, force_square=True, eci=26 * (not text.isascii()))
    dot = side / len(rows)
    boxes = (
        box("tab", start * dot, at * dot, (end - start) * dot, dot * 1.03, _BLACK)  # rows overlap, so no seam shows
        for at, row in enumerate(rows)
        for start, end in _dark(row)
    )
    return Picture(side, side, tuple(boxes))


def _dots(text: str, form: zxingcpp.BarcodeFormat, **options: object) -> list[list[bool]]:
    code = zxingcpp.create_barcode(text, form, **{name: value for name, value in options.items() if value})
    return (np.asarray(zxingcpp.write_barcode_to_image(code, add_quiet_zones=False)) < 128).tolist()  # type: ignore[no-any-return]


def _dark(row: list[bool]) -> Iterator[tuple[int, int]]:
    at = 0
    for dark, group in groupby(row):
        start, at = at, at + len(list(group))
        if dark:
            yield start, at
