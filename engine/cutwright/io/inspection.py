"""How a file was read, as plain data: for `cutwright inspect`, the service and its page."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

from cutwright.basics.errors import InputError
from cutwright.io.loading import FilePath, Reader, read_job
from cutwright.io.mapping import Saved, mapping_of, reading_of
from cutwright.io.tables.advice import choices_in
from cutwright.io.tables.grid import Finding, Reading
from cutwright.io.tables.vocabulary import FIELDS
from cutwright.model.job import Job

INSPECTION_FORMAT = "cutwright.inspection/1"
_EXAMPLES, _PREVIEW, _LETTERS = 3, 40, 80


class Inspection(NamedTuple):
    """The `job` or the `error` that reading gave, and in either case the `findings`, as JSON data."""

    job: Job | None
    error: InputError | None
    findings: dict[str, Any]


def inspect_job(
    path: FilePath,
    *,
    stocks: FilePath | Iterable[FilePath] | None = None,
    stock: str | float | Iterable[str | float] = (),
    readers: Iterable[Reader] = (),
    mapping: Saved | None = None,
    uploads: Mapping[str, bytes] | None = None,
    **options: Any,
) -> Inspection:
    """Read as `load_job` does, but give its InputError back. With `uploads` (name → content), no file is opened."""
    job, error, reading = None, None, Reading()
    try:
        reading = reading_of(options, mapping)
        reading.uploads = uploads
        job = read_job(Path(path), stocks, stock, readers, reading)
    except InputError as raised:
        error = raised
    findings = {
        "format": INSPECTION_FORMAT,
        "sheets": reading.sheets,
        "tables": [_table(finding) for finding in sorted(reading.findings, key=lambda found: found.holds != "orders")],
        "fields": list(FIELDS),
        "notes": list(dict.fromkeys(reading.notes)),
        "warnings": [_question(doubt.warning) for doubt in reading.doubts],
        "errors": [_question(fault) for fault in (error.faults if error else ())],
        "mapping": mapping_of(reading),
        "job": job and job.to_dict(),
    }
    return Inspection(job, error, findings)


def read_upload(name: str, content: bytes, stocks: Sequence[tuple[str, bytes]] = (), **options: Any) -> Inspection:
    """`inspect_job` on a file's bytes, and those of files of stocks. A policy that the job names is left as it is."""
    if not isinstance(options.get("mapping") or {}, Mapping):
        raise TypeError("an upload's mapping is data, not a path")
    uploads: dict[str, bytes] = {}
    for given, held in ((name, content), *stocks):
        unique = given.replace("\\", "/").rpartition("/")[2].strip(".") or "upload"
        while unique in uploads:
            unique = f"other {unique}"
        uploads[unique] = held
    first, *others = uploads
    return inspect_job(first, stocks=others, uploads=uploads, **options)


def _question(message: str) -> dict[str, Any]:
    return {"message": message, "choices": choices_in(message)}


def _table(finding: Finding) -> dict[str, Any]:
    rows, taken = finding.grid.rows, dict(sorted(finding.rows.items()))
    data = [rows[number - 1] for number, what in taken.items() if what in ("order", "stock", "faulty", "unread")]
    columns = []
    for index in range(max(map(len, data), default=len(finding.headers))):
        header = finding.headers[index] if index < len(finding.headers) else ""
        cells = (_shown(row[index]) for row in data if index < len(row) and row[index] != "")
        examples = list(dict.fromkeys(islice(cells, 200)))[:_EXAMPLES]
        if header or examples:
            field, attribute = finding.fields.get(index), finding.attributes.get(index)
            columns.append(
                {"number": index + 1, "header": header, "field": field, "attribute": attribute, "examples": examples}
            )
    spans = [(what, list(numbers)) for what, numbers in groupby(taken, taken.get)]
    return {
        "name": finding.grid.name,
        "holds": finding.holds,
        "columns": columns,
        "rows": [{"first": numbers[0], "last": numbers[-1], "taken_for": what} for what, numbers in spans],
        "preview": [
            {"row": number, "taken_for": what, "cells": list(map(_shown, rows[number - 1]))}
            for number, what in islice(taken.items(), _PREVIEW)
        ],
    }


def _shown(cell: Any) -> str:
    return str(cell)[:_LETTERS]
