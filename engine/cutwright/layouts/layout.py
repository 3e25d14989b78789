"""The base of every layout."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from random import Random
from typing import Any, TypeAlias

from cutwright.layouts.scaled import ScaledStock

AnyProblem: TypeAlias = Any
"""Always a `Problem`, which is built on layouts and so cannot be named here. The built-in layouts read only the part
of it that is a `ScaledJob`."""


class Layout(ABC):
    """Where the pieces lie on one stock, in ticks. A layout is immutable and hashable, and its repr is stable."""

    __slots__ = ()

    @abstractmethod
    def counts(self) -> dict[str, int]:
        """Order id → pieces."""

    @abstractmethod
    def check(self, problem: AnyProblem, stock: ScaledStock) -> None:
        """Raise VerificationError if this cannot be cut from the stock. Limits and rules are checked elsewhere."""

    @abstractmethod
    def to_dict(self, problem: AnyProblem, stock: ScaledStock) -> dict[str, Any]:
        """The layout's fields of a run in a plan, in the job's unit."""

    def kept(self) -> int:
        """The size of its remnants together."""
        return 0

    def knives(self, problem: AnyProblem) -> frozenset[int]:
        """Where the slitter's knives stand."""
        return frozenset()

    def margins(self, problem: AnyProblem, stock: ScaledStock) -> list[tuple[str, float]]:
        """Each piece's order, and how near it comes to the stock's own edges."""
        return []

    def rearranged(self, problem: AnyProblem, stock: ScaledStock, chance: Random) -> Iterator[Layout]:
        """Other ways to lay the same pieces, likeliest first, for when this one is refused. It may never end."""
        return iter(())

    def keeping(self, counts: Mapping[str, int], problem: AnyProblem, stock: ScaledStock) -> Layout | None:
        """This layout with only so many pieces of each order, or None if it cannot drop pieces."""
        return None
