from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cutwright_sheet._plans import Saw

_Ints = NDArray[np.int64]

def search(
    method: int,
    sheet: _Ints,
    orders: _Ints,
    shapes: _Ints,
    rules: _Ints,
    flaws: _Ints,
    refused: _Ints,
    floor: int,
    limit: int,
    points: int,
    trials: int,
    seed: int,
    cells: _Ints,
    /,
) -> tuple[list[list[int]], int]:
    """Find valuable guillotine patterns whose first stage cuts stand along x. Sizes have the kerf folded in.

    `method` is a `steps.Method`. `sheet` is (width, length, stages, trimming, max_orders, widest strip), with 0 for
    no limit. The tables' rows are, for `orders`: value, cap, worst grade, margin; for `shapes`: order, width, length;
    for `rules`: hard rows of a `restriction_table`; for `flaws`: a `shapes.Flaw`; for `refused`: a pattern's counts.
    A table has at most `points` places for a cut along each axis, and `trials` is how often a pattern is partly
    emptied and refilled.

    Returns at most `limit` patterns that are worth more than `floor`, best first, each as shape, x, y, shape, x, y
    and so on; and a value of at least `floor` that no pattern exceeds.
    """

def correct(
    needs: Sequence[tuple[int, int, int, float, float, float, float]],
    stocks: Sequence[tuple[int, float, float, float]],
    limits: tuple[float, int, int, int],
    saw: Saw,
    sources: Sequence[tuple[_Ints, _Ints, _Ints, _Ints, _Ints, Sequence[int], Sequence[float], int, float, float]],
    runs: Sequence[tuple[int, int, float, float, Sequence[tuple[int, int]]]],
    prices: Sequence[float],
    weights: Sequence[float],
    quick: bool,
    goal: float,
    seed: int,
    cells: _Ints,
    /,
) -> tuple[float, float, float, list[tuple[int, int, int, list[int]]], list[float]]:
    """Improve a plan by value correction until it costs `goal`, or if `quick`, only complete it.

    Sizes are shares of the largest sheet. The entries are, for `needs`: low, target, high, size, and the rates of
    shortage (negative if none is allowed), underrun and overrun; for `stocks`: available, size, change cost, and the
    least size that a pattern must cover; for `sources`: the five arrays of `search`, their orders' indexes and piece
    costs, the stock, and its cost per sheet and per cycle; for `runs`: stock, count, those two costs, and (order,
    pieces) by order. `limits` is (pattern change, min_run, run_multiple, max_patterns). `prices` may be empty.
    `weights` are values for size.

    Returns how much is lacking, the cost and the plan's untidiness, of which the least are best; the runs; and the
    corrected weights. A run is its place in `runs` or -1, its source or -1, its count, and its pattern if new.
    """
