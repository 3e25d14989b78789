"""What reports say of a banded piece."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import evolve

from cutwright.fields.reading import At, Scope
from cutwright.model.records import Order
from cutwright.policy.banding import BANDING, band_allowance


def as_cut(order: Order, policy: Mapping[str, Any]) -> Order:
    """The order with the size that its pieces are cut to, under a plan's policy."""
    if order.edges is None or order.length is None or policy.get("sheet", {}).get("sizes") != "finished":
        return order
    across, along = band_allowance(order.edges, BANDING.read(policy.get("banding", {}), At(Scope("sheet"))))
    return evolve(order, width=order.width - across, length=order.length - along)


def band_note(order: Order) -> str:
    """Its bands and their edges, as in "L1 L2 oak; W1 white", or nothing."""
    edges: dict[str, list[str]] = {}
    for edge, band in order.edges.banded().items() if order.edges else ():
        edges.setdefault(band, []).append(edge[0].upper() + edge[-1])
    return "; ".join(f"{' '.join(sides)} {band}" for band, sides in edges.items())
