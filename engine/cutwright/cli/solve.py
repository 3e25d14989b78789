"""`cutwright solve`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.progress import live_progress
from cutwright.cli.session import interruptibly, open_job, writers_of
from cutwright.cli.trail_flags import add_audit_arguments, read_audit
from cutwright.engine.host import registry_of
from cutwright.fields.documents import read_document
from cutwright.policy import gather_layers
from cutwright.report.outputs import check_output, save_plan


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument
    add("--time-limit", metavar="S", help="seconds to search for (default: the policy's, or 10)")
    add(
        "--out", metavar="FILE", type=Path, action="append", default=[], help="write the plan; the ending is the format"
    )
    add("--json", action="store_true", help="print the plan as JSON, and nothing else")
    add("--replan", metavar="PLAN.json", type=Path, help="start with the runs of this plan that --lock names")
    add("--lock", metavar="N", type=int, help="how many of that plan's first runs are cut, or must stay")
    add_audit_arguments(parser)


def run(arguments: Namespace) -> int:
    audit = read_audit(arguments)
    engine, inputs = open_job(arguments)
    job, overrides = inputs.job, dict(inputs.overrides)
    if arguments.time_limit is not None:
        overrides["search.time_limit"] = arguments.time_limit
    writers = writers_of(registry_of(engine).extended((), gather_layers(job, inputs.policy, overrides).plugins))
    _check_distinct(arguments)
    for path in arguments.out:
        check_output(path, job.kind, writers)
    locked = _locked_runs(arguments)
    with live_progress() as show:
        plan = interruptibly(
            lambda cancel: engine.solve(
                job,
                policy=inputs.policy,
                overrides=overrides,
                audit=audit,
                locked=locked,
                cancel=cancel,
                on_progress=show,
            )
        )
    for path in arguments.out:
        save_plan(plan, path, writers)
    if arguments.json:
        for warning in plan.warnings:
            say(f"warning: {warning}")
        sys.stdout.write(plan.to_json())
    else:
        from cutwright.report.terminal.summary import print_plan

        print_plan(plan, sys.stdout)
    return 0


def _check_distinct(arguments: Namespace) -> None:
    """Refuse to write over an input, or two things to one file."""
    given = [arguments.job, arguments.policy, *arguments.stocks, *arguments.plugin]
    taken = {Path(name).resolve() for name in given if name}
    for path in filter(None, [*arguments.out, arguments.audit]):
        if path.resolve() in taken:
            raise InputError(f"{path}: this command already reads or writes that file. Give each output its own name.")
        taken.add(path.resolve())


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
