"""Put a job together from its file, further stocks, and what the caller says of it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import evolve

from cutwright.basics.errors import InputError, about
from cutwright.basics.faults import Fault
from cutwright.fields.documents.files import label
from cutwright.fields.measures import UNITS, unit_named
from cutwright.fields.source import InUnit, Placed, amended, key_of, place_of, quoted
from cutwright.io.contents import Contents, recognise
from cutwright.io.mapping import Saved, reading_of
from cutwright.io.tables.grid import Reading
from cutwright.model.job import Job

if TYPE_CHECKING:
    from cutwright.io.tables.table import Table

FilePath = str | os.PathLike[str]
Reader = Callable[[Path, bytes], Mapping[str, Any] | None]

_ORDER = re.compile(r"orders\[([0-9]+)\]")


@about("job")
def load_job(
    path: FilePath,
    *,
    stocks: FilePath | Iterable[FilePath] | None = None,
    stock: str | float | Iterable[str | float] = (),
    kind: str | None = None,
    unit: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    readers: Iterable[Reader] = (),
    rows: str | None = None,
    dates: str | None = None,
    start: str | datetime | None = None,
    mapping: Saved | None = None,
) -> Job:
    """Read a job file or a table of orders, recognised by its content. Raises InputError.

    `stocks` (files of stocks, or plans whose remnants are wanted) and `stock` (sizes such as 6000 or "2440x1220")
    add to the job's own. `kind`, `unit` and `start` serve where the file does not say. For tables, `columns` maps
    a field to a header or a column's number, `decimal` is "point" or "comma", `dates` is "dmy", "mdy" or "ymd",
    `sheet` names a workbook's sheet of orders, and `rows` those of its rows that are read, as in "1-20". `mapping`
    holds such options as a site has saved them: a path or a dictionary.
    `readers` are asked first. `Job.notes` says what was assumed or skipped.
    """
    options = {"kind": kind, "unit": unit, "columns": columns, "decimal": decimal, "encoding": encoding}
    reading = reading_of(options | {"sheet": sheet, "rows": rows, "dates": dates, "start": start}, mapping)
    return read_job(Path(path), stocks, stock, readers, reading)


def read_job(
    path: Path,
    stocks: FilePath | Iterable[FilePath] | None,
    stock: str | float | Iterable[str | float],
    readers: Iterable[Reader],
    reading: Reading,
) -> Job:
    """`load_job`, leaving what it finds in `reading` even if it fails."""
    files = [stocks] if isinstance(stocks, str | os.PathLike) else stocks or ()
    sizes = [stock] if isinstance(stock, str | int | float) else stock
    try:
        job = Job.from_dict(_document(path, files, sizes, readers, reading))
    except InputError as error:
        raise InputError(*dict.fromkeys([*reading.faults.found, *_renumbered(error.faults, reading)])) from None
    reading.faults.check()
    policy = _beside(job.policy, path.absolute().parent) if reading.uploads is None else job.policy
    return evolve(job, policy=policy, notes=tuple(dict.fromkeys(reading.notes)), doubts=tuple(reading.doubts))


def _renumbered(faults: Iterable[str], reading: Reading) -> Iterator[str]:
    """An order's number in a fault's path counts the faulty rows too, which the job's reader never saw."""
    for fault in faults:
        if isinstance(fault, Fault) and fault not in reading.faults.found and (found := _ORDER.match(fault.path)):
            index = int(found[1])
            for dropped in reading.dropped.get("orders", ()):
                index += dropped <= index
            fault = Fault(fault, fault.code, f"orders[{index}]{fault.path[found.end() :]}")
        yield fault


def _document(
    path: Path, files: Iterable[FilePath], sizes: Iterable[str | float], readers: Iterable[Reader], reading: Reading
) -> Any:
    content = reading.content(path)
    custom = next((found for reader in readers if (found := reader(path, content)) is not None), None)
    contents = recognise(path, content, reading) if custom is None else Contents(custom)
    reading.tabled = contents.grids is not None
    reading.sheets = [grid.title for grid in contents.grids or () if grid.title]
    with about("stocks"):
        tables, others = _stock_files(files, reading)
    others += map(_stock_of_size, sizes)
    if contents.grids is None and not (isinstance(contents.document, Mapping) and "item_types" in contents.document):
        document = _completed(contents.document, label(path), tables, others, reading)
    else:
        from cutwright.io.table_jobs import job_from_tables

        document = job_from_tables(path, contents, tables, others, reading)
    if lost := [field for field in reading.columns if field not in reading.columns_found and reading.columns[field]]:
        raise InputError(
            *(f"--column {field}: no table has a column {quoted(reading.columns[field])}." for field in lost)
        )
    return document


def _stock_files(paths: Iterable[FilePath], reading: Reading) -> tuple[list[Table], list[Any]]:
    tables, records = [], []
    for path in map(Path, paths):
        contents = recognise(path, reading.content(path), reading)
        if contents.grids is None:
            records += _listed_stocks(contents.document, label(path), reading)
        else:
            from cutwright.io.tables.jobs import stock_table

            tables.append(stock_table(label(path), contents.grids, reading))
    return tables, records


def _listed_stocks(document: Any, name: str, reading: Reading) -> list[Any]:
    """A list of stocks, a job's stocks, or a plan's remnants, in that file's own unit."""
    if isinstance(document, list):
        return document
    key = "remnants" if isinstance(document, Mapping) and "runs" in document else "stocks"
    records = document.get(key, [] if key == "remnants" else None) if isinstance(document, Mapping) else None
    if not isinstance(records, list):
        raise InputError(f"{name}: there are no stocks here. Give a list or a table of stocks, or a plan.")
    unit = unit_named(str(document.get("unit")))
    if document.get("unit") is not None and unit is None:
        raise InputError(f"{place_of(document, 'unit')}: unit must be one of {', '.join(UNITS)}.")
    if key == "remnants":
        reading.notes.append(f"{name}: took the plan's remnants as stocks; it lists {len(records)}.")
    return [InUnit(record, unit) for record in records]


def _stock_of_size(size: str | float) -> Placed:
    from cutwright.io.tables.cells import sides

    parts = sides(str(size))
    if len(parts) > 2:
        raise InputError(f"--stock: {quoted(size)} must be a width, or length x width as in 2440x1220.")
    return Placed(
        zip(("width", "length"), reversed(parts), strict=False),
        f"--stock {quoted(size)[1:-1] if isinstance(size, str) else size}",
    )


def _completed(document: Any, name: str, tables: list[Table], others: list[Any], reading: Reading) -> Any:
    """A job's dictionary with the caller's kind, unit and stocks."""
    if isinstance(document, list):
        document = Placed({"orders": document}, name)
    if not isinstance(document, Mapping):
        raise InputError(f"{name}: a job is a map with stocks and orders, but this is {quoted(document)}.")
    if "runs" in document and "stocks" not in document:
        raise InputError(f"{name}: this is a plan, not a job.")
    document = amended(document)
    document.place = document.place or name
    written = {key_of(key): key for key in document}
    for key, asked in (("kind", reading.kind), ("unit", reading.unit)):
        stated = document.get(spelling := written.get(key, key))
        if asked and stated is None:
            document[spelling] = asked
        elif asked and asked not in (str(stated).strip().lower(), unit_named(str(stated))):
            raise InputError(
                f"{place_of(document, spelling)}: the job's {key} is {quoted(stated)}, but --{key} says {asked}. "
                "Drop the flag, or change the file."
            )
    if reading.start and document.get(spelling := written.get("start", "start")) not in (None, reading.start):
        reading.notes.append(f"{name}: --start holds in place of the job's own start.")
    document.update({written.get("start", "start"): reading.start} if reading.start else {})
    if tables:
        from cutwright.io.tables.jobs import stock_records

        others = [*stock_records(tables, document.get("kind"), reading), *others]
    own = document.get(spelling := written.get("stocks", "stocks")) or []
    if others and isinstance(own, list):
        document[spelling] = [*own, *others]
        if own:
            reading.notes.append(f"{name}: the stocks that were given are used beside the job's own.")
    return document


def _beside(policy: Any, folder: Path) -> Any:
    """A path in a job's file is relative to that file."""
    from cutwright.policy import shipped_policies

    if isinstance(policy, Mapping):
        paths = {k: _beside(v, folder) for k, v in policy.items() if key_of(k) == "extends" and isinstance(v, str)}
        return amended(policy, **paths)
    if isinstance(policy, str) and policy.strip().lower() not in shipped_policies():
        is_path = (folder / policy).suffix or os.path.exists(folder / policy)
        return str(folder / policy) if is_path else policy
    return policy
