"""Exact numbers, from the ways that people and programs write them, and back to JSON."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any

from cutwright.basics import limits
from cutwright.fields.source import Numeral, Refusal

_SIMPLE = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,6})?")
_DECIMAL = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?")
_FRACTION = re.compile(r"(?:([0-9]+)(?: ?[-+] ?| ))?([0-9]+) ?/ ?([0-9]+)")
_SPACED = re.compile(r"(?<![0-9.,/])[1-9][0-9]{0,2}(?:[ '_][0-9]{3})+(?![0-9/\"])")
_MARKED = re.compile(r"[0-9]*(?:[.,][0-9]+)+")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{2,3}})*\{mark}[0-9]{{3}}") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_VULGAR = dict(zip("½¼¾⅛⅜⅝⅞⅓⅔", ["1/2", "1/4", "3/4", "1/8", "3/8", "5/8", "7/8", "1/3", "2/3"], strict=True))
_TYPESET = str.maketrans(
    {sign: f" {fraction}" for sign, fraction in _VULGAR.items()}
    | dict.fromkeys("″”“„", '"')
    | dict.fromkeys("′’‘´", "'")
    | dict.fromkeys("−–‐‑", "-")
    | {"⁄": "/", "²": "2", "．": ".", "，": ","}
    | {chr(ord("０") + digit): str(digit) for digit in range(10)}
)


def tidy(text: str) -> str:
    """Undo typesetting: curly quotes, ½, odd spaces, and the spaces or apostrophes that group thousands."""
    if len(text) > 3 * limits.DIGITS:
        raise Refusal(f"but a number may have at most {limits.DIGITS} digits")
    text = " ".join(text.translate(_TYPESET).replace("''", '"').split())
    return _SPACED.sub(lambda found: re.sub("[ '_]", "", found[0]), text)


def decimal_mark(text: str) -> str | None:
    """The decimal mark that tidy text proves, "?" if it reads both ways as 1,220 does, or None if it has none."""
    found = _MARKED.search(text)
    if not found:
        return None
    if _EITHER.fullmatch(found[0]):
        return "?"
    last = max(".,", key=found[0].rfind)
    if found[0].count(last) == 1:
        return last
    return _OTHER[last] if _GROUPED[last].fullmatch(found[0]) else None


def with_point(text: str, mark: str) -> str:
    """Rewrite tidy text whose decimal mark is `mark` with a decimal point and no grouping."""

    def rewrite(found: re.Match[str]) -> str:
        whole, _, part = found[0].partition(mark)
        group = _OTHER[mark]
        if (part and not part.isdigit()) or (group in whole and not _GROUPED[group].fullmatch(whole)):
            raise Refusal(f'which is not a number with "{mark}" as its decimal mark')
        return whole.replace(group, "") + (f".{part}" if part else "")

    return _MARKED.sub(rewrite, text)


def plain(raw: Any) -> str:
    """A number or a measure as tidy text with a decimal point. A lone point is always the decimal mark."""
    if isinstance(raw, Numeral):
        raw = raw.text
    elif isinstance(raw, float):
        return repr(float(raw))
    elif isinstance(raw, bool) or not isinstance(raw, str | Integral | Decimal | Fraction):
        raise Refusal("which is not a number")
    elif isinstance(raw, int | Fraction) and max(abs(raw.numerator), raw.denominator) > 10**limits.DIGITS:
        raise Refusal(f"but a number may have at most {limits.DIGITS} digits")
    if _SIMPLE.fullmatch(text := str(raw)):
        return text
    text = tidy(text)
    mark = decimal_mark(text)
    if mark == "?" and "," in text:
        raise Refusal(f"which reads two ways. Write {with_point(text, '.')} or {with_point(text, ',')}")
    return with_point(text, "," if mark == "," else ".")


def parse(text: str) -> Fraction:
    """Read plain text such as 12, -0.5, 1e3, 3/8, 21 1/2 or 15-3/4."""
    if _SIMPLE.fullmatch(text):
        whole, _, part = text.partition(".")
        return Fraction(int(whole + part), 10 ** len(part))
    if text[:1] == "-" and text[1:2] not in "+-":
        return -parse(text[1:].lstrip())
    text = text.removeprefix("+")
    if any(len(digits) > limits.DIGITS for digits in re.findall("[0-9.]+", text)):
        raise Refusal(f"but a number may have at most {limits.DIGITS} digits")
    if found := _DECIMAL.fullmatch(text):
        if found[2] and abs(int(found[2])) > limits.DIGITS // 2:
            raise Refusal(f"but an exponent may be at most {limits.DIGITS // 2}")
        value = _without_float_noise(text)
    elif (found := _FRACTION.fullmatch(text)) and int(found[3]):
        value = Fraction(int(found[2]), int(found[3]))
        if found[1] and value >= 1:
            raise Refusal("whose fraction is not below 1")
        value += int(found[1] or 0)
    else:
        raise Refusal("which is not a number")
    if value > limits.MAGNITUDE:
        raise Refusal(f"but a number may be at most {limits.MAGNITUDE:,}")
    return value


def _without_float_noise(text: str) -> Fraction:
    """412.50000000000006 is 412.5 after binary arithmetic: 16 or 17 digits, of which the last few alone are astray."""
    if len(text) > 16 and len(Decimal(text).as_tuple().digits) in (16, 17):
        short = f"{float(text):.11g}"
        if Fraction(short) == Fraction(f"{float(text):.14g}"):
            return Fraction(short)
    return Fraction(text)


def to_json(value: Fraction | int) -> int | float | str:
    """An exact JSON value: a number if a float's shortest decimal is exactly it, and otherwise "n/d"."""
    if value.denominator == 1:
        return int(value)
    short = f"{float(value):.15g}"
    return float(short) if Fraction(short) == value else str(value)
