"""JSON Schemas of jobs and policies, from the declarations that read them.

They describe the plain spelling. The readers also forgive capitals in keys, `yes` for true and the like.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from cutwright.basics import limits
from cutwright.fields.forms import Format, ListOf, Text, Unit, nullable
from cutwright.fields.settings import Record
from cutwright.model.job_reading import HEADING, KINDS
from cutwright.model.machines import Machine
from cutwright.model.records import Order, Stock
from cutwright.policy.banding import BANDING
from cutwright.policy.sections import POLICY_FORMAT, SECTIONS
from cutwright.rules.rule import Rule

Schema = dict[str, Any]

DIALECT = "https://json-schema.org/draft/2020-12/schema"


def policy_schema(rule_types: Iterable[type[Rule]], sections: Mapping[str, type]) -> Schema:
    """Of one layer: only a rule's name is required, since a lower layer may give the rest."""
    classes: list[type] = [Rule, *rule_types]
    fields = {key: field for cls in classes for key, field in Record(cls).schema()["properties"].items()}
    rule = _closed({key: field if key == "name" else nullable(field) for key, field in fields.items()})
    properties = {
        "$schema": Text().schema(),
        "format": Format(POLICY_FORMAT).schema(),
        "extends": {"type": "string", "description": "A shipped policy's name, or a path from this file."},
        "unit": Unit().schema() | {"description": "The unit of this file's bare numbers; the job's if absent."},
        "plugins": ListOf(Text()).schema() | {"description": "Installed plugins to switch on."},
        "banding": BANDING.schema() | {"description": "Sheets: each edge band, by the name that orders give it."},
        **{name: _record(cls) | {"required": []} for name, cls in {**SECTIONS, **sections}.items()},
        "rules": {
            "description": "What one pattern may hold: a list of rules, or a map of them by name.",
            "type": ["array", "object"],
            "items": rule | {"required": ["name"]},
            "additionalProperties": nullable(rule),
        },
    }
    return _without_defaults(_closed({key: nullable(field) for key, field in properties.items()}))


def job_schema(policy: Schema) -> Schema:
    """`policy` is the schema of the job's own policy."""
    heading = {key: form.schema() for key, form in HEADING.items()}
    heading["kind"] |= {"description": "A built-in kind, or a plugin's.", "examples": list(KINDS)}
    heading["unit"] |= {"description": "The unit of bare numbers.", "default": "mm"}
    heading["notation"] |= {"description": 'A size written the way that sizes should print, such as 21 1/2".'}
    records: dict[str, Schema] = {
        key: {"type": "array", "items": _sized(_record(cls)), "minItems": 1, "maxItems": limits.ROWS}
        for key, cls in (("stocks", Stock), ("orders", Order))
    }
    records["orders"]["items"]["allOf"] = [{"anyOf": [{"required": ["quantity"]}, {"required": ["weight"]}]}]
    heading["machines"] = {"type": "array", "items": _record(Machine)}
    own = {"description": "A policy's name, a path, or a policy.", "anyOf": [{"type": "string"}, policy]}
    properties = {key: nullable(field) for key, field in heading.items()} | records | {"policy": nullable(own)}
    return _without_defaults(_closed(properties)) | {"required": ["orders"]}  # stocks may come from another file


def _without_defaults(schema: Schema) -> Schema:
    """Tell each default in words. A generated client would send it, and so undo what a lower layer has set."""
    plain = dict(schema)
    if "default" in plain:
        told = f"Default: {json.dumps(plain.pop('default'), ensure_ascii=False)}."
        plain["description"] = f"{plain.get('description', '')} {told}".lstrip()
    for key, inner in plain.items():
        if key == "properties":
            plain[key] = {name: _without_defaults(field) for name, field in inner.items()}
        elif key in ("items", "additionalProperties") and isinstance(inner, dict):
            plain[key] = _without_defaults(inner)
        elif key in ("anyOf", "oneOf", "allOf"):
            plain[key] = list(map(_without_defaults, inner))
    return plain


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _record(cls: type) -> Schema:
    return Record(cls).schema() | {"description": (cls.__doc__ or "").split(". ")[0].strip().removesuffix(".") + "."}


def _sized(record: Schema) -> Schema:
    """An id may be left out, and a linear job may say length for width, in its flaws too."""
    for key in record["properties"].keys() & {"zones", "defects"}:
        record["properties"][key]["items"] = _sized(record["properties"][key]["items"])
    required = [key for key in record["required"] if key not in ("id", "width")]
    return record | {"required": required, "anyOf": [{"required": ["width"]}, {"required": ["length"]}]}
