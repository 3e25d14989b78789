"""The forms of numeric values. Each gives an exact number in the job's unit."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from attrs import frozen

from cutwright.basics import limits
from cutwright.fields import measures, numbers
from cutwright.fields.notation import Style
from cutwright.fields.reading import At, Form, Scope
from cutwright.fields.source import Refusal

Reader = Callable[[Any, Scope], Fraction | int]

_plain_style = cache(Style)
_WORDS = {1: ("a length", "300 mm", "0.16/m"), 2: ("an area", "0.5 m2", "0.42/m2")}
_OTHER_KIND = "Change it (in a policy, --set can), or take a policy that is meant for this kind of job"


def _number(raw: Any, scope: Scope) -> Fraction:
    if type(raw) is int and abs(raw) <= limits.MAGNITUDE:
        return Fraction(raw)
    return numbers.parse(numbers.plain(raw))


def _count(raw: Any, scope: Scope) -> int:
    value = raw if type(raw) is int else _number(raw, scope)
    if value.denominator != 1:
        raise Refusal("but must be a whole number")
    return int(value)


def _measure(raw: Any, scope: Scope, power: int) -> Fraction:
    if type(raw) is int:
        amount, unit, style = _number(raw, scope), scope.bare, _plain_style(scope.bare)
    else:
        text = numbers.plain(raw)
        amount, given, given_power = measures.parse_size(text)
        if given and given_power != power:
            what, example, _ = _WORDS[power]
            raise Refusal(f"but in a {scope.kind} job it must be {what}, such as {example}")
        unit = given or scope.bare
        style = Style.of(text, unit)
    if unit != scope.unit:
        amount *= measures.factor(unit, scope.unit) ** power
    if power == 1:
        scope.sizes.append((amount, style))
    return amount


def _rate(raw: Any, scope: Scope, power: int) -> Fraction:
    amount, per = measures.parse_rate(numbers.plain(raw))
    if not per:
        return amount * measures.factor(scope.unit, scope.bare) ** power
    scale, given = measures.per_unit(per, scope.unit)
    if given != power:
        what, _, example = _WORDS[power]
        raise Refusal(f"but in a {scope.kind} job it must be a rate for {what}, such as {example}. {_OTHER_KIND}")
    return amount * scale


def _money(raw: Any, scope: Scope, per_what: tuple[str, ...] = ()) -> Fraction:
    amount, per = measures.parse_rate(numbers.plain(raw))
    if per and per not in per_what:
        raise Refusal(f"but in a {scope.kind} job it must be a plain amount of money, not a rate per {per}")
    return amount


def _share(raw: Any, scope: Scope) -> Fraction:
    amount, words = measures.split(numbers.plain(raw))
    if words not in ("", "%"):
        raise Refusal("which is not a share such as 5% or 0.05")
    if not words and amount > 1:
        raise Refusal(f"but a bare share is at most 1. If you mean per cent, write {numbers.to_json(amount)}%")
    return amount / 100 if words else amount


def _speed(raw: Any, scope: Scope) -> Fraction:
    amount, unit = measures.parse_speed(numbers.plain(raw))
    return amount * measures.factor(unit or scope.bare, scope.unit)


def _seconds(raw: Any, scope: Scope) -> Fraction:
    amount, words = measures.split(numbers.plain(raw))
    seconds = measures.SECONDS.get(words) or measures.SECONDS.get(words.removesuffix("s"))
    if seconds is None:
        raise Refusal("which is not a time such as 10, 30 s or 2 min")
    return amount * seconds


def _on_a_corrugator(there: Reader, elsewhere: Reader) -> Reader:
    return lambda raw, scope: (there if scope.kind == "corrugator" else elsewhere)(raw, scope)


def _size(raw: Any, scope: Scope) -> Fraction:
    return _measure(raw, scope, 1)


READERS: dict[str, Reader] = {
    "number": _number,
    "count": _count,
    "share": _share,
    "money": _money,
    "size": _size,
    "area": lambda raw, scope: _measure(raw, scope, 2),
    "rate": lambda raw, scope: _rate(raw, scope, scope.dimensions),
    "speed": _speed,
    "seconds": _seconds,
    "hourly": lambda raw, scope: _money(raw, scope, ("h", "hr", "hour")),
    "trim": _on_a_corrugator(_size, lambda raw, scope: _measure(raw, scope, scope.dimensions)),
    "stock amount": _on_a_corrugator(_size, lambda raw, scope: Fraction(_count(raw, scope))),
    "stock price": _on_a_corrugator(lambda raw, scope: _rate(raw, scope, 1), _money),
}


@frozen
class Quantity(Form):
    """A number of one of the sorts in READERS, within bounds."""

    sort: str
    least: Fraction | int | None = 0
    most: Fraction | int | None = None
    positive: bool = False

    def read(self, raw: Any, at: At) -> Fraction | int:
        value = READERS[self.sort](raw, at.scope)
        if self.positive and value.numerator <= 0:
            raise Refusal("but must be above 0")
        if self.least is not None and value < self.least:
            raise Refusal(
                f"but must be at least {self.write(self.least)}" if self.least else "but must not be negative"
            )
        if self.most is not None and value > self.most:
            raise Refusal(f"but must be at most {self.write(self.most)}")
        return value

    def write(self, value: Any) -> Any:
        return f"{numbers.to_json(value * 100)}%" if self.sort == "share" else numbers.to_json(value)

    def schema(self) -> dict[str, Any]:
        bounds = {"exclusiveMinimum": 0} if self.positive else {"minimum": self.least}
        limited = {word: numbers.to_json(n) for word, n in (bounds | {"maximum": self.most}).items() if n is not None}
        return {
            "type": ["integer" if self.sort == "count" else "number", "string"],
            "pattern": "[0-9¼-¾⅓-⅞]",
            **limited,
        }
