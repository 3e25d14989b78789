"""Every verdict of a solve."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from attrs import frozen

from cutwright.layouts.layout import Layout
from cutwright.problem.pattern import Pattern
from cutwright.rules.restrictions import Restriction
from cutwright.search.acceptance.blame import Blame

LIMITS = "limits"
"""Stands for the plugin in a refusal by the policy's own limits and hard rules."""


@frozen
class Refusal:
    """A pattern that was turned away for good, by whom, and why."""

    stock: str
    counts: Mapping[str, int]
    plugin: str
    reason: str


class Answer(NamedTuple):
    """A yes, or a no for a reason that pricing cannot see."""

    stock: str
    layout: Layout
    accepted: bool


class Lesson(NamedTuple):
    """A restriction that a veto stated or seems to keep, and the ids of the stocks where; None is all."""

    restriction: Restriction
    stocks: frozenset[str] | None = None


class Verdicts:
    """The searches of one solve share these, so that pattern ids stay unique and nothing is learned twice."""

    def __init__(self) -> None:
        self.accepted: dict[str, Pattern] = {}
        self.refusals: list[Refusal] = []
        self.last: dict[tuple[str, Layout], tuple[Pattern | None, str]] = {}
        """By stock id and layout: the pattern and the phase of that verdict, or None and who refused it for good."""
        self.pricing_rounds = 0
        """How many sets of prices the trail has seen."""
        self.answers: list[Answer] = []
        """Kept only where there are vetoes."""
        self.blame = Blame(self.answers)
        self.stated: dict[Lesson, None] = {}
        """What rejections gave as their reasons, oldest first."""
        self.arranged: dict[tuple[str, frozenset[tuple[str, int]]], Layout] = {}
        """By stock id and counts: a layout that was accepted. Kept only where there are vetoes."""
        self.rearrangings = self.rescues = 0
        """How often a refused pattern's pieces were laid otherwise, and how often that was accepted."""
        self.fickle: dict[str, None] = {}
        """The plugins that refused for good what they had accepted."""
        self.seconds: defaultdict[str, float] = defaultdict(float)
        """By site plugin: how long its answers took. For messages only, since a replay sees other times."""
        self._ids: dict[str, tuple[str, Layout]] = {}

    def refuse(self, key: tuple[str, Layout], refusal: Refusal) -> None:
        if (earlier := self.last.get(key, (None, ""))[0]) is not None:
            del self.accepted[earlier.id]
            self.fickle[refusal.plugin] = None
        self.last[key] = None, refusal.plugin
        self.refusals.append(refusal)

    def warnings(self) -> list[str]:
        return [
            f'plugin "{plugin}" refused a pattern that it had accepted, so its answers cannot be relied on. '
            "A veto must answer alike each time, or give Rejection(final=False)."
            for plugin in self.fickle
        ]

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
