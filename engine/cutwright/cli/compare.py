"""`cutwright compare`: one job under several policies, strategies or values of a key, or without each of its rules."""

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
from cutwright.cli.without import without_each
from cutwright.engine.host import registry_of
from cutwright.engine.solving import Solve
from cutwright.fields.source import quoted
from cutwright.model.plan import Plan
from cutwright.policy import Layers, gather_layers
from cutwright.preparation.prepared import Prepared, prepare_layers
from cutwright.problem.costing import objective, plan_cost
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs
from cutwright.registry.registry import Registry
from cutwright.report.terminal.comparison import Entry, print_comparison
from cutwright.report.terminal.savings import Saving, print_savings


@frozen
class _Variant:
    name: str
    prepared: Prepared
    layers: Layers


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.conflict_handler = "resolve"  # here --policy may be repeated
    parser.set_defaults(policy=None)
    add = parser.add_argument_group("what to compare", "Repeat any of these. Every combination is solved.").add_argument
    add("--policy", dest="policies", metavar="NAME|FILE", action="append", default=[], help="a policy")
    add("--strategy", metavar="NAME", action="append", default=[], help="a strategy")
    add("--vary", metavar="KEY=A|B", action="append", default=[], help='a key\'s values, as in "limits.min_run=1|3"')
    parser.add_argument(
        "--without-each-rule", action="store_true", help="the saving from dropping each rule, limit and site plugin"
    )
    parser.add_argument("--time-limit", metavar="S", help="seconds for each solve (default: its policy's, or 10)")
    parser.add_argument("--json", action="store_true", help="print every plan in one JSON list, and nothing else")


def run(arguments: Namespace) -> int:
    engine, inputs = open_job(arguments)
    variants = list(_variants(arguments, inputs, registry_of(engine)))
    if arguments.without_each_rule:
        variants = _without_each_rule(variants)
    if len(variants) < 2:
        raise InputError(
            "there is nothing to compare. Give --policy or --strategy twice, --vary KEY=A|B, or --without-each-rule."
        )
    if len(arguments.policies) > 1 and inputs.job.policy is not None:
        say("note: the job has a policy of its own, and its keys win over those of every --policy.")
    with live_progress() as show:
        entries = interruptibly(lambda cancel: _solve_each(variants, cancel, show))
    for warning in dict.fromkeys(warning for entry in entries if entry.plan for warning in entry.plan.warnings):
        say(f"warning: {warning}")
    for entry in entries:
        if entry.fault:
            say(f"{entry.name}: {entry.fault}")
    planned = any(entry.plan for entry in entries)
    if arguments.without_each_rule:
        savings = list(_savings(variants, entries))
        if arguments.json:
            print(json.dumps([entries[0].to_dict(), *(saving.to_dict() for saving in savings)]))
        elif planned:
            print_savings(entries[0], savings, sys.stdout)
    elif arguments.json:
        print(json.dumps([entry.to_dict() for entry in entries]))
    elif planned:
        print_comparison(entries, sys.stdout)
    return 0 if planned else 3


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
        layers = gather_layers(inputs.job, policy, {k: v for k, v in common.items() if k not in chosen} | chosen)
        prepared = prepare_layers(layers, registry)
        prepared.strategy()
        names = [policy] if len(arguments.policies) > 1 else []
        names += [
            value if key == "search.strategy" else f"{key.rpartition('.')[2]}={value}"
            for key, value in chosen.items()
            if len(axes[key]) > 1
        ]
        yield _Variant(", ".join(names), prepared, layers)


def _without_each_rule(given: Sequence[_Variant]) -> list[_Variant]:
    if len(given) > 1:
        raise InputError("--without-each-rule takes one policy and one strategy, and no --vary. Run it once for each.")
    prepared, layers = given[0].prepared, given[0].layers
    dropped = [_Variant(f"without {name}", each, layers) for name, each in without_each(layers, prepared)]
    if not dropped:
        raise InputError("--without-each-rule: the job has no rule, limit or site plugin. Give --policy or --plugin.")
    return [_Variant("as it is", prepared, layers), *dropped]


def _savings(variants: Sequence[_Variant], entries: Sequence[Entry]) -> Iterator[Saving]:
    whole = entries[0]
    for variant, entry in zip(variants[1:], entries[1:], strict=False):
        problem = variant.prepared.problem
        runs = _runs_under(problem, whole.plan) if whole.plan else None
        yield Saving(whole, entry, None if runs is None else float(objective(problem, runs)))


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
    runs = _runs_under(problem, plan)
    return None if runs is None else float(sum(plan_cost(problem, runs).values()))


def _runs_under(problem: Problem, plan: Plan) -> list[Run] | None:
    try:
        runs = read_runs(problem, plan.runs)
        check_runs(problem, runs)
    except VerificationError:
        return None
    return runs
