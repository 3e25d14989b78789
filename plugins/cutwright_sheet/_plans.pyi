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

DEFECT: int

class Flaw:
    def __init__(self, low: _Pair, high: _Pair, grade: int, /) -> None: ...

class Order:
    def __init__(
        self, size: _Pair, turns: bool, grade: int, material: int, level: Sequence[int], gain: Sequence[float], /
    ) -> None: ...

class Rule:
    def __init__(self, limit: int, penalty: float, groups: Sequence[int], /) -> None: ...

class Stock:
    def __init__(
        self,
        source: int,
        size: _Pair,
        available: int,
        cost: float,
        change: float,
        remnant: float,
        least_used: float,
        piece: Sequence[float],
        flaws: Sequence[Flaw],
        rules: Sequence[Rule],
        fixed: Sequence[_Pair],
        /,
    ) -> None: ...

class Saw:
    def __init__(
        self, guillotine: bool, trimming: bool, stages: int, first_axis: int, kerf: int, least_remnant: _Pair, /
    ) -> None: ...

class Refusal:
    def __init__(self, stock: int, exact: bool, pieces: Sequence[_Pair], /) -> None: ...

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
        refusals: Sequence[Refusal],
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
