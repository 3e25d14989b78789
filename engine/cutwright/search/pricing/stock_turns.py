"""Which stocks a round of column generation prices, when there are too many to price them all each time.

Prices go stale long before hundreds of rolls have had their turn, and most rolls that gave no column last time give
none now. So a round asks those that did, and a few of the others in rotation. Only a full round gives a bound.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.demand import Demand
from cutwright.problem.problem import Problem

MANY_STOCKS = 40
_IDLE_A_ROUND = 16


def are_many(problem: Problem, demand: Demand) -> bool:
    """Whether so many stocks are left that they take turns."""
    return int((demand.available >= problem.min_run).sum()) > MANY_STOCKS


class StockTurns:
    def __init__(self, stocks: int) -> None:
        self._asked_at = [0] * stocks
        self._idle = [False] * stocks
        self._clock = 0

    def turns(self, stocks: Sequence[ScaledStock], *, full: bool) -> Iterator[ScaledStock]:
        """The stocks to price, longest waiting first. `record` each outcome before taking the next."""
        if full:
            yield from stocks
            return
        found = idle = 0
        # A stock without a limit can fill the whole demand, so it is never passed over.
        for stock in sorted(stocks, key=lambda s: (s.source.available is not None, self._asked_at[s.index])):
            if self._idle[stock.index] and stock.source.available is not None:
                if idle == _IDLE_A_ROUND:
                    continue
                idle += 1
            yield stock
            found += not self._idle[stock.index]
            if found == MANY_STOCKS:
                return

    def record(self, stock: ScaledStock, *, found: bool) -> None:
        self._clock += 1
        self._asked_at[stock.index], self._idle[stock.index] = self._clock, not found
