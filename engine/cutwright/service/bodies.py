"""Read a request's body. The engine's own parser does it, which keeps decimals exact and knows their lines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from cutwright.basics.errors import about
from cutwright.fields.documents.files import decode
from cutwright.fields.documents.json_text import parse_json, parse_plain_json
from cutwright.fields.source import amended, quoted, suggest
from cutwright.model.job import Job
from cutwright.service.refusals import refuse

_BODY = "the body"
_NAMES = {dict: "an object", list: "a list", str: "text", bool: "true or false"}
_REPLANNING = {"locked": list, "previous": dict, "pinned": list}


class Task(NamedTuple):
    """A job to solve, and the keywords of `Solve` that replan it."""

    job: Job
    replanning: dict[str, Any]


class Claim(NamedTuple):
    """A plan and its job. `extras` has whichever other keys the route takes."""

    job: Job
    plan: Mapping[str, Any]
    policy: Any
    extras: dict[str, Any]


@about("body")
def _text(body: bytes) -> str:
    if not body.strip():
        raise refuse("body", "the body is empty. Send JSON.", "missing")
    return decode(body, _BODY, "utf-8").text


@about("body")
def parse(body: bytes) -> Any:
    return parse_json(_text(body), _BODY)


@about("body")
def _plain(body: bytes) -> Any:
    """A plan's numbers must stay the floats that were hashed."""
    return parse_plain_json(_text(body), _BODY)


def members(raw: Any, path: str, kinds: Mapping[str, type], required: tuple[str, ...] = ()) -> dict[str, Any]:
    """An object's members that are not null, each of its kind. `path` leads to it, and is empty for the body."""
    name, prefix = path or _BODY, f"{path}." if path else ""
    if not isinstance(raw, Mapping):
        keys = " and ".join(required) or ", ".join(kinds)
        raise refuse(path or "body", f"{name} is {quoted(raw)}, but must be an object with {keys}.")
    for key, value in raw.items():
        if key not in kinds:
            sentence = f"{name} has the unknown key {quoted(key)}. {suggest(key, kinds)}"
            raise refuse(prefix + key, sentence, "unknown_key")
        if value is not None and not isinstance(value, kinds[key]):
            raise refuse(prefix + key, f"{prefix}{key} is {quoted(value)}, but must be {_NAMES[kinds[key]]}.")
    for key in required:
        if raw.get(key) is None:
            raise refuse(prefix + key, f'{name} has no "{key}", which must be {_NAMES[kinds[key]]}.', "missing")
    return {key: value for key, value in raw.items() if value is not None}


def _job(document: Any) -> Job:
    if isinstance(document, Mapping):
        document = amended(document)
        for key in _REPLANNING:
            document.pop(key, None)
    return Job.from_dict(document)


def read_task(body: bytes) -> Task:
    document = parse(body)
    keys = [key for key in _REPLANNING if isinstance(document, Mapping) and key in document]
    plain = _plain(body) if keys else {}
    return Task(_job(document), members({key: plain[key] for key in keys}, "", _REPLANNING))


def read_claim(body: bytes, **extras: type) -> Claim:
    given = members(parse(body), "", {"job": dict, "plan": dict, "policy": object, **extras}, ("job", "plan"))
    job, policy = _job(given["job"]), given.get("policy")
    return Claim(job, _plain(body)["plan"], policy, {key: given[key] for key in extras if key in given})
