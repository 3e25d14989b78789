"""`cutwright explain`."""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace

from cutwright.audit.record import well_formed
from cutwright.cli.session import at_least
from cutwright.cli.trail_flags import add_trail_arguments, read_trail_source
from cutwright.engine.explaining import explain
from cutwright.report.audit.explanation import explanation
from cutwright.report.text import printable


def add_arguments(parser: ArgumentParser) -> None:
    add_trail_arguments(parser)
    subject = parser.add_mutually_exclusive_group().add_argument
    subject("--run", metavar="N", type=int, help="explain this run, counted from 1")
    subject("--order", metavar="ID", help="explain this order, and what a piece more or fewer would cost")
    subject("--why-not", metavar="PATTERN", help='say why this is not cut, as in "2 x A + B" or "A + B on PM1"')
    add = parser.add_argument
    add("--plugin", metavar="NAME|FILE.py", action="append", default=[], help="a plugin that the solve was given")
    add("--time-limit", metavar="S", type=at_least(0.0), help="seconds for each new search; 0 reads only the trail")
    add("--json", action="store_true", help="print the answer as JSON")


def run(arguments: Namespace) -> int:
    question = {name: getattr(arguments, name) for name in ("run", "order", "why_not", "time_limit")}
    answer = explain(read_trail_source(arguments), plugins=arguments.plugin, **question)
    if arguments.json:
        print(json.dumps(answer, indent=1))
        return 0
    with well_formed(str(arguments.trail)):
        text = "\n".join(map(printable, explanation(answer)))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0
