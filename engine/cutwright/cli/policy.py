"""`cutwright policy list` and `cutwright policy show`."""

from __future__ import annotations

import codecs
import contextlib
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.inputs import Inputs, add_input_arguments, read_overrides
from cutwright.cli.session import open_job
from cutwright.engine.host import Engine, registry_of
from cutwright.fields.documents import parse_document
from cutwright.fields.documents.files import read_bytes
from cutwright.fields.measures import UNITS, unit_named
from cutwright.fields.source import key_of, quoted, suggest
from cutwright.io.contents import recognise
from cutwright.io.tables.grid import Reading
from cutwright.model.job import Job
from cutwright.model.job_reading import KINDS
from cutwright.policy import gather_layers, shipped_policies
from cutwright.policy.listing import idle_keys, in_ascii, list_policy
from cutwright.preparation.extensions import policy_extensions
from cutwright.problem.problem import Kind


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    actions.add_parser("list", help="list the shipped policies")
    summary = "print the resolved policy, and where each value came from"
    show = actions.add_parser("show", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    show.add_argument(
        "job", metavar="POLICY|JOB", nargs="?", help="a policy's name or file, or a job to resolve it for"
    )
    add_input_arguments(show, job=False)


def run(arguments: Namespace) -> int:
    if arguments.action != "show":
        print("\n".join(_shipped()))
        return 0
    listing = _shown(arguments)
    print(listing if codecs.lookup(sys.stdout.encoding or "utf-8").name == "utf-8" else in_ascii(listing))
    return 0


def _shipped() -> Iterator[str]:
    """Each name, with the first sentence of its file's opening comment."""
    policies = shipped_policies()
    for name, path in policies.items():
        opening = path.read_text(encoding="utf-8").partition("\n")[0]
        yield f"{name:{max(map(len, policies))}}  {opening.lstrip('# ').split('. ')[0].removesuffix('.')}"


def _shown(arguments: Namespace) -> str:
    if arguments.job is not None and _is_job(arguments.job):
        return _resolved(*open_job(arguments))[1]
    if arguments.job is not None and arguments.policy is not None:
        raise InputError(f"{arguments.job}: this is no job, and --policy names a policy already. Give one of the two.")
    engine, overrides = Engine(plugins=arguments.plugin), read_overrides(arguments)
    policy = arguments.job or arguments.policy
    layers = gather_layers(Job(stocks=(), orders=()), policy, overrides).layers
    stated = [unit_named(str(layer.get("unit")[0])) for layer in reversed(layers)]
    free = {"any_kind": not arguments.kind, "any_unit": not arguments.unit and not any(stated)}
    unit = unit_named(arguments.unit) if arguments.unit else next(filter(None, stated), "mm")
    if unit is None:
        raise InputError(f"--unit: {quoted(arguments.unit)} is not one of {', '.join(UNITS)}.")

    # With no job to tell the kind, take the one on which most of the policy has an effect.
    listings, errors = [], []
    for kind in [arguments.kind.strip().lower()] if arguments.kind else KINDS:
        try:
            job = Job(kind=kind, unit=unit, stocks=(), orders=())
            listings.append(_resolved(engine, Inputs(job, policy, overrides), **free))
        except InputError as error:
            errors.append(error)
    if not listings:
        raise min(errors, key=lambda error: len(error.faults))
    listing = min(listings, key=lambda listing: listing[0])[1]
    if job_apart := _read_otherwise(engine, listing, Inputs(job, policy, overrides), arguments):
        say(
            f"warning: for a {job_apart.kind} job in {job_apart.unit}, this listing would mean something else than "
            "the policy, whose layers differ in their units. To list it for such a job, give --kind and --unit."
        )
    return listing


def _read_otherwise(engine: Engine, listing: str, inputs: Inputs, arguments: Namespace) -> Job | None:
    """A job, of a kind and a unit that the flags leave open, for which the listing is not the policy."""
    shown = parse_document(listing, "the listing")
    kinds, units = [inputs.job.kind] if arguments.kind else KINDS, [inputs.job.unit] if arguments.unit else UNITS
    for job in (evolve(inputs.job, kind=kind, unit=unit) for kind in kinds for unit in units):
        layers = gather_layers(job, inputs.policy, inputs.overrides)
        extensions = policy_extensions(registry_of(engine).extended((), layers.plugins))
        with contextlib.suppress(InputError):  # the policy does not suit that kind
            if layers.resolve(*extensions) != gather_layers(job, shown).resolve(*extensions):
                return job
    return None


def _is_job(name: str) -> bool:
    if name.strip().lower() in shipped_policies() or not os.path.exists(name):
        return False
    if Path(name).suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"):
        return True
    document = recognise(Path(name), read_bytes(Path(name)), Reading()).document
    return isinstance(document, list) or (isinstance(document, dict) and "orders" in map(key_of, document))


def _resolved(engine: Engine, inputs: Inputs, any_kind: bool = False, any_unit: bool = False) -> tuple[int, str]:
    """The number of keys that have no effect, and the listing."""
    layers = gather_layers(inputs.job, inputs.policy, inputs.overrides)
    registry = registry_of(engine).extended((), layers.plugins)
    kinds = [*KINDS, *(kind.name for _, kind in registry.collect("kinds", Kind))]
    if inputs.job.kind not in kinds:
        raise InputError(f"kind: {quoted(inputs.job.kind)} is not known. {suggest(inputs.job.kind, kinds)}")
    extensions = policy_extensions(registry)
    merged, policy = layers.merge(*extensions), layers.resolve(*extensions)
    for warning in policy.warnings:
        say(f"warning: {warning}")
    return idle_keys(merged, policy), list_policy(layers, merged, policy, any_kind=any_kind, any_unit=any_unit)
