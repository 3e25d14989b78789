"""Few runs for large quantities on sheets. Sizes and positions are folded; native/runs/job.hpp explains each field."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Order:
    def __init__(self, size: tuple[int, int], turns: bool, low: int, high: int, /) -> None: ...

class Stock:
    def __init__(
        self, size: tuple[int, int], available: int, cost: float, change: float, least_used: float,
        allowed: Sequence[bool], rules: NDArray[np.int64], /,
    ) -> None: ...  # fmt: skip

class Job:
    def __init__(
        self, orders: Sequence[Order], stocks: Sequence[Stock], kerf: int, first_axis: int, stacks: bool, exact: bool,
        max_pieces: int, max_orders: int, min_run: int, max_runs: int, setup: float, /,
    ) -> None: ...  # fmt: skip

class Search:
    """It keeps its state from call to call. Every run's count is a multiple of `step`."""

    def __init__(self, job: Job, step: int, seed: int, /) -> None: ...
    @property
    def cost(self) -> float:
        """What its best plan pays for sheets, runs and stock changes, or inf."""

    def runs(self) -> list[tuple[int, int, list[tuple[int, int, int, bool]]]]:
        """Its best plan: each run's stock, count and pieces, as order, x, y and whether it is turned."""

    def follow(self, other: Search, /) -> None:
        """Go on from the other's best plan, if that is cheaper and its counts are allowed here."""

    def advance(self, goal: float, cells: NDArray[np.int64], /) -> bool:
        """Seek plans whose `cost` is below the goal. False if it finds no counts to try."""
