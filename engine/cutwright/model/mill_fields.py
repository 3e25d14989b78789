"""What only a mill's stocks and orders have: weights, and what a roll of paper is wound to.

None of these forms is a `Quantity`, so that a rule may still select by an attribute of the same name.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, ClassVar

from cutwright.fields import measures, numbers
from cutwright.fields.quantities import Quantity
from cutwright.fields.reading import INVALID, At, Form
from cutwright.fields.source import InUnit, Refusal, amended, place_of

_POUND = Fraction("0.45359237")
KILOGRAMS: dict[str, Fraction] = {
    **dict.fromkeys(("kg", "kgs", "kilo", "kilos", "kilogram", "kilograms", "кг"), Fraction(1)),
    **dict.fromkeys(("t", "mt", "tonne", "tonnes", "tonnen", "т"), Fraction(1000)),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), _POUND),
}
ROLL_FIELDS = ("wound_length", "diameter", "core", "grammage", "thickness")
_MOST = 10**12
_MICRONS = ("um", "µm", "μm", "micron", "microns", "my")


class _Amount(Form):
    """A number above 0, in the first of `units` unless it names another."""

    units: ClassVar[Mapping[str, Fraction]] = {}
    advice: ClassVar[str] = ""

    def read(self, raw: Any, at: At) -> Fraction:
        amount = self._amount(numbers.plain(raw), at)
        if amount <= 0:
            raise Refusal("but must be above 0")
        if amount > _MOST:
            raise Refusal(f"but must be at most {_MOST:,}")
        return amount

    def _amount(self, text: str, at: At) -> Fraction:
        amount, words = measures.split(text)
        if words and words.removesuffix(".") not in self.units:
            raise Refusal(self.advice)
        return amount * self.units.get(words.removesuffix("."), 1)

    def write(self, value: Any) -> Any:
        return numbers.to_json(value)

    def schema(self) -> dict[str, Any]:
        return Quantity("number", positive=True).schema()


class WeightForm(_Amount):
    """In kilograms."""

    units = KILOGRAMS
    advice = "whose unit is not one of kg, t (1,000 kg) and lb"


class GrammageForm(_Amount):
    """In grams per square metre."""

    units = dict.fromkeys(("g/m2", "g/m²", "g/m^2", "gsm", "g"), Fraction(1))
    advice = "which is not a grammage such as 80 g/m2"


class ExtentForm(_Amount):
    """A size in the job's unit that nothing is cut to, so it may be as fine as a micron or as long as a kilometre."""

    def _amount(self, text: str, at: At) -> Fraction:
        if found := re.fullmatch(f"(.*[0-9]) ?({'|'.join(_MICRONS)}|km)", text.lower()):
            millimetres = numbers.parse(found[1]) * (10**6 if found[2] == "km" else Fraction(1, 1000))
            return millimetres * measures.factor("mm", at.scope.unit)
        amount, unit, power = measures.parse_size(text)
        if power != 1:
            raise Refusal("but must be a length, such as 6000 m or 110 um")
        return amount * measures.factor(unit or at.scope.bare, at.scope.unit)


def is_weight(raw: Any) -> bool:
    """Whether this is text such as "12 t"."""
    raw = raw.value if isinstance(raw, InUnit) else raw
    try:
        return isinstance(raw, str) and measures.split(numbers.plain(raw))[1].removesuffix(".") in KILOGRAMS
    except Refusal:
        return False


def quantity_as_weight(raw: Mapping[str, Any]) -> Mapping[str, Any]:
    """Let `quantity: 12 t` stand for `weight: 12 t`."""
    if "weight" in raw or not is_weight(raw.get("quantity")):
        return raw
    renamed = amended(raw, weight=raw["quantity"])
    renamed.places["weight"] = place_of(raw, "quantity")
    del renamed["quantity"]
    return renamed


def check_mill_fields(values: dict[str, Any], at: At, *, order: bool) -> None:
    """Refuse these fields in a job of another kind, and those that contradict each other."""
    for key in ("weight", *ROLL_FIELDS):
        if at.scope.kind != "linear" and key in values:
            at.fault(f"has {key}, which only a linear job can have. Drop it, or put it under attributes", key=key)
    if not order:
        return
    if "weight" not in values and "quantity" not in values:
        values["quantity"] = at.fault("has no quantity", "missing", "quantity")
    for key in ("quantity", "min_quantity", "max_quantity") if "weight" in values else ():
        if key in values:
            values[key] = at.fault(
                f"has a weight and a {key}, but an order is either weighed or counted. Drop one of them, "
                "or put what a piece weighs under attributes",
                key=key,
            )
    diameter, core = values.get("diameter"), values.get("core")
    if diameter is not None and "wound_length" in values:
        at.fault("has a wound_length and a diameter, and each sets the other. Drop one", key="diameter")
    elif diameter is not None and core is None:
        at.fault("has a diameter but no core, which its wound length depends on. Give the core's", "missing", "core")
    elif diameter is not None and INVALID not in (diameter, core) and diameter <= core:
        at.fault("has a diameter that is no larger than its core. Check the units of both", key="diameter")


class PiecesForm(Quantity):
    """An order's quantity. It is 0 on an order by weight, but may not be written so."""

    def read(self, raw: Any, at: At) -> Fraction | int:
        return 0 if raw is BY_WEIGHT else super().read(raw, at)


BY_WEIGHT: Any = object()
"""The default of an order's quantity."""


def show_weight(kilograms: Fraction | float) -> str:
    """For a message."""
    return f"{float(kilograms):,.3f}".rstrip("0").rstrip(".") + " kg"
