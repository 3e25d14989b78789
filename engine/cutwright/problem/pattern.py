"""Patterns and runs: the parts of a plan as the search sees them."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from cutwright.layouts.layout import Layout


@frozen(eq=False)
class Pattern:
    """A valid way to cut one stock. Only the engine makes patterns: see `Context.admit`."""

    id: str
    stock: str
    counts: Mapping[str, int]
    """Order id → pieces; on a corrugator, outs."""
    layout: Layout
    trim: int
    """Stock size less pieces and remnants, in ticks; on a corrugator, the side trim."""
    cost: float
    """Of cutting one stock this way, changes aside. On a corrugator only what is charged per run: penalties."""
    broken: tuple[str, ...] = ()
    """The names of the soft rules that it breaks."""


@frozen
class Run:
    """A pattern that is cut `count` times in a row. On a corrugator, `count` is the length run, in ticks."""

    pattern: Pattern
    count: int
