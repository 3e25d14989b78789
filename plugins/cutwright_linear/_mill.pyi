from collections.abc import Sequence
from typing import TypeAlias

from cutwright.sdk import Ints

_Pieces: TypeAlias = Sequence[tuple[int, int]]
_Run: TypeAlias = tuple[int, int, _Pieces, float]  # stock, count, pieces, and the cost of one cut

def best_sets(
    widths: Sequence[int],
    values: Sequence[float],
    caps: Sequence[int],
    sizes: Sequence[int],  # the whole numbers of SetShape in sets.hpp
    credit: float,
    parent_cost: float,
    rules: Ints,
    penalty_unit: float,
    refused: Sequence[_Pieces],
    floor: float,
    limit: int,
    unlike: bool,
    allowance: int,  # the work of the search, once the tables are made
    cells: Ints,
    /,
) -> tuple[list[tuple[float, list[int]]], float, bool]:
    """Each set's value and its pieces' orders, roll after roll; a bound on any set; and whether the search ended."""

class CoilJob:
    """Add every order, and then every coil. Threads may `complete` side by side."""

    def __init__(
        self,
        kerf: int,
        max_pieces: int,
        max_orders: int,
        min_remnant: int,
        min_run: int,
        multiple: int,
        max_runs: int,
        setup: float,
        /,
    ) -> None: ...
    def add_order(
        self,
        width: int,
        low: float,
        target: float,
        high: float,
        price: float,
        overrun: float,
        underrun: float,
        shortage: float,
        /,
    ) -> None: ...
    def add_coil(
        self,
        room: int,
        available: int,
        spare: int,
        base: float,
        credit: float,
        change: float,
        price: float,
        amounts: Sequence[float],
        costs: Sequence[float],
        stretches: Sequence[int],
        rules: Ints,
        penalty_unit: float,
        /,
    ) -> None: ...
    def rewind(
        self, max_rolls: int, min_roll: int, max_parent: int, rim: int, per_parent: int, cost: float, /
    ) -> None: ...
    def refuse(self, coil: int, pieces: _Pieces, /) -> None: ...
    def complete(
        self,
        kept: Sequence[_Run],
        cutoff: float,
        width: int,
        coils: int,
        children: int,
        last_coils: int,
        open_order: float,
        urge: Sequence[float],
        seed: int,
        cells: Ints,
        /,
    ) -> tuple[float, list[_Run]] | None:
        """The cheapest plan found that begins with these runs and costs less than the cutoff, and its cost."""
