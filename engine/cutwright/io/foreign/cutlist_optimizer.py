"""CutList Optimizer's lists, and its project file: panels and stock in braces, then its settings."""

from __future__ import annotations

import re
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import Placed, quoted
from cutwright.io.foreign.bands import read_bands
from cutwright.io.tables.delimited import read_delimited
from cutwright.io.tables.grid import Grid, Reading, check_extent
from cutwright.io.tables.table import Table

_PROJECT = re.compile(r"\s*+panels ?\{[ \t]*+\n", re.IGNORECASE)
_SECTION = re.compile(r"(panels|stock) ?\{", re.IGNORECASE)
_TITLES = {"panels": "Parts", "stock": "Stock"}
# It draws a panel's length from left to right.
_BANDS = {"top_band": "length_1", "left_band": "width_1", "bottom_band": "length_2", "right_band": "width_2"}
_FIRST_BAND = 8


def adapt(orders: Table, reading: Reading) -> None:
    """With no header, the bands follow the grain."""
    columns = {attribute: edge for attribute, edge in _BANDS.items() if attribute in orders.spares}
    if orders.names.get("grain") == str(_FIRST_BAND - 1):
        numbered = {f"column_{number}": edge for number, edge in enumerate(_BANDS.values(), _FIRST_BAND)}
        columns = {attribute: edge for attribute, edge in numbered.items() if attribute in orders.spares}
    read_bands(orders, columns, reading)


def from_project(text: str, name: str, reading: Reading) -> tuple[tuple[Grid, ...], dict[str, Any]] | None:
    """A project's tables, and the policy of its settings. Raises InputError for one that cannot be applied."""
    if not _PROJECT.match(text):
        return None
    check_extent(name, text.count("\n"), 0)
    lines = text.split("\n")
    tables = {title: [""] * len(lines) for title in _TITLES.values()}
    policy: dict[str, Any] = {}
    title = None
    for index, line in enumerate(map(str.strip, lines)):
        place, (key, _, value) = f"{name}, line {index + 1}", line.lower().partition(" ")
        if found := _SECTION.fullmatch(line):
            title = _TITLES[found[1].lower()]
        elif line == "}":
            title = None
        elif title:
            tables[title][index] = line
        elif key == "cutthickness":
            policy["limits"] = Placed({"kerf": value}, place)
        elif key == "considergrain" and value.strip() == "0":
            reading.columns = {"grain": "", **reading.columns}
        elif line and key not in ("considergrain", "units") and (key, value.strip()) != ("usesinglestockunit", "0"):
            raise InputError(
                f"{place}: CutList Optimizer's setting {quoted(line)} cannot be applied. Remove it to plan without it."
            )
    reading.notes.append(f"{name}: read as CutList Optimizer's project, with cutThickness as the kerf.")
    texts = {title: "\n".join(rows) for title, rows in tables.items() if sum(map(bool, rows)) > 1 or title == "Parts"}
    if not texts["Parts"].strip():
        raise InputError(f"{name}: the project has no panels.")
    return tuple(read_delimited(rows, name, reading)._replace(title=title) for title, rows in texts.items()), policy
