"""A plan as an Excel workbook: a summary, the cut list, and a sheet for each table."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from cutwright.model.plan import Plan
from cutwright.report import instructions, tables
from cutwright.report.machine.cut_list import Value, cut_list
from cutwright.report.tables import Table
from cutwright.report.text import Figure, cells
from cutwright.report.times import When
from cutwright.report.view import View

_WIDEST_COLUMN = 60


def render(plan: Plan) -> bytes:
    view, book = View(plan), Workbook()
    book.remove(book.active)
    summary: list[Sequence[Value]] = [(instructions.subtitle(view), None), ("Status", tables.verdict(view))]
    summary += [(_with_unit(name, [value]), value) for name, value in tables.headline(view).items()]
    summary += [alert.split(": ", 1) for alert in view.alerts]
    sheet = _add_sheet(book, "Summary", [view.title, ""], summary)
    sheet.auto_filter.ref = None
    for cell in sheet["B"]:
        cell.alignment = Alignment(horizontal="left")
    _add_sheet(book, "Cut list", *cut_list(view))
    listed = (tables.runs_table(view), tables.orders_table(view), tables.shortages_table(view))
    for table in (*listed, _cuts(view), *tables.totals_tables(view)):
        if table.rows:
            header = [_with_unit(name, column) for name, *column in zip(table.columns, *table.rows, strict=True)]
            _add_sheet(book, table.title, header, table.rows)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _cuts(view: View) -> Table:
    records = []
    for run in view.runs:
        cuts = instructions.cuts_table(view, run)
        blank = {"Run": Figure(str(run.number), run.number), "Cut": "", "Stage": "", "Way": "", "Fence": ""}
        records += [blank | dict(zip(cuts.columns, row, strict=True)) for row in cuts.rows]
    return Table.of("Cuts", records)


def _with_unit(name: str, column: Sequence[str]) -> str:
    unit = next((cell.unit for cell in column if isinstance(cell, Figure)), "")
    return f"{name} ({unit})" if unit not in ("", "%") else name


def _add_sheet(book: Any, title: str, header: Sequence[str], rows: Sequence[Sequence[Value]]) -> Any:
    sheet = book.create_sheet(title)
    for number, row in enumerate((header, *rows), 1):
        for column, value in enumerate(row, 1):
            _write(sheet.cell(number, column), value)
    for cell in sheet[1]:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1B2430")
    for column, values in enumerate(zip(header, *rows, strict=True), 1):
        widest = max(cells(str(value or "")) for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(widest + 4, _WIDEST_COLUMN)
    sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows = "A2", sheet.dimensions, "1:1"
    return sheet


def _write(cell: Any, value: Value) -> None:
    if isinstance(value, Figure):
        cell.value = round(value.value, 9)
        if value.unit == "%":
            cell.number_format = "0.00%"
    elif isinstance(value, When):
        cell.value, cell.number_format = value.moment, "yyyy-mm-dd hh:mm"
    elif isinstance(value, str):
        # The format reads _x0041_ as the letter A, unless the underscore is written so too.
        cell.value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value) or None
        # openpyxl takes "=SUM(A1)" for a formula and "#N/A" for an error. The prefix keeps them text when edited.
        if cell.data_type in ("f", "e"):
            cell.data_type, cell.quotePrefix = "s", True
    else:
        cell.value = value
