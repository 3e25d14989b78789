"""From grids to a job's dictionary: choose the sheets, find the stocks that come with them, and fill the gaps."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.documents.files import label
from cutwright.fields.source import InUnit, Placed, listed, quoted, suggest
from cutwright.io import foreign
from cutwright.io.contents import recognise
from cutwright.io.tables import assumptions, vocabulary
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.headers import header_row, words
from cutwright.io.tables.records import Table, read_table


def job_from_grids(
    path: Path, grids: Sequence[Grid], tables: list[Table], others: list[Any], reading: Reading
) -> dict[str, Any]:
    """`tables` and `others` are the stocks that the caller gave, in tables and otherwise."""
    files = foreign.packingsolver_files(path, reading)
    if files and not others and all(table.name == label(files["bins"]) for table in tables):
        beside = {part: _grid(file, reading) for part, file in files.items()}
        orders, tables = read_table(beside["items"], reading), [read_table(beside["bins"], reading, stocks=True)]
        foreign.apply_packingsolver(orders, tables[0], beside, reading)
    else:
        stock_sheets = [grid for grid in grids if len(grids) > 1 and words(grid.title) in vocabulary.STOCK_SHEETS]
        grid = _order_sheet(label(path), grids, stock_sheets, reading)
        if not tables and not others:
            tables = [read_table(sheet, reading, stocks=True) for sheet in stock_sheets if sheet is not grid]
        orders = read_table(grid, reading, flat=assumptions.are_sheets([*_records(tables, reading), *others]))
        unread = [quoted(g.title) for g in grids if g is not grid and g.rows and all(g.name != t.name for t in tables)]
        if unread:
            reading.notes.append(f"{label(path)}: these sheets were not read: {listed(unread)}.")

    kind = reading.kind or assumptions.settle_kind(orders, [*_records(tables, reading), *others], reading)
    if kind == "linear":
        assumptions.along_one_side(orders, reading)
    else:
        assumptions.note_bars(orders, reading)
    stocks = [*stock_records(tables, kind, reading), *others]
    assumptions.settle_materials([orders, *tables], reading)
    own = None if reading.unit else assumptions.own_unit(orders)
    unit = reading.unit or assumptions.settle_unit(orders, own, stocks, reading)
    records = [InUnit(record, own) for record in orders.records] if own and own != unit else orders.records
    return Placed({"kind": kind, "unit": unit, "stocks": stocks, "orders": records}, label(path))


def stock_table(path: Path, grids: Sequence[Grid], reading: Reading) -> Table:
    """The stocks of a file that was given as stocks."""
    return read_table(_only(label(path), grids, vocabulary.STOCK_SHEETS, reading, 'Name one "Stocks"'), reading, True)


def stock_records(tables: Sequence[Table], kind: str | None, reading: Reading) -> list[Any]:
    """The tables' records, for a job of this kind."""
    for table in tables if kind == "linear" else ():
        assumptions.along_one_side(table, reading)
    return _records(tables, reading)


def _records(tables: Sequence[Table], reading: Reading) -> list[Any]:
    units = [None if reading.unit else assumptions.own_unit(table) for table in tables]
    return [InUnit(r, unit) if unit else r for table, unit in zip(tables, units, strict=True) for r in table.records]


def _grid(path: Path, reading: Reading) -> Grid:
    grids = recognise(path, reading.content(path), reading).grids
    if not grids:
        raise InputError(f"{label(path)}: this is not a table.")
    return grids[0]


def _order_sheet(name: str, grids: Sequence[Grid], stock_sheets: Sequence[Grid], reading: Reading) -> Grid:
    if reading.sheet is None:
        rest = [grid for grid in grids if not any(grid is sheet for sheet in stock_sheets)]
        return _only(name, rest, vocabulary.ORDER_SHEETS, reading, "Choose one with --sheet")
    for grid in grids:
        if grid.title.strip().casefold() == reading.sheet.strip().casefold():
            return grid
    titles = [grid.title for grid in grids if grid.title]
    hint = suggest(reading.sheet, titles) if titles else "It is not a workbook."
    raise InputError(f"--sheet: {name} has no sheet {quoted(reading.sheet)}. {hint}")


def _only(name: str, grids: Sequence[Grid], titles: frozenset[str], reading: Reading, way_out: str) -> Grid:
    filled = [grid for grid in grids if grid.rows]
    found = [grid for grid in filled if header_row(grid, reading) is not None] or filled[:1]
    found = [grid for grid in found if words(grid.title) in titles] or found
    if not found:
        raise InputError(f"{name}: the workbook has no table on a visible sheet.")
    if len(found) > 1:
        raise InputError(f"{name}: the sheets {listed([quoted(g.title) for g in found])} each hold a table. {way_out}.")
    return found[0]
