"""Examine a stored plan: its runs, the vetoes, its policy, its trail and its bound."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from cutwright.audit.departures import departures
from cutwright.audit.findings import Examination, trail_findings
from cutwright.audit.identity import as_spelt_in
from cutwright.audit.options import Audit, TrailSource, as_audit
from cutwright.audit.record import check_tie, read_record, well_formed
from cutwright.audit.verify import Verdict, read_runs, remainder, verify_plan
from cutwright.basics.errors import InputError, PluginError, VerificationError
from cutwright.engine.recalling import MissingPluginError, site_plugins
from cutwright.engine.replaying import replayed
from cutwright.engine.vetoes import idle_search, judges, veto_on
from cutwright.model.job import Job
from cutwright.model.plan import Plan, document_of
from cutwright.policy import Layers, gather_layers
from cutwright.preparation.extensions import policy_extensions
from cutwright.preparation.prepared import PolicySource, Prepared, prepare_layers, require_job
from cutwright.registry.calls import brief
from cutwright.registry.registry import Registry
from cutwright.search.previous.changes import charging_changes

_OWN_POLICY = "No policy was given, so the plan was checked against the policy that it holds."


@frozen(kw_only=True)
class Terms:
    """What a plan is held against."""

    registry: Registry
    policy: PolicySource = None
    overrides: Mapping[str, Any] | None = None
    audit: TrailSource | None = None
    strict: bool = False


def examine(
    job: Job, plan: Plan | Mapping[str, Any], terms: Terms, report: str | os.PathLike[str] | None = None
) -> tuple[Verdict, Examination]:
    """Raises VerificationError, but only after the audit page is written to `report`."""
    document = document_of(plan) if isinstance(plan, Plan) else plan
    examination = Examination(require_job(job), document)
    if not isinstance(document, Mapping):
        raise InputError(f"the plan must be a cutwright.Plan or its dictionary, not {brief(plan)}.")
    if report is not None and not (isinstance(report, str | os.PathLike) and Path(report).suffix.lower() == ".html"):
        raise InputError(f"{report}: the audit page is HTML. End its name in .html.")
    try:
        verdict = _checked(examination, terms)
    except VerificationError as fault:
        examination.fault = fault
    if report is not None:
        from cutwright.audit.explain import explain_trail
        from cutwright.report.audit.page import render
        from cutwright.report.outputs import write_whole

        story = explain_trail(terms.audit)[1] if terms.audit is not None and examination.record else None
        write_whole(report, render(examination, story))
    if examination.fault:
        raise examination.fault
    return verdict, examination


def _checked(found: Examination, terms: Terms) -> Verdict:
    job = found.job = as_spelt_in(found.job, plan := found.plan)
    holds_own = terms.policy is None and not terms.overrides and isinstance(plan.get("policy"), Mapping)
    layers = _held_layers(job, plan) if holds_own else gather_layers(job, terms.policy, terms.overrides)
    prepared = prepare_layers(layers, terms.registry)
    prepared = evolve(prepared, problem=charging_changes(prepared.problem, plan.get("previous")))
    found.policy = prepared.problem.policy.to_dict()
    verdict = verify_plan(prepared.problem, plan)
    found.add("Plan", True, f"The plan is valid, and costs {verdict.cost:.12g}.")
    notes = list(verdict.notes)
    _ask_vetoes(found, prepared)
    if terms.audit is not None:
        verdict = _check_trail(found, as_audit(terms.audit), verdict)
        notes += _other_plugins(found, prepared.registry)
    for note in notes:
        found.add("Scope", False, note)
    notes += _compare_policies(found, terms, holds_own)
    if holds_own:
        notes.insert(0, _OWN_POLICY)
        found.add("Policy", found.departures == [], _OWN_POLICY)
    return evolve(
        verdict,
        notes=tuple(notes),
        departures=tuple(map(str, found.departures or ())),
        bound_replayed=_confirm_bound(found, terms, verdict),
    )


def _held_layers(job: Job, plan: Mapping[str, Any]) -> Layers:
    return gather_layers(evolve(job, policy=None), plan["policy"], only=())


def _ask_vetoes(found: Examination, prepared: Prepared) -> None:
    """Locked runs are history, and a solve does not ask about them either."""
    if not (names := judges(prepared.registry)):
        return
    runs, locked = read_runs(prepared.problem, found.plan["runs"]), found.plan.get("locked_runs", 0)
    search = idle_search(remainder(prepared.problem, runs[:locked]), prepared.registry)
    for position, run in enumerate(runs[locked:], locked + 1):
        if veto := veto_on(search, run.pattern):
            raise VerificationError(f'run {position}: plugin "{veto.plugin}" refuses its pattern: {veto.reason}')
    found.add("Vetoes", True, f"Its patterns pass the vetoes of {', '.join(names)}.")


def _check_trail(found: Examination, audit: Audit, verdict: Verdict) -> Verdict:
    record = read_record(audit)
    check_tie(record, found.job, found.plan)
    found.record = record
    found.findings.extend(trail_findings(record, audit.key is not None))
    stamped = record.stamp.time.isoformat() if record.stamp else None
    return evolve(verdict, trail_lines=record.ending.last["seq"], signed_by=record.signer, stamped_at=stamped)


def _unasked(found: Examination, registry: Registry) -> list[str]:
    assert found.record is not None
    given = {plugin.name for plugin in registry.plugins}
    with well_formed(found.record.path, found.record.started):
        return [str(name) for name in site_plugins(found.record) if name not in given]


def _other_plugins(found: Examination, registry: Registry) -> Iterator[str]:
    """Notes on the solve's site plugins that are not here, or not as they were."""
    assert found.record is not None
    if unasked := _unasked(found, registry):
        yield f"The solve had the plugins {', '.join(unasked)}, which were not given, so not asked."
    now = {plugin.name: plugin.version for plugin in registry.plugins if not plugin.built_in}
    for entry in found.record.started["plugins"]:
        if (name := str(entry.get("name"))) in now and entry.get("version") != now[name]:
            yield f"The solve had version {entry.get('version')} of the plugin {name}, and this check has {now[name]}."


def _compare_policies(found: Examination, terms: Terms, holds_own: bool) -> list[str]:
    """Set the plan's policy against the caller's with the job's own on top, and give what is to be noted."""
    job, plan = found.job, found.plan
    if holds_own and job.policy is None and not terms.strict:
        return []
    try:
        layers = gather_layers(evolve(job, policy=None), terms.policy, terms.overrides)
        own = gather_layers(job)
        plugins = tuple(dict.fromkeys(layers.plugins + own.plugins))
        asked = _resolved(Layers(job, layers.layers + own.layers, plugins), terms.registry)
        held = isinstance(plan.get("policy"), Mapping) and not holds_own
        used = _resolved(_held_layers(job, plan), terms.registry) if held else found.policy
    except (InputError, PluginError) as error:
        note = f"The plan's policy could not be compared with the job's own: {str(error).splitlines()[0]}"
    else:
        found.departures = list(departures(asked, used or {}))
        whose = "the job's own" if terms.policy is None and not terms.overrides else "the job's own and the given one"
        if not found.departures:
            found.add("Policy", True, f"The plan's policy is {whose}.")
            return []
        note = f"The plan's policy departs from {whose}: {'; '.join(map(str, found.departures))}."
    if terms.strict:
        raise VerificationError(f"{note[0].lower()}{note[1:]} If the plan was to have another policy, give --policy.")
    found.add("Policy", False, note)
    return [note]


def _resolved(layers: Layers, registry: Registry) -> dict[str, Any]:
    """Without the job's stocks, since the job's own policy need not price them: another layer may have."""
    layers = layers._replace(job=evolve(layers.job, stocks=()))
    return layers.resolve(*policy_extensions(registry.extended((), layers.plugins))).to_dict()


def _confirm_bound(found: Examination, terms: Terms, verdict: Verdict) -> bool:
    """Whether it took a replay. Only `strict` spends that time."""
    bound = found.plan.get("lower_bound")
    if bound is None:
        return False
    claim = f"lower bound of {bound:.12g}"
    claim += ', and so its status "optimal",' if found.plan["status"] == "optimal" else ""
    if verdict.bound_confirmed:
        found.add("Bound", True, f"Its lower bound of {bound:.12g} is confirmed from its duals, in exact arithmetic.")
        return False
    if not terms.strict:
        found.add("Bound", False, f"Its {claim} rests on search, and was not rechecked.")
        return False
    if terms.audit is None or found.record is None:
        raise VerificationError(f"its {claim} rests on search, and nothing confirms it. Give --audit, to replay it.")
    unasked, recorded = _unasked(found, terms.registry), site_plugins(found.record)
    plugins = [plugin for plugin in terms.registry.plugins if plugin.built_in or unasked or plugin.name in recorded]
    try:
        confirmed = replayed(terms.audit, Registry(plugins)).bound_confirmed
    except MissingPluginError as error:
        raise VerificationError(f"its {claim} rests on a search that cannot be replayed: {error}") from None
    if not confirmed:
        raise VerificationError(
            f"its {claim} rests on a solver that the clock interrupted, whose answer a replay must take from the "
            "trail. Nothing confirms it. Solve under search.effort, with a time limit that is not reached."
        )
    found.add("Bound", True, f"Its {claim} is confirmed by a replay of the search.")
    return True
