"""Run a trail's search again, step for step, and confirm that it reaches the same plan."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import Any

from attrs import evolve

from cutwright.audit.events import runtime_versions
from cutwright.audit.lines import Line
from cutwright.audit.options import TrailSource
from cutwright.audit.record import Record, check_tie, plan_sha256, read_record, well_formed
from cutwright.audit.trail import Audit, Trail
from cutwright.basics.errors import InputError, NoPlanError, VerificationError
from cutwright.engine.solving import Solve
from cutwright.model.plan import Plan
from cutwright.policy import gather_layers
from cutwright.preparation.prepared import Prepared, load_registry, prepare_layers
from cutwright.registry.registry import Registry

_STEPS = frozenset({"pattern_accepted", "pattern_rejected", "plan_improved", "run_committed"})


class _Steps:
    """The decisions of a search, from a trail's lines or as a solve's logger."""

    def __init__(self) -> None:
        self.lines: list[int] = []
        self.made: list[tuple[Any, ...]] = []

    def add(self, line: Line) -> None:
        if line["event"] in _STEPS:
            self.lines.append(line["seq"])
            self.made.append(tuple(line.get(key) for key in ("event", "pattern", "objective", "count", "length")))

    def info(self, event: str, /, **fields: Any) -> None:
        self.add({"event": event, **fields})


def replay(trail: TrailSource, *, plugins: Iterable[object] = ()) -> Plan:
    """Return the plan of a trail, by searching again. The clock is ignored: the search ends where it ended before.

    Name again every plugin that the solve's caller named. Raises VerificationError if the trail does not hold or
    the search ends with other runs, and InputError if a plugin is missing.
    """
    before, now = _Steps(), _Steps()
    record = read_record(trail, before.add)
    started, finished = record.started, record.finished
    with well_formed(record.path):
        prepared = _prepare(record, load_registry(plugins))
        solve = Solve(prepared, locked=started["locked"], script=_script(finished["script"]))
        warnings = list(finished["warnings"])
    try:
        with Trail(Audit(logger=now)) as echo:
            plan = solve.run(echo)
    except NoPlanError:
        raise _parting(record, prepared.registry, before, now) from None
    # Warnings name the files and lines of the job and policy, which the trail does not hold.
    document = {**plan.to_dict(), "warnings": warnings, "trail_hash": record.ending.trail_hash}
    digest = plan_sha256(document)
    try:
        check_tie(
            evolve(record, ending=evolve(record.ending, finished={**finished, "plan_sha256": digest})),
            plan.job,
            document,
        )
    except VerificationError:
        raise _parting(record, prepared.registry, before, now) from None
    if document["cost"] != finished.get("cost"):
        raise VerificationError(
            f"the replay has the runs of {record.path}, but other costs. {_cause(record, prepared.registry)}"
        )
    if digest != finished.get("plan_sha256"):
        del document["trail_hash"]
        warnings.append(
            "the runs and costs are the trail's, but another field differs, so this copy has no trail_hash."
        )
    return Plan(plan.job, document)


def _script(script: Mapping[str, Any]) -> dict[str, Any]:
    return {**script, "checks": int(script["checks"]), "work": int(script["work"]), "cuts": dict(script["cuts"])}


def _prepare(record: Record, registry: Registry) -> Prepared:
    """A trail is data: it may name installed plugins through its policy, as any policy may, and never a file."""
    layers = gather_layers(record.job(), dict(record.started["policy"]), only=())
    given = {plugin.name for plugin in registry.plugins if not plugin.built_in}
    recorded = [entry["name"] for entry in record.started["plugins"] if not entry["built_in"]]
    missing = [name for name in recorded if name not in given and name not in layers.plugins]
    if len(missing) > len(given.difference(recorded)):  # a plugin may have been renamed since
        raise InputError(
            f"{record.path}, line 1: the solve used the plugins {', '.join(missing)}, and a replay loads none unasked. "
            "Name each with --plugin NAME|FILE.py, or in plugins=[...]."
        )
    turns = {name: at for at, name in enumerate(recorded)}
    plugins = registry.extended((), layers.plugins).plugins
    return prepare_layers(layers, Registry(sorted(plugins, key=lambda p: (p.built_in, turns.get(p.name, 0)))))


def _parting(record: Record, registry: Registry, before: _Steps, now: _Steps) -> VerificationError:
    at = next((at for at, (old, new) in enumerate(zip_longest(before.made, now.made)) if old != new), len(before.lines))
    line = [*before.lines, record.finished["seq"]][at]
    return VerificationError(
        f"{record.path}, line {line}: the replay parts from the trail here, and does not reach its plan. "
        + _cause(record, registry)
    )


def _cause(record: Record, registry: Registry) -> str:
    with well_formed(record.path, record.started):
        then = {"cutwright" if p["built_in"] else p["name"]: p["version"] for p in record.started["plugins"]}
        then |= record.started["runtime"]
    now = {"cutwright" if p.built_in else p.name: p.version for p in registry.plugins} | dict(runtime_versions())
    changes = [
        f"{name} was {then.get(name, 'absent')} and is {now.get(name, 'absent')}"
        for name in then | now
        if then.get(name, "absent") != now.get(name, "absent")
    ]
    if changes:
        return f"Replay with the versions of the solve: {'; '.join(changes)}."
    return "Look for a plugin that reads the clock, chance or outside data, or for another type of processor."
