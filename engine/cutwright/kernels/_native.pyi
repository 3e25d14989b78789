from collections.abc import Sequence

from cutwright.basics.arrays import Ints

def fills(
    widths: Ints,
    values: Ints,
    caps: Ints,
    sizes: Ints,
    rules: Ints,
    refused: Sequence[Sequence[tuple[int, int]]],
    floor: float,
    limit: int,
    spread: int,
    cells: Ints,
    /,
) -> tuple[list[tuple[float, list[tuple[int, int]]]], float, bool]: ...
