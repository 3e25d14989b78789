"""How much work a kernel may do, and when the clock or a cancellation cuts it short."""

from __future__ import annotations

import numpy as np

from cutwright.basics.arrays import UNLIMITED, Ints

_LIMIT, _CUTOFF, _NANOSECONDS, _CANCELLED, _USED, _INTERRUPTED = range(6)


class Budget:
    """A limit in units of work, each meant to take about a nanosecond. Pass `cells` to a native kernel."""

    def __init__(self, work: float, *, cutoff: int = UNLIMITED, seconds: float = 1e8) -> None:
        nanoseconds = int(min(max(seconds, 0), 1e8) * 1e9)
        self.cells: Ints = np.array([int(min(work, UNLIMITED)), cutoff, nanoseconds, 0, 0, 0], np.int64)

    @property
    def used(self) -> int:
        return int(self.cells[_USED])

    @property
    def spent(self) -> bool:
        """Whether the kernel had to stop before it was done."""
        return self.used >= min(int(self.cells[_LIMIT]), int(self.cells[_CUTOFF]))


def struck_at(budget: Budget) -> int | None:
    """How much work was done when the clock or a cancellation struck, if one did."""
    return int(budget.cells[_CUTOFF]) if budget.cells[_INTERRUPTED] else None


def cancel_budget(budget: Budget) -> None:
    budget.cells[_CANCELLED] = 1


def shorten(budget: Budget, seconds: float) -> None:
    budget.cells[_NANOSECONDS] -= int(seconds * 1e9)
