"""What `accept_pattern` answers."""

from __future__ import annotations

from attrs import converters, field, frozen

from cutwright.rules.restrictions import Restriction


@frozen
class Rejection:
    """A veto on a pattern. The reason goes into the trail."""

    reason: str
    final: bool = field(default=True, kw_only=True)
    """False holds the veto only for this time of asking: for a test that belongs to one phase of a strategy."""
    restrictions: tuple[Restriction, ...] = field(default=(), kw_only=True, converter=tuple)
    """Why: the pattern breaks one of these, and so does no pattern that is accepted. The search then obeys them as
    it does the policy's rules, and its bound rests on them."""
    stocks: frozenset[str] | None = field(default=None, kw_only=True, converter=converters.optional(frozenset))
    """The ids of the stocks on which the restrictions hold, if not on all."""
