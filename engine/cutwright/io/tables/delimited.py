"""CSV, TSV and their kin, with whatever separator they use."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from cutwright.basics.errors import InputError
from cutwright.io.tables.grid import Grid, Reading, check_extent, clean
from cutwright.io.tables.headers import HEADER_ROWS, recognised

_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_SEPARATORS = ("\t", ";", ",", "|", " ")
_GAP = re.compile(r"(?<=\S) {2,}+(?=\S)")
_SAMPLE = 64_000


def read_delimited(text: str, name: str, reading: Reading) -> Grid:
    """Raises InputError for a quote that never closes, or a table beyond the limits."""
    check_extent(name, text.count("\n", 0, -1) + 1, 0)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        merits = {candidate: _merit(text[:_SAMPLE], candidate, reading) for candidate in _SEPARATORS}
        separator = max(merits, key=merits.__getitem__)
        if "\t" not in text and _merit(_GAP.sub("\t", text[:_SAMPLE]), "\t", reading) > max(merits[separator], (1, 1)):
            separator, text = "\t", _aligned(text, name)
    if separator in '"\n':
        raise InputError(f"{name}, row 1: a quote cannot be the separator.")
    text = re.sub("  +", " ", text) if separator == " " else text
    check_extent(name, 0, 0, text.count(separator))
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, separator, strict=True))
    except csv.Error:
        rows = _line_by_line(text, separator, name, len(rows) + 1)
    check_extent(name, len(rows), max(map(len, rows)))
    return Grid(name, [list(map(clean, row)) for row in rows], separator)


def _aligned(text: str, name: str) -> str:
    """Put tabs between columns that are lined up with spaces. An empty cell leaves no trace there, so none may be."""
    check_extent(name, 0, 0, text.count("  ") // 8)
    text = _GAP.sub("\t", text)
    gaps = {number: line.count("\t") for number, line in enumerate(text.split("\n"), 1) if "\t" in line}
    most = max(gaps.values())
    if short := next((number for number, count in gaps.items() if count < most), None):
        raise InputError(
            f"{name}, row {short}: the columns are lined up with spaces, and this row has too few to tell which is "
            "which. Fill its empty cells with -, or part the columns with tabs."
        )
    return text


def _rows(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _line_by_line(text: str, separator: str, name: str, row: int) -> list[list[str]]:
    """Forgive a stray quote, as in `"Door" left`, unless it would swallow the rows after it."""
    try:
        rows = list(_rows(text, separator))
        if not any("\n" in cell for cells in rows for cell in cells):
            return rows
    except csv.Error:
        pass
    raise InputError(
        f"{name}, row {row}: a cell opens with a quote that does not close, or is far too long. "
        'Inside quotes, write an inch mark twice: "21 1/2""".'
    )


def _merit(sample: str, separator: str, reading: Reading) -> tuple[int, float]:
    """The best separator shows the most known headers or, with no header, cuts the most rows alike."""
    try:
        rows = [row for row in islice(_rows(sample, separator), HEADER_ROWS) if any(row)]
    except csv.Error:
        return -1, 0
    known = max((recognised(list(map(clean, row)), reading, loosely=separator != " ") for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    alike = max(widths.values(), default=0) / max(1, len(rows))
    if separator == " ":  # spaces also stand in 21 1/2 and in names, so they part only columns of plain words
        plain = all(re.fullmatch(r"[\w.]*", cell) for row in rows for cell in row)
        return (known, alike - 0.5) if plain and alike == 1 and known != 1 else (-1, 0)
    return known, alike
