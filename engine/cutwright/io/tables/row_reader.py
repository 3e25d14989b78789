"""Turn a block's rows of data into records, cell by cell."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from cutwright.fields.measures import parse_rate, unit_named
from cutwright.fields.numbers import plain
from cutwright.fields.reading import At, Scope
from cutwright.fields.source import Refusal, key_of, listed, quoted
from cutwright.io.tables import vocabulary, weights
from cutwright.io.tables.advice import column_flag, rows_without
from cutwright.io.tables.blocks import STOCKS, Block
from cutwright.io.tables.cells import COUNTS, MONEY, RECALCULATE, Marks, cuttable, flag, sides, with_unit, without_noun
from cutwright.io.tables.columns import Columns
from cutwright.io.tables.dates import Dates
from cutwright.io.tables.grain import ACROSS, grain_of
from cutwright.io.tables.grid import Finding, Reading, as_typed
from cutwright.io.tables.headers import KNOWN, SIZES, sides_named, words
from cutwright.io.tables.material_names import header_role
from cutwright.io.tables.rows import Row, filled_down
from cutwright.io.tables.table import Entry
from cutwright.io.tables.values import NOTHING, is_number, is_valueless, roughly
from cutwright.model.doubts import Doubt
from cutwright.model.moments import DurationForm, MomentForm

_UNLIMITED = ("unlimited", "inf", "∞", "-1")
_FIRST, _LAST = ("type", "enabled", "unit"), ("grain",)
_PATHS = {"size": "width", "grain": "rotate", "oriented": "rotate", "unit": "quantity"}
_LONGEST_IN_METRES = 100


class _Skip(Exception):
    """A row is sound, but asks for nothing to be cut. The message says why."""


class RowReader:
    """`extra` maps each attribute's name to its column."""

    def __init__(self, block: Block, columns: Columns, rows: list[Row], reading: Reading, finding: Finding) -> None:
        self.grid, self.headings, self.columns, self.reading = block.grid, block.headings, columns, reading
        self.finding, self.stock = finding, finding.holds == STOCKS
        self.rows = filled_down(rows, columns, self.grid.name, reading)
        self.remarks: defaultdict[str, list[int]] = defaultdict(list)
        fields = columns.fields
        self.order = sorted(fields, key=lambda field: (field not in _FIRST, field in _LAST))
        numeric = {field: i for field, i in fields.items() if field in (*SIZES, *COUNTS, *MONEY, "weight")}
        self.marks = Marks(
            self.grid, (row[i] for _, row in rows for i in (*numeric.values(), *columns.spread)), reading
        )
        self.ragged = {field: any(str(row[i]).isdigit() for _, row in rows) for field, i in numeric.items()}
        dated = [i for field, i in fields.items() if field in ("due", "release")]
        english = all(re.search("due|date|ship|by|release|deadline|ready", columns.headers[i].words) for i in dated)
        self.dates = Dates((row[i] for _, row in rows for i in dated), reading.dates, reading.start, not english)
        self.unread: set[str] = set()
        self.unit: str | None = None
        self.weight_unit = ""
        self.sides = self._order_of_sides()
        self.extra = self._attribute_columns()
        self.gauges = {
            i for i in self.extra.values() if i < len(columns.headers) and header_role(columns.headers[i].words)
        }
        finding.attributes = {index: name for name, index in self.extra.items()}

    def _attribute_columns(self) -> dict[str, int]:
        extra: dict[str, int] = {}
        columns, rows = self.columns, self.rows
        used = {i for field, i in columns.fields.items() if field not in vocabulary.ALSO_ATTRIBUTES}
        used = (used | set(columns.spread)) - set(columns.materials)
        # Columns that are named by number, under headers of which none is known, are called by number too.
        numbered = any(wanted.isdecimal() for field, wanted in self.reading.columns.items() if field in SIZES)
        numbered = numbered and not any(header.words in KNOWN for header in columns.headers)
        for index in range(max((len(row) for _, row in rows), default=0)):
            if index not in used and any(index < len(row) and row[index] != "" for _, row in rows):
                header = columns.headers[index].name if index < len(columns.headers) and not numbered else ""
                name = re.sub(r"[\W_]+", "_", key_of(header)).strip("_")
                extra[name if name and name not in extra else f"column_{index + 1}"] = index
        if extra:
            self.reading.notes.append(f"{self.grid.name}: kept as attributes: {listed(list(extra), 12)}.")
        return extra

    def records(self, before: int) -> Iterator[Entry]:
        """`before` counts the table's records in earlier blocks."""
        dropped = self.reading.dropped.setdefault(self.finding.holds, [])
        for number, row in self.rows:
            path = f"{self.finding.holds}[{before + len(dropped)}]"
            try:
                record = self._record(number, row, path)
            except _Skip as skip:
                self.finding.rows[number] = f"skipped, {skip}"
                self.remarks[f"skipped, {skip}"].append(number)
                continue
            if record is None:
                self.finding.rows[number] = "faulty"
                dropped.append(before + len(dropped))
            else:
                self.finding.rows[number] = self.finding.holds[:-1]
                before += 1
                yield record
        for what, numbers in self.remarks.items():
            self.reading.note_rows(self.grid.name, numbers, what)

    def _record(self, number: int, row: Sequence[Any], path: str) -> Entry | None:
        record = Entry(place=f"{self.grid.name}, row {number}")
        record.row, record.heading, record["attributes"] = number, self.headings[number - 1], {}
        fields, faults = self.columns.fields, list[tuple[int, str, Refusal]]()
        self.unit, self.weight_unit = None, ""
        for field in self.order:
            if row[fields[field]] not in NOTHING:
                try:
                    self._put(record, field, row)
                except Refusal as refusal:
                    faults.append((fields[field], field, refusal))
        if record.get("quantity") in (0, "0.0"):
            raise _Skip("having a quantity of 0")
        faults += [
            (i, "material", Refusal(RECALCULATE)) for i in self.gauges if is_valueless(row[i]) and "UNCALC" in row[i]
        ]
        for index, field, cause in faults:
            where, said = self._about(record, row, index, field)
            self.reading.faults.add(where, f"{said}, {cause}", path=f"{path}.{_PATHS.get(field, field)}")
        if faults or not self._has_size(record, path):
            return None
        if not self.stock and "quantity" not in fields and "weight" not in fields:
            record["quantity"] = 1
        cells = {name: row[index] for name, index in self.extra.items() if index < len(row) and row[index] != ""}
        record["attributes"] |= {name: self.marks.attribute(cell) for name, cell in cells.items()}
        return record

    def _about(self, record: Entry, row: Sequence[Any], index: int, field: str) -> tuple[str, str]:
        header = self.columns.headers[index].text or field
        return f"{record.place}, column {index + 1}", f"{quoted(header)} is {quoted(str(row[index]))}"

    def _has_size(self, record: Entry, path: str) -> bool:
        fields = self.columns.fields
        cut = [f for f in ("length", "width", "size") if f in fields]
        cut = [f for f in cut if f in self.columns.chosen and self.reading.kind == "linear"] or cut
        if self.stock or any(("width" if field == "size" else field) in record for field in cut):
            return True
        name = f"order {quoted(record['id'])}" if "id" in record else "the order"
        header = self.columns.headers[fields[cut[0]]].text
        lacking = [number for number, row in self.rows if all(row[fields[field]] in NOTHING for field in cut)]
        self.reading.faults.add(
            record.place,
            f"{name} has no {cut[0]}{f' under {quoted(header)}' if header else ''}. Fill it in or, "
            f"if it is not to be cut here, give {rows_without(lacking, self.reading.rows)}",
            code="missing",
            path=f"{path}.width",
        )
        return False

    def _put(self, record: Entry, field: str, row: Sequence[Any]) -> None:
        cell = row[self.columns.fields[field]]
        if field in vocabulary.TIMES:
            self._put_time(record, field, row)
        elif is_valueless(cell) and (field != "type" or "UNCALC" in cell):
            raise Refusal(RECALCULATE)
        elif field == "type":
            if words(cell) in vocabulary.NOT_CUT and self._types_are_a_tools(words(cell)):
                raise _Skip(f"being {words(cell).removeprefix('input ')}")
        elif field == "enabled":
            if not flag(cell):
                raise _Skip("not being enabled")
        elif field == "unit":
            self._put_unit(row)
        elif field == "rotate" and str(cell) == "2":
            self.remarks["MaxCut leaves turning to the material, so these may turn"].append(record.row)
        elif field in ("rotate", "oriented"):
            record["rotate"] = flag(cell) == (field == "rotate")
        elif field == "grain":
            self._put_grain(record, grain_of(cell))
        elif field == "size":
            self._put_sides(record, self._sides_in(row))
        elif field == "weight" or (field == "quantity" and self._unit_of_weight(field, cell)):
            self._put_weight(record, field, cell)
        elif field in self.ragged:
            if field != "available" or str(cell).lower() not in _UNLIMITED:
                record[field] = self._number(cell, field, record.row)
        else:
            cell = as_typed(cell) if field == "id" else cell
            record[field] = str(cell) if isinstance(cell, str) or not isinstance(cell, int | float) else cell

    def _unit_of_weight(self, field: str, cell: Any) -> str:
        header = self.columns.headers[self.columns.fields[field]]
        return weights.unit_in(cell) or self.weight_unit or weights.unit_of(header)

    def _put_weight(self, record: Entry, field: str, cell: Any) -> None:
        """Kilograms are whole, so 12,500 of them has its thousands marked. So many tonnes are twelve and a half."""
        unit = self._unit_of_weight(field, cell)
        tonnes = weights.is_in_tonnes(unit)
        value = self.marks.number(cell, "weight" if tonnes else "quantity", "m" if tonnes else None, self.ragged[field])
        if roughly(value) != 0:
            record["weight"] = weights.as_weight(value, unit) if unit and is_number(value) else value
        elif not self.stock and (field == "quantity" or "quantity" not in self.columns.fields):
            raise _Skip("having a weight of 0")

    def _types_are_a_tools(self, value: str) -> bool:
        """Under a plain "Type", "edge" may be a shop's own word for a part."""
        return value != "edge" or self.columns.headers[self.columns.fields["type"]].words != "type"

    def _number(self, cell: Any, field: str, row: int) -> Any:
        remark = self.columns.headers[self.columns.fields[field]].remark
        unit = unit_named(remark) or (remark if remark.lower() in vocabulary.OTHER_LENGTHS else "")
        unit = (self.columns.unit or unit or self.unit or "") if field in SIZES else unit
        if field == "quantity" and field in self.columns.chosen:
            cell = without_noun(cell)
        value = self.marks.number(cell, field, unit or self.reading.unit, self.ragged[field])
        if field in MONEY:
            per = re.search("(?:/|per ) ?(m2?|m²|mm2?|cm2?|ft2?|in2?|sq ?ft)$", remark.lower())
            return f"{value}/{per[1]}" if per and "/" not in str(value) else value
        if field in SIZES and (shorter := cuttable(value)) is not None:
            self.remarks["a size has more decimals than can be cut, and lost the last of them"].append(row)
            value = shorter
        return with_unit(value, unit) if field in (*SIZES, "available") else value

    def _put_unit(self, row: Sequence[Any]) -> None:
        """The unit of a row's sizes or, where it follows the quantity and cannot be theirs, of that."""
        fields = self.columns.fields
        word = str(row[fields["unit"]]).lower().rstrip(".")
        sizes = [index for field, index in fields.items() if field in SIZES]
        of_count = fields.get("quantity") == fields["unit"] - 1
        unit = unit_named(word)
        stated = {unit_named(self.columns.headers[index].remark) for index in sizes} - {None, unit}
        too_long = unit in ("m", "ft") and (stated or any(roughly(row[i]) > _LONGEST_IN_METRES for i in sizes))
        self.weight_unit = word if word in vocabulary.WEIGHTS else ""
        if (word == "m2" and "quantity" in fields) or (of_count and too_long):
            raise Refusal(
                "but orders are counted in pieces, or weighed. Give the quantity as a number of pieces or, "
                f"if it is one, {column_flag('unit')} with nothing after"
            )
        counted = word in vocabulary.PIECES and fields["unit"] - 1 in sizes and not self.stock
        if counted and any(unit_named(str(cell)) for cell in self.columns.cells(fields["unit"])):
            raise _Skip("being counted, not measured")
        self.unit = unit

    def _sides_in(self, row: Sequence[Any]) -> Sequence[Any]:
        cells = [row[index] for index in (self.columns.fields["size"], *self.columns.spread)]
        cells = [cell for cell in cells if cell not in (*NOTHING, "x", "X", "×", "*", "х")]
        if len(cells) == 1 and not isinstance(cells[0], str):
            return cells
        return sides(" x ".join(map(str, cells)))

    def _order_of_sides(self) -> dict[int, list[str]]:
        """What each size in a cell is, by how many there are: as its header says, or else the thinnest is thickness."""
        fields = self.columns.fields
        orders = {1: ["width"], 2: ["length", "width"]}
        if "size" not in fields:
            return orders
        triples = [list(map(roughly, parts)) for row in self.columns.sample if len(parts := self._sides_in(row)) == 3]
        thinnest = Counter(triple.index(min(triple)) for triple in triples).most_common(1)
        at = thinnest[0][0] if thinnest else 2
        orders[3] = ["thickness", "width", "length"] if at == 0 else [*orders[2][:at], "thickness", *orders[2][at:]]
        named = sides_named(self.columns.headers[fields["size"]])
        other = next((side for side in ("length", "width", "thickness") if side not in named), "")
        named = [other if side == "height" else side for side in named]
        # Which of two sizes is the length matters only to a part that may not turn.
        matters = len(named) == 3 or not fields.keys().isdisjoint(("grain", "rotate", "oriented"))
        if matters and sorted(named) == sorted(orders.get(len(named), [""])):
            orders[len(named)] = named
        return orders

    def _put_sides(self, record: Entry, parts: Sequence[Any]) -> None:
        if len(parts) not in self.sides:
            raise Refusal("but must be one size, length x width, or those with a thickness")
        for side, part in reversed(list(zip(self.sides[len(parts)], parts, strict=True))):
            value = self._number(part, "size", record.row)
            if side == "thickness":
                record["attributes"][side] = self.marks.attribute(value)
            else:
                record[side] = value

    def _put_grain(self, record: Entry, grain: str | None) -> None:
        """A length runs with the grain, so whatever has its grain across is turned once, here."""
        if grain == ACROSS and "width" in record and "length" in record:
            record["width"], record["length"] = record["length"], record["width"]
            record.turned = True
            self.remarks["the grain runs across, so length and width were swapped"].append(record.row)
        if grain and not self.stock:
            record["rotate"] = False

    def _put_time(self, record: Entry, field: str, row: Sequence[Any]) -> None:
        """Only a timed plan needs these, so only such a plan is refused for one that cannot be read."""
        index = self.columns.fields[field]
        cell, remark = row[index], self.columns.headers[index].remark
        try:
            if field == "late_cost":
                value = plain(cell)
                amount, per = parse_rate(value)
                if amount < 0 or per not in ("", "h", "hr", "hour"):
                    raise Refusal("which is not a cost per hour")
            else:
                value = self.dates.moment(cell, remark)
                (DurationForm() if field == "time" else MomentForm()).read(value, At(Scope()))
            record[field] = value
        except Refusal as refusal:
            if field not in self.unread:
                self.unread.add(field)
                where, said = self._about(record, row, index, field)
                leave = f"To plan without this column, give {column_flag(field)} with nothing after."
                self.reading.doubts.append(Doubt(f"{where}: {said}, {refusal}. {leave}", about_time=True))
