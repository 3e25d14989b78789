"""Tell a table's rows of data from its totals, units, headings and rules."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from typing import Any

from attrs import evolve

from cutwright.fields.measures import parse_size, unit_named
from cutwright.fields.numbers import plain
from cutwright.fields.source import Faults, Refusal, quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.headers import SIZES, Columns, is_numeric, words

Row = tuple[int, Sequence[Any]]

_RULE = re.compile(r"[-=:+_ ]*")


def data_rows(grid: Grid, columns: Columns, reading: Reading, faults: Faults) -> list[Row]:
    """The number and cells of each row of data. A row of units passes them to the headers."""
    header = grid.rows[columns.start - 1] if any(header.text for header in columns.headers) else None
    rows: list[Row] = [
        (number, row)
        for number, row in enumerate(grid.rows[columns.start :], columns.start + 1)
        if not all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row)
    ]
    if header and grid.separator == ",":
        _check_commas(grid, rows, header, faults)
    width = len(columns.headers)
    rows = [(number, [*row, *[""] * (width - len(row))]) for number, row in rows]
    skipped: defaultdict[str, list[int]] = defaultdict(list)
    if header and rows and _take_units(rows[0][1], columns):
        skipped["taken as units"].append(rows.pop(0)[0])

    sieve = _Sieve(columns, rows)
    kept: list[Row] = []
    for number, row in rows:
        try:
            what = "the header again" if header and row[: len(header)] == list(header) else sieve.sort(number, row)
        except Refusal as refusal:
            faults.add(f"{grid.name}, row {number}", str(refusal))
            continue
        if what is None:
            kept.append((number, row))
        else:
            skipped[f"skipped, being {what}"].append(number)
    skipped["read as an order, though it adds up the rows above. If it is a total, delete it"] = sieve.doubtful
    for what, numbers in skipped.items():
        reading.note_rows(grid.name, numbers, what)
    return kept


class _Sieve:
    """Sorts rows in order, keeping the sums by which a total is known."""

    def __init__(self, columns: Columns, rows: list[Row]) -> None:
        self.sizes = [index for field, index in columns.fields.items() if field in SIZES]
        self.count = columns.fields.get("quantity", columns.fields.get("available"))
        numeric = (number for number, row in reversed(rows) if self._sized(row) or self._counted(row))
        self.last = next(numeric, 0)
        self.above: list[Sequence[Any]] = []
        self.pieces = self.since_total = 0
        self.doubtful: list[int] = []

    def sort(self, number: int, row: Sequence[Any]) -> str | None:
        """What the row is, if it is not data. Raises Refusal for a total that does not add up."""
        filled = [cell for cell in row if cell != ""]
        sized, last = self._sized(row), number == self.last
        amount = None if self.count is None else _whole(row[self.count])
        adds_up = bool(self.above) and amount in (self.pieces, self.since_total)
        labelled = _is_total(filled[0]) if sized else any(_is_total(cell, loosely=True) for cell in filled)
        if (labelled and (adds_up or not sized)) or (last and adds_up and self._sums_all(number, row)):
            self.since_total = 0
            return "a total"
        if labelled and last and self.above:
            raise Refusal(
                f"{quoted(filled[0])} looks like a total, but is not the sum of the rows above. Delete or rename it"
            )
        if not sized and not self._counted(row):
            footer = number > self.last > 0 and all(row[index] == "" for index in self.sizes[1:] or self.sizes)
            if footer or (len(filled) == 1 and len(row) > 1) or str(filled[0]).startswith("# "):
                return "text with no size and no quantity"
        self.above.append(row)
        self.pieces += amount or 0
        self.since_total += amount or 0
        return None

    def _sized(self, row: Sequence[Any]) -> bool:
        return any(is_numeric(row[index]) for index in self.sizes)

    def _counted(self, row: Sequence[Any]) -> bool:
        return self.count is not None and is_numeric(row[self.count])

    def _sums_all(self, number: int, row: Sequence[Any]) -> bool:
        """Whether a last row, whose quantity is the sum of the others, is a total without a label."""
        if len(self.above) < 2 or not all(cell == "" or is_numeric(cell) for cell in row):
            return False
        if not self._sized(row):
            return True
        size = next(index for index in self.sizes if is_numeric(row[index]))
        sizes = [_roughly(above[size]) for above in self.above]
        counts = [_whole(above[self.count or 0]) or 0 for above in self.above]
        if not any(math.isclose(_roughly(row[size]), total) for total in (sum(sizes), sum(map(mul, sizes, counts)))):
            return False
        if any(cell == "" and all(above[i : i + 1] != [""] for above in self.above) for i, cell in enumerate(row)):
            return True  # it lacks a name, or something else that every order has
        self.doubtful.append(number)
        return False


def _is_total(cell: Any, loosely: bool = False) -> bool:
    """`loosely` also takes "Total pieces" and "Oak total"."""
    if not isinstance(cell, str) or len(cell) < 2:
        return False
    return words(cell) in vocabulary.TOTALS or (loosely and not vocabulary.TOTALS.isdisjoint(words(cell).split()))


def _roughly(cell: Any) -> float:
    try:
        return float(parse_size(plain(cell))[0])
    except Refusal:
        return math.nan


def _whole(cell: Any) -> int | None:
    digits = re.sub(r"[.,]0{1,2}$|[\s.,']", "", str(cell))
    return int(digits) if digits.isdecimal() and len(digits) < 20 else None


def _take_units(row: Sequence[Any], columns: Columns) -> bool:
    remarks = [str(cell).strip("()[] ") for cell in row]
    given = [remarks[index].lower() for field, index in columns.fields.items() if field in SIZES]
    known = any(unit_named(remark) or remark in vocabulary.OTHER_LENGTHS for remark in given)
    known = known or all(len(remark) < 2 or remark.lower() in vocabulary.PIECES for remark in remarks)
    if not known or any(map(is_numeric, row)):
        return False
    columns.headers = [
        evolve(header, remark=header.remark or remark) for header, remark in zip(columns.headers, remarks, strict=False)
    ]
    return True


def _check_commas(grid: Grid, rows: list[Row], header: Sequence[Any], faults: Faults) -> None:
    """An unquoted 412,5 or "left, upper" moves the rest of its row one column along."""
    usual = Counter(len(row) for _, row in rows).most_common(1)
    named = max(index for index, cell in enumerate(header, 1) if cell != "")
    for number, row in rows:
        split_number = any(a.isdigit() and b.isdigit() for a, b in pairwise(row))
        if (
            len(row) > len(header)
            and not row[0].startswith("# ")
            and (any(row[named:]) or (split_number and len(row) > usual[0][0]))
        ):
            faults.add(
                f"{grid.name}, row {number}",
                f"there are {len(row)} cells under {len(header)} headers. Put a value that holds a comma in quotes",
            )
    faults.check()
