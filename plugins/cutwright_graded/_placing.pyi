from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def place(
    limits: Sequence[int],
    pieces: NDArray[np.int64],
    flaws: NDArray[np.int64],
    rules: NDArray[np.int64],
    refused: NDArray[np.int64],
    floor: int,
    limit: int,
    patience: int,
    thorough: bool,
    cells: NDArray[np.int64],
    /,
) -> tuple[list[list[list[int]]], int | None]:
    """The `limit` most valuable patterns above `floor`, and a bound on the value of any (None if out of budget).

    A pattern is a list of (piece, x, width), where piece -1 is a remnant. The search stops after `patience` work.

    limits: width, edge trim, kerf, max_trim, max_pieces, max_orders, least remnant or 0, a remnant's value per tick.
    pieces: rows of width, value, cap, grade.
    flaws: rows of start, end, grade (2**60 for a defect), sorted.
    rules: a `restriction_table`, with a tag for each piece.
    refused: rows of counts by piece.
    """
