"""Whole plans for sheet jobs. Sizes and positions are folded; native/plans/job.hpp explains each field."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Pair: TypeAlias = tuple[int, int]
_Placed: TypeAlias = Sequence[int]
"""Order, x, y, width and length."""
_Cutting: TypeAlias = tuple[int, int, Sequence[_Placed]]
"""Sheet, count and pieces."""

class Flaw:
    def __init__(self, low: _Pair, high: _Pair, grade: int, /) -> None: ...

class Member:
    def __init__(self, order: int, size: _Pair, /) -> None: ...

class Order:
    def __init__(
        self,
        size: _Pair,
        turns: bool,
        grade: int,
        level: Sequence[int],
        gain: Sequence[float],
        members: Sequence[Member],
        /,
    ) -> None: ...

class StockRules:
    def __init__(self, table: NDArray[np.int64], unit: float, /) -> None: ...

class Stretch:
    def __init__(self, roll: bool, rate: float, width: int, ends: int, end_trim: int, supply: int, /) -> None: ...

class Stock:
    def __init__(
        self, source: int, size: _Pair, available: int, cost: float, change: float, remnant: float, cycle: float,
        least_used: float, stretch: Stretch, piece: Sequence[float], margin: Sequence[int], flaws: Sequence[Flaw],
        rules: StockRules, fixed: Sequence[_Pair], /,
    ) -> None: ...  # fmt: skip

class Saw:
    def __init__(
        self, guillotine: bool, trimming: bool, stages: int, first_axis: int, kerf: int, least_remnant: _Pair,
        min_waste: int, max_crosscut: int, min_strip: int, max_strip: int, book: int, per_cut: float,
        per_length: float, /,
    ) -> None: ...  # fmt: skip

class SheetJob:
    def __init__(
        self,
        orders: Sequence[Order],
        stocks: Sequence[Stock],
        saw: Saw,
        max_pieces: int,
        max_orders: int,
        min_run: int,
        run_multiple: int,
        max_runs: int,
        setup: float,
        shortage: bool,
        refused: Sequence[Sequence[_Pair]],
        sets: bool,
        crowded: bool,
        /,
    ) -> None: ...

def first_plan(job: SheetJob, runs: Sequence[_Cutting], seed: int, cells: NDArray[np.int64], /) -> list[_Cutting]:
    """These runs and then greedy ones, for as much of the demand as fits. Seed 0 leaves nothing to chance."""

def improve(
    job: SheetJob,
    runs: Sequence[_Cutting],
    goal: float,
    plain: bool,
    polish: bool,
    confined: bool,
    seed: int,
    cells: NDArray[np.int64],
    /,
) -> tuple[float, float, float, list[_Cutting]]:
    """Ruin and recreate. Returns the plan's fault (0 if it is valid), cost, untidiness and runs.

    It stops at a cost of `goal`. `plain` says that only stock costs anything. `polish` seeks one large leftover at no
    more cost. `confined` says that the runs are part of a plan, and must make just what they make now.
    """

def remnants(saw: Saw, size: _Pair, flaws: Sequence[Flaw], pieces: Sequence[_Placed], /) -> list[_Placed]:
    """The remnants that can be kept beside these pieces. Their first field means nothing."""
