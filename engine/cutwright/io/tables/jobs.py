"""From grids to a job's dictionary: choose the sheets, find the stocks that come with them, and fill the gaps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import InUnit, Placed, listed, quoted, suggest
from cutwright.io.tables import assumptions, units, vocabulary
from cutwright.io.tables.advice import flag
from cutwright.io.tables.blocks import ORDERS, STOCKS, Block, find_blocks
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.headers import header_row, words
from cutwright.io.tables.materials import settle_materials
from cutwright.io.tables.records import open_finding, read_table
from cutwright.io.tables.sheet_columns import read_grain_matches, read_rolls_and_trims
from cutwright.io.tables.table import Table
from cutwright.io.tables.values import is_number
from cutwright.io.tables.weights import read_roll_columns


def orders_and_stocks(
    name: str, grids: Sequence[Grid], tables: list[Table], others: list[Any], reading: Reading, single: bool = False
) -> tuple[Table, list[Table]]:
    """`tables` and `others` are the stocks that the caller gave. If there are none, the file's own are read."""
    stock_sheets = [grid for grid in grids if len(grids) > 1 and words(grid.title) in vocabulary.STOCK_SHEETS]
    grid = _order_sheet(name, grids, stock_sheets, reading)
    blocks = find_blocks(grid, reading)
    listed_here = [] if tables or others else [block for block in blocks if block.holds == STOCKS]
    if not tables and not others:
        tables = [_stocks_in(sheet, reading) for sheet in stock_sheets if sheet is not grid]
        tables += [read_table(listed_here, reading, stocks=True)] if listed_here else []
    for block in blocks:
        if block.holds != ORDERS and not any(block is read for read in listed_here):
            _skip(block, reading)
    stocks = [*_records(tables, reading), *others]
    flat, reading.room = assumptions.are_sheets(stocks), max((size for size, _ in units.sizes_of(stocks)), default=0)
    orders = read_table([block for block in blocks if block.holds == ORDERS], reading, flat=flat, single=single)
    unread = [quoted(g.title) for g in grids if g is not grid and g.rows and all(g.name != t.name for t in tables)]
    if unread:
        reading.notes.append(f"{name}: these sheets were not read: {listed(unread)}. To read one, give --sheet.")
    return orders, tables


def job_of(name: str, orders: Table, tables: list[Table], others: list[Any], reading: Reading) -> dict[str, Any]:
    """Settle the kind, the materials and the unit."""
    given = [*_records(tables, reading), *others]
    kind = reading.kind or assumptions.settle_kind(orders, given)
    if kind == "linear":
        assumptions.along_one_side(orders, reading, given)
        read_roll_columns(orders)
    else:
        assumptions.note_bars(orders, reading)
    if kind == "sheet":
        read_grain_matches(orders)
    stocks = [*stock_records(tables, kind, reading), *others]
    settle_materials(orders, tables, stocks, kind, reading)
    own = None
    if reading.unit:
        units.check_given_unit(orders, stocks, reading)
    else:
        own = units.unit_by_sense(orders, units.own_unit(orders), stocks, reading)
    unit = reading.unit or units.settle_unit(orders, own, stocks, reading)
    assumptions.doubt_stocks_as_orders(orders, stocks, unit, reading)
    if not reading.start and any("due" in record or "release" in record for record in orders.records):
        reading.notes.append(f"{orders.name}: its dates count only with --start, and a policy that has a time section.")
    records = [InUnit(record, own) for record in orders.records] if own and own != unit else orders.records
    heading = {"kind": kind, "unit": unit, "start": reading.start, "policy": orders.policy or None}
    return Placed({**heading, "stocks": stocks, "orders": records}, name)


def stock_table(name: str, grids: Sequence[Grid], reading: Reading) -> Table:
    """The stocks of a file that was given as stocks."""
    found = _with_tables(name, grids, vocabulary.STOCK_SHEETS, reading)
    if len(found) > 1:
        raise InputError(f'{name}: the sheets {_titles(found)} each hold a table. Name one "Stocks".')
    return _stocks_in(found[0], reading)


def stock_records(tables: Sequence[Table], kind: str | None, reading: Reading) -> list[Any]:
    """The tables' records, for a job of this kind."""
    for table in tables if kind == "linear" else ():
        assumptions.along_one_side(table, reading)
    for record in (record for table in tables for record in table.records if kind != "linear"):
        record.pop("weight", None)
    read_rolls_and_trims(tables if kind == "sheet" else ())
    return _records(tables, reading)


def _stocks_in(grid: Grid, reading: Reading) -> Table:
    blocks = find_blocks(grid, reading, stocks=True)
    wanted = [block for block in blocks if block.holds == STOCKS]
    for block in blocks:
        if block.holds != STOCKS:
            _skip(block, reading)
    return read_table(wanted, reading, stocks=True)


def _skip(block: Block, reading: Reading) -> None:
    what = "a table of stocks, since others were given" if block.holds == STOCKS else "a table of something else"
    finding = open_finding(block, "nothing to cut", reading, what)
    reading.note_rows(block.grid.name, list(finding.rows), f"skipped, being {what}")


def _records(tables: Sequence[Table], reading: Reading) -> list[Any]:
    own = [None if reading.unit else units.own_unit(table) for table in tables]
    return [InUnit(r, unit) if unit else r for table, unit in zip(tables, own, strict=True) for r in table.records]


def _order_sheet(name: str, grids: Sequence[Grid], stock_sheets: Sequence[Grid], reading: Reading) -> Grid:
    if reading.sheet is None:
        rest = [grid for grid in grids if not any(grid is sheet for sheet in stock_sheets)]
        found = _with_tables(name, rest, vocabulary.ORDER_SHEETS, reading)
        if len(found) > 1:
            choices = " or ".join(flag("sheet", grid.title) for grid in found[:8])
            raise InputError(f"{name}: the sheets {_titles(found)} each hold a table. Choose one: {choices}")
        return found[0]
    for grid in grids:
        if grid.title.strip().casefold() == reading.sheet.strip().casefold():
            return grid
    titles = [grid.title for grid in grids if grid.title]
    hint = suggest(reading.sheet, titles) if titles else "It is not a workbook."
    raise InputError(f"--sheet: {name} has no sheet {quoted(reading.sheet)}. {hint}")


def _with_tables(name: str, grids: Sequence[Grid], titles: frozenset[str], reading: Reading) -> list[Grid]:
    """The sheets with a known header or, failing those, with numbers; of these, any with one of the `titles`."""
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise InputError(f"{name}: the workbook has no table on a visible sheet.")
    found = [grid for grid in filled if len(filled) == 1 or header_row(grid, reading) is not None]
    found = found or [grid for grid in filled if any(is_number(cell) for row in grid.rows[:100] for cell in row)]
    return [grid for grid in found if words(grid.title) in titles] or found or filled[:1]


def _titles(grids: Sequence[Grid]) -> str:
    return listed([quoted(grid.title) for grid in grids])
