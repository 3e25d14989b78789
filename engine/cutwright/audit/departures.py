"""Where the policy that a plan was made under is not the one that was asked for."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

_NO_BEARING = ("format", "unit", "search", "rules", "plugins")
"""Keys that are compared apart, or that decide only how a plan is looked for."""


class Departure(NamedTuple):
    """`asked` and `used` are in words."""

    subject: str
    asked: str
    used: str

    def __str__(self) -> str:
        return f"{self.subject} is {self.used}, not {self.asked}"


def departures(asked: Mapping[str, Any], used: Mapping[str, Any]) -> Iterator[Departure]:
    """Between two resolved policies, as `Policy.to_dict` gives them."""
    old, new = (
        dict(_flat({key: value for key, value in policy.items() if key not in _NO_BEARING})) for policy in (asked, used)
    )
    for key in old | new:
        if old.get(key) != new.get(key):
            yield Departure(key, _words(old.get(key)), _words(new.get(key)))
    old, new = ({rule["name"]: rule for rule in policy.get("rules", ())} for policy in (asked, used))
    for name in old | new:
        if old.get(name) != new.get(name):
            yield Departure(f'rule "{name}"', _rule(old.get(name)), _rule(new.get(name)))
    for name in dict.fromkeys([*asked.get("plugins", ()), *used.get("plugins", ())]):
        was, now = ("on" if name in policy.get("plugins", ()) else "switched off" for policy in (asked, used))
        if was != now:
            yield Departure(f'plugin "{name}"', was, now)


def settings(policy: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each key of a resolved policy that has an effect, and each rule, in words."""
    for key, value in _flat({key: value for key, value in policy.items() if key not in ("format", "rules")}):
        if value not in ("0%", [], None) and (value is False or value != 0):
            yield key, _words(value)
    yield from ((f'rule "{rule["name"]}"', _rule(rule)) for rule in policy.get("rules", ()))


def _flat(section: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        yield from _flat(value, f"{path}{key}.") if isinstance(value, Mapping) else [(f"{path}{key}", value)]


def _words(value: Any) -> str:
    return "unset" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _rule(rule: Mapping[str, Any] | None) -> str:
    if rule is None:
        return "switched off"
    terms = (f"{key}: {_words(value)}" for key, value in _flat(rule) if key != "name")
    return "{" + ", ".join(terms) + "}"
