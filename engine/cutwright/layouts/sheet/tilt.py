"""Rectangles at an angle. This is the only geometry that is done in floating point."""

from __future__ import annotations

import math
from collections.abc import Sequence

Outline = Sequence[tuple[float, float]]
"""A rectangle's corners, counter-clockwise."""

TOLERANCE = 5e-7
"""In the job's unit: far above the rounding of a plan's nine decimal places, and far below any machine's."""


def outline(x: float, y: float, width: float, length: float, angle: float = 0.0) -> Outline:
    """The rectangle turned by `angle` degrees counter-clockwise about its corner (x, y)."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    corners = ((0, 0), (width, 0), (width, length), (0, length))
    return [(x + a * cos - b * sin, y + a * sin + b * cos) for a, b in corners]


def clearance(first: Outline, second: Outline) -> float:
    """The widest gap between the two that is square to a side of either. Negative if they overlap."""
    widest = -math.inf
    for (x0, y0), (x1, y1) in (first[:2], first[1:3], second[:2], second[1:3]):
        side = math.hypot(x1 - x0, y1 - y0)
        a, b = ([(x * (x1 - x0) + y * (y1 - y0)) / side for x, y in shape] for shape in (first, second))
        widest = max(widest, min(a) - max(b), min(b) - max(a))
    return widest


def fits_tilted(piece: tuple[int, int], sheet: tuple[int, int]) -> bool:
    """Whether the piece fits the sheet at some angle, by Carver's condition."""
    (q, p), (b, a) = sorted(piece), sorted(sheet)
    if q > b or p <= a:
        return q <= b
    diagonal = p * p + q * q
    spare = b * diagonal - 2 * p * q * a
    return spare >= 0 and spare**2 >= (p * p - q * q) ** 2 * (diagonal - a * a)
