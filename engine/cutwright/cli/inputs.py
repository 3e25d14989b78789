"""The flags that name a job and its policy, for every command that takes them."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from cutwright.basics.errors import InputError
from cutwright.fields.source import quoted

if TYPE_CHECKING:
    from cutwright.io.loading import Reader
    from cutwright.model.job import Job


class Inputs(NamedTuple):
    """A job, and the `policy` and `overrides` to solve it with."""

    job: Job
    policy: str | None
    overrides: dict[str, str]


def add_input_arguments(parser: ArgumentParser, job: bool = True) -> None:
    """Add JOB, unless `job` is false, and the flags that say how to read it and under which policy."""
    if job:
        parser.add_argument("job", metavar="JOB", help="a job in JSON or YAML, or a table of orders")
    add = parser.add_argument_group("the job").add_argument
    add("--stocks", metavar="FILE", action="append", default=[], help="add a table of stocks, or a plan's remnants")
    add("--stock", metavar="SIZE", action="append", default=[], help="add a stock: a width, or LENGTHxWIDTH")
    add("--kind", help="linear, sheet or corrugator, if the file does not say")
    add("--unit", help="the unit of bare numbers, if the file does not say: mm, cm, m, in or ft")
    add("--start", metavar="DATE", help="when work starts, if the file does not say, as in 2027-01-04T06:00")
    add = parser.add_argument_group("tables").add_argument
    add("--column", metavar="FIELD=HEADER", action="append", default=[], help="say which column holds a field")
    add("--decimal", metavar="point|comma", help="the decimal mark, where 1,220 could be read two ways")
    add("--dates", metavar="dmy|mdy|ymd", help="the order of day, month and year, where 06/01/27 reads two ways")
    add("--encoding", help="the encoding of a file that is not Unicode, such as cp1251")
    add("--sheet", metavar="NAME", help="the workbook's sheet of orders")
    add("--rows", metavar="FIRST-LAST", help="read only these rows of the orders' table, as in 1-20 or 1-8,12-")
    add("--mapping", metavar="FILE", help="read as a mapping says that inspect --save-mapping wrote")
    add = parser.add_argument_group("the policy").add_argument
    add("--policy", metavar="NAME|FILE", help="a shipped policy or a policy file")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="set a policy key, as in limits.kerf=3mm")
    add("--plugin", metavar="NAME|FILE.py", action="append", default=[], help="switch on a plugin")


def read_inputs(arguments: Namespace, readers: Iterable[Reader] = ()) -> Inputs:
    """Read what `add_input_arguments` asked for. Raises InputError."""
    from cutwright.io import load_job

    overrides = read_overrides(arguments)
    return Inputs(load_job(arguments.job, readers=readers, **reading_options(arguments)), arguments.policy, overrides)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The flags that say how to read a job, as `load_job`'s keywords."""
    columns = _pairs("--column", arguments.column, "width=Breite")
    if "attribute" in columns:  # each of these adds to the others
        pairs = (text.partition("=") for text in arguments.column)
        columns["attribute"] = "+".join(header for field, _, header in pairs if field.strip() == "attribute")
    names = ("stocks", "stock", "kind", "unit", "decimal", "encoding", "sheet", "rows", "dates", "start", "mapping")
    return {"columns": columns, **{name: getattr(arguments, name) for name in names}}


def read_overrides(arguments: Namespace) -> dict[str, str]:
    """The `--set` flags, in order."""
    return _pairs("--set", arguments.set, "limits.kerf=3")


def _pairs(flag: str, given: Iterable[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag}: {quoted(text)} needs a name, = and a value, as in {flag} {example}.")
        pairs.pop(key.strip(), None)  # the last one given must also be applied last
        pairs[key.strip()] = value
    return pairs
