"""Share the pieces of some linear runs out anew between two patterns.

Patterns a and b, cut c and d times, make the same pieces if c * a[i] + d * b[i] = total[i] for each order i. The
choices for each order are few, and a dynamic programme over the width that a takes joins them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

_MOST_WIDTHS = 400
_WORK_PER_STEP = 250


class Side(NamedTuple):
    """One of the two patterns: how often it is cut, and the width that its pieces may take, each with its kerf."""

    cuts: int
    room: int


class Split(NamedTuple):
    gathered: int
    """The sum of the squares of all leftovers, which is greatest where they are few and large."""
    first: dict[str, int]
    second: dict[str, int]


class Splitter:
    """`widths` are by order id, kerf included. `work` counts what was done."""

    def __init__(self, widths: Mapping[str, int]) -> None:
        self._widths = widths
        self.work = 0

    def splits(self, total: Mapping[str, int], first: Side, second: Side) -> Iterator[Split]:
        """Ways in which both patterns fit and hold a piece, the one that gathers its leftovers most first."""
        choices = []
        for order, pieces in total.items():
            width = self._widths[order]
            most = min(pieces // first.cuts, first.room // width)
            self.work += _WORK_PER_STEP * (4 + most // 2)
            ways = [n for n in range(most + 1) if (pieces - n * first.cuts) % second.cuts == 0]
            if not ways:
                return
            choices.append((order, width, ways))
        whole = sum(self._widths[order] * pieces for order, pieces in total.items())
        least = (whole - second.cuts * second.room) / first.cuts
        to_come = sum(width * ways[-1] for _, width, ways in choices)
        taken: dict[int, tuple[int, ...]] = {0: ()}
        for _, width, ways in choices:
            to_come -= width * ways[-1]
            self.work += _WORK_PER_STEP * len(taken) * len(ways)
            taken = {
                load: (*counts, n)
                for before, counts in list(taken.items())[:_MOST_WIDTHS]
                for n in ways
                if least - to_come <= (load := before + n * width) <= first.room
            }
        self.work += 2 * _WORK_PER_STEP * len(taken)

        def gathered(load: int) -> int:
            other = (whole - first.cuts * load) // second.cuts
            return first.cuts * (first.room - load) ** 2 + second.cuts * (second.room - other) ** 2

        for load in sorted((load for load in taken if 0 < first.cuts * load < whole), key=gathered, reverse=True):
            own = dict(zip(total, taken[load], strict=True))
            rest = {order: (total[order] - n * first.cuts) // second.cuts for order, n in own.items()}
            yield Split(gathered(load), *({order: n for order, n in side.items() if n} for side in (own, rest)))
