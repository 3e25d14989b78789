"""Find a table's header row: by its words or, in a language that is not known, by its shape."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from statistics import median_high
from typing import Any

from attrs import evolve, frozen

from cutwright.fields.measures import unit_named
from cutwright.fields.source import key_of
from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.values import is_blank, is_number

HEADER_ROWS = 50
SIZES = ("width", "length", "height", "size")
KNOWN = frozenset().union(
    *(rank for table in (vocabulary.ORDER_HEADERS, vocabulary.STOCK_HEADERS) for r in table.values() for rank in r)
)

_SIZE_WORDS = frozenset().union(*(rank for field in SIZES for rank in vocabulary.ORDER_HEADERS[field]))
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_AFTER = re.compile(r"(.+?)(?: in | en | em |[ _,/-]+|(?=[\"']))([^\W\d_]+\.?|[\"'])")
_SIDE_BY_SIDE = re.compile(r"(?<![^\W\d])([^\W\d]{1,9}?) ?[x×*х] ?([^\W\d]{1,9}?)(?: ?[x×*х] ?([^\W\d]{1,9}))?(?!\w)")
_SIDES = dict.fromkeys(("l", "length", "д", "c", "lange", "длина"), "length")
_SIDES |= dict.fromkeys(("w", "width", "b", "ш", "breite", "ширина"), "width")
_SIDES |= dict.fromkeys(("h", "height", "в", "hohe", "высота"), "height")
_SIDES |= dict.fromkeys(("t", "th", "thk", "thickness", "d", "e", "s", "т"), "thickness")
_PLAIN_LETTERS = str.maketrans("łıđ", "lid")


@frozen
class Header:
    """A header's `words`, apart from its `remark`: what it has in brackets, or the unit that it ends with."""

    text: str
    name: str
    words: str
    remark: str
    group: str = ""
    """The words of a header above it that spans several columns."""


def words(text: Any) -> str:
    """Text without case, accents or punctuation."""
    return _words(str(text)[:200])


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    plain = unicodedata.normalize("NFKD", key_of(text).casefold().translate(_PLAIN_LETTERS))
    plain = unicodedata.normalize("NFC", "".join(c for c in plain if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W_]+", plain))


@lru_cache(maxsize=1024)
def header_of(text: str) -> Header:
    plain = unicodedata.normalize("NFKC", text[:200].replace("″", '"'))
    remarks = _BRACKETS.findall(plain)
    name, remark = _BRACKETS.sub(" ", plain).strip(" :*"), remarks[-1].strip() if remarks else ""
    found = _UNIT_AFTER.fullmatch(name)
    if not remark and found and _is_unit(found[2]) and words(name) not in KNOWN:
        name, remark = found[1], found[2]
    if len(remarks) and words(f"{name} {remarks[0]}") in KNOWN:  # as in "Length (raw)"
        name = f"{name} {remarks[0]}"
    return Header(text, name, words(name), remark.removeprefix("in ").strip())


def _is_unit(word: str) -> bool:
    return bool(unit_named(word)) or word.lower() in vocabulary.OTHER_LENGTHS | vocabulary.WEIGHTS


def sides_named(header: Header) -> list[str]:
    """The sides in a header such as "L x W x T", in its order; none if it names none."""
    found = _SIDE_BY_SIDE.search(header.text[:200].casefold())
    sides = [_SIDES.get(words(side), "") for side in found.groups() if side] if found else []
    return sides if all(sides) else []


def shows_foreign_header(text: str) -> bool:
    """Whether text holds a known header that is not in Latin letters, which proves its code page."""
    return any(len(word) > 1 and not word.isascii() and word in KNOWN for word in re.findall(r"\w+", text.casefold()))


def mentions(header: Header, field: str, inside: bool = False) -> bool:
    """Whether a header such as "Roll width" or "Qty ordered" holds one of the field's plain names.

    With `inside`, the name may be part of a word, as in "Fertiglänge", or be cut short, as in "Long.".
    """
    parts = set(header.words.split())
    names = vocabulary.ORDER_HEADERS[field][field in ("width", "length")]
    if len(parts) > 3 + inside or not parts.isdisjoint(vocabulary.NOT_THE_PIECE):
        return False
    if not inside or not parts.isdisjoint(names):
        return not parts.isdisjoint(names)
    if header.words in vocabulary.SHORT.get(field, ()):
        return True
    stems = (name for name in names if len(name) > 4 or (len(name) > 1 and name >= "\u2e80"))
    return not header.words.startswith("gesamt") and any(part.endswith(stem) for stem in stems for part in parts)


def recognised(row: Sequence[Any], reading: Reading, loosely: bool = True) -> int:
    """How many of a row's cells are known headers; 0 unless one is a size."""
    headers = [header_of(cell) for cell in row if isinstance(cell, str) and cell and not is_number(cell)]
    mapped = {words(text) for field, text in reading.columns.items() if field not in ("unit", "attribute")} - {""}
    whole = [header for header in headers if not re.search("[;|\t].*[^\\W_]|,.*,", header.name)]
    sizes = {
        header.words
        for header in whole
        if words(header.text) in mapped
        or header.words in mapped
        or header.words in _SIZE_WORDS
        or (loosely and (mentions(header, "width") or mentions(header, "length")))
    }
    return len(sizes | {header.words for header in whole if header.words in KNOWN}) if sizes else 0


def header_row(grid: Grid, reading: Reading) -> int | None:
    """The index of the row with the most known headers."""
    scores = [recognised(row, reading) for row in grid.rows[:HEADER_ROWS]]
    if not any(scores):
        return None
    index = scores.index(max(scores))
    # A label such as "x" among numbers does not make a header of its row, nor does a title that speaks of lengths.
    if max(scores) <= sum(map(is_number, grid.rows[index])) / 2:
        return None
    shaped = header_by_shape(grid) if max(scores) == 1 else None
    return None if shaped is not None and _filled(grid.rows[shaped]) > _filled(grid.rows[index]) else index


def header_by_shape(grid: Grid) -> int | None:
    """The index of the row that has text over the numbers of the first rows of data."""
    counts = [sum(map(is_number, row)) for row in grid.rows[: 2 * HEADER_ROWS]]
    if not any(counts):
        return None
    usual = median_high(count for count in counts if count)
    for first in (index for index, count in enumerate(counts[:HEADER_ROWS]) if 2 * count > usual):
        numeric = [column for column, cell in enumerate(grid.rows[first]) if is_number(cell)]
        above = [index for index in range(first) if not is_blank(grid.rows[index])][-4:]
        for index in sorted(above, key=lambda index: (-_filled(grid.rows[index]), -index))[:1]:
            row = grid.rows[index]
            headed = sum(column < len(row) and row[column] != "" and not is_number(row[column]) for column in numeric)
            if headed >= 0.7 * len(numeric) and 2 * counts[index] < _filled(row):
                return index
    return None


def headers_at(grid: Grid, index: int) -> tuple[list[Header], int]:
    """A row's headers, completed from a row of headers above or below it, and the index of the row after them."""
    rows = grid.rows
    upper, lower, after = rows[index - 1] if index else (), rows[index], index + 1
    if after < len(rows) and _splits(lower, rows[after]):
        upper, lower, after = lower, rows[after], after + 1
    elif any(map(is_number, upper)) or _filled(upper) < 2:
        return [header_of(str(cell)) for cell in lower], after
    headers, group = [], header_of("")
    for column in range(max(len(lower), len(upper) * (after > index + 1))):
        over, own = (header_of(str(row[column]) if column < len(row) else "") for row in (upper, lower))
        group = over if over.text else group
        if not own.text and (over.words in KNOWN or after > index + 1):
            own = over
        elif own.words in _SIZE_WORDS and group.words in _SIZE_WORDS:
            own = evolve(own, remark=own.remark or group.remark)
        headers.append(evolve(own, group=group.words))
    return headers, after


def _splits(upper: Sequence[Any], lower: Sequence[Any]) -> bool:
    """Whether `lower` names the sizes that `upper` spans, as Length and Width do under Dimensions."""
    named = [column for column, cell in enumerate(lower) if header_of(str(cell)).words in _SIZE_WORDS]
    spans = any(column >= len(upper) or upper[column] == "" for column in named)
    return len(named) > 1 and spans and not any(map(is_number, lower))


def _filled(row: Sequence[Any]) -> int:
    return sum(cell != "" for cell in row)
