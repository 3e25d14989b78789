"""The forms by which a rule names a field of the orders, and limits it."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from typing import Any, NamedTuple

from attrs import field, frozen

from cutwright.fields.forms import Text
from cutwright.fields.quantities import Quantity
from cutwright.fields.reading import At, Form
from cutwright.fields.settings import NAMED_FORMS
from cutwright.fields.source import key_of, quoted
from cutwright.model.records import Order
from cutwright.rules.selector import FIELDS, amount_of, value_of

_SIZE = Quantity("size", most=10**12)


class Limit(NamedTuple):
    """A limit as it was written, and as a size in the job's unit. Which holds depends on what it limits."""

    number: Fraction
    size: Fraction


@frozen
class Measure:
    """A field or attribute of the orders."""

    name: str
    unit: str = field(default="mm", eq=False, repr=False)

    def label(self, order: Order) -> Hashable:
        """What the order's value is compared by, or None. A table's cell has no type, so "80" is the number 80."""
        value = value_of(order, self.name)
        if value is None or value == "":
            return None
        amount = None if isinstance(value, bool) else amount_of(value, self.unit)
        return amount if amount is not None else value if isinstance(value, str) else repr(value)

    def amount(self, order: Order) -> Fraction | None:
        """The order's value as a number, or None if it has none. Raises ValueError if it is no number."""
        label = self.label(order)
        if label is None or isinstance(label, int | Fraction):
            return label if label is None else Fraction(label)
        where = f" ({order.place})" if order.place else ""
        raise ValueError(
            f"measures {self.name}, but order {quoted(order.id)}{where} has {quoted(value_of(order, self.name))}, "
            "which is no number. Give it a plain number, or none"
        )

    def limit(self, given: Limit) -> Fraction:
        """An attribute's bare number may be anything, such as grams, so only a size follows the policy's unit."""
        form = FIELDS.get(self.name)
        return given.size if isinstance(form, Quantity) and form.sort == "size" else given.number


class _MeasureForm(Form):
    def read(self, raw: Any, at: At) -> Measure:
        name = Text().read(raw, at)
        name = key_of(name) if key_of(name) in FIELDS else name
        return Measure("width" if name == "length" and at.scope.kind == "linear" else name, at.scope.unit)

    def write(self, value: Measure) -> str:
        return value.name

    def schema(self) -> dict[str, Any]:
        return Text().schema()


class _LimitForm(Form):
    def read(self, raw: Any, at: At) -> Limit:
        sizes = len(at.scope.sizes)
        limit = Limit(Fraction(_SIZE.read(raw, at.in_unit(None))), Fraction(_SIZE.read(raw, at)))
        del at.scope.sizes[sizes:]  # they say nothing of how the job writes its sizes
        return limit

    def write(self, value: Any) -> Any:
        return _SIZE.write(value)

    def schema(self) -> dict[str, Any]:
        return _SIZE.schema()


NAMED_FORMS.update(measure=_MeasureForm(), limit=_LimitForm())
