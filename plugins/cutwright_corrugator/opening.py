"""The chain that must open a replanned line-up, because its orders were running when the locked runs ended."""

from __future__ import annotations

import numpy as np

from cutwright.sdk import Ints
from cutwright_corrugator._lineup import Chain
from cutwright_corrugator.rates import Rates


class Opening:
    """Orders are by index. Without locked runs, every list is empty."""

    def __init__(self, rates: Rates) -> None:
        problem = self._problem = rates.problem
        self.stock = problem.stock(problem.history[-1].pattern.stock).index if problem.history else 0
        carried = [problem.order(order).index for order in rates.carryover.running]
        carried = [i for i in carried if rates.caps[self.stock, i]]
        self.unfinished = [i for i in carried if problem.demand.low[i]]
        """These must all be in the first run."""
        # Only one chain can come first, and that on the mount that is there.
        self.running = carried if self.unfinished else [i for i in carried if self._is_mounted(i)][:1]
        """These may be in the first run, or in none."""
        self.dropped = [i for i in carried if i not in self.running]

    def marks(self) -> Ints:
        """By order, as `_lineup.make_job` takes them."""
        marks = np.zeros(len(self._problem.orders), np.int64)
        marks[self.running], marks[self.unfinished] = 1, 2
        return marks

    def opens(self, chain: Chain) -> bool:
        return any(i in self.running for i in chain.orders)

    def _is_mounted(self, i: int) -> bool:
        stock, order = self._problem.stocks[self.stock], self._problem.orders[i]
        return (stock.id, stock.source.material or order.source.material) in self._problem.mounted
