"""Find a table's header row, and the column of each field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from attrs import Factory, define, frozen

from cutwright.basics.errors import InputError
from cutwright.fields.measures import unit_named
from cutwright.fields.source import key_of, listed, quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Grid, Reading

HEADER_ROWS = 50
SIZES = ("width", "length", "height", "size")
Vocabulary = Mapping[str, Sequence[frozenset[str]]]

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_AFTER = re.compile(r"(.+?)(?: in |[ _,/-]+|(?=[\"']))([^\W\d_]+\.?|[\"'])")
_NUMERIC = re.compile(r"[~≈ ]*[-+]?[.,]?[\d¼-¾⅓-⅞]")
_KNOWN = frozenset().union(
    *(
        rank
        for table in (vocabulary.ORDER_HEADERS, vocabulary.STOCK_HEADERS)
        for ranks in table.values()
        for rank in ranks
    )
)


@frozen
class Header:
    """A header's `words`, apart from its `remark`: what it has in brackets, or the unit that it ends with."""

    text: str
    name: str
    words: str
    remark: str


@define
class Columns:
    """Where a table's data starts, and field → column index."""

    start: int
    headers: list[Header]
    fields: dict[str, int] = Factory(dict)
    chosen: set[str] = Factory(set)
    """The fields that the caller mapped."""


def words(text: Any) -> str:
    """Text without case, accents or punctuation."""
    plain = unicodedata.normalize("NFKD", key_of(str(text)[:200]).casefold().replace("ł", "l"))
    plain = unicodedata.normalize("NFC", "".join(c for c in plain if not unicodedata.combining(c)))
    return " ".join(re.findall(r"[^\W_]+", plain))


@lru_cache(maxsize=1024)
def header_of(text: str) -> Header:
    plain = unicodedata.normalize("NFKC", text[:200].replace("″", '"'))
    remarks = _BRACKETS.findall(plain)
    name, remark = _BRACKETS.sub(" ", plain).strip(" :*"), remarks[-1].strip() if remarks else ""
    found = _UNIT_AFTER.fullmatch(name)
    if not remark and found and _is_unit(found[2]) and words(name) not in _KNOWN:
        name, remark = found[1], found[2]
    if len(remarks) and words(f"{name} {remarks[0]}") in _KNOWN:  # as in "Length (raw)"
        name = f"{name} {remarks[0]}"
    return Header(text, name, words(name), remark.removeprefix("in ").strip())


def _is_unit(word: str) -> bool:
    return bool(unit_named(word)) or word.lower() in vocabulary.OTHER_LENGTHS | vocabulary.WEIGHTS


def shows_foreign_header(text: str) -> bool:
    """Whether text holds a known header that is not in Latin letters, which proves its code page."""
    return any(len(word) > 1 and not word.isascii() and word in _KNOWN for word in re.findall(r"\w+", text.casefold()))


def is_numeric(cell: Any) -> bool:
    """Whether a cell is, or starts as, a number."""
    return bool(_NUMERIC.match(cell)) if isinstance(cell, str) else type(cell) in (int, float)


def _mentions(header: Header, field: str) -> bool:
    """Whether a header such as "Roll width" or "Qty ordered" holds one of the field's plain names."""
    parts = set(header.words.split())
    names = vocabulary.ORDER_HEADERS[field][0 if field == "quantity" else 1]
    return len(parts) <= 3 and not parts.isdisjoint(names) and parts.isdisjoint(vocabulary.NOT_THE_PIECE)


def recognised(row: Sequence[Any], reading: Reading, loosely: bool = True) -> int:
    """How many of a row's cells are known headers; 0 unless one is a size."""
    headers = [header_of(cell) for cell in row if isinstance(cell, str) and cell and not is_numeric(cell)]
    mapped = {words(text) for text in reading.columns.values()}
    whole = [header for header in headers if not re.search("[;|\t].*[^\\W_]|,.*,", header.name)]
    sizes = {
        header.words
        for header in whole
        if words(header.text) in mapped
        or header.words in mapped
        or any(header.words in rank for field in SIZES for rank in vocabulary.ORDER_HEADERS[field])
        or (loosely and (_mentions(header, "width") or _mentions(header, "length")))
    }
    return len(sizes | {header.words for header in whole if header.words in _KNOWN}) if sizes else 0


def header_row(grid: Grid, reading: Reading) -> int | None:
    """The index of the row with the most known headers."""
    scores = [recognised(row, reading) for row in grid.rows[:HEADER_ROWS]]
    if not any(scores):
        return None
    index = scores.index(max(scores))
    # A label such as "x" among numbers does not make a header of its row.
    return None if max(scores) <= sum(map(is_numeric, grid.rows[index])) / 2 else index


def find_columns(grid: Grid, known: Vocabulary, reading: Reading) -> Columns:
    """Raises InputError, naming `--column`, if there is no column of sizes or if two could be one field."""
    index = header_row(grid, reading)
    if index is None:
        columns = _without_header(grid, known, reading)
    else:
        columns = Columns(index + 1, [header_of(str(cell)) for cell in grid.rows[index]])
        above = [number for number, row in enumerate(grid.rows[:index], 1) if any(cell != "" for cell in row)]
        reading.note_rows(grid.name, above, "skipped, being above the header")
    _map_chosen(columns, known, reading)
    place = f"{grid.name}, row {columns.start}"
    for field, ranks in known.items():
        for rank in ranks:
            _claim(columns, field, [i for i, header in enumerate(columns.headers) if header.words in rank], place)
    for field in ("width", "length", "quantity"):
        target = field if field in known else "available"
        near = [i for i, header in enumerate(columns.headers) if _mentions(header, field)]
        if _claim(columns, target, near, place):
            reading.notes.append(
                f"{grid.name}: took {quoted(columns.headers[columns.fields[target]].text)} as {target}."
            )
    if columns.fields.keys().isdisjoint(SIZES):
        raise _no_sizes(grid, reading)
    _note_slips(grid, columns, known, reading)
    return columns


def _note_slips(grid: Grid, columns: Columns, known: Vocabulary, reading: Reading) -> None:
    """A misspelt "Materail" would quietly let two materials share a stock."""
    free = [field for field in known if field not in columns.fields and field not in columns.chosen]
    for index, header in enumerate(columns.headers):
        unknown = index not in columns.fields.values() and header.words not in _KNOWN
        for field in get_close_matches(header.words, free, n=1, cutoff=0.8) if unknown else ():
            reading.notes.append(
                f"{grid.name}: {quoted(header.text)} was not taken as {field}. "
                f"If it should be, give --column {field}={index + 1}."
            )


def _claim(columns: Columns, field: str, candidates: list[int], place: str) -> bool:
    free = [index for index in candidates if index not in columns.fields.values()]
    if not free or field in columns.fields or field in columns.chosen:
        return False
    if len(free) > 1 and field not in ("id", "type"):
        first, second = (f"{quoted(columns.headers[index].text)} (column {index + 1})" for index in free[:2])
        raise InputError(
            f"{place}: both {first} and {second} could be the {field}. Choose, as in --column {field}={free[0] + 1}."
        )
    columns.fields[field] = free[0]
    return True


def _map_chosen(columns: Columns, known: Vocabulary, reading: Reading) -> None:
    for asked, wanted in reading.columns.items():
        field = asked if asked in known else {"quantity": "available"}.get(asked, asked)
        if field not in known:
            continue
        found = [i for i, header in enumerate(columns.headers) if wanted and header.text == wanted]
        found += [
            i for i, h in enumerate(columns.headers) if words(wanted) and words(wanted) in (words(h.text), h.words)
        ]
        if wanted.isdecimal() and len(wanted) < 5 and 0 < int(wanted) <= len(columns.headers):
            found.append(int(wanted) - 1)
        if found or not wanted:
            columns.fields = {name: i for name, i in columns.fields.items() if name != field and i not in found[:1]}
            columns.fields |= {field: found[0]} if found else {}
            columns.chosen.add(field)
            reading.columns_found[asked] = wanted


def _without_header(grid: Grid, known: Vocabulary, reading: Reading) -> Columns:
    """Columns in CutList Optimizer's order, or a size and a count, or as the caller numbers them."""
    width = max(map(len, grid.rows), default=0)
    filled = [(index, row) for index, row in enumerate(grid.rows[:HEADER_ROWS]) if any(cell != "" for cell in row)]
    blank = [header_of("")] * width
    if any(wanted.isdecimal() for field, wanted in reading.columns.items() if field in SIZES):
        start = next((index for index, row in filled if any(map(is_numeric, row))), 0)
        reading.note_rows(grid.name, [index + 1 for index, _ in filled if index < start], "skipped, having no number")
        return Columns(start, blank)
    first = max((row for _, row in filled), key=lambda row: sum(map(is_numeric, row[:4])), default=[])
    start = next((index for index, row in filled if not _is_title(row, first)), 0)
    if not any(map(is_numeric, grid.rows[start] if filled else ())):
        raise _no_sizes(grid, reading)  # it has a header after all, but an unknown one
    reading.note_rows(grid.name, [index + 1 for index, _ in filled if index < start], "skipped, being above the table")
    named = ["id"] * bool(first and first[0] != "" and not is_numeric(first[0]))
    cells = first[len(named) :]
    leading = next((i for i, cell in enumerate(cells) if not is_numeric(cell)), len(cells))
    count = "quantity" if "quantity" in known else "available"
    alone = not any(cell != "" for cell in cells[leading:])
    if leading >= 3 and not named:
        older = len(first) > 4 and str(first[4]).lower() in ("true", "false")  # before it had materials
        fields = ["length", "width", count, *["material"] * (not older), "id", "enabled", "grain"][:width]
    elif leading == 3 and alone:
        fields = [*named, "length", "width", count]
    elif leading in (1, 2) and alone:
        fields = [*named, *["size" if re.search("[xX×]", str(cells[0])) else "width", count][:leading]]
    else:
        raise _no_sizes(grid, reading)
    reading.notes.append(f"{grid.name}: there is no header, so the columns were taken as {', '.join(fields)}.")
    return Columns(start, blank, {field: index for index, field in enumerate(fields)})


def _is_title(row: Sequence[Any], data: Sequence[Any]) -> bool:
    filled, usual = (sum(cell != "" for cell in cells) for cells in (row, data))
    return not is_numeric(row[0]) and filled <= 2 and filled < usual


def _no_sizes(grid: Grid, reading: Reading) -> InputError:
    counts = [sum(cell != "" for cell in row) for row in grid.rows[:HEADER_ROWS]]
    if not any(counts):
        return InputError(f"{grid.name}: the table is empty.")
    index = counts.index(max(counts))
    cells = listed([quoted(cell) for cell in grid.rows[index] if cell != ""], 8)
    asked = [quoted(header) for field, header in reading.columns.items() if field in SIZES and header]
    return InputError(
        f"{grid.name}, row {index + 1}: no column is headed {' or '.join(asked or ['width', 'length'])}; "
        f"the row has {cells}. Say which is which, by header or by number, "
        "as in --column width=2 --column quantity=3."
    )
