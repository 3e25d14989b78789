"""Run a trail's search again, step for step, and confirm that it reaches the same plan, status and bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from cutwright.audit.digest import plan_sha256
from cutwright.audit.document import certified
from cutwright.audit.events import runtime_versions
from cutwright.audit.lines import Line
from cutwright.audit.options import Audit, TrailSource
from cutwright.audit.record import Record, check_runs_committed, read_record, well_formed
from cutwright.audit.trail import Trail
from cutwright.basics.errors import NoPlanError, VerificationError
from cutwright.engine.recalling import recalled, site_plugins, starting_points
from cutwright.engine.solving import Solve
from cutwright.model.plan import Plan
from cutwright.preparation.prepared import load_registry
from cutwright.registry.registry import Registry

_STEPS = frozenset({"pattern_accepted", "pattern_rejected", "plan_improved", "run_committed"})
_CLAIMS = {
    "cost": "other costs",
    "objective": "another objective",
    "lower_bound": "a lower bound",
    "status": "a status",
}


class Replayed(NamedTuple):
    plan: Plan
    bound_confirmed: bool
    """False if the bound rose after a solver's answer was taken from the trail, and no duals prove it."""


class _Cuts(dict[str, Any]):
    """A script's interrupted steps. It notices when the replay first takes a solver's answer on trust."""

    trusted = False

    def get(self, step: str, default: Any = None) -> Any:
        cut = super().get(step, default)
        self.trusted |= isinstance(cut, Mapping)
        return cut


class _Steps:
    """The decisions of a search, from a trail's lines or as a solve's logger."""

    def __init__(self) -> None:
        self.lines: list[int] = []
        self.made: list[tuple[Any, ...]] = []
        self.origins: dict[str, Line] = {}
        """By pattern id: the line that first accepts it."""
        self.cuts = _Cuts()
        self.own_bound = -math.inf
        """The best that was proved before anything was taken on trust."""

    def add(self, line: Line) -> None:
        if line["event"] in _STEPS:
            self.lines.append(line["seq"])
            self.made.append(tuple(line.get(key) for key in ("event", "pattern", "objective", "count", "length")))
        if line["event"] == "pattern_accepted":
            self.origins.setdefault(line["pattern"], {key: line.get(key) for key in ("seq", "proposer", "phase")})

    def info(self, event: str, /, **fields: Any) -> None:
        self.add({"event": event, **fields})
        if event == "bound_raised" and not self.cuts.trusted:
            self.own_bound = max(self.own_bound, fields["bound"])


def replay(trail: TrailSource, *, plugins: Iterable[object] = ()) -> Plan:
    """Return the plan of a trail, by searching again. The clock is ignored: the search ends where it ended before.

    Name again every plugin that the solve's caller named. Raises VerificationError if the trail does not hold, or
    the search ends with other runs, costs, status or bound, and InputError if a plugin is missing.
    """
    return replayed(trail, load_registry(plugins)).plan


def replayed(trail: TrailSource, registry: Registry) -> Replayed:
    before, now = _Steps(), _Steps()
    record = read_record(trail, before.add)
    with well_formed(record.path):
        prepared, script = recalled(record, registry), record.finished["script"]
        now.cuts.update(script["cuts"])
        script = {**script, "checks": int(script["checks"]), "work": int(script["work"]), "cuts": now.cuts}
        solve = Solve(prepared, **starting_points(record), script=script)
        # Warnings name the files and lines of the job and policy, which the trail does not hold.
        warnings = list(record.finished["warnings"])
    try:
        with Trail(Audit(logger=now)) as echo:
            plan = solve.run(echo)
    except NoPlanError:
        raise _parting(record, prepared.registry, before, now) from None
    document = {**plan.to_dict(), "warnings": warnings, "trail_hash": record.ending.trail_hash}
    try:
        check_runs_committed(record, document)
    except VerificationError:
        raise _parting(record, prepared.registry, before, now) from None
    _check_claims(record, document, prepared.registry)
    _check_origins(record, before, now, prepared.registry)
    if plan_sha256(document) != record.finished.get("plan_sha256"):
        del document["trail_hash"]
        warnings.append(
            "the runs, costs, status and bound are the trail's, but another field differs, so this copy has no "
            "trail_hash."
        )
    bound = document["lower_bound"]
    own = not now.cuts.trusted or document["bound_basis"] == "duals" or certified(bound or 0, now.own_bound)
    return Replayed(Plan(plan.job, document), bound is not None and own)


def _check_claims(record: Record, document: Mapping[str, Any], registry: Registry) -> None:
    for claim, words in _CLAIMS.items():
        found, stated = document[claim], record.finished.get(claim)
        if found != stated:
            figures = f" of {found}, where the trail claims {stated}" if claim in ("lower_bound", "status") else ""
            raise VerificationError(
                f"{record.path}, line {record.finished['seq']}: the replay has the trail's runs, but {words}{figures}. "
                + _cause(record, registry)
            )


def _check_origins(record: Record, before: _Steps, now: _Steps, registry: Registry) -> None:
    """A plugin that was renamed since proposes under its new name."""
    names = {plugin.name for plugin in registry.plugins}
    renamed = [name for name in site_plugins(record) if name not in names]
    for pattern, stated in before.origins.items():
        found = now.origins.get(pattern, stated)
        other_proposer = stated["proposer"] != found["proposer"] and stated["proposer"] not in renamed
        if other_proposer or stated["phase"] != found["phase"]:
            raise VerificationError(
                f"{record.path}, line {stated['seq']}: in the replay this pattern comes from {found['proposer']} in "
                f'phase "{found["phase"]}", not from {stated["proposer"]} in "{stated["phase"]}". '
                + _cause(record, registry)
            )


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
    return (
        "Unless the trail was rewritten, look for a plugin that reads the clock, chance or outside data, "
        "for another build of Cutwright, or for another type of processor."
    )
