"""Part a sheet into its tables, and say what each holds: orders, stocks, or nothing to cut, as a summary does."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from statistics import median_high
from typing import Any

from attrs import define

from cutwright.basics.errors import InputError
from cutwright.io.tables import vocabulary
from cutwright.io.tables.advice import flag, rows_without
from cutwright.io.tables.grid import Grid, Reading, check_extent
from cutwright.io.tables.headers import KNOWN, header_by_shape, header_of, header_row, mentions, recognised, words
from cutwright.io.tables.headings import Heading, heading_in, headings_over, is_total, subject_of
from cutwright.io.tables.values import is_blank, is_number, is_valueless, mostly, roughly

ORDERS, STOCKS, NEITHER = "orders", "stocks", "nothing to cut"
_SAMPLE = 200
_MOST_TABLES = 500


@define
class Block:
    """The rows from index `start` up to `end`, of which those that hold data are read by the row at index `header`."""

    grid: Grid
    header: int | None
    start: int
    end: int
    headings: Sequence[Heading] = ()
    """For each row of the grid."""
    holds: str = ORDERS
    sized: bool = True

    def data(self) -> list[Sequence[Any]]:
        """The first rows that hold a number."""
        rows = (
            self.grid.rows[i] for i in range(max(self.start, (self.header or 0) + (self.header is not None)), self.end)
        )
        return list(islice((row for row in rows if any(map(is_number, row))), _SAMPLE))

    def numeric(self) -> set[int]:
        """The indexes of the columns of numbers."""
        counted = [(sum(map(is_number, row)), row) for row in self.data()]
        usual = median_high([count for count, _ in counted] or [0])
        rows = [row for count, row in counted if 2 * count > usual]
        columns = range(max(map(len, rows), default=0))
        return {i for i in columns if mostly([row[i] if i < len(row) else "" for row in rows], is_number)}

    def heading(self) -> Heading:
        return self.headings[self.header] if self.header is not None and self.header >= self.start else ()


def find_blocks(grid: Grid, reading: Reading, stocks: bool = False) -> list[Block]:
    """With `stocks`, the grid has no orders. Raises InputError for a table that may or may not hold orders."""
    known = header_row(grid, reading)
    main = header_by_shape(grid) if known is None else known
    if main is None:
        block = Block(grid, None, 0, len(grid.rows), holds=STOCKS if stocks else ORDERS)
        block.headings = headings_over(grid, block.numeric())
        return [block]
    blocks = [block for part in _side_by_side(grid, main, reading) for block in _stacked(part, main, reading)]
    for block in blocks if len(blocks) > 1 else ():
        subject = subject_of(block.heading())
        if not block.sized or subject == "summary":
            block.holds = NEITHER
        elif subject == "stocks":
            block.holds = STOCKS
    rest = [block for block in blocks if block.holds == ORDERS]
    if not rest and not (stocks and any(block.holds == STOCKS for block in blocks)):  # a title has misled
        rest = [next(block for block in blocks if block.header == main)]
        rest[0].holds = ORDERS
    if stocks:
        for block in rest:
            block.holds = STOCKS
        return blocks
    first = next((block for block in rest if block.header == main), rest[0])
    for block in rest:
        if block is not first:
            _judge(block, first, reading)
    return blocks


def _side_by_side(grid: Grid, main: int, reading: Reading) -> list[Grid]:
    """Tables that stand beside each other, each as a grid in which the others' columns are empty."""
    names = [words(cell) for cell in grid.rows[main]]
    opening = next(filter(None, names), "")
    starts = [i for i, name in enumerate(names) if name and (name == opening or not names[i - 1] or not i)]
    spans = list(pairwise([0, *starts[1:], max(map(len, grid.rows))]))
    parts = [_fields(grid.rows[main][left:right]) for left, right in spans]
    numbered = any(header.isdecimal() for header in reading.columns.values())
    if len(parts) < 2 or numbered or not all("quantity" in fields and len(fields) > 1 for fields in parts):
        return [grid]
    check_extent(grid.name, 0, 0, len(grid.rows) * sum(right for _, right in spans))
    return [
        grid._replace(rows=[[""] * left + list(row[left:right]) for row in grid.rows], separator=grid.separator)
        for left, right in spans
    ]


def _fields(row: Sequence[Any]) -> set[str]:
    """Which of the sizes and the quantity a row of headers names."""
    headers = [header_of(str(cell)) for cell in row]
    return {
        field
        for field in ("width", "length", "height", "size", "quantity")
        for header in headers
        if any(header.words in rank for rank in vocabulary.ORDER_HEADERS[field]) or mentions(header, field)
    }


def _stacked(grid: Grid, main: int, reading: Reading) -> list[Block]:
    rows = grid.rows
    filled = [index for index, row in enumerate(rows) if not is_blank(row)]
    wordy = {index for index in filled if not any(is_number(cell) or is_valueless(cell) for cell in rows[index])}
    ends = (index for index in filled if index > main + 3 and index in wordy and sum(map(bool, rows[index])) > 1)
    numeric = Block(grid, main, 0, next(ends, len(rows))).numeric()
    headings = headings_over(grid, numeric)
    own = _names(rows[main])
    blocks = [Block(grid, None, 0, len(rows), headings, sized=False)]
    since = 0  # the first row after the last one that is no heading
    for position, index in enumerate(filled):
        row, before = rows[index], filled[position - 1] if position else -1
        if index != main and heading_in(row, numeric):
            continue
        header: int | None = None
        sized = True
        if index == main or (index in wordy and _names(row) == own):
            # The same header again goes on with its table, unless a heading says that this one is of another sort.
            subjects = {subject_of(headings[index]), subject_of(blocks[-1].heading())}
            header = index if index == main or blocks[-1].header != main or subjects != {None} else None
        elif index in wordy and sum(cell != "" for cell in row) > 1:
            below = [i for i in filled[position + 1 : position + 3] if i not in wordy]
            apart = before < index - 1 or before in wordy or is_total(rows[before])
            if below and before != blocks[-1].header and main not in filled[position + 1 : position + 3][:1]:
                score = recognised(row, reading)
                sized = bool(score)
                if score > 1 or (apart and (score or index > main) and _heads(row, numeric)):
                    header = index
        elif not blocks[-1].sized and index > main and since < index and since <= before:
            resumes = subject_of(headings[index]) is None and _fits(row, numeric)
            header = main if resumes else None
        if header is not None:
            blocks[-1].end = since
            blocks.append(Block(grid, header, since, len(rows), headings, sized=sized))
            if len(blocks) > _MOST_TABLES:
                raise InputError(f"{grid.name}: it has more than {_MOST_TABLES} tables. Give them one header.")
        since = index + 1
    blocks[1].start = 0
    for block in blocks[1:]:
        if not block.sized:
            _check_is_no_orders(block, numeric, reading)
    return blocks[1:]


def _names(row: Sequence[Any]) -> list[tuple[int, str]]:
    return [(index, words(cell)) for index, cell in enumerate(row) if cell != ""]


def _heads(row: Sequence[Any], numeric: set[int]) -> bool:
    """Whether a row of text is a header, and not an order that lacks its numbers."""
    over_numbers = any(index < len(row) and re.search(r"\w", str(row[index])) for index in numeric)
    return over_numbers or sum(header_of(str(cell)).words in KNOWN for cell in row) > 1


def _fits(row: Sequence[Any], numeric: set[int]) -> bool:
    return bool(numeric) and mostly([row[index] if index < len(row) else "" for index in numeric], is_number)


def _check_is_no_orders(block: Block, numeric: set[int], reading: Reading) -> None:
    """Rows that could be read as orders are skipped only if their heading or their header shows that they are none."""
    assert block.header is not None
    rows = block.grid.rows
    known = sum(header_of(str(cell)).words in KNOWN for cell in rows[block.header])
    if subject_of(block.heading()) or known > 1 or not _wanted(block, reading):
        return
    if any(_fits(row, numeric) for row in block.data()):
        raise InputError(
            f"{block.grid.name}, row {block.header + 1}: this row has text where the rows above have numbers. If it "
            f"heads a table of something other than orders, give {_without(block, reading)}. Otherwise correct it."
        )


def _judge(block: Block, first: Block, reading: Reading) -> None:
    """Settle a table with sizes whose heading says nothing, by how it compares with the `first` table of orders."""
    assert block.header is not None
    assert first.header is not None
    row, usual = block.grid.rows[block.header], first.grid.rows[first.header]
    if [name for _, name in _names(row)] == [name for _, name in _names(usual)]:
        return
    stock_only = {"available": 0, "cost": 0}.items()
    headers = {header_of(str(cell)).words for cell in row} - {header_of(str(cell)).words for cell in usual}
    priced = any(headers & vocabulary.STOCK_HEADERS[field][rank] for field, rank in stock_only)
    larger = min(_longest(block), default=0) >= max(_longest(first), default=0)
    if larger and (priced or not headers.isdisjoint(vocabulary.STOCK_HEADINGS)):
        block.holds = STOCKS
    elif not _wanted(block, reading):
        block.holds = NEITHER
    elif reading.rows or (_fields(row) == _fields(usual) and not larger):
        return
    elif block.header < first.header and (len(block.data()) < 2 or larger):
        block.holds = NEITHER  # the job's particulars, such as the board's size
    else:
        beside = block.grid is not first.grid
        leave = "move it to a sheet of its own" if beside else f"give {_without(block, reading)}"
        raise InputError(
            f"{block.grid.name}, row {block.header + 1}: another table starts here, with other headers. If it holds "
            f"orders too, give {flag('rows', '1-')}; if it holds stocks or a summary, {leave}."
        )


def _longest(block: Block) -> Iterator[float]:
    """Each row's largest size."""
    header = block.grid.rows[block.header or 0]
    sizes = [index for index, cell in enumerate(header) if _fields([cell]) - {"quantity"}]
    for row in block.data():
        if found := [size for i in sizes if i < len(row) and (size := roughly(row[i])) > 0]:
            yield max(found)


def _wanted(block: Block, reading: Reading) -> bool:
    return not reading.rows or any(span.start <= block.end and span.stop > block.start + 1 for span in reading.rows)


def _without(block: Block, reading: Reading) -> str:
    end = block.end if block.end < len(block.grid.rows) else block.start + 1
    left = rows_without(range(block.start + 1, end + 1), reading.rows)
    return left if block.end < len(block.grid.rows) else left.rpartition(",")[0] or left
