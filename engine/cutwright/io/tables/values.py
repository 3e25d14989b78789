"""What cells look like, before anything is known of their column."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from cutwright.fields.measures import parse_size, unit_named
from cutwright.fields.numbers import plain
from cutwright.fields.source import Refusal
from cutwright.io.tables import vocabulary

NOTHING = ("", "-", "–", "—")

_STARTS = re.compile(r"[~≈ ]*[-+]?[.,]?[\d¼-¾⅓-⅞]")
_LETTERS = re.compile(r"[^\W\d_¼-¾⅓-⅞²]+")
_DATE = re.compile(r"\d{4}[-./]\d\d?[-./]\d\d?|\d\d?([-./])\d\d?\1(?:\d\d|\d{4})(?!\d)")
_SIDES = re.compile(r"[\d\"'¼-¾⅓-⅞mn] ?[x×*х] ?[\d.]", re.IGNORECASE)
_VALUELESS = re.compile(r"#(?:N/A|NV|[^\s#]+[!?]|Err:[0-9]+)")
_RULE = re.compile(r"[-=:+_ ]*")
_AFTER_NUMBERS = vocabulary.PIECES | vocabulary.WEIGHTS | vocabulary.OTHER_LENGTHS | {"e", "х", "mmx", "cmx", "inx"}


def is_numeric(cell: Any) -> bool:
    """Whether a cell is, or starts as, a number."""
    return bool(_STARTS.match(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def is_number(cell: Any) -> bool:
    """Whether a cell is nothing but numbers and their units, as "2 SLOT" and "1. Length" are not."""
    if not isinstance(cell, str) or cell.isdigit():
        return is_numeric(cell)
    if not _STARTS.match(cell) or _DATE.match(cell):
        return False
    return all(word in _AFTER_NUMBERS or unit_named(word) for word in _LETTERS.findall(cell[:200].lower()))


def has_sides(cell: Any) -> bool:
    """Whether a cell is sizes such as 600 x 400."""
    return isinstance(cell, str) and bool(_SIDES.search(cell)) and is_number(cell)


def is_valueless(cell: Any) -> bool:
    """Whether a cell is a spreadsheet's error, or a formula that was never calculated."""
    return isinstance(cell, str) and cell[:1] == "#" and bool(_VALUELESS.fullmatch(cell))


def is_blank(row: Sequence[Any]) -> bool:
    """Whether a row is empty, or only rules a line."""
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row)


@lru_cache(maxsize=1024, typed=True)
def roughly(cell: Any) -> float:
    """A cell's number whatever its unit, or NaN."""
    try:
        return float(parse_size(plain(cell))[0])
    except Refusal:
        return math.nan


def whole(cell: Any) -> int | None:
    """The count in a cell such as 1,200 or 12.0."""
    digits = re.sub(r"[.,]0{1,2}$|[\s']|[.,](?=[0-9]{3}(?![0-9]))", "", str(cell))
    return int(digits) if digits.isdecimal() and len(digits) < 20 else None


def mostly(cells: Sequence[Any], test: Callable[[Any], object]) -> bool:
    """Whether there are cells, and the test holds for more than half."""
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def numbers_rows(cells: Sequence[Any]) -> bool:
    """Whether a column counts up by one, as rows' numbers do."""
    numbers = [whole(cell) for cell in cells]
    return len(cells) > 1 and all(a is not None and b == a + 1 for a, b in pairwise(numbers))
