"""`cutwright evaluate`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.results import Results, add_result_arguments
from cutwright.cli.session import open_job
from cutwright.engine.given_plan import plan_mapping


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", type=Path, help="a plan in JSON or YAML; only its runs are needed")
    add_result_arguments(parser)


def run(arguments: Namespace) -> int:
    engine, inputs = open_job(arguments)
    given = plan_mapping(arguments.plan)
    results = Results(arguments, engine, inputs, held=given)
    plan = engine.evaluate(inputs.job, given, policy=inputs.policy, overrides=inputs.overrides)
    results.give(plan)
    return 1 if plan.status == "invalid" else 0
