"""The sizes of a sheet job that its records do not state: what a banded piece is cut to, and a roll's longest run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from cutwright.model.job import Job
from cutwright.model.records import Order, Stock
from cutwright.model.sheet_fields import trims
from cutwright.policy.banding import band_allowance, band_lengths
from cutwright.policy.sections import Policy

_FREE = Fraction(0)


def cut_size(order: Order, policy: Policy) -> tuple[Fraction, Fraction | None]:
    """The width and length that the order's pieces are cut to."""
    if order.edges is None or order.length is None or policy.sheet.sizes != "finished":
        return order.width, order.length
    across, along = band_allowance(order.edges, policy.banding)
    return order.width - across, order.length - along


def band_cost(order: Order, policy: Policy) -> Fraction:
    """What the edge bands of one piece cost."""
    if order.edges is None:
        return _FREE
    used = band_lengths(order.edges, order.width, order.length)
    return sum((policy.banding[band].cost * length for band, length in used), _FREE)


def ample_length(job: Job, policy: Policy, roll: Stock, quantities: Sequence[int]) -> Fraction:
    """A length of the roll that holds so many of each order one after another, so that no run needs more."""
    saw = policy.sheet
    spacing = policy.limits.kerf + (saw.min_waste or 0) + (saw.min_strip or 0)
    row = sum((max(o.width, o.length or 0) + spacing) * max(n, 1) for o, n in zip(job.orders, quantities, strict=True))
    flawed = max((flaw.y + (flaw.length or 0) for flaw in (*roll.zones, *roll.defects)), default=0)
    ends = [*trims(policy.limits.edge_trim if roll.edge_trim is None else roll.edge_trim)]
    ends += [margin for rule in policy.rules if isinstance(margin := getattr(rule, "margin", None), Fraction)]
    return row + flawed + 2 * max(ends)


def further_sizes(job: Job, policy: Policy) -> Iterator[Fraction]:
    """What ticks must measure exactly, besides the sizes of stocks, orders, kerf and remnants."""
    yield from trims(policy.limits.edge_trim)
    saw = policy.sheet
    # Only the steps of these limits matter: none is a side of anything.
    yield from (limit % 1 for limit in (saw.min_waste, saw.min_strip, saw.max_strip, saw.max_crosscut) if limit)
    for stock in job.stocks:
        if stock.edge_trim is not None:
            yield from trims(stock.edge_trim)
        if stock.roll and stock.available:
            yield stock.available % 1
    for order in job.orders:
        if order.edges:
            yield from filter(None, cut_size(order, policy))
