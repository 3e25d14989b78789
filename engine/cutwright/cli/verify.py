"""`cutwright verify`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from attrs import evolve

from cutwright.audit.options import Audit
from cutwright.audit.series import verify_series
from cutwright.basics.errors import InputError
from cutwright.cli.inputs import add_input_arguments
from cutwright.cli.session import open_job
from cutwright.cli.trail_flags import add_checking_arguments, add_key_arguments, read_keys, refuse_keys_without_trail
from cutwright.engine.host import registry_of
from cutwright.engine.verifying import Terms, examine
from cutwright.fields.documents import read_document
from cutwright.report.text import counted, printable


def add_arguments(parser: ArgumentParser) -> None:
    # Two optional positionals would not take a flag between them, so these are optional only beside --series.
    job = parser.add_argument("job", metavar="JOB", help="a job in JSON or YAML, or a table of orders")
    plan = parser.add_argument("plan", metavar="PLAN", type=Path, help="the plan, in JSON")
    job.required = plan.required = False
    add_input_arguments(parser, job=False)
    add = parser.add_argument
    add("--audit", metavar="TRAIL.jsonl", type=Path, help="check this trail, and its tie to the plan")
    add("--strict", action="store_true", help="also fail a departure from the job's policy, or an unconfirmed bound")
    add("--out", metavar="PAGE.html", type=Path, help="write the audit page, whether or not the plan holds")
    add("--series", metavar="TRAIL|FOLDER", type=Path, nargs="+", help="check that no trail is missing; needs no JOB")
    add("--after", metavar="HASH", help="the trail_hash at which an earlier audit of the series ended")
    add_key_arguments(parser)
    add_checking_arguments(parser)


def run(arguments: Namespace) -> int:
    whole = arguments.job or arguments.strict or arguments.out or not arguments.series
    if whole and arguments.plan is None:
        raise InputError("give a job and its plan, as in: cutwright verify JOB PLAN. Only --series needs neither.")
    if arguments.after and not arguments.series:
        raise InputError("--after says where a series begins. Add --series.")
    if not arguments.audit and not (arguments.series and not whole):
        if arguments.series:
            raise InputError("--series needs the plan's own trail too. Add --audit.")
        refuse_keys_without_trail(arguments)
    keys = read_keys(arguments)
    series = _series(arguments, keys) if arguments.series else []
    for line in [*(_plan(arguments, keys) if whole else ()), *series]:
        print(printable(line))
    return 0


def _plan(arguments: Namespace, keys: Audit) -> list[str]:
    engine, inputs = open_job(arguments)
    terms = Terms(
        registry=registry_of(engine),
        policy=inputs.policy,
        overrides=inputs.overrides,
        audit=arguments.audit and evolve(keys, path=arguments.audit),
        strict=arguments.strict,
    )
    _, examination = examine(inputs.job, read_document(arguments.plan), terms, arguments.out)
    return [finding.text for finding in sorted(examination.findings, key=lambda finding: not finding.confirmed)]


def _series(arguments: Namespace, keys: Audit) -> list[str]:
    paths = filter(None, [*arguments.series, arguments.audit])
    series = verify_series([evolve(keys, path=path) for path in paths], after=arguments.after)
    first, followed = series[0], Counter(link["follows"] for link in series)
    proof = "each signed and stamped" if keys.timestamp_root else "each signed"
    proof = proof if keys.public_key else "though no signature was checked"
    lines = [f"The series of {counted(len(series), 'trail')} from {first['path']} is whole, {proof}."]
    for link in series:
        if (count := followed[link["trail_hash"]]) > 1:
            lines.append(f"It branches at {link['path']}, which {count} trails follow.")
        elif not count:
            lines.append(f"It ends at {link['path']}, whose hash is {link['trail_hash']}.")
    return [
        *lines,
        "A trail deleted from the end would not show. Keep the last hash, and give it to --after next time.",
    ]
