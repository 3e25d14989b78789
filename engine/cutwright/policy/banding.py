"""Edge bands: what the policy says of each, and what they mean for a piece's size and cost."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from attrs import evolve, frozen

from cutwright.fields.forms import MapOf
from cutwright.fields.quantities import Quantity
from cutwright.fields.reading import At
from cutwright.fields.settings import Record, setting
from cutwright.model.sheet_fields import Edges

ZERO = Fraction(0)


@frozen
class LengthRate(Quantity):
    """Money per unit of length, even where a size is an area."""

    sort: str = "rate"

    def read(self, raw: Any, at: At) -> Fraction | int:
        return super().read(raw, evolve(at, scope=evolve(at.scope, dimensions=1)))


@frozen(kw_only=True)
class Band:
    """An edge band."""

    thickness: Fraction = setting("size", 0, "With sheet.sizes: finished, a piece is cut smaller by this.")
    cost: Fraction = setting(LengthRate(), 0, "Per unit of length applied.")


BANDING = MapOf(Record(Band))


def band_lengths(edges: Edges | None, width: Fraction, length: Fraction | None) -> Iterator[tuple[str, Fraction]]:
    """The band on each banded edge of a piece of this size, and how much of it that takes."""
    for edge, band in edges.banded().items() if edges else ():
        yield band, (length or ZERO) if edge.startswith("length") else width


def band_allowance(edges: Edges | None, bands: Mapping[str, Band]) -> tuple[Fraction, Fraction]:
    """What the bands add to a piece's width and to its length."""
    names = (edges.length_1, edges.length_2, edges.width_1, edges.width_2) if edges else (None,) * 4
    first, second, third, fourth = (bands[name].thickness if name else ZERO for name in names)
    return first + second, third + fourth
