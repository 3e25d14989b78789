"""The built-in reasons to stop: the gap, cancellation, effort and time."""

from __future__ import annotations

from cutwright.basics.cancellation import Cancellation
from cutwright.exchange.stopping import Progress
from cutwright.hooks import hookimpl
from cutwright.policy.sections import Search
from cutwright.search.stopping.control import CANCELLED, TIME_LIMIT, Clock

GAP_CLOSED = "gap closed"
EFFORT_LIMIT = "effort limit"


class Limits:
    """The `should_stop` of a policy's `search` section and of the caller's cancellation."""

    def __init__(self, search: Search, clock: Clock, cancellation: Cancellation) -> None:
        self._gap, self._clock = float(search.gap), clock
        self._effort = None if search.effort is None else float(search.effort)
        self._cancellation = cancellation

    @hookimpl
    def should_stop(self, progress: Progress) -> str | None:
        gap = progress.gap
        if gap is not None and gap <= self._gap:
            return "gap limit" if gap else GAP_CLOSED
        if self._cancellation.cancelled:
            return CANCELLED
        if self._effort is not None and progress.effort >= self._effort:
            return EFFORT_LIMIT
        return None if self._clock.left else TIME_LIMIT
