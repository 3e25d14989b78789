"""`cutwright replay`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.session import writers_of
from cutwright.cli.trail_flags import add_trail_arguments, read_trail_source
from cutwright.engine.replaying import replayed
from cutwright.preparation.prepared import load_registry
from cutwright.report.outputs import check_place, save_plan
from cutwright.report.text import counted


def add_arguments(parser: ArgumentParser) -> None:
    add_trail_arguments(parser)
    add = parser.add_argument
    add("--out", metavar="FILE", type=Path, action="append", default=[], help="write the plan, as solve does")
    add("--json", action="store_true", help="print the plan as JSON, and nothing else")
    add("--plugin", metavar="NAME|FILE.py", action="append", default=[], help="a plugin that the solve was given")


def run(arguments: Namespace) -> int:
    for path in arguments.out:
        if path.resolve() in {Path(name).resolve() for name in (arguments.trail, *arguments.plugin)}:
            raise InputError(f"{path}: this command reads that file. Give the plan its own name.")
        check_place(path)
    registry = load_registry(arguments.plugin)
    plan, bound_confirmed = replayed(read_trail_source(arguments), registry)
    writers = writers_of(registry.extended((), plan.to_dict()["policy"]["plugins"]))
    for path in arguments.out:
        save_plan(plan, path, writers)
    for warning in plan.warnings:
        say(f"warning: {warning}")
    if plan.lower_bound is not None and not bound_confirmed:
        say("warning: the bound rests on an interrupted solver's answer, which was taken from the trail on trust.")
    if arguments.json:
        sys.stdout.write(plan.to_json())
    else:
        print(f"The replay reached the trail's plan: {counted(len(plan.runs), 'run')}, cost {plan.cost['total']:.12g}.")
        if bound_confirmed:
            print(f'It confirms the status "{plan.status}" and the lower bound of {plan.lower_bound:.12g}.')
    return 0
