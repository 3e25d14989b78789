"""`cutwright verify`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.audit.trail import Audit
from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.session import open_job
from cutwright.cli.trail_flags import add_key_arguments, read_audit_key
from cutwright.fields.documents import read_document
from cutwright.report.text import printable


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the plan, in JSON")
    parser.add_argument("--audit", metavar="TRAIL.jsonl", type=Path, help="check this trail, and its tie to the plan")
    add_key_arguments(parser)


def run(arguments: Namespace) -> int:
    key = read_audit_key(arguments)
    audit = arguments.audit and Audit(arguments.audit, key=key)
    engine, inputs = open_job(arguments)
    plan = read_document(arguments.plan)
    verdict = engine.verify(inputs.job, plan, policy=inputs.policy, overrides=inputs.overrides, audit=audit)
    print(f"The plan is valid, and costs {verdict.cost:.12g}.")
    if verdict.bound_confirmed:
        print(f"Its lower bound of {plan['lower_bound']:.12g} is confirmed from its duals, in exact arithmetic.")
    elif plan.get("lower_bound") is not None:
        print(f"Its lower bound of {plan['lower_bound']:.12g} rests on search, and was not rechecked.")
    if verdict.trail_lines is not None:
        print(f"Its trail of {verdict.trail_lines:,} lines holds{' under the key' if key else ''}, and is tied to it.")
    for note in verdict.notes:
        print(printable(note))
    return 0
