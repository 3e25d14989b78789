"""What is still to be made, and what is left to make it from."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from attrs import field, frozen

from cutwright.basics.arrays import UNLIMITED, Ints
from cutwright.problem.weights import Quota


@frozen(eq=False)
class Demand:
    """Quantities by order index and availability by stock index. Treat the arrays as read-only."""

    low: Ints
    """The least to make; fewer is a shortage."""
    target: Ints
    """The quantity ordered: underrun and overrun are counted from it."""
    high: Ints
    """The most that may be made."""
    available: Ints
    """Stocks left (of a roll and on a corrugator, length in ticks), or UNLIMITED."""
    quotas: Mapping[str, Quota] = field(factory=dict, kw_only=True)
    """Order id → its kilograms, if it is by weight. Its quantities above are then the pieces that could meet them."""

    def less(self, made: Ints, used: Ints) -> Demand:
        """What remains once so many pieces are made from so much stock. Only `Problem.after` lowers the quotas."""
        return Demand(
            np.maximum(self.low - made, 0),
            np.maximum(self.target - made, 0),
            np.maximum(self.high - made, 0),
            np.where(self.available == UNLIMITED, UNLIMITED, self.available - used),
            quotas=self.quotas,
        )
