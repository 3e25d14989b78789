"""What `accept_pattern` answers."""

from __future__ import annotations

from attrs import field, frozen


@frozen
class Rejection:
    """A veto on a pattern. The reason goes into the trail."""

    reason: str
    final: bool = field(default=True, kw_only=True)
    """False holds the veto only for this time of asking: for a test that belongs to one phase of a strategy."""
