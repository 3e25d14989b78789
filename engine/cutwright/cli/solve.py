"""`cutwright solve`."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError, about
from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.progress import live_progress
from cutwright.cli.results import Results, add_result_arguments
from cutwright.cli.session import interruptibly, open_job
from cutwright.cli.trail_flags import add_audit_arguments, read_audit
from cutwright.fields.documents import read_document
from cutwright.fields.source import quoted


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--time-limit", metavar="S", help="seconds to search for (default: the policy's, or 10)")
    add_result_arguments(parser)
    add = parser.add_argument_group("planning again").add_argument
    add("--previous", metavar="PLAN", type=Path, help="start from this plan, mended where the job has changed")
    add("--pin", metavar="2,5", action="append", default=[], help="keep these of its runs, anywhere in the sequence")
    add("--replan", metavar="PLAN.json", type=Path, help="start with the runs of this plan that --lock names")
    add("--lock", metavar="N", type=int, help="how many of that plan's first runs are cut, or must stay")
    add_audit_arguments(parser)


def run(arguments: Namespace) -> int:
    with about("audit"):
        audit = read_audit(arguments)
    engine, inputs = open_job(arguments)
    overrides = dict(inputs.overrides)
    if arguments.time_limit is not None:
        overrides["search.time_limit"] = arguments.time_limit
    results = Results(arguments, engine, inputs)
    locked, pinned = _locked_runs(arguments), _pinned_runs(arguments)
    with live_progress() as show:
        plan = interruptibly(
            lambda cancel: engine.solve(
                inputs.job,
                policy=inputs.policy,
                overrides=overrides,
                audit=audit,
                locked=locked,
                previous=arguments.previous,
                pinned=pinned,
                cancel=cancel,
                on_progress=show,
            )
        )
    results.give(plan)
    return 0


@about("locked")
def _locked_runs(arguments: Namespace) -> list[Any]:
    if (arguments.replan is None) != (arguments.lock is None):
        raise InputError("--replan and --lock go together, as in --replan plan.json --lock 3.")
    if arguments.replan is None:
        return []
    runs = read_document(arguments.replan).get("runs")
    if not isinstance(runs, list):
        raise InputError(f"{arguments.replan}: this is no plan, since it has no runs. Name a file that solve wrote.")
    if not 0 <= arguments.lock <= len(runs):
        raise InputError(f"--lock: {arguments.replan} has {len(runs)} runs. Give a number from 0 to {len(runs)}.")
    return runs[: arguments.lock]


def _pinned_runs(arguments: Namespace) -> list[int]:
    if arguments.pin and arguments.previous is None:
        raise InputError("--pin names runs of the previous plan, as in --previous plan.json --pin 2,5.")
    pinned: list[int] = []
    for word in ",".join(arguments.pin).replace(",", " ").split():
        span = re.fullmatch(r"([0-9]{1,5})(?:[-–]([0-9]{1,5}))?", word)
        if span is None or int(span[2] or span[1]) < int(span[1]):
            raise InputError(f"--pin: {quoted(word)} is no run's number. List them as in --pin 2,5 or --pin 1-3.")
        pinned += range(int(span[1]), int(span[2] or span[1]) + 1)
    return pinned
