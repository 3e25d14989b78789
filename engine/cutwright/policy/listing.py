"""Write a resolved policy as YAML that says where each value came from, and that reads back as the same policy."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from cutwright.fields.documents.scalars import scalar
from cutwright.fields.forms import json_data
from cutwright.fields.source import InUnit, Placed, place_of
from cutwright.policy.layers import Layers
from cutwright.policy.merging import Merger
from cutwright.policy.sections import Policy

Line = tuple[str, str]
"""YAML, and its comment."""

_PLAIN = re.compile(r"\w(?:[\w ./%-]*[\w%])?")
_WITH_UNIT = re.compile(r"[0-9].*(?:[^\W\d]|[\"'])2?\s*")
_COMMENT_COLUMN = 36


def list_policy(layers: Layers, merged: Merger, policy: Policy) -> str:
    """`merged` and `policy` are what `layers` merge and resolve to."""
    resolved = policy.to_dict()
    lines: list[Line] = [
        (f"# For a {policy.kind} job. Layers, lowest first: {', '.join(['defaults', *_names(layers)])}.", ""),
        (f"format: {resolved['format']}", ""),
        (f"unit: {policy.unit}", "of the bare numbers below"),
    ]
    if policy.plugins:
        places = [place for raw, place in (layer.get("plugins") for layer in layers.layers) if raw]
        lines.append((f"plugins: {_flow(resolved['plugins'])}", "; ".join(places)))
    for name in merged.forms:
        if resolved.get(name) or name in merged.sections:
            lines += _entry(name, resolved, merged.sections, "", policy.kind)
    if policy.rules:
        lines.append(("rules:", ""))
    for rule in resolved["rules"]:
        raw = merged.rules[rule["name"]]
        lines.append((f"  - name: {_flow(rule['name'])}", raw.place))
        for key in [key for key in rule if key != "name"]:
            lines.append((f"    {key}: {_flow(rule[key])}", place_of(raw, key) if key in raw else "default"))
    return "\n".join(f"{text:{_COMMENT_COLUMN}} # {comment}" if comment else text for text, comment in lines)


def idle_keys(merged: Merger, policy: Policy) -> int:
    """How many of the keys that were set have no effect on the policy's kind of job."""
    resolved = policy.to_dict()
    return sum(key not in resolved.get(name, {}) for name, section in merged.sections.items() for key in section)


def _names(layers: Layers) -> list[str]:
    return list(dict.fromkeys("--set" if each.place.startswith("--set ") else each.place for each in layers.layers))


def _entry(key: str, resolved: Mapping[str, Any], given: Placed, indent: str, kind: str) -> Iterator[Line]:
    raw, value = given.get(key), resolved.get(key)
    start = f"{indent}{'' if key in resolved else '# '}{_flow(key)}:"
    if isinstance(raw, Placed) or (isinstance(value, dict) and not indent):
        yield start, ""
        below = Placed() if raw is None else raw
        for name in dict.fromkeys([*(value or ()), *below.places]):
            yield from _entry(name, value or {}, below, indent + "  ", kind)
    elif not isinstance(raw, InUnit):
        yield f"{start} {_flow(value)}", f"unset by {given.places[key]}" if key in given.places else "default"
    elif key not in resolved:
        written = _flow(json_data(raw.value))
        yield f"{start} {written}", f"{place_of(given, key)}; no effect on a {kind} job"
    else:
        # 0.42/m2 is as exact as what it resolves to, and easier to read.
        own_unit = isinstance(raw.value, str) and _WITH_UNIT.fullmatch(raw.value)
        yield f"{start} {_flow(raw.value if own_unit else value)}", place_of(given, key)


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, str) and _PLAIN.fullmatch(value) and scalar(value) == value:
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())
