"""JSON whose maps know their lines. Comments and trailing commas, which editors allow, are passed over."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.fields.source import Numeral, Placed, quoted

_STRING = r'"(?:[^"\\]++|\\.)*+"?+'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|[\xa0\u200b]")
_TRAILING_COMMA = re.compile(rf"({_STRING})|,(?=\s*+[\]}}])")
_NEXT_MARK = re.compile(rf'(?:[^"{{}}\[\]]++|{_STRING}(?!\s*+:))*+([{{}}\[\]]|{_STRING}|\Z)')


def parse_json(text: str, name: str) -> Any:
    """Raises InputError for bad syntax, a repeated key, or input beyond the limits."""
    if text.count("{") + text.count("[") > limits.CONTAINERS:
        raise InputError(f"{name}: there are more than {limits.CONTAINERS:,} maps and lists, which is the limit.")
    if text.count(",") > limits.JSON_COMMAS:
        raise InputError(f"{name}: there are more than {limits.JSON_COMMAS:,} values, which is the limit. Split it.")
    try:
        outline = json.loads(text, parse_int=len, parse_float=len, strict=False)
    except RecursionError:
        raise too_deep(name) from None
    except ValueError:
        for pattern in (_COMMENT, _TRAILING_COMMA):
            text = pattern.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)
        outline = parse_plain_json(text, name, parse_int=len)
    for key, value in outline.items() if isinstance(outline, dict) else [("the list", outline)]:
        if isinstance(value, list | dict) and len(value) > limits.ROWS:
            raise InputError(f"{name}: {quoted(key)} has more than {limits.ROWS:,} entries, which is the limit.")
    del outline
    lines = _lines(text, name)
    one_line = "\n" not in text.strip()

    def build(pairs: list[tuple[str, Any]]) -> Placed:
        first, *rest = next(lines)
        result = Placed(pairs, name if one_line else f"{name}, line {first}")
        if rest and rest[-1] != first:
            result.places = {key: f"{name}, line {line}" for (key, _), line in zip(pairs, rest, strict=False)}
        if len(result) < len(pairs):
            seen: set[str] = set()
            key = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            raise InputError(f"{result.places.get(key, result.place)}: the key {quoted(key)} is given twice. Keep one.")
        return result

    return parse_plain_json(text, name, object_pairs_hook=build, parse_float=Numeral.of, parse_int=whole_number)


def parse_plain_json(text: str, name: str, **hooks: Any) -> Any:
    """`json.loads`, but raising InputError."""
    try:
        return json.loads(text, strict=False, **hooks)
    except RecursionError:
        raise too_deep(name) from None
    except json.JSONDecodeError as error:
        found = text[error.pos : error.pos + 20].partition("\n")[0]
        where = f"at {quoted(found)}" if found else "at the end, so the file may be cut short"
        cause = error.msg.removesuffix(" at").lower()
        raise InputError(f"{name}, line {error.lineno}: this is not valid JSON: {cause} {where}.") from None
    except ValueError:
        raise InputError(f"{name}: a number has more than {limits.DIGITS} digits, which is the limit.") from None


def whole_number(text: str) -> int | str:
    """Too long a number stays text, for its field to refuse by name."""
    return int(text) if len(text) <= limits.DIGITS else text


def too_deep(place: str) -> InputError:
    return InputError(f"{place}: maps and lists are nested more than {limits.DEPTH} deep, which is the limit.")


def _lines(text: str, name: str) -> Iterator[list[int]]:
    """For each map of valid JSON, in the order that they close: its first line, then the line of each key."""
    open_now: list[list[int]] = []
    closed = []
    line, counted = 1, 0
    for found in _NEXT_MARK.finditer(text):
        line += text.count("\n", counted, found.start(1))
        counted, mark = found.start(1), found[1]
        if mark in ("{", "["):
            open_now.append([line])
            if len(open_now) > limits.DEPTH:
                raise too_deep(f"{name}, line {line}")
        elif mark == "}":
            closed.append(open_now.pop())
        elif mark == "]":
            open_now.pop()
        elif mark:
            open_now[-1].append(line)
    return iter(closed)
