"""Units, and the sizes, areas, rates and speeds that carry them."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from unicodedata import normalize

from cutwright.fields.numbers import parse
from cutwright.fields.source import Refusal

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "m": Fraction(1000),
    "in": Fraction("25.4"),
    "ft": Fraction("304.8"),
}
UNITS = tuple(MILLIMETRES)
SECONDS = {"": 1, "s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600}

_NAMES = {unit: unit for unit in UNITS} | dict.fromkeys(('"', "inch", "inches", "ins", "zoll"), "in")
_NAMES |= dict.fromkeys(("'", "foot", "feet"), "ft") | {"мм": "mm", "см": "cm", "м": "m"}
_NAMES |= {
    prefix + metre: unit
    for prefix, unit in (("milli", "mm"), ("centi", "cm"), ("", "m"))
    for metre in ("metre", "metres", "meter", "meters")
}
_FEET_AND_INCHES = re.compile(r"([0-9]+) ?(?:'|ft\.?|feet|foot) ?-? ?([0-9][0-9 ./-]*?) ?(?:\"|in\.?|inch|inches)?")
_NUMBER = re.compile(r"[-+]?[0-9. /+-]*[0-9]\.?(?:e[-+]?[0-9]+)?")
_SQUARE = re.compile(r"(?:sq\.? ?|square )(.+)|(.+?)\^?2")
_CURRENCY = re.compile(r"(?:us|[acr])?\$|[€£¥₹₽]|(?<![a-z])(?:eur|usd|gbp|chf|cad|aud|sek|nok|dkk|pln|kr|zł)(?![a-z])")


def unit_named(word: str) -> str | None:
    """The unit that a word or a mark stands for."""
    return _NAMES.get(normalize("NFKC", word).strip().lower().removesuffix("."))


def factor(source: str, target: str) -> Fraction:
    """How many of `target` make one of `source`."""
    return MILLIMETRES[source] / MILLIMETRES[target]


def split(text: str) -> tuple[Fraction, str]:
    """Part plain text into its number and the words after it."""
    found = _NUMBER.match(text := text.lower())
    if not found:
        raise Refusal("which is not a number")
    return parse(found[0]), text[found.end() :].strip()


@lru_cache(maxsize=4096)  # a table's sizes are read once to find its unit, and again to make the job
def parse_size(text: str) -> tuple[Fraction, str | None, int]:
    """Read plain text as an amount, its unit if it has one, and the unit's power: 2 for an area."""
    text = text.lower().lstrip("~≈ ")
    if found := _FEET_AND_INCHES.fullmatch(text):
        inches = parse(found[2])
        if inches >= 12:
            raise Refusal("but the inches after feet must be below 12")
        return 12 * parse(found[1]) + inches, "in", 1
    amount, words = split(text)
    return (amount, *_unit_and_power(words)) if words else (amount, None, 1)


def parse_rate(text: str) -> tuple[Fraction, str]:
    """Read plain text as an amount of money and what it is per, if it says: 0.42/m2 gives 0.42 and "m2"."""
    amount, words = split(_CURRENCY.sub("", text.lower()).strip())
    per = re.fullmatch("(?:/|per ) ?(.+)", words)
    if words and not per:
        raise Refusal("which is not an amount of money")
    return amount, per[1] if per else ""


def per_unit(words: str, unit: str) -> tuple[Fraction, int]:
    """What a rate per `words` is multiplied by to be per `unit`, and the power of that unit."""
    source, power = _unit_and_power(words)
    return factor(unit, source) ** power, power


def parse_speed(text: str) -> tuple[Fraction, str | None]:
    """Read plain text as a length per minute, and that length's unit if it has one."""
    amount, words = split(text)
    if not words:
        return amount, None
    length, _, time = {"fpm": "ft/min", "mpm": "m/min"}.get(words, words).replace(" per ", "/").partition("/")
    if not unit_named(length) or not time or time.strip() not in SECONDS:
        raise Refusal("which is not a speed such as 250 m/min")
    return amount * 60 / SECONDS[time.strip()], unit_named(length)


def _unit_and_power(words: str) -> tuple[str, int]:
    square = _SQUARE.fullmatch(words)
    unit = unit_named(square[1] or square[2] if square else words)
    if unit is None:
        raise Refusal(f"whose unit is not one of {', '.join(UNITS)}")
    return unit, 2 if square else 1
