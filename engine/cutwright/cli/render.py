"""`cutwright render`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.cli import say
from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.results import Results, add_result_arguments
from cutwright.cli.session import open_job
from cutwright.engine.given_plan import plan_mapping
from cutwright.model.plan import document_of


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", type=Path, help="a stored plan of that job")
    add_result_arguments(parser)


def run(arguments: Namespace) -> int:
    engine, inputs = open_job(arguments)
    stored = plan_mapping(arguments.plan)
    results = Results(arguments, engine, inputs, held=stored, read=[arguments.plan])
    plan = engine.load_plan(stored, inputs.job, policy=inputs.policy, overrides=inputs.overrides)
    if arguments.out and not arguments.json:
        results.save(plan)
        for breach in document_of(plan).get("breaches", ()):
            say(f"breach: {breach['message']}")
    else:
        results.give(plan)
    return 0
