"""`cutwright explain`."""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace

from cutwright.audit.explain import explain
from cutwright.audit.record import well_formed
from cutwright.cli.trail_flags import add_trail_arguments, read_trail_source
from cutwright.report.audit.explanation import explanation
from cutwright.report.text import printable


def add_arguments(parser: ArgumentParser) -> None:
    add_trail_arguments(parser)
    subject = parser.add_mutually_exclusive_group().add_argument
    subject("--run", metavar="N", type=int, help="explain this run, counted from 1")
    subject("--order", metavar="ID", help="explain this order")
    add = parser.add_argument
    add("--json", action="store_true", help="print the answer as JSON")


def run(arguments: Namespace) -> int:
    answer = explain(read_trail_source(arguments), run=arguments.run, order=arguments.order)
    if arguments.json:
        print(json.dumps(answer, indent=1))
        return 0
    with well_formed(str(arguments.trail)):
        text = "\n".join(map(printable, explanation(answer)))
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0
