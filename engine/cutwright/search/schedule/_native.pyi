from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from cutwright.basics.arrays import Ints

_Pieces: TypeAlias = Sequence[tuple[int, int]]
_Row: TypeAlias = tuple[int, int, int, _Pieces, Sequence[int], Sequence[int], float, float, float, Any]

class KernelShop:
    changes: Sequence[Sequence[float]]
    haste: float

def make_shop(
    orders: Sequence[Any],
    stocks: Sequence[Any],
    machines: Sequence[Any],
    rows: Sequence[Any],
    settings: Mapping[str, Any],
    /,
) -> KernelShop:
    """The tuples hold the fields of Order, Stock, Machine and Row in native/shop.hpp, and `settings` those of Shop."""

def walk(
    shop: KernelShop,
    runs: Sequence[_Row],
    build: bool,
    recreate: bool,
    hot: float,
    cold: float,
    weight: float,
    steps: int,
    seed: int,
    cells: Ints,
    price: Callable[[int, int, _Pieces, Sequence[float]], _Row | None] | None = None,
    admit: Callable[[int, _Pieces], float] | None = None,
) -> tuple[list[_Row], float, list[_Row], float, float]:
    """Anneal, as in native/walk.hpp. Gives the last runs, the share of steps that were valid, and the best runs with
    their fault and cost.

    With `price` or `admit` it keeps the GIL, and calls them on this thread.
    """

def close_orders(
    runs: Sequence[Sequence[int]], orders: int, begun: Sequence[int], most: int, width: int, seed: int, cells: Ints, /
) -> tuple[list[int], bool]:
    """A sequence of the runs with at most `most` orders open, or none and whether it is proved that there is none."""
