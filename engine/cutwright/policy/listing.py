"""Write a resolved policy as YAML that says where each value came from, and that reads back as the same policy."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from unicodedata import is_normalized

from attrs import frozen

from cutwright.fields.documents.scalars import scalar
from cutwright.fields.forms import json_data
from cutwright.fields.source import InUnit, Numeral, Placed, place_of
from cutwright.policy.layers import Layers
from cutwright.policy.merging import Merger
from cutwright.policy.sections import Policy

Line = tuple[str, str]
"""YAML, and its comment."""

_PLAIN = re.compile(r"\w(?:[\w ./%-]*[\w%])?", re.ASCII)
_WITH_UNIT = re.compile(r"[0-9].*(?:[^\W\d]|[\"'])2?\s*")
_COMMENT_COLUMN = 36


def list_policy(layers: Layers, merged: Merger, policy: Policy, *, any_kind: bool, any_unit: bool) -> str:
    """`merged` and `policy` are what `layers` merge and resolve to.

    With `any_kind`, keys that only other kinds of job heed stay in force. With `any_unit`, values stay as they were
    written, and bare numbers remain in the unit of whichever job they meet.
    """
    resolved, listing = policy.to_dict(), _Listing(policy, any_kind, any_unit)
    lines: list[Line] = [
        (f"# For a {policy.kind} job. Layers, lowest first: {', '.join(['defaults', *_names(layers)])}.", ""),
        (f"format: {resolved['format']}", ""),
        ("# Bare numbers are in the job's unit.", "")
        if any_unit
        else (f"unit: {policy.unit}", "of the bare numbers below"),
    ]
    if policy.plugins:
        places = [place for raw, place in (layer.get("plugins") for layer in layers.layers) if raw]
        lines.append((f"plugins: {_flow(resolved['plugins'])}", "; ".join(places)))
    for name in merged.forms:
        if resolved.get(name) or name in merged.sections:
            lines += listing.entry(name, resolved, merged.sections, "", name in policy.sections)
    if policy.rules:
        lines.append(("rules:", ""))
    for rule in resolved["rules"]:
        raw = merged.rules[rule["name"]]
        lines.append((f"  - name: {_flow(rule['name'])}", raw.place))
        for key in [key for key in rule if key != "name"]:
            if key in raw:
                lines.append((f"    {key}: {_flow(raw[key].value if any_unit else rule[key])}", place_of(raw, key)))
            else:
                lines.append((f"    {'# ' * any_unit}{key}: {_flow(rule[key])}", "default"))
    texts = (f"{text:{_COMMENT_COLUMN}} # {comment}" if comment else text for text, comment in lines)
    return "\n".join(text if text.isprintable() else _escaped(text, str.isprintable) for text in texts)


def in_ascii(listing: str) -> str:
    """The listing for a file in some code page, which may lack a name's letters or be taken for another."""
    return _escaped(listing, str.isascii)


def idle_keys(merged: Merger, policy: Policy) -> int:
    """How many of the keys that were set have no effect on the policy's kind of job."""
    resolved = policy.to_dict()
    return sum(key not in resolved.get(name, {}) for name, section in merged.sections.items() for key in section)


def _names(layers: Layers) -> list[str]:
    return list(dict.fromkeys("--set" if each.place.startswith("--set ") else each.place for each in layers.layers))


@frozen
class _Listing:
    policy: Policy
    any_kind: bool
    any_unit: bool

    def entry(
        self, key: str, resolved: Mapping[str, Any], given: Placed, indent: str, of_plugin: bool
    ) -> Iterator[Line]:
        raw, value = given.get(key), resolved.get(key)
        on, off = f"{indent}{_flow(key)}:", f"{indent}# {_flow(key)}:"
        if isinstance(raw, Placed) or (isinstance(value, dict) and not indent):
            yield on if key in resolved or self.any_kind else off, ""
            below = Placed() if raw is None else raw
            for name in dict.fromkeys([*(value or ()), *below.places]):
                yield from self.entry(name, value or {}, below, indent + "  ", of_plugin)
        elif not isinstance(raw, InUnit):
            origin = f"unset by {given.places[key]}" if key in given.places else "default"
            # A plugin's default of "76 mm" is a bare number by now.
            sized = self.any_unit and of_plugin and type(value) in (int, float)
            yield f"{on if key in resolved and not sized else off} {_flow(value)}", origin
        elif key not in resolved:
            kept = self.any_kind and raw.unit in (None, self.policy.unit)
            origin = f"{place_of(given, key)}; no effect on a {self.policy.kind} job"
            yield f"{on if kept else off} {_flow(raw.value)}", origin
        else:
            # 0.42/m2 is as exact as what it resolves to, and easier to read.
            as_written = self.any_unit or (isinstance(raw.value, str) and _WITH_UNIT.fullmatch(raw.value))
            yield f"{on} {_flow(raw.value if as_written else value)}", place_of(given, key)


def _flow(value: Any) -> str:
    """Any text but plain ASCII is put in double quotes, where its letters may be escaped."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, Numeral):
        return value.text
    if isinstance(value, str) and _PLAIN.fullmatch(value) and scalar(value) == value:
        return value
    text = json.dumps(json_data(value), ensure_ascii=False)
    return text if is_normalized("NFC", text) else in_ascii(text)  # or an editor might compose its letters


def _escaped(text: str, keep: Callable[[str], bool]) -> str:
    return "".join(c if keep(c) else f"\\u{ord(c):04x}" if c <= "\uffff" else f"\\U{ord(c):08x}" for c in text)
