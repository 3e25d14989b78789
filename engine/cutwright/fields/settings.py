"""Declare a field once, and have it read, written, checked and described from that declaration."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import attrs
from attrs import NOTHING

from cutwright.fields.forms import Choice, Data, Flag, ListOf, MapOf, Text, nullable
from cutwright.fields.quantities import READERS, Quantity
from cutwright.fields.reading import INVALID, At, Form, Scope
from cutwright.fields.source import Refusal

_KEY = "cutwright"
NAMED_FORMS: dict[str, Form] = {"text": Text(), "flag": Flag(), "data": Data()}
"""The forms that are no quantity. Selectors name the fields that this module declares, so they add their own."""


class Setting(NamedTuple):
    """What `setting` records about a field."""

    form: Form
    default: Any
    description: str
    not_for: tuple[str, ...]

    @property
    def default_has_unit(self) -> bool:
        return isinstance(self.form, Quantity) and isinstance(self.default, str)


def setting(
    form: Any,
    default: Any = NOTHING,
    description: str = "",
    *,
    least: Fraction | int | None = 0,
    most: Fraction | int | None = None,
    positive: bool = False,
    not_for: tuple[str, ...] = (),
) -> Any:
    """Declare a keyword-only field of a policy section or a rule type. With no `default` it must be given.

    `form` is one of:

    - "size", "area", "rate" (money per unit of size), "speed" (length per minute): a Fraction in the job's unit;
    - "money", "number", "share" (5% is 1/20), "seconds": a Fraction; "count": an int;
    - "flag", "text", "selector", or "data" for anything that JSON can hold;
    - a tuple of words: one of them;
    - `[form]`: a tuple of such values; `{str: form}`: a map of names to them; an attrs class of settings.

    A default is written as in a policy: "3 mm", "97%". Numbers must lie from `least` to `most`, and above 0 if
    `positive`. In a job of a kind in `not_for`, the field keeps its default.
    """
    declared = Setting(_form(form, least, most, positive), default, description, not_for)
    value = default
    if default is not NOTHING and default is not None:
        at = At(Scope(), path="a setting's default")
        value = at.read(declared.form, default)
        if value is INVALID:
            raise ValueError(*at.scope.faults.found)
    if isinstance(value, dict):
        return attrs.field(default=attrs.Factory(value.copy), kw_only=True, hash=False, metadata={_KEY: declared})
    return attrs.field(default=value, kw_only=True, metadata={_KEY: declared})


def _form(form: Any, *bounds: Any) -> Form:
    if isinstance(form, Form):
        return form
    if isinstance(form, tuple):
        return Choice(form)
    if isinstance(form, list):
        return ListOf(_form(form[0], *bounds))
    if isinstance(form, dict):
        return MapOf(_form(form[str], *bounds))
    if isinstance(form, type):
        return Record(form)
    if form in READERS:
        return Quantity(form, *bounds)
    if form in NAMED_FORMS:
        return NAMED_FORMS[form]
    raise ValueError(f"{form!r} is not a form of setting")


@cache
def settings_of(cls: Any) -> dict[str, Setting]:
    """The declared fields of an attrs class, by name."""
    return {field.name: field.metadata[_KEY] for field in attrs.fields(cls) if _KEY in field.metadata}


@cache
def _defaults(cls: Any) -> dict[str, Any]:
    found = {field.name: field.default for field in attrs.fields(cls)}
    return {name: value.factory() if hasattr(value, "factory") else value for name, value in found.items()}


@cache
def _needing_care(cls: Any) -> dict[str, Setting]:
    return {name: s for name, s in settings_of(cls).items() if s.default is NOTHING or s.default_has_unit}


class Record(Form):
    """An attrs class of settings."""

    def __init__(self, cls: type, advice: str = "") -> None:
        self.cls = cls
        self.advice = advice

    def fields(self, raw: Any, at: At) -> dict[str, Any]:
        """The value of each field that is given or must be, INVALID where it is at fault. Exports write "" for none."""
        if not isinstance(raw, Mapping):
            raise Refusal("but must be a map of keys to values")
        declared, values = settings_of(self.cls), {}
        for key, value, where in at.entries(raw, declared, self.advice):
            if value is not None and not (isinstance(value, str) and not value and declared[key].default is None):
                value = where.read(declared[key].form, value)
                if value is INVALID or at.scope.kind not in declared[key].not_for:
                    values[key] = value
        for key, field in _needing_care(self.cls).items():
            if key not in values:
                missing = field.default is NOTHING
                values[key] = (
                    at.fault(f"has no {key}", "missing", key) if missing else at.read(field.form, field.default)
                )
        return values

    def build(self, values: dict[str, Any], at: At) -> Any:
        if any(value is INVALID for value in values.values()):
            return INVALID
        try:
            return self.cls(**values)
        except ValueError as error:  # a plugin's own validators
            return at.fault(f"is not valid: {error}")

    def read(self, raw: Any, at: At) -> Any:
        return self.build(self.fields(raw, at), at)

    def write(self, value: Any, kind: str = "", defaults: bool = False) -> dict[str, Any]:
        """Write the fields that are set and apply to `kind`; with `defaults`, even those that hold theirs."""
        usual = _defaults(self.cls)
        return {
            name: field.form.write(held)
            for name, field in settings_of(self.cls).items()
            if (held := getattr(value, name)) is not None
            and kind not in field.not_for
            and (defaults or field.default_has_unit or (held is not usual[name] and held != usual[name]))
        }

    def schema(self) -> dict[str, Any]:
        declared = settings_of(self.cls)
        properties = {}
        for name, field in declared.items():
            schema = field.form.schema() if field.default is NOTHING else nullable(field.form.schema())
            if field.description:
                schema["description"] = field.description
            if isinstance(field.default, str | int | float):
                schema["default"] = field.default
            properties[name] = schema
        required = [name for name, field in declared.items() if field.default is NOTHING]
        return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
