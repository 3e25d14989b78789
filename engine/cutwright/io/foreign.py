"""Other solvers' formats: opcut, BPPLIB and PackingSolver."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import Placed, place_of, quoted
from cutwright.io.tables.grid import Grid, Reading, check_extent
from cutwright.io.tables.records import Table

_BPPLIB = re.compile(r"\s*+([0-9]{1,9})[ \t]*+\n\s*+([0-9.]++)[ \t]*+\n[0-9.\s]++")


def from_opcut(document: Any, name: str, reading: Reading) -> dict[str, Any] | None:
    """Each of opcut's panels and items is a single one."""
    if not isinstance(document, Mapping) or not {"panels", "items"} <= document.keys():
        return None

    def records(key: str, **fixed: int) -> list[Placed]:
        named = document[key]
        if not isinstance(named, Mapping) or not all(isinstance(entry, Mapping) for entry in named.values()):
            raise InputError(f"{place_of(document, key)}: opcut's {key} must map each name to a width and a height.")
        keys = {"height": "length", "can_rotate": "rotate"}
        return [
            Placed({"id": label, **fixed, **{keys.get(k, k): v for k, v in entry.items()}}, place_of(entry))
            for label, entry in named.items()
        ]

    reading.notes.append(f"{name}: read as opcut's parameters: one of each panel and item, and cut_width as the kerf.")
    return {
        "kind": "sheet",
        "stocks": records("panels", available=1),
        "orders": records("items", quantity=1),
        "policy": Placed({"limits": {"kerf": document.get("cut_width")}}, place_of(document, "cut_width")),
    }


def from_bpplib(text: str, name: str, reading: Reading) -> dict[str, Any] | None:
    """The number of lines to come, the stock's width, then a width and perhaps a quantity on each line."""
    found = _BPPLIB.fullmatch(text)
    if not found:
        return None
    check_extent(name, text.count("\n"), 0)
    lines = [(number, line.split(None, 2)) for number, line in enumerate(text.split("\n"), 1) if line.strip()][2:]
    if len(lines) != int(found[1]):
        if name.lower().endswith((".csv", ".tsv")):
            return None
        raise InputError(
            f"{name}, line 1: as a BPPLIB file it promises {found[1]} lines of widths, but has {len(lines)}. "
            'If it is a plain list, put the header "width" above it.'
        )
    quantities: Counter[str] = Counter()
    places: dict[str, str] = {}
    for number, (width, *rest) in lines:
        if len(rest) > 1 or not all(word.isdigit() and len(word) < 20 for word in rest):
            raise InputError(f"{name}, line {number}: a BPPLIB line is a width and, perhaps, a whole quantity.")
        quantities[width] += int(rest[0]) if rest else 1
        places.setdefault(width, f"{name}, line {number}")
    reading.notes.append(f"{name}: read as BPPLIB, with a stock of {found[2]}; equal widths are one order.")
    return {
        "kind": "linear",
        "stocks": [Placed({"width": found[2]}, f"{name}, line 2")],
        "orders": [Placed({"width": width, "quantity": count}, places[width]) for width, count in quantities.items()],
    }


def packingsolver_files(path: Path, reading: Reading) -> dict[str, Path]:
    """The files of the PackingSolver instance that `path` is the items or the bins of; none if it is not."""
    found = re.fullmatch(r"(.*_|)(?:items|bins)(\.csv)", path.name, re.IGNORECASE)
    if not found:
        return {}
    files = {part: path.with_name(f"{found[1]}{part}{found[2]}") for part in ("items", "bins", "defects", "parameters")}
    files = {part: file for part, file in files.items() if reading.has(file)}
    return files if {"items", "bins"} <= files.keys() else {}


def apply_packingsolver(items: Table, bins: Table, beside: Mapping[str, Grid], reading: Reading) -> None:
    """Every item must be made, except in a knapsack. With no objective stated, a PROFIT and no COST mean one."""
    reading.notes.append(f"{items.name}: read as PackingSolver's items, with the bins of {bins.name}.")
    for record in bins.records:
        if record.get("cost") == "-1":
            del record["cost"]
    parameters = beside["parameters"].rows if "parameters" in beside else ()
    objective = next((str(row[1]).lower() for row in parameters if len(row) > 1 and row[0] == "objective"), None)
    knapsack = objective == "knapsack" if objective else not any("cost" in record for record in bins.records)
    if knapsack and all("profit" in item["attributes"] for item in items.records):
        for item in items.records:
            item.update(value=item["attributes"].pop("profit"), min_quantity=0)
        for record in bins.records:
            record.setdefault("available", 1)
        reading.notes.append(f"{items.name}: taken as a knapsack, so each item is a filler order worth its PROFIT.")
    if "defects" in beside:
        _add_defects(bins, beside["defects"])


def _add_defects(bins: Table, grid: Grid) -> None:
    by_id = {str(record.get("id", index)): record for index, record in enumerate(bins.records)}
    keys = {"X": "x", "Y": "y", "WIDTH": "width", "HEIGHT": "length"}
    for number, row in enumerate(grid.rows[1:], 2):
        cells = {str(header).upper(): cell for header, cell in zip(grid.rows[0], row, strict=False)}
        if any(cells.values()):
            place = f"{grid.name}, row {number}"
            if cells.get("BIN") not in by_id:
                raise InputError(f"{place}: BIN is {quoted(cells.get('BIN'))}, but {bins.name} has no such ID.")
            defect = Placed({key: cells.get(header) for header, key in keys.items()}, place)
            by_id[cells["BIN"]].setdefault("defects", []).append(defect)
