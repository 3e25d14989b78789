"""What the readers share: the caller's options, and a table as rows of cells."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from attrs import Factory, define

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.fields.source import Faults, listed

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\u200b\ufeff\0]")


@define(kw_only=True)
class Reading:
    """What the caller said of the files, and the `notes` on what was assumed or skipped."""

    kind: str | None = None
    unit: str | None = None
    columns: Mapping[str, str] = Factory(dict)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    notes: list[str] = Factory(list)
    columns_found: set[str] = Factory(set)
    faults: Faults = Factory(Faults)
    """Those of rows that were left out, so that the job's other faults can be told with them."""

    def note_rows(self, name: str, rows: Sequence[int], what: str) -> None:
        if rows:
            self.notes.append(f"{name}, row{'s' * (len(rows) > 1)} {listed([str(row) for row in rows], 8)}: {what}.")


class Grid(NamedTuple):
    """A table's rows, the first being row 1. A cell is trimmed text or, from a workbook, a number, flag or date."""

    name: str
    rows: Sequence[Sequence[Any]]
    separator: str | None = None
    title: str = ""
    """The name of a workbook's sheet."""


def clean(cell: Any) -> Any:
    """Trim text, and drop what cannot be seen in it. Exports write ="007" to keep a spreadsheet's hands off 007."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if not isinstance(cell, str):
        return cell
    if not (cell.isascii() and cell.isprintable()):
        cell = " ".join(unicodedata.normalize("NFC", _UNSEEN.sub("", cell)).split())
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.count('"') == 2 and cell.endswith('"') else cell


def check_extent(name: str, rows: int, columns: int, cells: int | None = None) -> None:
    """Raises InputError if a table is beyond the limits."""
    extents = {"rows": (rows, limits.ROWS), "columns": (columns, limits.COLUMNS)}
    extents["cells"] = (rows * columns if cells is None else cells, limits.CELLS)
    for what, (count, limit) in extents.items():
        if count > limit:
            raise InputError(
                f"{name}: the table has more than {limit:,} {what}, which is the limit. "
                "Split it, or delete what stands far from the data."
            )
