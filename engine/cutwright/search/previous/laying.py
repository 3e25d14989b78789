"""Lay a line's pieces in a given sequence."""

from __future__ import annotations

from collections.abc import Iterable

from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledJob, ScaledStock


def laid_in_turn(problem: ScaledJob, stock: ScaledStock, pieces: Iterable[tuple[str, int | None]]) -> LineLayout:
    """Each (order, x) with no x lies a kerf after the piece before it, or after a flaw that is in its way.

    What is left at the end is a remnant if the policy keeps it. The pieces need not fit.
    If none has an x, neighbours share parent rolls where a rewinder must slit them.
    """
    pieces = list(pieces)
    unplaced = problem.rewinding and all(x is None for _, x in pieces)
    if unplaced and (wound := LineLayout.wound(problem, stock, [order for order, _ in pieces])):
        return wound
    flaws = sorted(stock.flaws, key=lambda flaw: flaw.x)
    free, laid = problem.edge, []
    for order_id, x in pieces:
        order = problem.order(order_id)
        if x is None:
            x = free
            for flaw in flaws:
                if flaw.spoils(order) and x < flaw.x + flaw.width and flaw.x < x + order.width:
                    x = flaw.x + flaw.width
        laid.append((order_id, x))
        free = x + order.width + problem.kerf
    start = max([x + problem.order(order).width + problem.kerf for order, x in laid], default=free)
    start = max([start, *(flaw.x + flaw.width for flaw in flaws if flaw.grade is None)])
    rest = stock.width - problem.edge - start
    keep = problem.min_remnant is not None and rest >= problem.min_remnant[0]
    return LineLayout(tuple(laid), ((start, rest),) if keep else ())
