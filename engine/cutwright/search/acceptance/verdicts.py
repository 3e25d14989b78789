"""Every verdict of a solve."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Mapping

from attrs import frozen

from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern

LIMITS = "limits"
"""Stands for the plugin in a refusal by the policy's own limits and hard rules."""


@frozen
class Refusal:
    """A pattern that was turned away for good, by whom, and why."""

    stock: str
    counts: Mapping[str, int]
    plugin: str
    reason: str


class Verdicts:
    """The parts of a split job share these, so that pattern ids stay unique."""

    def __init__(self) -> None:
        self.accepted: dict[str, Pattern] = {}
        self.refusals: list[Refusal] = []
        self.last: dict[tuple[str, Layout], tuple[Pattern | None, str]] = {}
        """By stock id and layout: the pattern, or None if it is refused for good, and the phase of that verdict."""
        self.pricing_rounds = 0
        """How many sets of prices the trail has seen."""
        self._refused: defaultdict[ScaledStock, list[Mapping[str, int]]] = defaultdict(list)
        self._ids: dict[str, tuple[str, Layout]] = {}

    def refuse(self, stock: ScaledStock, layout: Layout, plugin: str, reason: str) -> None:
        key, counts = (stock.id, layout), layout.counts()
        self.last[key] = None, ""
        self.accepted.pop(self.identify(key), None)
        self.refusals.append(Refusal(stock.id, counts, plugin, reason))
        self._refused[stock].append(counts)

    def refused_on(self, stock: ScaledStock) -> tuple[Mapping[str, int], ...]:
        """The counts of the patterns refused for good. Each part of a split job has its own stock objects."""
        return tuple(self._refused.get(stock, ()))

    def holds(self, pattern: Pattern) -> bool:
        """Whether this very pattern came through the gate and has not been refused since."""
        return self.accepted.get(pattern.id) is pattern

    def identify(self, key: tuple[str, Layout]) -> str:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()
        length = 8
        while self._ids.setdefault(f"p-{digest[:length]}", key) != key:
            length += 2
            digest += "00"  # even layouts that print alike get apart in the end
        return f"p-{digest[:length]}"
