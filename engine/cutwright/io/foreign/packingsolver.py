"""PackingSolver's instances: NAME_items.csv with the files beside it, or one JSON document."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.numbers import parse, plain, to_json
from cutwright.fields.source import Placed, Refusal, key_of, place_of, quoted
from cutwright.io.foreign.packingsolver_settings import Instance, Setting, apply_settings
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.headers import header_row
from cutwright.io.tables.table import Entry, Table
from cutwright.io.tables.values import is_blank, roughly

_PARTS = ("items", "bins", "defects", "parameters")
_OWN_COLUMNS = frozenset(
    ("nesting_length", "maximum_stackability", "maximum_weight_after", "copies_min", "stack_id", "eligibility_id")
)
_DEFECT = {"x": "x", "y": "y", "width": "width", "height": "length"}


def files_of(path: Path, reading: Reading) -> dict[str, Path]:
    """The files that there are of the instance whose items or bins `path` is."""
    found = re.fullmatch(r"(.*[_.-]|)(items|bins)(\.csv)", path.name, re.IGNORECASE)
    if not found:
        return {}
    case = str.upper if found[2].isupper() else str.title if found[2].istitle() else str.lower
    files = {part: path.with_name(f"{found[1]}{case(part)}{found[3]}") for part in _PARTS}
    files = {part: file for part, file in files.items() if reading.has(file)}
    return files if "items" in files and len(files) > 1 else {}


def are_items(grid: Grid, reading: Reading) -> bool:
    """Whether a table that stands alone has a column that only PackingSolver's items have."""
    return has_plain_columns(grid, reading) and not _OWN_COLUMNS.isdisjoint(_headers(grid, reading))


def has_plain_columns(grid: Grid, reading: Reading) -> bool:
    """Whether a table calls its sizes as PackingSolver does. A shop's own may be called items.csv too."""
    names = _headers(grid, reading)
    return "x" in names or {"width", "height"} <= names


def _headers(grid: Grid, reading: Reading) -> set[str]:
    index = header_row(grid, reading)
    return set() if index is None else set(map(key_of, grid.rows[index]))


def from_tables(items: Table, bins: Table | None, beside: Mapping[str, Grid], reading: Reading) -> None:
    """Apply the instance's settings to its tables. `bins` is None if the caller gave other stocks."""
    reading.notes.append(
        f"{items.name}: read as PackingSolver's items{f', with the bins of {bins.name}' if bins else ''}."
    )
    parameters = {}
    for place, cells in _rows(beside["parameters"], "name") if "parameters" in beside else ():
        if "value" not in cells:
            raise InputError(f"{place}: PackingSolver's parameters stand under the headers NAME and VALUE.")
        parameters[key_of(cells["name"])] = Setting(str(cells["name"]), cells["value"], place)
    if bins and "defects" in beside:
        # To PackingSolver, BIN counts the bins' rows from 0, whatever their IDs are.
        by_name: dict[float | str, Entry] = {str(record["id"]): record for record in bins.records if "id" in record}
        by_name |= {float(index): record for index, record in enumerate(bins.records)}
        for place, cells in _rows(beside["defects"], "bin"):
            stock = by_name.get(roughly(cells["bin"])) or by_name.get(str(cells["bin"]))
            if stock is None:
                raise InputError(f"{place}: BIN is {quoted(cells['bin'])}, but {bins.name} has no such bin.")
            _add_defect(stock, Placed(cells, place), reading)
    elif "defects" in beside:
        reading.notes.append(f"{beside['defects'].name}: not read, since its defects are those of other stocks.")
    if bins and "available" not in bins.names:
        for record in bins.records:
            record.update({"available": 1} if "defects" in record else {})
    apply_settings(Instance(items, bins, parameters, reading))


def _rows(grid: Grid, key: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The place of each row under the header that has `key`, and its cells by header."""
    start = next((index for index, row in enumerate(grid.rows) if key in map(key_of, row)), None)
    if start is None:
        raise InputError(f"{grid.name}: PackingSolver's file needs a column {key.upper()}.")
    headers = list(map(key_of, grid.rows[start]))
    for number, row in enumerate(grid.rows[start + 1 :], start + 2):
        if not is_blank(row) and list(map(key_of, row)) != headers:
            yield f"{grid.name}, row {number}", {key: "", **dict(zip(headers, row, strict=False))}


def _add_defect(stock: Entry, cells: Placed, reading: Reading) -> None:
    """One that overhangs its bin is clipped. What is not a number is left for the job's reader to refuse."""
    defect = Placed({field: cells.get(key) for key, field in _DEFECT.items()}, cells.place)
    for axis, side in (("x", "width"), ("y", "length")):
        with suppress(Refusal):
            start, extent, room = (parse(plain(raw)) for raw in (defect[axis], defect[side], stock.get(side)))
            low, high = max(start, Fraction(0)), min(start + extent, room)
            if extent > 0 and high <= low:
                reading.notes.append(f"{cells.place}: the defect lies wholly off its bin, and was left out.")
                return
            if extent > high - low > 0:
                reading.notes.append(f"{cells.place}: the defect overhangs its bin, and was clipped.")
                defect.update({axis: to_json(low), side: to_json(high - low)})
    stock.setdefault("defects", []).append(defect)


def from_document(document: Mapping[str, Any], name: str, reading: Reading) -> tuple[Table, Table]:
    """The items and bins of an instance in JSON, with its settings applied."""
    reading.notes.append(f"{name}: read as PackingSolver's instance.")
    items, bins = (_table(document, key, name, reading) for key in ("item_types", "bin_types"))
    parameters = {
        key_of(key): Setting(key, value, place_of(document, key) or name)
        for key, value in document.items()
        if key not in ("bin_types", "item_types")
    }
    apply_settings(Instance(items, bins, parameters, reading, strict=True))
    return items, bins


def _table(document: Mapping[str, Any], key: str, name: str, reading: Reading) -> Table:
    count = "quantity" if key == "item_types" else "available"
    entries = document.get(key)
    if not isinstance(entries, list) or not entries or not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"{place_of(document, key) or name}: PackingSolver's {key} must be a list of maps.")
    table = Table(name, names={count: "copies", "width": "width", "length": "height"})
    fields = {"id": "id", "width": "width", "height": "length", "length": "width", "copies": count, "cost": "cost"}
    for index, entry in enumerate(entries):
        record = Entry({"id": str(index), count: 1, "attributes": {}}, place_of(entry) or name)
        for given, value in entry.items():
            if given in fields:
                record[fields[given]] = value
            elif given == "oriented" and value in (True, False):
                record["rotate"] = not value
            elif given != "defects":
                record["attributes"][given] = value
        if record.get("available") == -1:
            del record["available"]
        defects = entry.get("defects") or []
        if not isinstance(defects, list) or not all(isinstance(defect, Mapping) for defect in defects):
            raise InputError(f"{record.place}: PackingSolver's defects must be a list of maps.")
        for defect in defects:
            _add_defect(record, Placed(defect, place_of(defect)), reading)
        table.records.append(record)
    return table
