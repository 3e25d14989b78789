"""Find what calamine does not tell of a workbook: its cells that have no value, and its hidden rows.

Calamine gives an error cell, or a formula that was never calculated, as empty or as 0. Either would pass for what the
planner meant.
"""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree

from attrs import Factory, define

from cutwright.basics import limits
from cutwright.io.tables.grid import check_extent
from cutwright.io.tables.workbook_survey import column_number

Cell = tuple[int, int]
UNCALCULATED = "#UNCALCULATED!"

_MARKED = re.compile(rb"<(?:\w+:)?f[\s/>]|t=[\"']e[\"']|hidden=[\"'][1t]|\sht=[\"']0[\"']")
_ADDRESS = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_ERROR_TEXT = re.compile(r"#N/A|#[^\s#]+[!?]|Err:[0-9]+")
_BEGIN, _END, _FORMULA, _ROW = 0x809, 0x0A, 0x06, 0x208


@define
class Marks:
    """Of one sheet. Rows and columns count from 0."""

    valueless: dict[Cell, str] = Factory(dict)
    """Each has a text that starts with #."""
    hidden: set[int] = Factory(set)
    blank: list[Cell] = Factory(list)
    """Formulas that were saved as 0 or as no text, as programs that calculate nothing save them all."""
    calculated: bool = False


def workbook_marks(content: bytes, parts: dict[str, bytes], titles: list[str], name: str) -> dict[str, Marks]:
    """By the sheet's title."""
    if not parts:
        sheets = dict(zip(titles, _in_xls(content), strict=False))
        by_a_program = "SummaryInformation".encode("utf-16-le") not in content  # which every spreadsheet writes
    elif "content.xml" in parts:
        return _in_ods(parts["content.xml"], name)
    else:
        sheets = {title: _in_xlsx(parts.get(path, b"")) for title, path in _sheet_paths(parts).items()}
        by_a_program = bool(re.search(rb"fullCalcOnLoad=[\"'][1t]", parts["xl/workbook.xml"]))
    if by_a_program and not any(marks.calculated for marks in sheets.values()):
        for marks in sheets.values():
            marks.valueless |= dict.fromkeys(marks.blank, UNCALCULATED)
    return sheets


def _in_xls(content: bytes) -> Iterator[Marks]:
    import xlrd

    _check_short_chains(content)
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        encoding_override="latin-1",  # no text is needed, and some exports name a code page that xlrd refuses
        ragged_rows=True,
        ignore_workbook_corruption=True,
        on_demand=True,  # which keeps the stream of records
    )
    streams = _xls_sheets(bytes(book.mem[book.base : book.base + book.stream_len]))
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        marks = next(streams, Marks())
        marks.valueless = {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR!")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        yield marks


def _xls_sheets(stream: bytes) -> Iterator[Marks]:
    """xlrd tells neither a formula from its value nor, short of reading every style, a hidden row."""
    at, depth, marks = 0, 0, None
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        body, at = stream[at + 4 : at + 4 + size], at + 4 + size
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _BEGIN and depth == 1:
            marks = Marks() if body[2:4] == b"\x10\0" else None
        elif marks and kind == _END and not depth:
            yield marks
        elif marks and kind == _ROW and len(body) > 12 and body[12] & 0x20:
            marks.hidden.add(int.from_bytes(body[:2], "little"))
        elif marks and kind == _FORMULA and len(body) >= 14:
            if not any(body[6:14]) or (body[6] == 3 and body[12:14] == b"\xff\xff"):
                marks.blank.append(struct.unpack_from("<HH", body))
            else:
                marks.calculated = True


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


def _in_ods(xml: bytes, name: str) -> dict[str, Marks]:
    sheets: dict[str, Marks] = {}
    if not any(word in xml for word in (b"formula", b"error", b"visibility")):
        return sheets
    marks, top = Marks(), 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == _TABLE + "table":
            sheets[element.get(_TABLE + "name", "")], marks, top = marks, Marks(), 0
        elif element.tag == _TABLE + "table-row":
            left, bottom = 0, top + int(element.get(_TABLE + "number-rows-repeated", 1))
            if element.get(_TABLE + "visibility", "visible") != "visible":
                marks.hidden.update(range(top, min(bottom, limits.ROWS)))
            for cell in element:
                right = left + int(cell.get(_TABLE + "number-columns-repeated", 1))
                if text := _ods_error(cell):
                    check_extent(name, bottom, right)
                    marks.valueless |= dict.fromkeys(product(range(top, bottom), range(left, right)), text)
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
    valued = cell.find(_PARAGRAPH) is not None or any(key.endswith("value") for key in cell.attrib)
    return UNCALCULATED if cell.get(_TABLE + "formula") and not valued else None


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _sheet_paths(parts: dict[str, bytes]) -> dict[str, str]:
    def elements(part: str, tag: str) -> list[dict[str, str]]:
        found = (element for element in ElementTree.fromstring(parts[part]).iter() if _local(element.tag) == tag)
        return [{_local(key): value for key, value in element.items()} for element in found]

    links = elements("xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    sheets = elements("xl/workbook.xml", "sheet")
    return {sheet.get("name", ""): f"xl/{targets.get(sheet.get('id'), '')}" for sheet in sheets}


def _in_xlsx(xml: bytes) -> Marks:
    """A row or cell with no address follows the one before it."""
    marks, row = Marks(), -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)) if _MARKED.search(xml) else ():
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true") or element.get("ht") == "0":
            marks.hidden.add(row)
        for cell in element:
            address = _ADDRESS.fullmatch(cell.get("r", ""))
            column = column_number(address[1].encode()) - 1 if address else column + 1
            _mark(marks, (max(int(address[2]) - 1 if address else row, 0), column), cell)
        element.clear()
    return marks


def _mark(marks: Marks, at: Cell, cell: ElementTree.Element) -> None:
    held = {_local(child.tag): child.text or "" for child in cell}
    if cell.get("t") == "e":
        marks.valueless[at] = "#" + (held.get("v", "").removeprefix("#") or "ERROR!")
    elif "f" in held and "is" not in held:
        if "v" not in held or (not held["v"] and cell.get("t") != "str"):
            marks.valueless[at] = UNCALCULATED
        elif held["v"] in ("", "0"):
            marks.blank.append(at)
        else:
            marks.calculated = True
