"""The restrictions that rules compile to, which every pricer and search obeys."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen


@frozen
class AtMost:
    """A pattern holds at most `limit` pieces of these orders together."""

    orders: frozenset[str]
    limit: int

    def broken(self, counts: Mapping[str, int]) -> bool:
        return sum(n for order, n in counts.items() if order in self.orders) > self.limit


@frozen
class Apart:
    """A pattern holds pieces from at most one of these groups of orders."""

    groups: tuple[frozenset[str], ...]

    def broken(self, counts: Mapping[str, int]) -> bool:
        return sum(not group.isdisjoint(counts) for group in self.groups) > 1
