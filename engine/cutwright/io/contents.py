"""Recognise a file by what it holds: a workbook, a JSON or YAML document, or a table in text."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.fields.documents import parse_document
from cutwright.fields.documents.files import decode, label
from cutwright.io.tables.grid import Grid, Reading

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r"\s*+(?:\{|\[\s*+[\[{\]]|/[/*])")
_YAML = re.compile(
    r"^[ \"']{0,9}(?:stocks|orders|panels|remnants)[\"']? ?:[ \t\xa0]*+(?:[\[{&#]|\n\s*+(?:[-#\[{]|[^\s,;:]++:\s))"
    r"|\A\s*+- [{\w]",
    re.MULTILINE | re.IGNORECASE,
)


class Contents(NamedTuple):
    """Either a `document`, or `grids`."""

    document: Any = None
    grids: tuple[Grid, ...] | None = None
    policy: dict[str, Any] | None = None
    """The settings that came with the grids."""


def _familiar(text: str) -> bool:
    from cutwright.io.tables.headers import shows_foreign_header

    return shows_foreign_header(text)


def recognise(path: Path, content: bytes, reading: Reading) -> Contents:
    """Raises InputError if the content is none of these, or is malformed."""
    name = label(path)
    if content.startswith(_WORKBOOKS):
        from cutwright.io.tables.workbook import read_workbook

        return Contents(grids=tuple(read_workbook(content, name)))
    if content.startswith(b"%PDF"):
        raise InputError(f"{name}: a PDF cannot be read. Export the table as CSV or XLSX.")
    decoded = decode(content, name, reading.encoding, _familiar)
    reading.notes += decoded.notes
    text = decoded.text
    if (
        _JSON.match(text)
        or _YAML.search(text, 0, limits.YAML_BYTES)
        or (path.suffix.lower() in (".json", ".yaml", ".yml") and ":" in text)
    ):
        document = parse_document(text, name)
        if isinstance(document, dict) and ("panels" in document or "params" in document):
            from cutwright.io.foreign.opcut import from_opcut

            document = from_opcut(document, name, reading) or document
        return Contents(document)
    if re.match(r"\s*+<[?!a-zA-Z]", text):
        raise InputError(f"{name}: this is a web page or XML. Open it in a spreadsheet, and save it as XLSX or CSV.")

    from cutwright.io.foreign.bpplib import from_bpplib
    from cutwright.io.foreign.cutlist_optimizer import from_project
    from cutwright.io.tables.delimited import read_delimited

    if project := from_project(text, name, reading):
        return Contents(grids=project[0], policy=project[1])
    document = from_bpplib(text, name, reading)
    return Contents(document) if document else Contents(grids=(read_delimited(text, name, reading),))
