"""Find a workbook's error cells, such as #N/A.

Calamine gives an error cell, or a formula that was never calculated, as empty or as 0. Either would pass for what the
planner meant.
"""

from __future__ import annotations

import io
import re
from html import unescape
from itertools import product
from xml.etree import ElementTree

from cutwright.io.tables.grid import check_extent
from cutwright.io.tables.workbook_survey import column_number

Cells = dict[tuple[int, int], str]

_VALUELESS = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]{1,7})"(?:[^<>]*? t="e"[^<>]*+>(?:<f[^<]*+(?:</f>)?)?<v>([^<]*+)'
    rb'|(?![^<>]*? t="str")[^<>]*+><f[^<]*+(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_ERROR_TEXT = re.compile(r"#N/A|#[^\s#]+[!?]|Err:[0-9]+")


def error_cells(content: bytes, parts: dict[str, bytes], titles: list[str], name: str) -> dict[str, Cells]:
    """Sheet → (row, column) → a text that starts with #, for each cell that has no value."""
    if not parts:
        return dict(zip(titles, _in_xls(content), strict=False))
    if "content.xml" in parts:
        return _in_ods(parts["content.xml"], name)
    return {title: _in_xlsx(parts.get(path, b"")) for title, path in _sheet_paths(parts).items()}


def _in_xls(content: bytes) -> list[Cells]:
    import xlrd

    _check_short_chains(content)
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        encoding_override="latin-1",  # no text is needed, and some exports name a code page that xlrd refuses
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    return [
        {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR!")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        for sheet in book.sheets()
    ]


def _check_short_chains(content: bytes) -> None:
    """A small XLS is stored as a chain of short sectors, and xlrd would follow a circular one for ever."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors run in a circle")
                seen.add(sector)
                sector = container.SSAT[sector]


def _in_ods(xml: bytes, name: str) -> dict[str, Cells]:
    sheets: dict[str, Cells] = {}
    if b"formula" not in xml and b"error" not in xml:
        return sheets
    cells: Cells = {}
    top = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == _TABLE + "table":
            sheets[element.get(_TABLE + "name", "")], cells, top = cells, {}, 0
        elif element.tag == _TABLE + "table-row":
            left, bottom = 0, top + int(element.get(_TABLE + "number-rows-repeated", 1))
            for cell in element:
                right = left + int(cell.get(_TABLE + "number-columns-repeated", 1))
                if text := _ods_error(cell):
                    check_extent(name, bottom, right)
                    cells |= dict.fromkeys(product(range(top, bottom), range(left, right)), text)
                left = right
            top = bottom
            element.clear()
    return sheets


def _ods_error(cell: ElementTree.Element) -> str | None:
    """The format has no error type. LibreOffice adds one, and others only show it as a formula's text."""
    shown = "".join(text for paragraph in cell.findall(_PARAGRAPH) for text in paragraph.itertext())
    marked = any(key.endswith("}value-type") and value == "error" for key, value in cell.items())
    if marked or (cell.get(_TABLE + "formula") and _ERROR_TEXT.fullmatch(shown)):
        return "#" + (shown.removeprefix("#") or "ERROR!")
    return None


def _sheet_paths(parts: dict[str, bytes]) -> dict[str, str]:
    def elements(part: str, tag: str) -> list[dict[str, str]]:
        text = parts.get(part, b"").decode(errors="replace")
        return [dict(re.findall(r'\b(\w+)="([^"]*)"', found)) for found in re.findall(f"<{tag} [^<>]*", text)]

    targets = {
        link.get("Id"): link.get("Target", "") for link in elements("xl/_rels/workbook.xml.rels", "Relationship")
    }
    return {
        unescape(sheet.get("name", "")): "xl/" + targets.get(sheet.get("id"), "").removeprefix("/xl/")
        for sheet in elements("xl/workbook.xml", "sheet")
    }


def _in_xlsx(xml: bytes) -> Cells:
    if b"<f" not in xml and b't="e"' not in xml:
        return {}
    return {
        (max(int(row), 1) - 1, column_number(column) - 1): error.decode(errors="replace") or "#UNCALCULATED!"
        for column, row, error in _VALUELESS.findall(xml)
    }
