"""Policy keys that the operator has fixed. An enabled policy gives way to them, and a request is refused."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.basics.faults import Fault
from cutwright.fields.source import key_of, quoted
from cutwright.policy.sections import Policy
from cutwright.policy.sources import Layer, override_documents
from cutwright.service.refusals import refuse

_PLACE = "--fix"


def fixed_layers(values: Mapping[str, str]) -> tuple[Layer, ...]:
    """Layers that set these dotted keys. Bare numbers are in `unit`, or else in mm: never in a request's unit."""
    for key in values:
        first, *rest = map(key_of, key.split("."))
        if first in ("plugins", "extends") or (first == "rules" and len(rest) > 1):
            advice = "Fix a plugin with --fix-plugin, and a rule whole, as in rules.NAME={at_most: 2}."
            raise refuse(_PLACE, f"{_PLACE}: {quoted(key)} cannot be fixed. {advice}")
    documents = [dict(each) for each in override_documents({"unit": "mm", **values})]
    # Maps merge, so a request could otherwise add a penalty to a fixed rule, or a lane to fixed freight.
    cleared = [
        each for key, document in zip({"unit": 0, **values}, documents, strict=True) for each in _nulls(key, document)
    ]
    return tuple(Layer(document, _PLACE) for document in (*cleared, *documents))


def _nulls(key: str, document: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """Documents that unset whatever the key's own document sets."""
    if "." in key:
        return override_documents({key: None})
    inner = document[key]
    if key_of(key) == "rules" and (isinstance(inner, list) or (isinstance(inner, dict) and "name" in inner)):
        rules = inner if isinstance(inner, list) else [inner]
        inner = {str(rule.get("name")): rule for rule in rules if isinstance(rule, dict)}
    return iter([{key: dict.fromkeys(inner)}] if isinstance(inner, dict) else [])


def fixed_keys(values: Mapping[str, str]) -> tuple[str, ...]:
    """Each with its section, even where a whole section was given as a map."""
    keys: list[str] = []
    for key, document in zip(values, override_documents(values), strict=True):
        inner = [] if "." in key else [f"{key}.{name}" for each in _nulls(key, document) for name in each[key]]
        keys += inner or [key] * (key != "unit")
    return tuple(keys)


def refuse_overriding(asked: Policy, fixed: Policy) -> None:
    """`asked` has the request above the fixed layers, and `fixed` has it beneath them."""
    wanted, held = _by_key(asked), _by_key(fixed)
    faults = [
        Fault(
            f"{key} is fixed by this service's operator, so a request cannot change it. Leave it out.",
            "fixed",
            f"policy.{key}",
        )
        for key in wanted | held
        if wanted.get(key) != held.get(key)
    ]
    if faults:
        raise InputError(*faults)


def _by_key(policy: Policy) -> dict[str, Any]:
    sections = policy.to_dict()
    sections["rules"] = {rule["name"]: rule for rule in sections["rules"]}
    maps = {name: section for name, section in sections.items() if isinstance(section, dict)}
    return {f"{name}.{key}": value for name, section in maps.items() for key, value in section.items()}
