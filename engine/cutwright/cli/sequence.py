"""`cutwright sequence`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.basics.errors import about
from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.progress import live_progress
from cutwright.cli.results import Results, add_result_arguments
from cutwright.cli.session import interruptibly, open_job
from cutwright.cli.trail_flags import add_audit_arguments, read_audit
from cutwright.engine.given_plan import plan_mapping


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument
    add("plan", metavar="PLAN", type=Path, help="a plan in JSON or YAML; only its runs are needed")
    add("--time-limit", metavar="S", help="seconds to search for (default: the policy's, or 10)")
    add("--lock", metavar="N", type=int, help="how many of the plan's first runs are cut, or must stay")
    add_result_arguments(parser)
    add_audit_arguments(parser)


def run(arguments: Namespace) -> int:
    with about("audit"):
        audit = read_audit(arguments)
    engine, inputs = open_job(arguments)
    results, given = Results(arguments, engine, inputs), plan_mapping(arguments.plan)
    if arguments.lock is not None:
        given = {**given, "locked_runs": arguments.lock}
    with live_progress() as show:
        plan = interruptibly(
            lambda cancel: engine.sequence(
                inputs.job,
                given,
                policy=inputs.policy,
                overrides=inputs.overrides,
                time_limit=arguments.time_limit,
                audit=audit,
                cancel=cancel,
                on_progress=show,
            )
        )
    results.give(plan)
    return 0
