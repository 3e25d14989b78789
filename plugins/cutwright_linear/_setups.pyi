from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Cut: TypeAlias = tuple[int, int, list[int], float, int, list[int]]

class Job:
    """A linear job. A run is (stock, count, an order per piece, cost per stock, tag or -1, knives).

    A run with a tag keeps its pattern, its layout and the knives given. Widths include one kerf.
    """

    def __init__(
        self,
        orders: Sequence[tuple[int, int, int, int, float, float]],
        stocks: Sequence[tuple[int, int, int, int, float, float, float, list[float], NDArray[np.int64], float]],
        standing: Sequence[Sequence[int]],
        limits: tuple[int, int, int, int, int, int, int, int],
        rates: tuple[float, float, float, float, float, bool],
        /,
    ) -> None:
        """The tuples hold the fields of Order, Stock and Job in native/setups/job.hpp, in that sequence.

        A stock's rules are a `restriction_table`, and the unit of its penalties.
        """

    def learn(self, stock: int, pieces: Sequence[int], cost: float, /) -> None:
        """Set a pattern's cost; 1e300 forbids it. Not while a search runs."""

    def improve(
        self, runs: Sequence[_Cut], penalty: float, changes: int, floor: float, seed: int, cells: NDArray[np.int64], /
    ) -> tuple[float, list[_Cut]]:
        """The best plan and its cost, after so many new fillings at most, or once it costs no more than `floor`.

        The cost includes the `penalty` for each run too many and each that is too short.
        """

    def balance(
        self, runs: Sequence[_Cut], step: int, seed: int, cells: NDArray[np.int64], /
    ) -> tuple[float, list[_Cut]]:
        """Runs that keep the quantities and the limits on runs, and how far they are from fitting: 0 for a plan."""
