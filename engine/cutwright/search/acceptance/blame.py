"""Which parts of a pattern a veto seems to mind. It decides what to ask first, and never what is true.

A pattern's features are: k or more of an order, just k of it, two orders together, two orders as neighbours, and an
order at an end or in the middle. An acceptance clears its features for good. A refusal shares one unit of blame among
those not yet cleared.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import combinations, pairwise

from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout

_MOST_COUNTED, _MOST_PAIRED = 12, 16


class Blame:
    """It reads the answers, which are (stock id, layout, accepted), only once it is asked."""

    def __init__(self, answers: Sequence[tuple[str, Layout, bool]]) -> None:
        self._answers, self._read = answers, 0
        self._cleared: set[Hashable] = set()
        self._blame: dict[Hashable, float] = {}

    def of(self, layout: Layout) -> float:
        return self._sum([*_by_count(layout), *_by_place(layout)])

    def of_sequence(self, orders: Sequence[str]) -> float:
        """Just for the places of pieces along a line."""
        return self._sum(_along(orders))

    def _sum(self, features: list[Hashable]) -> float:
        for _, layout, accepted in self._answers[self._read :]:
            doubtful = [
                each for each in dict.fromkeys([*_by_count(layout), *_by_place(layout)]) if each not in self._cleared
            ]
            if accepted:
                self._cleared.update(doubtful)
            for feature in doubtful:
                self._blame[feature] = 0.0 if accepted else self._blame.get(feature, 0.0) + 1 / len(doubtful)
        self._read = len(self._answers)
        return sum(filter(None, map(self._blame.get, features)))


def _by_count(layout: Layout) -> list[Hashable]:
    counts = layout.counts()
    features: list[Hashable] = [
        (order, k) for order, n in counts.items() for k in (-n, *range(1, min(n, _MOST_COUNTED) + 1))
    ]
    return features + list(combinations(sorted(counts)[:_MOST_PAIRED], 2))


def _by_place(layout: Layout) -> list[Hashable]:
    return _along(layout.along()) if isinstance(layout, LineLayout) else []


def _along(orders: Sequence[str]) -> list[Hashable]:
    features: list[Hashable] = [("first", orders[0], ""), ("last", orders[-1], "")]
    features += [("within", order, "") for order in dict.fromkeys(orders[1:-1])]
    return features + [("beside", a, b) for a, b in dict.fromkeys(pairwise(orders))]
