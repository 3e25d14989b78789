"""Look a workbook over before calamine opens it.

Calamine lays each sheet out as a full rectangle, so one stray cell in a small file can ask for gigabytes.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
import zlib

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.io.tables.grid import check_extent

_TAG = rb"<(?:\w+:)?"
_FILLED_CELL = re.compile(_TAG + rb"c\s(?=[^<>]*+(?<!/)>(?!</))[^<>]*?\br=[\"']([A-Za-z]{1,9})([0-9]{1,12})")
_UNNAMED_CELL = re.compile(_TAG + rb"c(?:\s(?![^<>]*?\br=)[^<>]*+)?>")
_ROW = re.compile(_TAG + rb"row\b(?:[^<>]*?\br=[\"']([0-9]{1,12}))?")
_SHARED = re.compile(rb't="s"[^<>]*+>' + _TAG + rb"v>([0-9]{1,9})")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*+)?>")
_ODS_REPEAT = re.compile(rb"-repeated=[\"']([0-9]{1,12})")
_XLS_EXTENT = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def survey(content: bytes, name: str) -> dict[str, bytes]:
    """Returns the archive's parts by name, or none for XLS. Raises InputError beyond the limits."""
    if not content.startswith(b"PK"):
        for found in _XLS_EXTENT.finditer(content):
            top, bottom, left, right = struct.unpack("<IIHH", found[1])
            if top < bottom <= 2**16 and left < right <= 2**8:
                check_extent(name, bottom, right)
        return {}
    parts = _unpack(content, name)
    if "content.xml" in parts:
        _survey_ods(parts["content.xml"], name)
        return parts
    if "xl/workbook.xml" not in parts:
        raise InputError(f"{name}: this archive is not an XLSX or ODS workbook. Save it as XLSX, or unpack it.")
    sheets = [xml for xml in parts.values() if b"sheetData" in xml]
    check_extent(name, 0, 0, sum(_xlsx_cells(xml, name) for xml in sheets))
    _check_shared_text(parts.get("xl/sharedStrings.xml", b""), sheets, name)
    return parts


def _too_large(name: str) -> InputError:
    limit = limits.UNPACKED_BYTES // limits.MB
    return InputError(
        f"{name}: the workbook unpacks to more than {limit} MB, which is the limit. Save the table alone."
    )


def _unpack(content: bytes, name: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
                raise _too_large(name)
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        raise InputError(f"{name}: the workbook is damaged or cut short. Save it again.") from None


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _xlsx_cells(xml: bytes, name: str) -> int:
    check_extent(name, xml.count(b"</c></row>"), 0, xml.count(b"</c>"))
    columns, rows = set(), {b"0"}
    for found in _FILLED_CELL.finditer(xml):
        columns.add(found[1])
        rows.add(found[2])
    height, width = max(map(int, rows)), max(map(column_number, columns), default=0)
    if _UNNAMED_CELL.search(xml):  # such a cell follows the one before it
        numbers, bodies = (parts := _ROW.split(xml))[1::2], parts[2::2]
        height = max(height, len(bodies), *map(int, filter(None, numbers)))
        width += max((len(_UNNAMED_CELL.findall(body)) for body in bodies), default=0)
    check_extent(name, height, width)
    return height * width


def _check_shared_text(strings: bytes, sheets: list[bytes], name: str) -> None:
    """One long text, stored once, is copied into every cell that shows it."""
    check_extent(name, 0, 0, strings.count(b"si>") // 2)
    long = {index: len(text) for index, text in enumerate(strings.split(b"</si>")) if len(text) > 200}
    if long and sum(long.get(int(i), 0) for xml in sheets for i in _SHARED.findall(xml)) > limits.UNPACKED_BYTES:
        raise _too_large(name)


def _survey_ods(xml: bytes, name: str) -> None:
    check_extent(name, xml.count(b"</table:table-row>") // 2, 0)
    cells = row = column = height = width = text = 0
    repeats = 1
    for found in _ODS_TAG.finditer(xml):
        attributes = found[2] or b""
        count = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
        if found[1] == b"table":
            cells, row, height, width = cells + height * width, 0, 0, 0
        elif found[1] == b"table-row":
            row, column, repeats = row + count, 0, count
        else:
            column += count
            if b"value" in attributes or not attributes.endswith(b"/"):
                if row > height or column > width:
                    height, width = row, max(width, column)
                    check_extent(name, height, width, cells + height * width)
                if count * repeats > 1 and not attributes.endswith(b"/"):
                    text += (xml.find(b"table-cell>", found.end()) - found.end()) * count * repeats
    if text + sum(map(int, re.findall(rb'text:c="([0-9]{1,12})', xml))) > limits.UNPACKED_BYTES:
        raise _too_large(name)
