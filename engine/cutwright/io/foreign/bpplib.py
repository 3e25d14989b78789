"""BPPLIB's instances of bin packing and cutting stock."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import Placed
from cutwright.io.tables.grid import Reading, check_extent

_BPPLIB = re.compile(r"\s*+([0-9]{1,9})[ \t]*+\n\s*+([0-9.]++)[ \t]*+\n[0-9.\s]++")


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
