"""A job from a file of tables, with what the tool that wrote it adds."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.documents.files import label
from cutwright.io.contents import Contents, recognise
from cutwright.io.foreign import cutlist_optimizer, maxcut, opencutlist, packingsolver
from cutwright.io.tables.assumptions import settle_kind
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.jobs import job_of, orders_and_stocks, stock_table
from cutwright.io.tables.table import Table


def job_from_tables(
    path: Path, contents: Contents, tables: list[Table], others: list[Any], reading: Reading
) -> dict[str, Any]:
    """`tables` and `others` are the stocks that the caller gave, in tables and otherwise."""
    name = label(path)
    if contents.grids is None:
        orders, bins = packingsolver.from_document(contents.document, name, reading)
        return job_of(name, orders, [bins, *tables], others, reading)
    files = packingsolver.files_of(path, reading)
    if files or (len(contents.grids) == 1 and packingsolver.are_items(contents.grids[0], reading)):
        beside = {"items": contents.grids[0]} | {part: _grid(file, reading) for part, file in files.items()}
        if "bins" in beside and not tables and not others:
            tables = [stock_table(beside["bins"].name, [beside["bins"]], reading)]
        own = next((table for table in tables if "bins" in beside and table.name == beside["bins"].name), None)
        single = packingsolver.has_plain_columns(beside["items"], reading)
        if own or single:
            items = beside["items"]
            orders, tables = orders_and_stocks(items.name, [items], tables, others, reading, single)
            packingsolver.from_tables(orders, own, beside, reading)
            return job_of(name, orders, tables, others, reading)
    orders, tables = orders_and_stocks(name, contents.grids, tables, others, reading)
    orders.policy |= contents.policy or {}
    stocks = [*others, *(record for table in tables for record in table.records)]
    if (reading.kind or settle_kind(orders, stocks)) == "sheet":
        opencutlist.adapt(orders, reading)
        cutlist_optimizer.adapt(orders, reading)
    maxcut.adapt(orders, reading)
    return job_of(name, orders, tables, others, reading)


def _grid(path: Path, reading: Reading) -> Grid:
    grids = recognise(path, reading.content(path), reading).grids
    if not grids:
        raise InputError(f"{label(path)}: this is not a table.")
    return grids[0]
