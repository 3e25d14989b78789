"""Find the column of each field, by its header and by what it holds."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from attrs import Factory, define

from cutwright.basics.errors import InputError
from cutwright.fields.measures import unit_named
from cutwright.fields.source import quoted
from cutwright.io.tables import trade_words, vocabulary
from cutwright.io.tables.advice import column_flag
from cutwright.io.tables.blocks import Block
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import (
    HEADER_ROWS,
    KNOWN,
    SIZES,
    Header,
    header_of,
    headers_at,
    mentions,
    sides_named,
    words,
)
from cutwright.io.tables.values import NOTHING, has_sides, is_number, is_numeric, mostly, numbers_rows, roughly

Vocabulary = Mapping[str, Sequence[frozenset[str]]]
HEADINGS = "headings"
"""Stands for the headings over blocks of rows, where a column's header would."""

_NUMBERS = (*SIZES, "quantity", "available")
_TIMES_SIGNS = ("x", "X", "×", "*", "х")
_OPTIMIZER = ("length", "width", "quantity", "material", "id", "enabled", "grain")


@define
class Columns:
    """Where a table's data starts, a `sample` of its rows, and field → column index."""

    start: int
    headers: list[Header]
    sample: Sequence[Sequence[Any]]
    fields: dict[str, int] = Factory(dict)
    chosen: set[str] = Factory(set)
    """The fields that the caller mapped."""
    materials: list[int | None] = Factory(list)
    """Further columns that the caller made part of the material. None stands for the headings."""
    attributes: list[int | None] = Factory(list)
    """Columns that the caller said are nothing more."""
    spread: list[int] = Factory(list)
    """The columns after that of `size` which hold the rest of it."""
    unit: str | None = None
    """The unit that the caller gave for every row."""

    def cells(self, index: int) -> list[Any]:
        """What a column holds in the sample."""
        return [row[index] for row in self.sample if index < len(row) and row[index] not in NOTHING]

    def spare(self) -> list[int]:
        taken = {*self.fields.values(), *self.materials, *self.attributes, *self.spread}
        return [index for index in range(len(self.headers)) if index not in taken]

    def name(self, index: int) -> str:
        """What `--column` takes for a column: its header where that tells it from the others, or else its number."""
        text = self.headers[index].text
        usable = text and text.isprintable() and len(text) < 60 and "+" not in text and not text.isdecimal()
        return text if usable and self.find(text) == index else str(index + 1)

    def find(self, wanted: str) -> int | None:
        found = [i for i, header in enumerate(self.headers) if wanted and header.text == wanted]
        if wanted.isdecimal() and len(wanted) < 5 and 0 < int(wanted) <= len(self.headers):
            found.append(int(wanted) - 1)
        if said := words(wanted):
            found += [i for i, header in enumerate(self.headers) if said in (words(header.text), header.words)]
        return found[0] if found else None


def find_columns(block: Block, known: Vocabulary, reading: Reading, flat: bool) -> Columns:
    """`flat` says that the stocks are sheets. Raises InputError, naming `--column`, if two could be one field."""
    grid = block.grid
    if block.header is None:
        columns = _without_header(block, known, reading, flat)
    else:
        headers, after = headers_at(grid, block.header)
        columns = Columns(max(after, block.start), headers, block.data())
        width = max(map(len, columns.sample), default=0)
        columns.headers += [header_of("")] * (width - len(headers)) * (grid.separator != ",")
    _map_chosen(columns, known, reading)
    claims = _Claims(columns, f"{grid.name}, row {(block.header or 0) + 1}", reading)
    spare = columns.spare()
    for field, ranks in known.items():
        for rank in ranks:
            claims.claim(field, [index for index in spare if columns.headers[index].words in rank])
    for field in ("width", "length", "quantity"):
        near = [index for index in spare if mentions(columns.headers[index], field)]
        claims.claim(field if field in known else "available", near, grid.name)
    _find_missing_sizes(columns, claims, grid.name, flat)
    if "quantity" in known:
        near = [i for i in columns.spare() if mentions(columns.headers[i], "quantity", inside=True)]
        claims.claim("quantity", [index for index in near if mostly(columns.cells(index), is_number)], grid.name)
    _join_spread_size(columns, flat)
    _note_slips(grid.name, columns, known, reading)
    return columns


@define
class _Claims:
    columns: Columns
    place: str
    reading: Reading

    def claim(self, field: str, candidates: list[int], noted_in: str | None = None) -> None:
        columns = self.columns
        if not candidates or field in columns.fields or field in columns.chosen:
            return
        free = [index for index in candidates if index not in columns.fields.values()]
        if field in _NUMBERS:
            free = self._holding_numbers(field, free, strictly=noted_in is not None)
        if len(free) > 1 and field in SIZES:
            said = {index: f"{columns.headers[index].words} {columns.headers[index].group}" for index in free}
            free = [index for index in free if not vocabulary.RAW.isdisjoint(said[index].split())] or free
            if self.reading.kind == "linear" and not columns.chosen.isdisjoint(SIZES):
                del free[1:]  # it is not the size that is cut
        if len(free) > 1 and field not in ("id", *vocabulary.ALSO_ATTRIBUTES):
            first, second = (f"{quoted(columns.headers[index].text)} (column {index + 1})" for index in free[:2])
            raise InputError(
                f"{self.place}: both {first} and {second} could be the {field}. "
                f"Choose: {column_flag(field, free[0] + 1)} or {column_flag(field, free[1] + 1)}."
            )
        if free:
            columns.fields[field] = free[0]
            if noted_in:
                self.reading.notes.append(f"{noted_in}: took {quoted(columns.headers[free[0]].text)} as {field}.")

    def _holding_numbers(self, field: str, free: list[int], strictly: bool) -> list[int]:
        """ "Pièces" may head the parts' names, and "x" the signs between sizes."""
        cells = {index: self.columns.cells(index) for index in free}
        numeric = [index for index in free if any(map(is_numeric, cells[index]))]
        wordy = [i for i in free if cells[i] and all(re.match(r"[^\W\d]|×", str(cell)) for cell in cells[i])]
        # A lone column of a plain header is kept, so that its cells' faults are told.
        others = strictly or field == "size" or any(self._counts(index) for index in self.columns.spare())
        return numeric or [index for index in free if not (index in wordy and others)]

    def _counts(self, index: int) -> bool:
        ranks = vocabulary.ORDER_HEADERS["quantity"]
        named = any(self.columns.headers[index].words in rank for rank in ranks)
        return named and any(map(is_numeric, self.columns.cells(index)))


def _find_missing_sizes(columns: Columns, claims: _Claims, name: str, flat: bool) -> None:
    """Believe short and compound headers, but only as far as sizes are lacking."""
    fields = columns.fields

    def lacking() -> bool:
        both = "size" in fields and mostly(columns.cells(fields["size"]), has_sides)
        return len(fields.keys() & SIZES) + both < 1 + flat

    numeric = [index for index in columns.spare() if mostly(columns.cells(index), is_number)]
    sided = [index for index in numeric if mostly(columns.cells(index), has_sides)]
    if lacking():
        named = [i for i in sided if sides_named(columns.headers[i]) or mentions(columns.headers[i], "size", True)]
        alone = flat and len(sided) == 1 and fields.keys().isdisjoint(SIZES)
        claims.claim("size", named or sided * alone, name)
    plain = [index for index in numeric if index not in sided and not numbers_rows(columns.cells(index))]
    for field in ("length", "width", "height", "size"):
        if lacking():
            claims.claim(field, [i for i in plain if mentions(columns.headers[i], field, inside=True)], name)


def _join_spread_size(columns: Columns, flat: bool) -> None:
    """Under one header, a size may take the cells 420 | x | 980, or 420 | 980."""
    fields = columns.fields
    sizes = [field for field in fields if field in SIZES]
    if len(sizes) != 1:
        return
    index, signs = fields[sizes[0]] + 1, False
    while index in columns.spare() and not columns.headers[index].text and len(columns.spread) < 4:
        cells = columns.cells(index)
        sign = mostly(cells, lambda cell: cell in _TIMES_SIGNS)
        if not sign and not (mostly(cells, is_number) and (signs or (flat and sizes == ["size"]))):
            break
        columns.spread.append(index)
        index, signs = index + 1, sign
    if columns.spread:
        fields["size"] = fields.pop(sizes[0])


def _note_slips(name: str, columns: Columns, known: Vocabulary, reading: Reading) -> None:
    """A misspelt "Materail" would quietly let two materials share a stock."""
    free = [f for f in known if f not in (*columns.fields, *columns.chosen, *vocabulary.ALSO_ATTRIBUTES[1:])]
    for index in columns.spare():
        header = columns.headers[index]
        unknown = header.words not in KNOWN and not header.words.startswith(("materia", "materij"))
        for field in get_close_matches(header.words, free, n=1, cutoff=0.8) if unknown else ():
            reading.notes.append(
                f"{name}: {quoted(header.text)} was not taken as {field}. "
                f"If it should be, give {column_flag(field, index + 1)}."
            )


def _map_chosen(columns: Columns, known: Vocabulary, reading: Reading) -> None:
    for asked, wanted in reading.columns.items():
        field = asked if asked in known else {"quantity": "available"}.get(asked, asked)
        found, more = columns.find(wanted), list[int | None]()
        if field in ("material", "attribute") and wanted:
            parts = [wanted] if found is not None else [part.strip() for part in wanted.split("+")]
            more = [columns.find(part) for part in parts if columns.find(part) is not None or words(part) == HEADINGS]
            if field == "attribute":  # a saved mapping may name columns that this file lacks
                columns.attributes = more
                columns.fields = {name: index for name, index in columns.fields.items() if index not in more}
                reading.columns_found.add(asked)
                continue
            if len(more) < len(parts):
                continue
            found = more.pop(0) if more[0] is not None else None
            columns.materials = more
        elif field == "unit" and found is None and unit_named(wanted) and "quantity" in known:
            columns.unit = unit_named(wanted)
        elif field not in known or (found is None and wanted):
            continue
        columns.fields = {name: index for name, index in columns.fields.items() if name != field and index != found}
        columns.fields |= {} if found is None else {field: found}
        columns.chosen.add(field)
        reading.columns_found.add(asked)


def _without_header(block: Block, known: Vocabulary, reading: Reading, flat: bool) -> Columns:
    """Columns in CutList Optimizer's order, or sizes and a count, or as the caller numbers them."""
    grid = block.grid
    width = max(map(len, grid.rows), default=0)
    filled = [(index, row) for index, row in enumerate(grid.rows[:HEADER_ROWS]) if any(cell != "" for cell in row)]
    columns = Columns(0, [header_of("")] * width, block.data())
    first = max((row for _, row in filled), key=lambda row: sum(map(is_numeric, row[:4])), default=[])
    numbers = [int(n) - 1 for field, n in reading.columns.items() if field in SIZES and n.isdecimal() and len(n) < 5]
    if numbers:
        sized = (index for index, row in filled if any(0 <= i < len(row) and is_number(row[i]) for i in numbers))
        columns.start = next(sized, 0)
        return columns
    columns.start = next((index for index, row in filled if not _is_title(row, first)), 0)
    if not any(map(is_numeric, grid.rows[columns.start] if filled else ())):
        return columns
    named = ["id"] * bool(first and first[0] != "" and not is_numeric(first[0]))
    cells = first[len(named) :]
    leading = next((i for i, cell in enumerate(cells) if not is_numeric(cell)), len(cells))
    alone = not any(cell != "" for cell in cells[leading:])
    if leading >= 3 and not named:
        older = len(first) > 4 and str(first[4]).lower() in ("true", "false")  # before it had materials
        fields = [field for field in _OPTIMIZER if not (older and field == "material")][:width]
    elif leading in (2, 3) and alone and (leading == 3 or (flat and not has_sides(cells[0]))):
        fields = [*named, *["length", "width", "quantity"][:leading]]
    elif leading in (1, 2) and alone:
        fields = [*named, *["size" if re.search("[xX×]", str(cells[0])) else "width", "quantity"][:leading]]
    else:
        return columns
    if "quantity" in known and not _are_likely(fields, columns, reading):
        return columns
    fields = ["available" if field == "quantity" and field not in known else field for field in fields]
    reading.notes.append(f"{grid.name}: there is no header, so the columns were taken as {', '.join(fields)}.")
    columns.fields = {field: index for index, field in enumerate(fields)}
    return columns


def _are_likely(fields: Sequence[str], columns: Columns, reading: Reading) -> bool:
    """Whether bare columns could be these: not if a count stands where a size should, or a thickness for the count."""
    numbers = {field: list(map(roughly, columns.cells(index))) or [0] for index, field in enumerate(fields)}
    counts, after = numbers.get("quantity", [0]), numbers.get("material", [math.nan])
    for sizes in (numbers[field] for field in ("length", "width") if field in numbers):
        if all(size % 1 == 0 for size in sizes) and 100 * max(sizes) < reading.room and min(counts) > 5 * max(sizes):
            return False
    gauges = trade_words.BOARD_THICKNESSES
    thick = gauges.issuperset(counts) and not trade_words.CARCASS_THICKNESSES.isdisjoint(counts)
    return not (thick and all(number % 1 == 0 for number in after) and not gauges.issuperset(after))


def _is_title(row: Sequence[Any], data: Sequence[Any]) -> bool:
    filled, usual = (sum(cell != "" for cell in cells) for cells in (row, data))
    return not is_number(row[0]) and filled <= 2 and filled < usual
