"""The forms of values that are not numbers: text, flags, choices, free data, and lists and maps of any form."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any

from cutwright.basics import limits
from cutwright.fields import measures, numbers
from cutwright.fields.reading import INVALID, At, Form
from cutwright.fields.source import Numeral, Refusal, key_of, quoted, suggest

FLAGS = dict.fromkeys(["true", "yes", "y", "on", "1", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero"], True)
FLAGS |= dict.fromkeys(["false", "no", "n", "off", "0", "nein", "falsch", "non", "faux", "falso"], False)
_SURROGATE = re.compile("[\ud800-\udfff]")


def _whole_characters(text: str) -> str:
    if not text.isascii() and _SURROGATE.search(text):
        raise Refusal("which holds half a character. Save it as UTF-8")
    return str(text)


class Text(Form):
    """A name. A number serves as one, spelt as it was written."""

    def read(self, raw: Any, at: At) -> str:
        if isinstance(raw, Numeral):
            raw = raw.text
        elif isinstance(raw, bool | float | Decimal) or (
            isinstance(raw, Integral) and abs(int(raw)) < 10**limits.DIGITS
        ):
            raw = str(raw).lower()
        if not isinstance(raw, str) or not raw.strip():
            raise Refusal("but must be a name")
        if len(raw) > limits.TEXT:
            raise Refusal(f"but a name may have at most {limits.TEXT:,} characters")
        return _whole_characters(raw)

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "number"]}


class Flag(Form):
    def read(self, raw: Any, at: At) -> bool:
        flag = FLAGS.get(quoted(raw).strip('" ').lower())
        if flag is None:
            raise Refusal("but must be true or false")
        return flag

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Choice(Form):
    def __init__(self, words: tuple[str, ...]) -> None:
        self.words = words

    def read(self, raw: Any, at: At) -> str:
        text = Text().read(raw, at)
        for word in self.words:
            if key_of(word) == key_of(text):
                return word
        raise Refusal(f"which is not known. {suggest(text, self.words)}")

    def schema(self) -> dict[str, Any]:
        return {"enum": list(self.words)}


class Unit(Form):
    def read(self, raw: Any, at: At) -> str:
        unit = measures.unit_named(Text().read(raw, at))
        if unit is None:
            raise Refusal(f"but must be one of {', '.join(measures.UNITS)}")
        return unit

    def schema(self) -> dict[str, Any]:
        return {"enum": list(measures.UNITS)}


class Format(Form):
    """The name and version of a document's format."""

    def __init__(self, name: str) -> None:
        self.name = name

    def read(self, raw: Any, at: At) -> str:
        if Text().read(raw, at).strip().lower() != self.name:
            raise Refusal(f'but "{self.name}" is what is read here')
        return self.name

    def schema(self) -> dict[str, Any]:
        return {"const": self.name}


class Data(Form):
    """Anything that JSON can hold."""

    def read(self, raw: Any, at: At) -> Any:
        return json_data(raw)

    def write(self, value: Any) -> Any:
        return json_data(value)

    def schema(self) -> dict[str, Any]:
        return {}


def json_data(raw: Any, depth: int = 0, spelling: bool = False) -> Any:
    """A copy in JSON's own types. With `spelling`, a number that a float would respell becomes text."""
    if depth > limits.DEPTH:
        raise Refusal(f"which is nested more than {limits.DEPTH} deep")
    if raw is None or isinstance(raw, bool):
        return raw
    if isinstance(raw, str):
        return _whole_characters(raw)
    if isinstance(raw, Mapping):
        return {_whole_characters(str(key)): json_data(value, depth + 1, spelling) for key, value in raw.items()}
    if isinstance(raw, list | tuple):
        return [json_data(value, depth + 1, spelling) for value in raw]
    if isinstance(raw, Numeral) and spelling and Decimal(raw.text) != Decimal(repr(float(raw))):
        return raw.text
    if isinstance(raw, Integral) and abs(int(raw)) < 10**limits.DIGITS:
        return int(raw)
    if isinstance(raw, float) and math.isfinite(raw):
        return int(raw) if raw.is_integer() and abs(raw) <= limits.MAGNITUDE else float(raw)
    if isinstance(raw, Fraction | Decimal):
        return numbers.to_json(numbers.parse(numbers.plain(raw)))
    if hasattr(raw, "isoformat"):
        return raw.isoformat()
    raise Refusal("but may hold only text, finite numbers, true, false, lists and maps")


class ListOf(Form):
    """Gives a tuple. One item may stand without its brackets."""

    def __init__(self, item: Form) -> None:
        self.item = item

    def read(self, raw: Any, at: At) -> Any:
        items = raw if isinstance(raw, list | tuple) else [raw]
        values = tuple(at.item(index, item).read(self.item, item) for index, item in enumerate(items))
        return INVALID if any(value is INVALID for value in values) else values

    def write(self, value: Any) -> Any:
        return [self.item.write(item) for item in value]

    def schema(self) -> dict[str, Any]:
        return {"type": "array", "items": self.item.schema()}


class MapOf(Form):
    """Names of the user's choosing, each with a value. A null value is as good as none."""

    def __init__(self, item: Form) -> None:
        self.item = item

    def read(self, raw: Any, at: At) -> Any:
        if not isinstance(raw, Mapping):
            raise Refusal("but must be a map of names to values")
        values = {
            Text().read(key, at): at.key(raw, str(key)).read(self.item, value)
            for key, value in raw.items()
            if value is not None
        }
        return INVALID if any(value is INVALID for value in values.values()) else values

    def write(self, value: Any) -> Any:
        return {key: self.item.write(item) for key, item in value.items()}

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": nullable(self.item.schema())}


def nullable(schema: dict[str, Any]) -> dict[str, Any]:
    """The schema, with null allowed too."""
    if "enum" in schema:
        return schema | {"enum": [*schema["enum"], None]}
    if "type" in schema:
        types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
        return schema | {"type": list(dict.fromkeys([*types, "null"]))}
    return {"anyOf": [schema, {"type": "null"}]} if schema else schema
