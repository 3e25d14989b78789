"""The engine's schemas as OpenAPI components, in the form from which generators make typed clients.

Each object gets a name of its own, and loses the conditions between its fields, which no class can express: a generator
that meets one falls back on an untyped value. The service still refuses what breaks them.
"""

from __future__ import annotations

from typing import Any

from cutwright.io.mapping import OPTIONS
from cutwright.io.plan_schema import plan_schema
from cutwright.io.schemas import Schema, job_schema

_CONDITIONS = ("anyOf", "allOf", "oneOf", "if", "then", "else")
_NAMES = {"JobOrder": "Order", "JobStock": "Stock", "PlanRun": "Run", "PolicyRule": "Rule", "PlanBreache": "Problem"}
_TEXT = {"type": "string"}


def named(schema: str) -> Schema:
    return {"$ref": f"#/components/schemas/{schema}"}


def engine_components(policy: Schema) -> dict[str, Schema]:
    found: dict[str, Schema] = {}
    plan = plan_schema(policy)
    plan["properties"]["policy"] = {"type": "object", "description": plan["properties"]["policy"]["description"]}
    for name, schema in {"Policy": policy, "Job": job_schema(named("Policy")), "Plan": plan}.items():
        _hoisted(schema, name, found)
    found.pop("Problem", None)  # the service's own answers have it
    return found | _drafts(found) | _bodies(found["Job"])


def _hoisted(schema: Schema, name: str, found: dict[str, Schema]) -> Schema:
    """The schema with each object in it replaced by a reference. The objects go into `found`."""
    name, types = _NAMES.get(name, name), schema.get("type")
    if isinstance(types, list) and {"object", "array"} & set(types):
        meaning = {key: schema[key] for key in schema.keys() & {"description"}}
        return {"anyOf": [_hoisted(_as_one_type(schema, each), name, found) for each in types], **meaning}
    if "properties" in schema:
        fields = {key: _hoisted(inner, name + _title(key), found) for key, inner in schema["properties"].items()}
        plain = {key: value for key, value in schema.items() if key not in _CONDITIONS} | {"properties": fields}
        found[name] = found.get(name) or plain
        return named(name)
    schema = dict(schema)
    if isinstance(schema.get("items"), dict):
        schema["items"] = _hoisted(schema["items"], name.removesuffix("s"), found)
    if isinstance(schema.get("additionalProperties"), dict):
        schema["additionalProperties"] = _hoisted(schema["additionalProperties"], name.removesuffix("s"), found)
    if "anyOf" in schema:
        schema["anyOf"] = [_hoisted(each, name, found) for each in schema["anyOf"]]
    return schema


def _as_one_type(schema: Schema, kind: str) -> Schema:
    of_lists, of_maps = ("items", "minItems", "maxItems"), ("properties", "required", "additionalProperties")
    foreign = {"array": of_maps, "object": of_lists}.get(kind, (*of_lists, *of_maps))
    return {key: value for key, value in schema.items() if key not in foreign and kind != "null"} | {"type": kind}


def _title(key: str) -> str:
    return "".join(word.capitalize() for word in key.split("_"))


def _drafts(found: dict[str, Schema]) -> dict[str, Schema]:
    """Runs as a person or another system gives them."""
    run, piece = found["Run"]["properties"], found["RunPiece"]
    fields = {key: run[key] for key in ("stock", "count", "length", "lanes", "remnants")}
    pieces = {"type": "array", "items": named("DraftPiece")}
    runs = {"type": "array", "items": {"anyOf": [named("Run"), named("DraftRun")]}}
    return {
        "DraftPiece": piece | {"required": ["order"], "description": "Linear pieces with no x are laid in turn."},
        "DraftRun": {"type": "object", "properties": fields | {"pieces": pieces}, "required": ["stock"]},
        "Draft": {"type": "object", "properties": {"runs": runs}, "required": ["runs"]},
    }


def _closed(required: tuple[str, ...], **fields: Any) -> Schema:
    return {"type": "object", "properties": fields, "required": list(required), "additionalProperties": False}


def _bodies(job: Schema) -> dict[str, Schema]:
    any_plan = {"anyOf": [named("Plan"), named("Draft")]}
    policy = {
        "anyOf": [_TEXT, named("Policy")],
        "description": "Beneath the job's own. If absent, all but sequence take the plan's.",
    }
    replanning = {
        "locked": {"type": "array", "items": named("Run"), "description": "Runs that are cut already."},
        "previous": any_plan | {"description": "A plan to start from."},
        "pinned": {
            "type": "array",
            "items": {"type": "integer"},
            "description": "Runs of it that stay, counted from 1.",
        },
    }
    trail = _TEXT | {"description": "The trail's text, unchanged."}
    text_or_number = {"type": ["string", "number"]}
    return {
        "Job": job
        | {
            "properties": job["properties"] | replanning,
            "description": "Only a solve heeds locked, previous and pinned.",
        },
        "RecordedPlan": _closed(("plan", "trail"), plan=named("Plan"), trail=trail),
        "Proposal": _closed(("job", "plan"), job=named("Job"), plan=any_plan, policy=policy),
        "Claim": _closed(
            ("job", "plan"),
            job=named("Job"),
            plan=named("Plan"),
            policy=policy,
            trail=trail,
            public_key=_TEXT | {"description": "In PEM. The trail must be signed with this key."},
            timestamp_root=_TEXT | {"description": "In PEM. It must be stamped by an authority under this root."},
            strict={
                "type": "boolean",
                "description": "Also fail a departure from the job's policy, or an unconfirmed bound.",
            },
        ),
        "UploadedFile": _closed(("name",), name=_TEXT, text=_TEXT, base64=_TEXT | {"description": "In place of text."}),
        "Upload": _closed(
            ("file",),
            **dict.fromkeys(OPTIONS, _TEXT)
            | {
                "file": named("UploadedFile"),
                "stocks": {"type": "array", "items": named("UploadedFile")},
                "stock": {"type": "array", "items": text_or_number, "description": "Sizes, as in 2440x1220."},
                "columns": {"type": "object", "additionalProperties": text_or_number},
                "mapping": {"type": "object"},
            },
        ),
    }
