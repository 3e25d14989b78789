"""Choose orders or stocks by their fields and attributes. A selector is data: nothing in it is run."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from attrs import evolve, field, frozen

from cutwright.fields.forms import FLAGS, Data, Flag, Text
from cutwright.fields.numbers import to_json
from cutwright.fields.quantities import READERS, Quantity
from cutwright.fields.reading import INVALID, At, Form, Scope
from cutwright.fields.settings import NAMED_FORMS, settings_of
from cutwright.fields.source import Refusal, key_of
from cutwright.model.mill_fields import ROLL_FIELDS
from cutwright.model.records import Order, Stock

COMPARISONS = {"below": operator.lt, "above": operator.gt, "at_least": operator.ge, "at_most": operator.le}
FIELDS: dict[str, Form] = {
    name: evolve(declared.form, positive=False) if isinstance(declared.form, Quantity) else declared.form
    for name, declared in (settings_of(Stock) | settings_of(Order)).items()
    if isinstance(declared.form, Quantity | Text | Flag)
}
_MOMENTS = {
    name: declared.form
    for name, declared in (settings_of(Stock) | settings_of(Order)).items()
    if name in ("due", "release", "time", "weight", *ROLL_FIELDS)
}
"""Fields that rules see as they are written, and only where no attribute has their name."""


@frozen
class Condition:
    """A field or attribute is one of `values` or, if there are `bounds`, meets them all."""

    name: str
    values: tuple[Any, ...] = ()
    bounds: tuple[tuple[str, Fraction], ...] = ()


@frozen
class Selector:
    """Conditions that must all hold. With none, it matches everything."""

    conditions: tuple[Condition, ...] = ()
    unit: str = field(default="mm", eq=False, repr=False)

    def matches(self, record: Order | Stock) -> bool:
        """Whether the order or stock meets every condition. Defaults count as values."""
        return all(self._holds(condition, value_of(record, condition.name)) for condition in self.conditions)

    def _holds(self, condition: Condition, value: Any) -> bool:
        if condition.bounds:
            amount = amount_of(value, self.unit)
            return amount is not None and all(COMPARISONS[word](amount, bound) for word, bound in condition.bounds)
        return any(self._same(value, wanted) for wanted in condition.values)

    def _same(self, value: Any, wanted: Any) -> bool:
        """A table's cell has no type, so the text "80" is the number 80, and "yes" is true."""
        if isinstance(value, str) == isinstance(wanted, str) and not isinstance(wanted, Fraction):
            return bool(value == wanted)
        if isinstance(value, bool) or isinstance(wanted, bool):
            return FLAGS.get(str(value).lower()) == FLAGS.get(str(wanted).lower())
        amount = amount_of(value, self.unit)
        return amount is not None and amount == amount_of(wanted, self.unit)


def value_of(record: Order | Stock, name: str) -> Any:
    """A record's field or, failing that, its attribute; None if it has neither."""
    value = getattr(record, name, None) if name in FIELDS or name == "roll" else None
    if value is None and name == "machine":
        value = getattr(record, "site", None)
    if value is None and record.attributes:
        value = record.attributes.get(name if name in record.attributes else key_of(name))
    if value is None and key_of(name) in _MOMENTS and (held := getattr(record, key_of(name), None)) is not None:
        return _MOMENTS[key_of(name)].write(held)
    return value


def amount_of(value: Any, unit: str) -> Fraction | int | None:
    """An attribute as a number. One that carries a unit, as "18 mm" does, is converted to the job's."""
    if value is None or type(value) in (int, Fraction):
        return value  # type: ignore[no-any-return]
    try:
        return READERS["size"](value, Scope(unit=unit, bare=unit))
    except Refusal:
        return None


class SelectorForm(Form):
    def read(self, raw: Any, at: At) -> Any:
        if not isinstance(raw, Mapping):
            raise Refusal("but must be a selector, such as {use: food} or {width: {below: 400}}")
        conditions = [self._condition(str(name), wanted, at.key(raw, str(name))) for name, wanted in raw.items()]
        return INVALID if INVALID in conditions else Selector(tuple(conditions), at.scope.unit)

    def _condition(self, name: str, wanted: Any, at: At) -> Any:
        name = key_of(name) if key_of(name) in FIELDS else name
        name = "width" if name == "length" and at.scope.kind == "linear" else name
        form = FIELDS.get(name, Data())
        if not isinstance(wanted, Mapping):
            listed = wanted if isinstance(wanted, list | tuple) else [wanted]
            if any(isinstance(value, Mapping | list | tuple) for value in listed):
                return at.fault("must list plain values")
            values = tuple(None if value is None else at.read(form, value) for value in listed)
            return INVALID if INVALID in values else Condition(name, values)
        if not isinstance(form, Quantity):
            # An attribute's bare number may be anything, such as grams, so the policy's unit must not scale it.
            form, at = Quantity("size", least=None), at.in_unit(None)
        bounds = {word: where.read(form, bound) for word, bound, where in at.entries(wanted, COMPARISONS)}
        if not wanted:
            return at.fault(f"needs a value, or one of {', '.join(COMPARISONS)}")
        return INVALID if INVALID in bounds.values() else Condition(name, bounds=tuple(bounds.items()))

    def write(self, value: Selector) -> dict[str, Any]:
        written: dict[str, Any] = {}
        for condition in value.conditions:
            values = [to_json(v) if isinstance(v, Fraction) else v for v in condition.values]
            bounds = {word: to_json(bound) for word, bound in condition.bounds}
            written[condition.name] = bounds or (values[0] if len(values) == 1 else values)
        return written

    def schema(self) -> dict[str, Any]:
        plain = {"type": ["string", "number", "boolean", "null"]}
        bounds = dict.fromkeys(COMPARISONS, Quantity("size", least=None).schema())
        compared = {"type": "object", "properties": bounds, "additionalProperties": False, "minProperties": 1}
        return {
            "type": "object",
            "additionalProperties": {"anyOf": [plain, {"type": "array", "items": plain}, compared]},
        }


NAMED_FORMS["selector"] = SelectorForm()
