"""How to read a table: the caller's options, over those of a mapping that a site has saved."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.documents import parse_document
from cutwright.fields.documents.files import decode, label, read_bytes
from cutwright.fields.measures import UNITS, unit_named
from cutwright.fields.reading import At, Scope
from cutwright.fields.source import Refusal, key_of, place_of, quoted, suggest
from cutwright.io.tables.advice import ALL_ROWS
from cutwright.io.tables.grid import Reading
from cutwright.model.moments import StartForm

MAPPING_FORMAT = "cutwright.mapping/1"
OPTIONS = ("kind", "unit", "columns", "decimal", "encoding", "sheet", "rows", "dates")
Saved = str | os.PathLike[str] | Mapping[str, Any]

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MARKS = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}
_ROWS = re.compile(r" *([0-9]{1,9}) *(?:(-) *([0-9]{1,9})? *)?")


def reading_of(options: Mapping[str, Any], mapping: Saved | None = None) -> Reading:
    """Raises InputError for an option that cannot be used."""
    saved = {} if mapping is None else _saved(mapping)
    given = saved | {key: value for key, value in options.items() if value is not None}
    kind, unit, decimal, rows = (given.get(key) for key in ("kind", "unit", "decimal", "rows"))
    if unit and not unit_named(unit):
        raise InputError(f"--unit: {quoted(unit)} is not one of {', '.join(UNITS)}.")
    if decimal and decimal.lower() not in _MARKS:
        raise InputError(f"--decimal: {quoted(decimal)} is neither point nor comma.")
    if (dates := given.get("dates")) and dates.lower() not in DATE_ORDERS:
        raise InputError(f"--dates: {quoted(dates)} is not one of {', '.join(DATE_ORDERS)}.")
    start = given.get("start")
    columns: dict[str, str] = {}
    for layer in (saved, options):
        for name, wanted in (layer.get("columns") or {}).items():
            field, header = _column(str(name), "" if wanted is None else str(wanted))
            columns[field] = f"{columns[field]}+{header}" if field == "attribute" and field in columns else header
    return Reading(
        kind=kind and kind.strip().lower(),
        unit=unit and unit_named(unit),
        columns=columns,
        decimal=decimal and _MARKS[decimal.lower()],
        encoding=given.get("encoding"),
        sheet=given.get("sheet"),
        rows=_ranges(str(rows)) if rows else (),
        dates=dates and dates.lower(),
        start=_start(start) if start else None,
    )


def mapping_of(reading: Reading) -> dict[str, Any]:
    """What the caller said, less the start and the rows: those are of one file, and would be wrong for the next."""
    said = {
        "kind": reading.kind,
        "unit": reading.unit,
        "columns": dict(reading.columns),
        "decimal": reading.decimal and ("point" if reading.decimal == "." else "comma"),
        "encoding": reading.encoding,
        "sheet": reading.sheet,
        "dates": reading.dates,
    }
    return {"format": MAPPING_FORMAT, **{key: value for key, value in said.items() if value}}


def _saved(mapping: Saved) -> dict[str, Any]:
    name, document = "mapping", mapping
    if not isinstance(mapping, Mapping):
        name = label(Path(mapping))
        document = parse_document(decode(read_bytes(Path(mapping)), name).text, name)
    if not isinstance(document, Mapping) or document.get("format", MAPPING_FORMAT) != MAPPING_FORMAT:
        raise InputError(f"{name}: this is not a mapping. Save one with cutwright inspect FILE --save-mapping NAME.")
    saved = {}
    for key, value in document.items():
        place, option = place_of(document, key) or name, key_of(key)
        if option == "format" or value is None:
            continue
        if option not in OPTIONS:
            raise InputError(f"{place}: {quoted(key)} is not a key of a mapping. {suggest(option, OPTIONS)}")
        if option == "columns":
            if not isinstance(value, Mapping) or any(isinstance(each, Mapping | list) for each in value.values()):
                raise InputError(f"{place}: columns must map each field to a header, as in {{width: Breite}}.")
        elif isinstance(value, Mapping | list):
            raise InputError(f"{place}: {option} is {quoted(value)}, but must be text.")
        saved[option] = value if option == "columns" else str(value)
    return saved


def _column(field: str, header: str) -> tuple[str, str]:
    """A field and its header, whichever way round they were given."""
    from cutwright.io.tables.vocabulary import FIELDS

    for first, second in ((field, header), (header, field)):
        if (key := {"qty": "quantity", "label": "id"}.get(key_of(first), key_of(first))) in FIELDS:
            return key, second.strip()
    raise InputError(f"--column: {quoted(field)} is not a field. {suggest(field, FIELDS)}")


def _start(start: Any) -> str:
    form = StartForm()
    try:
        return form.write(form.read(start, At(Scope())))
    except Refusal as refusal:
        raise InputError(f"--start is {quoted(start)}, {refusal}.") from None


def _ranges(text: str) -> tuple[range, ...]:
    ranges = []
    for part in text.split(","):
        found = _ROWS.fullmatch(part)
        rows = found and range(int(found[1]), int(found[3] or (ALL_ROWS[-1] if found[2] else found[1])) + 1)
        if not rows:
            raise InputError(f"--rows: {quoted(text)} must be rows' numbers, as in 1-20 or 1-8,12- for the rest.")
        ranges.append(rows)
    return tuple(ranges)
