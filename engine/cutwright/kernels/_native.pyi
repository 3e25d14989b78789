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

class Placer:
    """Lays pieces along one stock. Widths and room include one kerf each."""

    def __init__(self, rules: Ints, widths: Ints, room: int, /) -> None: ...
    def lay(self, pieces: Sequence[int], /) -> list[tuple[int, int]]:
        """(order index, x from the usable edge) for the least penalty, or nothing if no way was found."""
