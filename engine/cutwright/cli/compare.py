"""`cutwright compare`: one job under several policies, strategies or values of a key, cost term by cost term."""

from __future__ import annotations

import itertools
import json
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from cutwright.audit.trail import open_trail
from cutwright.audit.verify import read_runs
from cutwright.basics.cancellation import Cancellation
from cutwright.basics.errors import InputError, NoPlanError, VerificationError
from cutwright.cli import say
from cutwright.cli.inputs import Inputs, add_input_arguments
from cutwright.cli.progress import live_progress
from cutwright.cli.session import interruptibly, open_job
from cutwright.engine.host import registry_of
from cutwright.engine.solving import Solve
from cutwright.fields.source import quoted
from cutwright.model.plan import Plan
from cutwright.preparation.prepared import Prepared, prepare
from cutwright.problem.costing import plan_cost
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs
from cutwright.registry.registry import Registry
from cutwright.report.terminal.comparison import Entry, print_comparison


@frozen
class _Variant:
    name: str
    prepared: Prepared


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.conflict_handler = "resolve"  # here --policy may be repeated
    parser.set_defaults(policy=None)
    add = parser.add_argument_group("what to compare", "Repeat any of these. Every combination is solved.").add_argument
    add("--policy", dest="policies", metavar="NAME|FILE", action="append", default=[], help="a policy")
    add("--strategy", metavar="NAME", action="append", default=[], help="a strategy")
    add("--vary", metavar="KEY=A|B", action="append", default=[], help='a key\'s values, as in "limits.min_run=1|3"')
    parser.add_argument("--time-limit", metavar="S", help="seconds for each solve (default: its policy's, or 10)")
    parser.add_argument("--json", action="store_true", help="print every plan in one JSON list, and nothing else")


def run(arguments: Namespace) -> int:
    engine, inputs = open_job(arguments)
    variants = list(_variants(arguments, inputs, registry_of(engine)))
    if len(variants) < 2:
        raise InputError("there is nothing to compare. Give --policy or --strategy twice, or --vary KEY=A|B.")
    if len(arguments.policies) > 1 and inputs.job.policy is not None:
        say("note: the job has a policy of its own, and its keys win over those of every --policy.")
    with live_progress() as show:
        entries = interruptibly(lambda cancel: _solve_each(variants, cancel, show))
    for warning in dict.fromkeys(warning for entry in entries if entry.plan for warning in entry.plan.warnings):
        say(f"warning: {warning}")
    for entry in entries:
        if entry.fault:
            say(f"{entry.name}: {entry.fault}")
    if arguments.json:
        print(json.dumps([entry.to_dict() for entry in entries]))
    elif any(entry.plan for entry in entries):
        print_comparison(entries, sys.stdout)
    return 0 if any(entry.plan for entry in entries) else 3


def _variants(arguments: Namespace, inputs: Inputs, registry: Registry) -> Iterator[_Variant]:
    """Every one is prepared before any is solved, so that a typo in the last costs no time."""
    axes = {"search.strategy": arguments.strategy} if arguments.strategy else {}
    for text in arguments.vary:
        key, equals, listed = map(str.strip, text.partition("="))
        if not key or not equals:
            raise InputError(f'--vary: {quoted(text)} needs a key, = and values, as in --vary "limits.min_run=1|3".')
        axes[key] = [*axes.get(key, ()), *map(str.strip, listed.split("|"))]
    common = inputs.overrides | ({} if arguments.time_limit is None else {"search.time_limit": arguments.time_limit})
    for policy, *values in itertools.product(arguments.policies or [None], *axes.values()):
        chosen = dict(zip(axes, values, strict=True))
        prepared = prepare(inputs.job, registry, policy, {k: v for k, v in common.items() if k not in chosen} | chosen)
        prepared.strategy()
        names = [policy] if len(arguments.policies) > 1 else []
        names += [
            value if key == "search.strategy" else f"{key.rpartition('.')[2]}={value}"
            for key, value in chosen.items()
            if len(axes[key]) > 1
        ]
        yield _Variant(", ".join(names), prepared)


def _solve_each(variants: Sequence[_Variant], cancel: Cancellation, show: Any) -> list[Entry]:
    """Ctrl-C keeps the best plan of the variant in hand, and leaves out the rest."""
    entries, first = [], variants[0].prepared.problem
    for variant in variants:
        try:
            solve = Solve(variant.prepared, cancel=cancel, on_progress=show, started=time.perf_counter())
            with open_trail(None) as trail:
                plan = solve.run(trail)
            entries.append(Entry(variant.name, plan, _cost_under(first, plan)))
        except NoPlanError as error:
            entries.append(Entry(variant.name, fault=str(error)))
        if cancel.cancelled:
            break
    return entries


def _cost_under(problem: Problem, plan: Plan) -> float | None:
    """What the plan would cost under another policy, or None if that does not allow it."""
    try:
        runs = read_runs(problem, plan.runs)
        check_runs(problem, runs)
    except VerificationError:
        return None
    return float(sum(plan_cost(problem, runs).values()))
