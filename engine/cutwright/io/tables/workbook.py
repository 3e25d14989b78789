"""XLSX, XLS and ODS workbooks, as one grid for each visible sheet."""

from __future__ import annotations

import io
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.source import quoted
from cutwright.io.tables.grid import Grid, check_extent, clean
from cutwright.io.tables.workbook_marks import Cell, Marks, workbook_marks
from cutwright.io.tables.workbook_survey import survey


def read_workbook(content: bytes, name: str) -> list[Grid]:
    """Raises InputError if the workbook is damaged, locked or beyond the limits."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = survey(content, name)
    grids = []
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            marked = workbook_marks(content, parts, [sheet.name for sheet in sheets], name)
            titles = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            for title in titles:
                place = name if len(titles) == 1 else f"{name}, sheet {quoted(title)}"
                marks = marked.get(title, Marks())
                rows = _rows(book.get_sheet_by_name(title), place, marks.valueless)
                grids.append(Grid(place, rows, title=title, hidden=frozenset(row + 1 for row in marks.hidden)))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            f"{name}: the workbook cannot be read ({quoted(str(error))}). "
            "If it has a password, remove it; otherwise open it and save it again."
        ) from None
    return grids


def _rows(sheet: Any, place: str, valueless: dict[Cell, str]) -> list[list[Any]]:
    if sheet.end is None:
        return []
    height = max([sheet.end[0], *(row for row, _ in valueless)]) + 1
    width = max([sheet.end[1], *(column for _, column in valueless)]) + 1
    check_extent(place, height, width)
    rows = [[*map(clean, row), *[""] * (width - len(row))] for row in sheet.to_python(skip_empty_area=False)]
    rows += [[""] * width for _ in range(height - len(rows))]
    for (row, column), text in valueless.items():
        rows[row][column] = text
    # A cell that is merged down several rows, as a material often is, holds for each of them.
    filled = 0
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        below = rows[top + 1 : bottom + 1] if column < width else []
        check_extent(place, 0, 0, filled := filled + len(below))
        for cells in below:
            cells[column] = rows[top][column]
    return rows
