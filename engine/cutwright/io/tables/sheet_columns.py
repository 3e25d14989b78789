"""The columns that are fields only in a sheet job. In any job they are attributes, for rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from cutwright.fields.measures import unit_named
from cutwright.fields.source import InUnit
from cutwright.io.tables.cells import flag, is_flag, with_unit
from cutwright.io.tables.table import Table
from cutwright.io.tables.values import NOTHING, is_number

_GRAIN_MATCH = ("grain_match", "grain_group", "grain_matching", "match_group", "maserverlauf")
_TRIM = ("edge_trim", "besäumung")
_TRIMS = {f"{name}_{edge}": edge for name in ("edge_trim", "trim") for edge in ("x_start", "x_end", "y_start", "y_end")}


def is_roll(stock: Any) -> bool:
    """Whether a stock says that it is cut to length, as a field or in a table's column."""
    record = stock.value if isinstance(stock, InUnit) else stock
    if not isinstance(record, Mapping):
        return False
    attributes = record.get("attributes")
    said = record.get("roll", attributes.get("roll") if isinstance(attributes, Mapping) else None)
    return said is not None and is_flag(said) and flag(said)


def read_grain_matches(orders: Table) -> None:
    """A column of yes and no names no sets."""
    for attribute in (name for name in _GRAIN_MATCH if name in orders.spares and not orders.settled(name)):
        cells = [record["attributes"].get(attribute, "") for record in orders.records]
        if not any(is_flag(cell) and type(cell) is not int for cell in cells):
            for record, cell in zip(orders.records, cells, strict=True):
                record.update({} if cell in (*NOTHING, 0) else {"grain_match": cell})
            orders.explain(attribute, "grain_match")
            del orders.spares[attribute]


def read_rolls_and_trims(tables: Sequence[Table]) -> None:
    """Under "Roll", 1, 2 and 3 are rolls' numbers."""
    for table in tables:
        given = [name for name in ("roll", *_TRIM, *_TRIMS) if name in table.spares and not table.settled(name)]
        for attribute in given:
            cells = [(r, cell) for r in table.records if (cell := r["attributes"].get(attribute, "")) not in NOTHING]
            if not all(is_flag(cell) if attribute == "roll" else is_number(cell) for _, cell in cells):
                continue
            unit = unit_named(table.spares[attribute].header.remark) or ""
            for record, cell in cells:
                if attribute == "roll":
                    record["roll"] = flag(cell)
                elif attribute in _TRIM:
                    record["edge_trim"] = with_unit(cell, unit)
                else:
                    if not isinstance(trims := record.get("edge_trim"), dict):
                        record["edge_trim"] = dict.fromkeys(_TRIMS.values(), trims or 0)
                    record["edge_trim"][_TRIMS[attribute]] = with_unit(cell, unit)
            table.explain(attribute, "roll" if attribute == "roll" else "edge_trim")
