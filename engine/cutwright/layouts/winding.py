"""What the winder makes of a set: parent rolls, which the rewinder slits again, and pieces that are in none."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cutwright.layouts.scaled import ScaledJob, ScaledOrder, ScaledStock


class Winding(NamedTuple):
    """Pieces as (order id, x) and parents as (x, width). `free` is where the next roll could start."""

    pieces: tuple[tuple[str, int], ...]
    parents: tuple[tuple[int, int], ...]
    free: int


def wind(problem: ScaledJob, stock: ScaledStock, orders: Sequence[str], start: int) -> Winding | None:
    """The pieces in this sequence from `start`, clear of flaws, in the fewest parents. None if they do not fit.

    For each number of pieces laid, of rolls and of parents, only the winding that ends soonest matters.
    """
    rewinder, kerf, end = problem.rewinding, problem.kerf, stock.width - problem.edge
    assert rewinder is not None
    pieces, most = list(map(problem.order, orders)), problem.policy.limits.max_pieces
    reached: list[dict[tuple[int, int], Winding]] = [{} for _ in range(len(pieces) + 1)]
    reached[0][0, 0] = Winding((), (), start)

    def offer(laid: int, rolls: int, winding: Winding) -> None:
        key = len(winding.parents), rolls if most else 0
        if winding.free - kerf <= end and (key not in reached[laid] or winding.free < reached[laid][key].free):
            reached[laid][key] = winding

    for at, first in enumerate(pieces):
        for (_, rolls), before in _undominated(reached[at]):
            if rolls == most:
                continue
            if first.width >= problem.min_width:
                x = _clear(stock, first, before.free)
                offer(
                    at + 1, rolls + 1, Winding((*before.pieces, (first.id, x)), before.parents, x + first.width + kerf)
                )
            x = _clear(stock, first, before.free + rewinder.edge)
            left, laid = x - rewinder.edge, before.pieces
            for upto, piece in enumerate(pieces[at : at + rewinder.max_pieces], at + 1):
                x = _clear(stock, piece, x)
                width = max(x + piece.width + rewinder.edge - left, problem.min_width)
                if width > rewinder.max_width:
                    break
                laid, x = (*laid, (piece.id, x)), x + piece.width + kerf
                offer(upto, rolls + 1, Winding(laid, (*before.parents, (left, width)), left + width + kerf))
    return min(reached[-1].values(), key=lambda winding: (len(winding.parents), winding.free), default=None)


def _undominated(windings: dict[tuple[int, int], Winding]) -> list[tuple[tuple[int, int], Winding]]:
    kept: list[tuple[tuple[int, int], Winding]] = []
    for key, winding in sorted(windings.items()):
        if not any(rolls <= key[1] and other.free <= winding.free for (_, rolls), other in kept):
            kept.append((key, winding))
    return kept


def _clear(stock: ScaledStock, order: ScaledOrder, x: int) -> int:
    for flaw in sorted(stock.flaws, key=lambda flaw: flaw.x) if stock.flaws else ():
        if flaw.spoils(order) and x < flaw.x + flaw.width and flaw.x < x + order.width:
            x = flaw.x + flaw.width
    return x
