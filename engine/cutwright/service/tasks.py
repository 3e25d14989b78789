"""What a request's body asks for. All but `time_limit` run in a worker process."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import asdict, evolve

from cutwright.audit.trail import Audit
from cutwright.audit.verify import Verdict
from cutwright.basics.errors import InputError, VerificationError
from cutwright.engine.batch import BatchResult, solve_apart
from cutwright.engine.host import Engine
from cutwright.engine.workers import Link
from cutwright.fields.documents.files import decode
from cutwright.fields.documents.json_text import parse_json, parse_plain_json
from cutwright.fields.source import quoted
from cutwright.model.job import Job
from cutwright.preparation.prepared import load_registry, prepare_layers
from cutwright.service.offering import gather, plugins_for, within_limits
from cutwright.service.settings import Settings

_BODY = "the body"
_CLAIM = ("job", "plan", "policy", "trail")


def time_limit(settings: Settings, job: bytes) -> float:
    """Raises InputError unless the job is valid and allowed."""
    return within_limits(settings, _job(job))[1]


def solve(settings: Settings, job: bytes, link: Link) -> bytes:
    """The plan's text."""
    result = _solve(settings, job, link, None)
    if result.plan is None:
        assert result.error is not None
        raise result.error
    return result.plan.to_json().encode()


def solve_and_record(settings: Settings, job: bytes, link: Link) -> BatchResult:
    return _solve(settings, job, link, Audit(key=settings.audit_key))


def _solve(settings: Settings, job: bytes, link: Link, audit: Audit | None) -> BatchResult:
    layers, _ = within_limits(settings, _job(job))
    plugins = plugins_for(settings, layers.plugins)
    return solve_apart(layers, plugins, audit, cancel=link.cancel, on_progress=link.report)


def verify(settings: Settings, body: bytes, link: Link) -> dict[str, Any]:
    text = _text(body)
    claim = parse_json(text, _BODY)
    if not isinstance(claim, Mapping) or not all(isinstance(claim.get(key), Mapping) for key in ("job", "plan")):
        raise InputError('the body must be an object with a "job" and a "plan", which are objects too.')
    for key in claim.keys() - _CLAIM:
        raise InputError(f"the body has the unknown key {quoted(key)}. Its keys are {', '.join(_CLAIM)}.")
    if not isinstance(claim.get("trail"), str | None):
        raise InputError('"trail" must be the text of the trail, as one string.')
    try:
        plan = parse_plain_json(text, _BODY)["plan"]
        verdict = _verify(settings, Job.from_dict(claim["job"]), plan, claim.get("policy"), claim.get("trail"))
    except VerificationError as fault:
        return {"valid": False, "fault": str(fault)}
    return {"valid": True, "fault": None, **asdict(verdict)}


def _verify(settings: Settings, job: Job, plan: Mapping[str, Any], policy: Any, trail: str | None) -> Verdict:
    holds_own = policy is None and isinstance(plan.get("policy"), Mapping)
    job = evolve(job, policy=None) if holds_own else job
    layers = gather(settings, job, plan["policy"] if holds_own else policy)
    plugins = plugins_for(settings, layers.plugins)
    resolved = None if holds_own else prepare_layers(layers, load_registry(plugins)).problem.policy.to_dict()
    with tempfile.TemporaryDirectory(prefix="cutwright-") as folder:
        path = Path(folder, "trail")
        path.write_bytes((trail or "").encode(errors="replace"))
        audit = None if trail is None else Audit(path, key=settings.audit_key)
        try:
            return Engine(plugins=plugins).verify(evolve(job, policy=None), plan, policy=resolved, audit=audit)
        except (InputError, VerificationError) as error:
            raise type(error)(*(fault.replace(str(path), "the trail") for fault in error.args)) from None


def _text(body: bytes) -> str:
    if not body.strip():
        raise InputError("the body is empty. Send JSON.")
    return decode(body, _BODY, "utf-8").text


def _job(body: bytes) -> Job:
    return Job.from_dict(parse_json(_text(body), _BODY))
