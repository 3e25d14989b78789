"""Read a grid as the records of orders or of stocks."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from attrs import frozen

from cutwright.basics.errors import InputError
from cutwright.fields.measures import unit_named
from cutwright.fields.source import Faults, Placed, Refusal, key_of, listed, quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.cells import COUNTS, MONEY, Marks, flag, sides, with_unit
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.headers import SIZES, Columns, find_columns, words
from cutwright.io.tables.rows import Row, data_rows

_NOTHING = ("", "-", "–", "—")
_UNLIMITED = ("unlimited", "inf", "∞", "-1")
_ALONG, _ACROSS = ("h", "horizontal", "l", "length"), ("v", "vertical", "w", "width")


@frozen
class Table:
    """Records as a job's dictionary holds them. `unit` is what the headers of their sizes say, if anything."""

    name: str
    records: list[Placed]
    unit: str | None
    chosen: frozenset[str]


class _Skip(Exception):
    """A row is sound, but asks for nothing to be cut. The message says why."""


def read_table(grid: Grid, reading: Reading, stocks: bool = False, flat: bool = False) -> Table:
    """A row with an unreadable cell goes to `reading.faults`. `flat` says that the stocks are sheets."""
    faults = reading.faults
    finding = reading.finding(grid, "stocks" if stocks else "orders")
    finding.rows = {number: "unread" for number, row in enumerate(grid.rows, 1) if any(cell != "" for cell in row)}
    columns = find_columns(grid, vocabulary.STOCK_HEADERS if stocks else vocabulary.ORDER_HEADERS, reading)
    rows = data_rows(grid, columns, reading, faults)
    _settle_fields(grid, columns, rows, reading, flat)
    finding.headers = [header.text for header in columns.headers]
    finding.fields = {index: field for field, index in columns.fields.items()}
    finding.rows = dict.fromkeys(finding.rows, "skipped") | {number: finding.holds[:-1] for number, _ in rows}
    if not stocks:
        _check_quantity(grid, columns, rows, reading)
    reader = _RowReader(grid, columns, rows, reading, faults)
    finding.attributes = {index: name for name, index in reader.extra.items()}
    records = [record for number, row in rows if (record := reader.record(number, row, stocks)) is not None]
    for what, numbers in reader.remarks.items():
        reading.note_rows(grid.name, numbers, what)
    if not records:
        faults.check()
        raise InputError(f"{grid.name}: the table has no {'stocks' if stocks else 'orders to cut'}.")
    if "id" in columns.fields and columns.headers[columns.fields["id"]].words != "id":
        _number_repeats(records, grid.name, reading)
    units = [unit_named(columns.headers[index].remark) for field, index in columns.fields.items() if field in SIZES]
    return Table(grid.name, records, next(filter(None, units), None), frozenset(columns.chosen & {*columns.fields}))


def _settle_fields(grid: Grid, columns: Columns, rows: list[Row], reading: Reading, flat: bool) -> None:
    """Decide the columns whose meaning hangs on the others, or on what they hold."""
    fields = columns.fields
    for field in [field for field in fields if field in SIZES or field == "grade"]:
        if rows and all(row[fields[field]] == "" for _, row in rows) and len(fields.keys() & SIZES) > 1:
            del fields[field]
    if (height := fields.pop("height", None)) is not None and reading.kind != "linear":
        if "length" not in fields:
            fields["length"] = height
        elif flat or reading.kind in ("sheet", "corrugator"):
            fields.setdefault("width", height)
    if not fields.keys().isdisjoint(("width", "length")):
        fields.pop("size", None)
    graded = "grade" in fields and "grade" not in columns.chosen
    if graded and not all(re.fullmatch(r"[0-9]?(\.0*)?", str(row[fields["grade"]])) for _, row in rows):
        # Mills and steel shops say "grade" for the material, which must not be mixed.
        index = fields.pop("grade")
        if fields.setdefault("material", index) == index:
            reading.notes.append(f"{grid.name}: the grades are not ranks from 1 to 9, so they were taken as materials.")


def _check_quantity(grid: Grid, columns: Columns, rows: list[Row], reading: Reading) -> None:
    place = f"{grid.name}, row {columns.start}"
    if "quantity" in columns.fields:
        header = columns.headers[columns.fields["quantity"]]
        if header.remark.lower() in vocabulary.WEIGHTS or unit_named(header.remark):
            raise InputError(f"{place}: {quoted(header.text)} is in {header.remark}, but orders are counted in pieces.")
        return
    for index, header in enumerate(columns.headers):
        spare = index not in columns.fields.values() and not header.remark and "quantity" not in columns.chosen
        counts = spare and rows and all(str(row[index]).isdigit() for _, row in rows)
        if counts and header.words not in vocabulary.NO_QUANTITY:
            raise InputError(
                f"{place}: no column is headed quantity. If it is {quoted(header.text)}, give "
                f"--column quantity={index + 1}; if each row is one piece, give --column quantity= with nothing after."
            )
    reading.notes.append(f"{grid.name}: there is no quantity column, so each row is one piece.")


def _number_repeats(records: list[Placed], name: str, reading: Reading) -> None:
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


class _RowReader:
    def __init__(self, grid: Grid, columns: Columns, rows: list[Row], reading: Reading, faults: Faults) -> None:
        self.grid, self.columns, self.reading, self.faults = grid, columns, reading, faults
        self.remarks: defaultdict[str, list[int]] = defaultdict(list)
        numeric = {field: i for field, i in columns.fields.items() if field in SIZES + COUNTS + MONEY}
        self.marks = Marks(grid, (row[index] for _, row in rows for index in numeric.values()), reading)
        self.ragged = {field: any(str(row[i]).isdigit() for _, row in rows) for field, i in numeric.items()}
        self.extra = self._attribute_columns(rows)

    def _attribute_columns(self, rows: list[Row]) -> dict[str, int]:
        extra: dict[str, int] = {}
        used = {index for field, index in self.columns.fields.items() if field != "type"}
        for index in range(max((len(row) for _, row in rows), default=0)):
            if index not in used and any(index < len(row) and row[index] != "" for _, row in rows):
                header = self.columns.headers[index].name if index < len(self.columns.headers) else ""
                name = re.sub(r"[\W_]+", "_", key_of(header)).strip("_")
                extra[name if name and name not in extra else f"column_{index + 1}"] = index
        if extra:
            self.reading.notes.append(f"{self.grid.name}: kept as attributes: {listed(list(extra), 12)}.")
        return extra

    def record(self, number: int, row: Sequence[Any], stock: bool) -> Placed | None:
        record = Placed(place=f"{self.grid.name}, row {number}")
        fields, faults_before = self.columns.fields, len(self.faults.found)
        try:
            for field in sorted(fields, key=lambda field: (field not in ("type", "enabled"), field == "grain")):
                if (cell := row[fields[field]]) not in _NOTHING:
                    try:
                        self._put(record, field, cell, number, stock)
                    except Refusal as refusal:
                        header = self.columns.headers[fields[field]].text or field
                        where = f"{record.place}, column {fields[field] + 1}"
                        self.faults.add(where, f"{quoted(header)} is {quoted(str(cell))}, {refusal}")
            if record.get("quantity") in (0, "0.0"):
                raise _Skip("skipped, having a quantity of 0")
        except _Skip as skip:
            self.remarks[str(skip)].append(number)
            return None
        if len(self.faults.found) > faults_before:
            return None
        if not stock and "quantity" not in fields:
            record["quantity"] = 1
        cells = {name: row[index] for name, index in self.extra.items() if index < len(row) and row[index] != ""}
        record["attributes"] = {name: self.marks.attribute(cell) for name, cell in cells.items()}
        return record

    def _put(self, record: Placed, field: str, cell: Any, number: int, stock: bool) -> None:
        if field == "type":
            if words(cell) in vocabulary.NOT_CUT and self._types_are_a_tools(words(cell)):
                raise _Skip(f"skipped, being {words(cell).removeprefix('input ')}")
        elif field == "enabled":
            if not flag(cell):
                raise _Skip("skipped, not being enabled")
        elif field == "rotate" and str(cell) == "2":
            self.remarks["MaxCut leaves turning to the material, so these may turn"].append(number)
        elif field in ("rotate", "oriented"):
            record["rotate"] = flag(cell) == (field == "rotate")
        elif field == "grain":
            self._put_grain(record, words(cell), number, stock)
        elif field == "size":
            parts = [self._number(part, field) for part in (sides(cell) if isinstance(cell, str) else [cell])]
            if len(parts) > 2:
                raise Refusal("but must be one size, or length x width")
            record.update(zip(("width", "length"), reversed(parts), strict=False))
        elif field in self.ragged:
            if field != "available" or str(cell).lower() not in _UNLIMITED:
                record[field] = self._number(cell, field)
        else:
            record[field] = cell if isinstance(cell, str | int | float) else str(cell)

    def _types_are_a_tools(self, value: str) -> bool:
        """Under a plain "Type", "edge" may be a shop's own word for a part."""
        return value != "edge" or self.columns.headers[self.columns.fields["type"]].words != "type"

    def _number(self, cell: Any, field: str) -> Any:
        remark = self.columns.headers[self.columns.fields[field]].remark
        unit = unit_named(remark) or (remark if remark.lower() in vocabulary.OTHER_LENGTHS else "")
        value = self.marks.number(cell, field, unit or self.reading.unit, self.ragged[field])
        if field in MONEY:
            per = re.search("(?:/|per ) ?(m2?|m²|mm2?|cm2?|ft2?|in2?|sq ?ft)$", remark.lower())
            return f"{value}/{per[1]}" if per and "/" not in str(value) else value
        return with_unit(value, unit) if field in (*SIZES, "available") else value

    def _put_grain(self, record: Placed, grain: str, number: int, stock: bool) -> None:
        """A length runs with the grain, so whatever has its grain across is turned once, here."""
        if grain in _ACROSS and "width" in record and "length" in record:
            record["width"], record["length"] = record["length"], record["width"]
            self.remarks["the grain runs across, so length and width were swapped"].append(number)
        if grain not in (*_ALONG, *_ACROSS, "none", "any"):
            try:
                grain = "h" if flag(grain) else "none"
            except Refusal:
                raise Refusal("but must be h (along the length), v (across it) or empty") from None
        if grain in _ALONG + _ACROSS and not stock:
            record["rotate"] = False
