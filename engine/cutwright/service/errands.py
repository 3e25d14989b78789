"""What a worker does for a request that searches for nothing."""

from __future__ import annotations

import base64
import json
from collections.abc import Mapping
from typing import Any

from attrs import asdict, evolve

from cutwright.audit.explain import explain as explain_trail
from cutwright.audit.options import Audit, held
from cutwright.basics.errors import InputError, VerificationError, about
from cutwright.engine.evaluating import evaluate_prepared
from cutwright.engine.stored_plan import restore
from cutwright.engine.verifying import Terms, examine
from cutwright.engine.workers import Link
from cutwright.engine.writers import writers_of
from cutwright.io.inspection import read_upload
from cutwright.io.mapping import OPTIONS
from cutwright.model.job import Job
from cutwright.preparation.prepared import Prepared
from cutwright.report.outputs import render_plan
from cutwright.service.bodies import members, parse, read_claim, read_task
from cutwright.service.offering import gather, gather_for_plan, prepare, registry_for, resolve
from cutwright.service.refusals import describe, refuse
from cutwright.service.settings import Offer


def evaluate(offer: Offer, body: bytes, link: Link) -> bytes:
    job, plan, policy, _ = read_claim(body)
    return evaluate_prepared(prepare(offer, gather_for_plan(offer, job, policy, plan)), plan).to_json().encode()


def render(offer: Offer, body: bytes, ending: str, link: Link) -> bytes:
    job, plan, policy, _ = read_claim(body)
    return _file(prepare(offer, gather_for_plan(offer, job, policy, plan)), plan, ending)


def render_stored(offer: Offer, job: bytes, text: bytes, ending: str, link: Link) -> bytes:
    """The plan is the service's own, and stands whatever has been fixed since."""
    offer, plan = evolve(offer, fixed=(), fixed_plugins=()), json.loads(text)
    return _file(prepare(offer, gather_for_plan(offer, read_task(job).job, None, plan)), plan, ending)


def _file(prepared: Prepared, plan: Mapping[str, Any], ending: str) -> bytes:
    return render_plan(restore(prepared, plan), ending, writers_of(prepared.registry))


def explain(offer: Offer, trail: bytes, run: int | None, order: str | None, link: Link) -> dict[str, Any]:
    with about("order" if run is None else "run"):
        return explain_trail(held(Audit(key=offer.audit.key), trail), run=run, order=order)


def verify(offer: Offer, body: bytes, link: Link) -> dict[str, Any]:
    job, plan, policy, extras = read_claim(body, trail=str, public_key=str, timestamp_root=str, strict=bool)
    audit = offer.audit
    for name in extras.keys() & {"public_key", "timestamp_root"}:
        if "trail" not in extras:
            raise refuse("trail", f'"{name}" is given, but no "trail" to check with it. Add the trail.', "missing")
        with about(name):  # as bytes, it cannot be taken for a path
            audit = evolve(audit, **{name: extras[name].encode(errors="replace")})
    trail = held(audit, extras["trail"].encode(errors="replace")) if "trail" in extras else None
    layers, strict = gather_for_plan(offer, job, policy, plan), extras.get("strict", False)
    terms = Terms(registry=registry_for(offer, layers.plugins), policy=resolve(offer, layers).to_dict())
    own: dict[str, Any] | None = None
    notes: list[str] = []
    try:
        if policy is None and isinstance(plan.get("policy"), Mapping):
            if offer.fixed:
                examine(evolve(job, policy=None), plan, terms)
            terms, (own, notes) = evolve(terms, policy=None), _own_policy(offer, job, strict)
        verdict, _ = examine(evolve(job, policy=own), plan, evolve(terms, audit=trail, strict=strict))
    except VerificationError as fault:
        return {"valid": False, "fault": str(fault)}
    return {"valid": True, "fault": None, **asdict(verdict), "notes": [*verdict.notes, *notes]}


def _own_policy(offer: Offer, job: Job, strict: bool) -> tuple[dict[str, Any] | None, list[str]]:
    """What a plan's policy is compared with, or a note that says why nothing is."""
    if job.policy is None and not offer.fixed and not offer.fixed_plugins:
        return None, []
    try:  # without its stocks, which the job's own policy need not price
        return resolve(offer, gather(offer, evolve(job, stocks=()))).to_dict(), []
    except InputError as error:
        if strict:
            raise
        return None, [f"The plan's policy could not be compared with the job's own: {error.faults[0]}"]


def read(body: bytes, link: Link) -> dict[str, Any]:
    """How a file was read, even if no job came of it."""
    kinds = dict.fromkeys(OPTIONS, str) | {
        "file": dict,
        "stocks": list,
        "stock": list,
        "columns": dict,
        "mapping": dict,
    }
    options = members(parse(body), "", kinds, ("file",))
    for key, values in (("stock", options.get("stock", ())), ("columns", options.get("columns", {}).values())):
        if any(isinstance(value, bool) or not isinstance(value, str | int | float) for value in values):
            raise refuse(key, f"{key} may hold only text and numbers.")
    stocks = [_upload(each, f"stocks[{at}]") for at, each in enumerate(options.pop("stocks", ()))]
    _, error, findings = read_upload(*_upload(options.pop("file"), "file"), stocks, **options)
    return findings | {"error": error and describe(error)}


def _upload(raw: Any, path: str) -> tuple[str, bytes]:
    file = members(raw, path, {"name": str, "text": str, "base64": str}, ("name",))
    if ("text" in file) == ("base64" in file):
        raise refuse(path, f'{path} needs its content, as either "text" or "base64".', "missing")
    if "text" in file:
        return file["name"], file["text"].encode(errors="replace")
    try:
        return file["name"], base64.b64decode("".join(file["base64"].split()), validate=True)
    except ValueError:
        raise refuse(f"{path}.base64", f"{path}.base64 is not Base64. Encode the file's bytes, with padding.") from None
