"""Guess the columns of a table that has no header."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from cutwright.io.tables import trade_words
from cutwright.io.tables.blocks import Block
from cutwright.io.tables.columns import Columns, Vocabulary
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import (
    HEADER_ROWS,
    SIZES,
    header_of,
)
from cutwright.io.tables.values import has_sides, is_number, is_numeric, roughly

_OPTIMIZER = ("length", "width", "quantity", "material", "id", "enabled", "grain")


def without_header(block: Block, known: Vocabulary, reading: Reading, flat: bool) -> Columns:
    """Columns in CutList Optimizer's order, or sizes and a count, or as the caller numbers them."""
    grid = block.grid
    width = max(map(len, grid.rows), default=0)
    filled = [(index, row) for index, row in enumerate(grid.rows[:HEADER_ROWS]) if any(cell != "" for cell in row)]
    columns = Columns(0, [header_of("")] * width, block.data())
    first = max((row for _, row in filled), key=lambda row: sum(map(is_numeric, row[:4])), default=[])
    numbers = [int(n) - 1 for field, n in reading.columns.items() if field in SIZES and n.isdecimal() and len(n) < 5]
    if numbers:
        sized = (index for index, row in filled if any(0 <= i < len(row) and is_number(row[i]) for i in numbers))
        columns.start = next(sized, 0)
        return columns
    columns.start = next((index for index, row in filled if not _is_title(row, first)), 0)
    if not any(map(is_numeric, grid.rows[columns.start] if filled else ())):
        return columns
    named = ["id"] * bool(first and first[0] != "" and not is_numeric(first[0]))
    cells = first[len(named) :]
    leading = next((i for i, cell in enumerate(cells) if not is_numeric(cell)), len(cells))
    alone = not any(cell != "" for cell in cells[leading:])
    if leading >= 3 and not named:
        older = len(first) > 4 and str(first[4]).lower() in ("true", "false")  # before it had materials
        fields = [field for field in _OPTIMIZER if not (older and field == "material")][:width]
    elif leading in (2, 3) and alone and (leading == 3 or (flat and not has_sides(cells[0]))):
        fields = [*named, *["length", "width", "quantity"][:leading]]
    elif leading in (1, 2) and alone:
        fields = [*named, *["size" if re.search("[xX×]", str(cells[0])) else "width", "quantity"][:leading]]
    else:
        return columns
    if "quantity" in known and not _are_likely(fields, columns, reading):
        return columns
    fields = ["available" if field == "quantity" and field not in known else field for field in fields]
    reading.notes.append(f"{grid.name}: there is no header, so the columns were taken as {', '.join(fields)}.")
    columns.fields = {field: index for index, field in enumerate(fields)}
    return columns


def _are_likely(fields: Sequence[str], columns: Columns, reading: Reading) -> bool:
    """Whether bare columns could be these: not if a count stands where a size should, or a thickness for the count."""
    numbers = {field: list(map(roughly, columns.cells(index))) or [0] for index, field in enumerate(fields)}
    counts, after = numbers.get("quantity", [0]), numbers.get("material", [math.nan])
    for sizes in (numbers[field] for field in ("length", "width") if field in numbers):
        if all(size % 1 == 0 for size in sizes) and 100 * max(sizes) < reading.room and min(counts) > 5 * max(sizes):
            return False
    gauges = trade_words.BOARD_THICKNESSES
    thick = gauges.issuperset(counts) and not trade_words.CARCASS_THICKNESSES.isdisjoint(counts)
    return not (thick and all(number % 1 == 0 for number in after) and not gauges.issuperset(after))


def _is_title(row: Sequence[Any], data: Sequence[Any]) -> bool:
    filled, usual = (sum(cell != "" for cell in cells) for cells in (row, data))
    return not is_number(row[0]) and filled <= 2 and filled < usual
