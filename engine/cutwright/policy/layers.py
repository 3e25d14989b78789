"""A job's policy layers, and the Policy that they resolve to."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from attrs import evolve

from cutwright.basics.errors import about
from cutwright.fields.forms import ListOf, Text
from cutwright.fields.reading import INVALID, At, Form, Scope
from cutwright.fields.settings import Record
from cutwright.fields.source import Placed, quoted
from cutwright.model.job import Job
from cutwright.model.job_reading import dimensions
from cutwright.policy.banding import BANDING
from cutwright.policy.checks import check_time, refuse_unpriced, warnings
from cutwright.policy.merging import Merger
from cutwright.policy.mill_checks import check_mill, mill_warnings
from cutwright.policy.rule_checks import refuse_unsuited_rules
from cutwright.policy.sections import NOT_FOR, OPTIONAL, SECTIONS, Policy
from cutwright.policy.sheet_checks import check_sheets
from cutwright.policy.sources import Layer, Sources, override_documents
from cutwright.rules.rule import Rule


class Layers(NamedTuple):
    """Policy documents, lowest first. They name the `plugins` whose rule types and sections `resolve` needs."""

    job: Job
    layers: tuple[Layer, ...]
    plugins: tuple[str, ...]

    def merge(self, rule_types: Iterable[type[Rule]] = (), sections: Mapping[str, type] | None = None) -> Merger:
        """Lay the documents over each other, without reading their values."""
        job = self.job
        scope = Scope(job.kind, dimensions(job.kind, all(order.length for order in job.orders)), job.unit, job.unit)
        merger = Merger({**SECTIONS, **(sections or {})}, list(rule_types), scope)
        for layer in self.layers:
            merger.add(layer)
        return merger

    def resolve(self, rule_types: Iterable[type[Rule]] = (), sections: Mapping[str, type] | None = None) -> Policy:
        """Give the policy in the job's unit. Raises InputError with every fault, each at its file and line."""
        merged = self.merge(rule_types, sections)
        faults, kind = merged.scope.faults, self.job.kind
        top, values = At(merged.scope, "policy", root="policy"), {}
        built_in = {name for name, form in merged.forms.items() if form is BANDING or _is_built_in(name, form)}
        for name, form in merged.forms.items():
            values[name] = top.key(merged.sections, name).read(form, merged.sections.get(name, {}))
            idle = kind in NOT_FOR.get(name, ()) or (form is BANDING and kind != "sheet")
            if idle or (name in OPTIONAL and name in built_in and name not in merged.sections):
                del values[name]
        rules = tuple(_read_rule(name, raw, merged) for name, raw in merged.rules.items())
        faults.check()
        policy = Policy(
            plugins=self.plugins,
            rules=rules,
            sections={name: value for name, value in values.items() if name not in built_in},
            kind=kind,
            unit=self.job.unit,
            **{name: value for name, value in values.items() if name in built_in},
        )
        if self.job.stocks:
            check_time(self.job, policy, merged)
            check_sheets(self.job, policy, merged)
            check_mill(self.job, policy, merged)
            refuse_unpriced(self.job, policy, merged)
            refuse_unsuited_rules(self.job, policy, merged)
            policy = evolve(policy, warnings=(*warnings(self.job, policy, merged), *mill_warnings(self.job, policy)))
        return policy


def _is_built_in(name: str, form: Form) -> bool:
    return isinstance(form, Record) and form.cls is SECTIONS.get(name)


def _read_rule(name: str, raw: Placed, merged: Merger) -> Any:
    at = At(merged.scope, raw.place, owner=f"rule {quoted(name)}", root=merged.addresses[name])
    keys = [key for key in merged.types if key in raw]
    if len(keys) > 1:
        return at.fault(f"has both {keys[0]} and {keys[1]}. Make two rules of it")
    if not keys:
        return at.fault(f"does not say what it asks. Give it one of: {', '.join(merged.types)}")
    return at.read(Record(merged.types[keys[0]]), raw)


@about("policy")
def gather_layers(
    job: Job,
    policy: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    only: Collection[str] | None = None,
) -> Layers:
    """Load `policy`, then the job's own, then `overrides` (dotted key → value), each above its `extends` chain.

    With `only`, a layer may name those shipped policies and no file. Raises InputError.
    """
    sources = Sources(only)
    given = [(policy, "policy"), (job.policy, "the job's policy")]
    given += [(document, document.place) for document in override_documents(overrides or {})]
    layers = tuple(layer for source, place in given if source is not None for layer in sources.chain(source, place))
    scope = Scope()
    plugins: list[str] = []
    for layer in layers:
        raw, place = layer.get("plugins")
        if raw is None and "plugins" in layer.document:
            plugins.clear()
        elif (
            raw is not None
            and (names := At(scope, place, "plugins", root="policy").read(ListOf(Text()), raw)) is not INVALID
        ):
            plugins += names
    scope.faults.check()
    return Layers(job, layers, tuple(dict.fromkeys(plugins)))
