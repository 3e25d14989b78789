"""What the readers share: the caller's options, and a table as rows of cells."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from attrs import Factory, define

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.fields.documents.files import read_bytes
from cutwright.fields.source import Faults, listed
from cutwright.model.doubts import Doubt

_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\u200b\ufeff\0]")


@define(kw_only=True)
class Reading:
    """What the caller said of the files, and what was found, assumed or left open in reading them."""

    kind: str | None = None
    unit: str | None = None
    columns: Mapping[str, str] = Factory(dict)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    rows: Sequence[range] = ()
    dates: str | None = None
    start: str | None = None
    uploads: Mapping[str, bytes] | None = None
    """Name → content of the only files that there are, where none may be opened."""
    notes: list[str] = Factory(list)
    doubts: list[Doubt] = Factory(list)
    findings: list[Finding] = Factory(list)
    sheets: list[str] = Factory(list)
    tabled: bool = False
    """Whether the orders are in a table, so that `columns` may be meant for them alone."""
    room: Fraction | int = 0
    """The stocks' greatest size as it is written, once they are known."""
    columns_found: set[str] = Factory(set)
    dropped: dict[str, list[int]] = Factory(dict)
    """The places among the orders, and the stocks, of rows that were left out for their faults."""
    faults: Faults = Factory(Faults)
    """Those of rows that were left out, so that the job's other faults can be told with them."""

    def has(self, path: Path) -> bool:
        return path.is_file() if self.uploads is None else path.name in self.uploads

    def content(self, path: Path) -> bytes:
        """Raises InputError if the file cannot be read or is too large."""
        if self.uploads is None:
            return read_bytes(path)
        if len(self.uploads[path.name]) > limits.FILE_BYTES:
            limit = limits.FILE_BYTES // limits.MB
            raise InputError(f"{path.name}: the file is larger than the limit of {limit} MB. Split it.")
        return self.uploads[path.name]

    def note_rows(self, name: str, rows: Sequence[int], what: str) -> None:
        if rows := list(dict.fromkeys(rows)):
            self.notes.append(f"{name}, row{'s' * (len(rows) > 1)} {listed([str(row) for row in rows], 8)}: {what}.")


class Grid(NamedTuple):
    """A table's rows, the first being row 1. A cell is trimmed text or, from a workbook, a number, flag or date."""

    name: str
    rows: Sequence[Sequence[Any]]
    separator: str | None = None
    title: str = ""
    """The name of a workbook's sheet."""
    hidden: frozenset[int] = frozenset()
    """The numbers of the rows that a spreadsheet does not show."""


@define
class Finding:
    """What a table's columns, by index, and its rows, by number, were taken for."""

    grid: Grid
    holds: str
    headers: Sequence[str] = ()
    fields: dict[int, str] = Factory(dict)
    attributes: dict[int, str] = Factory(dict)
    rows: dict[int, str] = Factory(dict)


class _Cleaned(str):
    """Text as it is compared, with the text that was `typed`."""

    typed: str


def clean(cell: Any) -> Any:
    """Trim text, and drop what cannot be seen in it. Exports write ="007" to keep a spreadsheet's hands off 007."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if not isinstance(cell, str):
        return cell
    cell = cell.strip()
    cell = cell[2:-1] if cell.startswith('="') and cell.count('"') == 2 and cell.endswith('"') else cell
    if cell.isascii() and cell.isprintable():
        return cell
    text = " ".join(unicodedata.normalize("NFC", _UNSEEN.sub("", cell)).split())
    if text in (cell, ""):
        return text
    cleaned = _Cleaned(text)
    cleaned.typed = cell
    return cleaned


def as_typed(cell: Any) -> Any:
    """A cell before it was cleaned, but for the space around it. An id must go out as it came in."""
    return cell.typed if isinstance(cell, _Cleaned) else cell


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
