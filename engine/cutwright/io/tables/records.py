"""Read the blocks of a grid as one table of orders or of stocks."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from cutwright.basics.errors import InputError
from cutwright.fields.measures import unit_named
from cutwright.fields.source import listed, quoted
from cutwright.io.tables import trade_words, vocabulary
from cutwright.io.tables.blocks import ORDERS, STOCKS, Block
from cutwright.io.tables.claims import find_columns
from cutwright.io.tables.columns import HEADINGS, Columns
from cutwright.io.tables.grid import Finding, Reading
from cutwright.io.tables.headers import SIZES, header_of
from cutwright.io.tables.material_names import says
from cutwright.io.tables.questions import check_quantity, check_second_size, check_sizes
from cutwright.io.tables.row_reader import RowReader
from cutwright.io.tables.rows import Row, data_rows
from cutwright.io.tables.table import Entry, Spare, Table
from cutwright.io.tables.values import has_sides, is_blank, is_number, mostly
from cutwright.io.tables.weights import claim_weight


def read_table(
    blocks: Sequence[Block], reading: Reading, *, stocks: bool = False, flat: bool = False, single: bool = False
) -> Table:
    """A row with an unreadable cell goes to `reading.faults`.

    `flat` says that the stocks are sheets, and `single` that a row with no quantity is known to be one piece.
    """
    table = Table(blocks[0].grid.name)
    numbered = False
    for number, block in enumerate(blocks):
        finding = open_finding(block, STOCKS if stocks else ORDERS, reading)
        columns = find_columns(block, vocabulary.STOCK_HEADERS if stocks else vocabulary.ORDER_HEADERS, reading, flat)
        _tell(finding, columns)
        check_sizes(block, columns, reading, flat)
        rows = data_rows(block, columns, reading, finding)
        columns.sample = [row for _, row in rows[:200]]
        _settle_fields(table.name, columns, rows, reading, flat)
        _tell(finding, columns)
        if flat:
            check_second_size(block, columns, reading)
        if not stocks and not single and rows:
            check_quantity(table.name, f"{table.name}, row {(block.header or 0) + 1}", columns, reading)
        elif stocks:
            claim_weight(columns, stocks=True)
        _tell(finding, columns)
        reader = RowReader(block, columns, rows, reading, finding)
        for record in reader.records(len(table.records)):
            record.block = number
            table.records.append(record)
        _describe(table, columns, reader.extra)
        table.findings.append(finding)
        numbered |= "id" in columns.fields and (len(blocks) > 1 or columns.headers[columns.fields["id"]].words != "id")
    if not table.records:
        reading.faults.check()
        raise InputError(f"{table.name}: the table has no {'stocks' if stocks else 'orders to cut'}.")
    if len(blocks) == 1 and "the header again" not in table.findings[0].rows.values():
        table.title = blocks[0].heading()
    if numbered:
        _number_repeats(table.records, table.name, reading)
    return table


def open_finding(block: Block, holds: str, reading: Reading, rows_are: str = "unread") -> Finding:
    """Start the account of a block, for `inspect`."""
    finding = Finding(block.grid, holds)
    rows = enumerate(block.grid.rows[block.start : block.end], block.start + 1)
    finding.rows = {number: rows_are for number, row in rows if not is_blank(row)}
    if block.header is not None:
        finding.headers = list(map(str, block.grid.rows[block.header]))
        finding.rows |= {block.header + 1: "the header"} if block.header >= block.start else {}
    reading.findings.append(finding)
    return finding


def _tell(finding: Finding, columns: Columns) -> None:
    finding.headers = [header.text for header in columns.headers]
    finding.fields = dict.fromkeys(columns.spread, "size") | {index: field for field, index in columns.fields.items()}


def _describe(table: Table, columns: Columns, extra: dict[str, int]) -> None:
    def told(index: int | None) -> str | None:
        return "material" if index in columns.materials else "attribute" if index in columns.attributes else None

    units = (unit_named(columns.headers[index].remark) for field, index in columns.fields.items() if field in SIZES)
    table.unit = table.unit or columns.unit or next(filter(None, units), None)
    table.names |= {field: columns.name(index) for field, index in columns.fields.items()}
    table.chosen |= columns.chosen
    table.english |= any(says(header.words, trade_words.ENGLISH) for header in columns.headers)
    table.spares[""] = Spare(header_of(""), HEADINGS, told(None))
    for attribute, index in extra.items():
        if index < len(columns.headers):
            table.spares[attribute] = Spare(columns.headers[index], columns.name(index), told(index))
    if "id" in columns.fields and told(columns.fields["id"]) is None:
        table.names["label"] = table.names["id"]


def _settle_fields(name: str, columns: Columns, rows: list[Row], reading: Reading, flat: bool) -> None:
    """Decide the columns whose meaning hangs on the others, or on what they hold."""
    fields = columns.fields
    for field in [field for field in fields if field in SIZES or field == "grade"]:
        if rows and all(row[fields[field]] == "" for _, row in rows) and len(fields.keys() & SIZES) > 1:
            del fields[field]
    if "size" in columns.chosen and "size" in fields:
        for field in {"width", "length", "height"} - columns.chosen:
            fields.pop(field, None)
    if (height := fields.pop("height", None)) is not None:
        alone = fields.keys().isdisjoint(SIZES)
        if "length" not in fields and (alone or reading.kind != "linear"):
            if not ("size" in fields and mostly(columns.cells(fields["size"]), has_sides)):
                fields["length"] = height
        elif flat or reading.kind in ("sheet", "corrugator"):
            fields.setdefault("width", height)
    if not fields.keys().isdisjoint(("width", "length")):
        fields.pop("size", None)
    graded = "grade" in fields and "grade" not in columns.chosen
    if graded and not all(re.fullmatch(r"[0-9]?(\.0*)?", str(row[fields["grade"]])) for _, row in rows):
        # Mills and steel shops say "grade" for the material, which must not be mixed.
        index = fields.pop("grade")
        if "material" not in columns.chosen and fields.setdefault("material", index) == index:
            reading.notes.append(f"{name}: the grades are not ranks from 1 to 9, so they were taken as materials.")
    _settle_unit_column(columns)


def _settle_unit_column(columns: Columns) -> None:
    """A column of units is known by them, under any header. It is about the number on its left, if there is one."""
    fields = columns.fields
    if "unit" in columns.chosen:
        return
    named = fields.pop("unit", None)
    ours = {index for field, index in fields.items() if field in (*SIZES, "quantity", "available")}
    for index in sorted(columns.spare(), key=lambda index: index != named):
        cells = {str(cell).lower().rstrip(".") for cell in columns.cells(index)}
        measures = {cell for cell in cells if unit_named(cell) or cell in vocabulary.WEIGHTS}
        plain = index == named or (cells <= measures | vocabulary.PIECES and any(len(cell) > 1 for cell in measures))
        if measures and plain and (index - 1 in ours or not index or not mostly(columns.cells(index - 1), is_number)):
            fields["unit"] = index
            return


def _number_repeats(records: list[Entry], name: str, reading: Reading) -> None:
    """Labels may repeat, as ids may not."""
    taken = {str(record["id"]) for record in records if "id" in record}
    seen: Counter[str] = Counter()
    for record in records:
        if "id" in record:
            seen[label := str(record["id"])] += 1
            if seen[label] > 1:
                while f"{label} ({seen[label]})" in taken:
                    seen[label] += 1
                record["id"] = f"{label} ({seen[label]})"
    if repeated := [quoted(label) for label, count in seen.items() if count > 1]:
        reading.notes.append(f"{name}: more than one row is called {listed(repeated)}; the later ones were numbered.")
