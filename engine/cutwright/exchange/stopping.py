"""What `should_stop` is given."""

from __future__ import annotations

from attrs import frozen


@frozen
class Progress:
    """Where a solve stands."""

    elapsed: float
    """Seconds since it began."""
    effort: float
    """Work done, in the unit of `search.effort`."""
    best: float | None
    """The best plan's objective, or None if there is no plan yet."""
    bound: float | None
    patterns: int
    """How many have been accepted."""
    phase: str

    @property
    def gap(self) -> float | None:
        """How far the best plan may be above the optimum, as a share of its objective."""
        if self.best is None or self.bound is None:
            return None
        return max(0.0, self.best - self.bound) / max(abs(self.best), 1e-9)
