"""`cutwright inspect`."""

from __future__ import annotations

import json
import shutil
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.inputs import add_input_arguments, reading_options
from cutwright.io.inspection import inspect_job
from cutwright.model.job import Job
from cutwright.report.mill import tonnes, total_ordered
from cutwright.report.text import cells, counted, printable, shortened

_LISTED = 30
_CELL = 36


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument
    add("--json", action="store_true", help="print the findings and the whole job as JSON")
    add("--save-mapping", metavar="FILE", type=Path, help="save the flags that settled the table, for --mapping")


def run(arguments: Namespace) -> int:
    """The findings are printed even if reading stops at an error."""
    from cutwright.engine.host import Engine, registry_of

    plugins = registry_of(Engine(plugins=arguments.plugin))["read_job"]
    readers = [partial(_read_with, reader) for reader in plugins]
    job, error, findings = inspect_job(arguments.job, readers=readers, **reading_options(arguments))
    if arguments.json:
        print(json.dumps(findings, indent=1))
    else:
        for line in _lines(findings, job):
            print(printable(line))
    if error:  # with --json, the findings are the only document
        say("\n".join(f"error: {fault}" for fault in error.faults))
        return 2
    if arguments.save_mapping:
        _save(arguments, findings["mapping"])
    return 0


def _read_with(reader: Any, path: Path, content: bytes) -> Any:
    return reader.answer(dict, path=path, content=content)


def _save(arguments: Namespace, mapping: dict[str, Any]) -> None:
    import yaml

    from cutwright.report.outputs import write_whole

    path = arguments.save_mapping
    if path.resolve() in {
        Path(name).resolve() for name in (arguments.job, arguments.policy, *arguments.stocks) if name
    }:
        raise InputError(f"{path}: this command reads that file. Give the mapping a name of its own.")
    as_json = path.suffix.lower() == ".json"
    text = json.dumps(mapping, indent=1) if as_json else yaml.safe_dump(mapping, allow_unicode=True, sort_keys=False)
    write_whole(path, text.encode())
    say(f"Saved. Read other files of this layout with --mapping {path}")


def _lines(findings: dict[str, Any], job: Job | None) -> Iterator[str]:
    for table in findings["tables"]:
        yield f"{table['name']}: {table['holds']}"
        columns = [(c["number"], c["header"], _taken_for(c), ", ".join(c["examples"])) for c in table["columns"]]
        yield from _aligned(("Column", "Header", "Taken for", "Values"), columns)
        rows = [("-".join(map(str, sorted({row["first"], row["last"]}))), row["taken_for"]) for row in table["rows"]]
        yield from _aligned(("Rows", "Taken for"), rows)
    if job:
        yield from _job(job)
    yield from (f"note: {note}" for note in findings["notes"])
    yield from (f"warning: {warning['message']}" for warning in findings["warnings"])


def _taken_for(column: dict[str, Any]) -> str:
    return str(column["field"] or (f"attribute {column['attribute']}" if column["attribute"] else "nothing"))


def _job(job: Job) -> Iterator[str]:
    def size(record: Any) -> str:
        return " x ".join(job.show(side, unit=False) for side in (record.length, record.width) if side is not None)

    pieces = total_ordered(job.orders)
    unit = job.notation.usual.unit if job.notation else job.unit
    yield f"A {job.kind} job in {unit}: {counted(len(job.orders), 'order')}, {pieces}"
    turns = {True: "yes", False: "no"} if job.kind == "sheet" else {}
    orders = [
        (o.id, size(o), tonnes(o.weight) or o.quantity, o.material or "", turns.get(o.rotate, ""))
        for o in job.orders[:_LISTED]
    ]
    yield from _aligned(("Order", "Size", "Quantity", "Material", "May turn"), orders, len(job.orders))
    stocks = [
        (s.id, size(s), "any" if s.available is None else f"{float(s.available):g}", s.material or "")
        for s in job.stocks[:_LISTED]
    ]
    yield from _aligned(("Stock", "Size", "Available", "Material"), stocks, len(job.stocks))
    if job.policy:
        yield f"Its own policy: {json.dumps(job.to_dict()['policy'], ensure_ascii=False)}"
        yield ""


def _aligned(headers: Sequence[str], rows: Sequence[Sequence[Any]], total: int = 0) -> Iterator[str]:
    """A table without its empty columns, and an empty line. `total` counts the rows that there are in all."""
    if not rows:
        return
    kept = [index for index in range(len(headers)) if any(row[index] != "" for row in rows)]
    rooms = [_CELL] * (len(kept) - 1) + [max(_CELL, shutil.get_terminal_size().columns - _CELL)]
    lines = [
        [shortened(printable(str(row[index])), room) for index, room in zip(kept, rooms, strict=True)]
        for row in (headers, *rows)
    ]
    widths = [max(map(cells, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "".join(
            f"  {text}{' ' * (width - cells(text))}" for text, width in zip(line, widths, strict=True)
        ).rstrip()
    if total > len(rows):
        yield f"  and {total - len(rows):,} more, which --json lists"
    yield ""
