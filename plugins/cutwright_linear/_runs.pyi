from collections.abc import Sequence

from cutwright.sdk import Ints

def choose(
    patterns: Sequence[tuple[Sequence[tuple[int, float]], float]],  # (row, coefficient) pairs, and the longest run
    slacks: Sequence[tuple[Sequence[tuple[int, float]], float]],  # likewise, but continuous
    rhs: Sequence[float],
    least: float,  # the shortest run
    runs: int,
    cells: Ints,
    /,
) -> tuple[bool, list[int] | None]:
    """Whether no solution has at most so many runs; or else, if one was found, its count of each pattern."""

class CountSearch:
    """For one thread at a time. Widths and rooms include one kerf each."""

    def __init__(
        self,
        orders: Sequence[
            tuple[int, Sequence[float]]
        ],  # widest first: width, and the cost of making 0, 1, … 255 at most
        stocks: Sequence[tuple[int, float, Sequence[float]]],  # room, a tick of remnant's credit, each order's cost
        limits: Sequence[int],  # kerf, trim in the room, pieces, orders, the least remnant or -1, min_run, run_multiple
        /,
    ) -> None: ...
    def refute(
        self, mix: Sequence[int], runs: int, cutoff: float, start: int, stride: int, cells: Ints, /
    ) -> tuple[bool, int, float, list[tuple[int, int, list[int]]]]:
        """Try every `stride`th way to share the mix among the runs, from `start` on.

        Returns whether none has a plan within the cutoff, which leaves out the stocks' own cost; where to go on; and
        the cost and the (stock, count, pieces by order) runs of a plan, if one was found.
        """
