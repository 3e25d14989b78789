"""Grain-matched sets: one piece of each of a few orders, end to end along their length and a kerf apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Protocol

from cutwright.layouts.scaled import ScaledJob, ScaledOrder


class Placed(Protocol):
    @property
    def order(self) -> str: ...
    @property
    def x(self) -> float: ...
    @property
    def y(self) -> float: ...
    @property
    def rotated(self) -> bool: ...
    @property
    def angle(self) -> float: ...


def members(problem: ScaledJob, name: str) -> list[ScaledOrder]:
    """The orders of a set, in the job's order."""
    return [order for order in problem.orders if order.source.grain_match == name]


def whole_sets(problem: ScaledJob, pieces: Sequence[Placed]) -> Iterator[list[int]]:
    """The places in `pieces` of each set that lies as it should. A narrow piece may lie anywhere along a wider one."""
    waiting: defaultdict[tuple[str, bool, float], list[int]] = defaultdict(list)
    names: dict[str, None] = {}
    for at, piece in enumerate(pieces):
        if (name := problem.order(piece.order).source.grain_match) and not piece.angle:
            waiting[piece.order, piece.rotated, piece.x if piece.rotated else piece.y].append(at)
            names[name] = None

    def span(at: int) -> tuple[float, float]:
        near = pieces[at].y if pieces[at].rotated else pieces[at].x
        return near, near + problem.order(pieces[at].order).width

    def in_line(first: int, second: int) -> bool:
        (a, b), (c, d) = span(first), span(second)
        return (a <= c and d <= b) or (c <= a and b <= d)

    for orders in (members(problem, name) for name in names):
        starts = [(key, at) for key, places in waiting.items() if key[0] == orders[0].id for at in places]
        for (_, rotated, along), first in starts:
            chain = [first]
            for before, order in pairwise(orders):
                along += before.length + problem.kerf
                places = waiting.get((order.id, rotated, along), [])
                if (following := next((at for at in places if in_line(chain[-1], at)), None)) is None:
                    break
                places.remove(following)
                chain.append(following)
            else:
                yield chain


def strays(problem: ScaledJob, pieces: Sequence[Placed]) -> list[int]:
    """The places of the pieces that belong to a set, but lie in none."""
    matched = [at for at, piece in enumerate(pieces) if problem.order(piece.order).source.grain_match]
    settled = {at for chain in whole_sets(problem, pieces) for at in chain} if matched else ()
    return [at for at in matched if at not in settled]
