"""What a table leaves unsaid, and a job must say: its kind, and which size a linear job cuts."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import listed, quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.advice import column_flag, rows_without
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import words
from cutwright.io.tables.sheet_columns import is_roll
from cutwright.io.tables.table import Table
from cutwright.io.tables.units import in_millimetres, sizes_of
from cutwright.io.tables.values import roughly
from cutwright.model.doubts import Doubt


def are_sheets(stocks: Sequence[Any]) -> bool:
    """Whether there are stocks, and each has two sizes."""
    return bool(stocks) and all(len(list(sizes_of([stock]))) == 2 for stock in stocks)


def settle_kind(orders: Table, stocks: Sequence[Any]) -> str:
    """Raises InputError if the orders have two sizes and the stocks one, which fits bars, rolls and corrugators."""
    if not any("width" in record and "length" in record for record in orders.records):
        return "linear"
    if not stocks or any(len(list(sizes_of([stock]))) != 1 or is_roll(stock) for stock in stocks):
        return "sheet"
    if any(map(_is_bar, orders.records)) or len(orders.chosen & {"width", "length"} & orders.names.keys()) == 1:
        return "linear"
    raise InputError(
        f"{orders.name}: the orders have a width and a length, but the stocks have one size. For sheets, give both, "
        f"as in --stock 2440x1220. Otherwise give {_ways_to_cut(orders, '--kind linear ')}, or --kind corrugator."
    )


def _ways_to_cut(table: Table, lead: str = "") -> str:
    if "size" in table.names:
        return f"{lead}for bars"
    bars, rolls = (lead + column_flag(side, table.names[side]) for side in ("length", "width"))
    return f"{bars} for bars, or {rolls} for rolls"


def _is_bar(record: Mapping[str, Any]) -> bool:
    return any(words(value) in vocabulary.BARS for key, value in record["attributes"].items() if "typ" in key)


def note_bars(orders: Table, reading: Reading) -> None:
    """Say which parts of a sheet job are really cut from bars."""
    if bars := [quoted(record.get("id", record.place)) for record in orders.records if _is_bar(record)]:
        reading.notes.append(f"{orders.name}: these are dimensional lumber, which --kind linear plans: {listed(bars)}.")


def along_one_side(table: Table, reading: Reading, stocks: Sequence[Any] = ()) -> None:
    """Leave a linear job's records with the one size that is cut; the other becomes an attribute."""
    records = table.records
    both = [record for record in records if "width" in record and "length" in record]
    if not both:
        return
    bars = [record for record in records if _is_bar(record)]
    cut = {"length"} if bars else table.chosen & {"width", "length"} & table.names.keys()
    if "size" in table.names:
        for record in both:
            record["width"], record["length"] = sorted((record["width"], record["length"]), key=roughly)
        cut = {"length"}
    elif len(cut) == 2:  # a roll's length is no part of its stock's width, and is far greater
        unit = reading.unit or "mm"
        room = max(in_millimetres(stocks, unit), default=None)
        cut = {"width" if room and all(max(in_millimetres([r], unit), default=0) > room for r in both) else "length"}
        reading.notes.append(f"{table.name}: a linear job cuts one size, which was taken to be the {min(cut)}.")
    if not cut:
        raise InputError(
            f"{table.name}: there is a width and a length, but a linear job cuts only one. "
            f"Name its column: {_ways_to_cut(table)}."
        )
    if bars and len(bars) < len(records):
        others = [record.row for record in records if not _is_bar(record)]
        shown = listed(list(map(str, others)), 8)
        reading.notes.append(f"{table.name}: skipped the rows that are not dimensional lumber: {shown}.")
        for finding in table.findings:
            finding.rows |= {row: "not dimensional lumber" for row in others if row in finding.rows}
        records[:] = bars
    other = "width" if "length" in cut else "length"
    attribute = "section" if other == "width" else "run_length"
    for record in records:
        if other in record:
            record["attributes"][attribute] = record.pop(other)
    for finding in table.findings:
        finding.attributes |= {index: attribute for index, field in finding.fields.items() if field == other}
        finding.fields = {index: field for index, field in finding.fields.items() if field != other}


def doubt_stocks_as_orders(orders: Table, stocks: Sequence[Any], unit: str, reading: Reading) -> None:
    """A later table or heading under which every piece is a whole stock most likely lists the stocks."""
    again = sorted(row for found in orders.findings for row, what in found.rows.items() if what == "the header again")
    parts = groupby(orders.records, lambda record: (record.block, record.heading, bisect(again, record.row)))
    groups = [list(group) for _, group in parts]
    if len(groups) < 2 or reading.rows:
        return
    whole = {tuple(sorted(in_millimetres([stock], unit))) for stock in stocks}
    for group in groups:
        if all(tuple(sorted(in_millimetres([record], unit))) in whole for record in group):
            rows = [record.row for record in group]
            reading.doubts.append(
                Doubt(
                    f"{orders.name}, row {rows[0]}: the orders here are each the size of a whole stock. If they are "
                    f"stocks or a summary, give {rows_without(rows, ())}; if they are orders, give --rows 1-"
                )
            )
