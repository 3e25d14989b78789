"""Tell a table's rows of data from its totals, units, headings and rules."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from typing import Any

from attrs import evolve

from cutwright.fields.measures import unit_named
from cutwright.fields.source import Faults, Refusal, quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.blocks import Block
from cutwright.io.tables.columns import Columns
from cutwright.io.tables.grid import Finding, Grid, Reading
from cutwright.io.tables.headers import SIZES, words
from cutwright.io.tables.headings import Heading, heading_in, is_total, subject_of
from cutwright.io.tables.material_names import header_role, says
from cutwright.io.tables.values import is_blank, is_numeric, is_valueless, roughly, whole

Row = tuple[int, Sequence[Any]]


def data_rows(block: Block, columns: Columns, reading: Reading, finding: Finding) -> list[Row]:
    """The number and cells of each row of data. A row of units passes them to the headers."""
    grid, numeric = block.grid, block.numeric()
    header = None if block.header is None else grid.rows[block.header]
    skipped: defaultdict[str, list[int]] = defaultdict(list)
    rows: list[Row] = []
    for number, row in enumerate(grid.rows[block.start : block.end], block.start + 1):
        if is_blank(row):
            continue
        if header and (block.header or 0) < number <= columns.start:
            finding.rows[number] = "the header"
        elif number <= columns.start:
            skipped[f"above the {'header' if header else 'table'}"].append(number)
        elif reading.rows and finding.holds == "orders" and not any(number in span for span in reading.rows):
            skipped["left out by --rows"].append(number)
        else:
            rows.append((number, row))
    if header and grid.separator == ",":
        _check_commas(grid, rows, header, reading.faults)
    width = len(columns.headers)
    rows = [(number, [*row, *[""] * (width - len(row))]) for number, row in rows]
    if header and rows and _take_units(rows[0][1], columns):
        finding.rows[rows[0][0]] = "units"
        reading.note_rows(grid.name, [rows.pop(0)[0]], "taken as units")

    figures = _figures_below(rows, columns)
    skipped["a summary"] = [number for number, _ in rows[len(rows) - figures :]]
    del rows[len(rows) - figures :]
    sieve = _Sieve(columns, rows)
    kept: list[Row] = []
    for number, row in rows:
        try:
            if header and not sieve.sized(row) and _same(row, header):
                what: str | None = "the header again"
            elif heading_in(row, numeric) and (len(numeric) > 1 or width > 1 or str(row[0]).startswith("# ")):
                what = "a heading" if number < sieve.last else "text with no size and no quantity"
            else:
                what = sieve.sort(number, row, block.headings[number - 1])
        except Refusal as refusal:
            reading.faults.add(f"{grid.name}, row {number}", str(refusal))
            continue
        if what is None:
            kept.append((number, row))
        else:
            skipped[what].append(number)
    for what, numbers in sorted(skipped.items(), key=lambda entry: sorted(entry[1])):
        numbers.sort()
        finding.rows |= dict.fromkeys(numbers, what)
        reading.note_rows(grid.name, numbers, f"skipped, being {what}")
    doubtful = "read as an order, though it adds up the rows above. If it is a total, delete it"
    reading.note_rows(grid.name, sieve.doubtful, doubtful)
    reading.note_rows(grid.name, [number for number, _ in kept if number in grid.hidden], "hidden, but read")
    return kept


def _figures_below(rows: Sequence[Row], columns: Columns) -> int:
    """How many of the last rows are figures about the orders, such as "Total length | 1900" and "Waste | 4100"."""
    needed = [index for field, index in columns.fields.items() if field in (*SIZES, "quantity")]
    count = 0
    for taken, (number, row) in enumerate(reversed(rows[1:]), 1):
        filled = [cell for cell in row if cell != ""]
        if len(filled) > 3 or is_numeric(filled[0]) or (len(needed) > 1 and all(is_numeric(row[i]) for i in needed)):
            break
        total, apart = is_total(filled[:1]), rows[-taken - 1][0] < number - 1
        named = total or says(words(filled[0]), vocabulary.FIGURES)
        if len(needed) == 1 and is_numeric(row[needed[0]]) and not named:
            break  # with one column, an order looks just like a figure
        if named and (apart or total) and any(map(is_numeric, filled)) and (taken > 1 or is_numeric(row[needed[0]])):
            count = taken
    return count


def _same(row: Sequence[Any], header: Sequence[Any]) -> bool:
    return list(map(words, row[: len(header)])) == list(map(words, header))


class _Sieve:
    """Sorts rows in order, keeping the sums by which a total is known."""

    def __init__(self, columns: Columns, rows: list[Row]) -> None:
        self.sizes = [index for field, index in columns.fields.items() if field in SIZES]
        self.count = columns.fields.get("quantity", columns.fields.get("available"))
        self.name = columns.fields.get("id")
        self.last = next((number for number, row in reversed(rows) if self.sized(row) or self._counted(row)), 0)
        self.last_sized = next((number for number, row in reversed(rows) if self.sized(row)), 0)
        self.above: list[Sequence[Any]] = []
        self.heading: Heading = ()
        self.pieces = self.since_total = self.since_heading = 0
        self.totalled = False
        self.doubtful: list[int] = []

    def sort(self, number: int, row: Sequence[Any], heading: Heading) -> str | None:
        """What the row is, if it is not data. Raises Refusal for a total that does not add up."""
        filled = [cell for cell in row if cell != ""]
        sized, last = self.sized(row), number == self.last
        headed = bool(self.above) and heading != self.heading
        if headed and (subject := subject_of(heading)):
            return f"{'stocks' if subject == 'stocks' else 'no parts'}, by the heading {quoted(heading[-1])}"
        amount = None if self.count is None else whole(row[self.count])
        adds_up = bool(self.above) and amount in (self.pieces, self.since_total, self.since_heading)
        labelled = words(filled[0]) in vocabulary.TOTALS if sized else is_total(filled)
        bare = not sized and adds_up and len(self.above) > 1 and all(map(is_numeric, filled))
        if (labelled and (adds_up or not sized)) or bare or (last and adds_up and self._sums_all(number, row)):
            self.since_total, self.totalled = 0, True
            return "a total"
        if labelled and last and self.above:
            raise Refusal(
                f"{quoted(filled[0])} looks like a total, but is not the sum of the rows above. Delete or rename it"
            )
        if not sized and not any(is_valueless(row[index]) for index in self.sizes):
            empty = all(row[index] == "" for index in self.sizes[1:] or self.sizes)
            if number > self.last_sized > 0 and empty and self._counted(row) and (headed or self.totalled):
                if self.name is None or row[self.name] == "" or self.totalled:
                    return "a summary"
            elif not self._counted(row):
                alone = len(filled) == 1 and len(row) > 1 and not is_valueless(filled[0])
                if (number > self.last > 0 and empty) or alone or str(filled[0]).startswith("# "):
                    return "text with no size and no quantity"
        self.above.append(row)
        self.pieces += amount or 0
        self.since_total += amount or 0
        self.since_heading = (amount or 0) + (0 if headed else self.since_heading)
        self.heading, self.totalled = heading, False
        return None

    def sized(self, row: Sequence[Any]) -> bool:
        return any(is_numeric(row[index]) for index in self.sizes)

    def _counted(self, row: Sequence[Any]) -> bool:
        return self.count is not None and is_numeric(row[self.count])

    def _sums_all(self, number: int, row: Sequence[Any]) -> bool:
        """Whether a last row, whose quantity is the sum of the others, is a total whatever its label."""
        if len(self.above) < 2:
            return False
        unlabelled = all(cell == "" or is_numeric(cell) for cell in row)
        if not self.sized(row):
            return unlabelled or sum(cell != "" and not is_numeric(cell) for cell in row) == 1
        size = next(index for index in self.sizes if is_numeric(row[index]))
        sizes = [roughly(above[size]) for above in self.above]
        counts = [whole(above[self.count or 0]) or 0 for above in self.above]
        if not any(math.isclose(roughly(row[size]), total) for total in (sum(sizes), sum(map(mul, sizes, counts)))):
            return False
        if any(cell == "" and all(above[i : i + 1] != [""] for above in self.above) for i, cell in enumerate(row)):
            return True  # it lacks a name, or something else that every order has
        self.doubtful.append(number)
        return False


def _take_units(row: Sequence[Any], columns: Columns) -> bool:
    remarks = [str(cell).strip("()[] ") for cell in row]
    given = [remarks[index].lower() for field, index in columns.fields.items() if field in SIZES]
    known = any(unit_named(remark) or remark in vocabulary.OTHER_LENGTHS for remark in given)
    known = known or all(len(remark) < 2 or remark.lower() in vocabulary.PIECES for remark in remarks)
    numbers = [str(row[index]) for field, index in columns.fields.items() if field in (*SIZES, "quantity")]
    counts = vocabulary.PIECES | vocabulary.WEIGHTS
    known = known or (any(numbers) and all(cell[:1] in "([" or cell.lower().rstrip(".") in counts for cell in numbers))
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


def filled_down(rows: list[Row], columns: Columns, name: str, reading: Reading) -> list[Row]:
    """A material holds for the rows below it that say "ditto", or nothing where each is named only once."""
    headed = [i for i in columns.spare() if header_role(columns.headers[i].words)]
    for index in (*headed, *(i for field, i in columns.fields.items() if field == "material")):
        cells = [row[index] for _, row in rows]
        named = [at for at, cell in enumerate(cells) if cell != ""]
        gaps = sum(cells[at + 1 : at + 2] == [""] for at in named)
        once = gaps > 1 and named[0] == 0 and len({cells[at] for at in named}) == len(named)
        filled = []
        for at, cell in enumerate(cells):
            if at and ((once and cell == "") or str(cell).lower() in vocabulary.DITTO):
                number, row = rows[at]
                rows[at] = number, [*row[:index], rows[at - 1][1][index], *row[index + 1 :]]
                filled.append(number)
        reading.note_rows(name, filled, f"took {quoted(columns.headers[index].text)} from the row above")
    return rows
