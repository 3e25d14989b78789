"""Find the column of each field, by its header and by what it holds."""

from __future__ import annotations

import re
from difflib import get_close_matches

from attrs import define

from cutwright.basics.errors import InputError
from cutwright.fields.source import quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.advice import column_flag
from cutwright.io.tables.bare_columns import without_header
from cutwright.io.tables.blocks import Block
from cutwright.io.tables.columns import Columns, Vocabulary, map_chosen
from cutwright.io.tables.grain import is_grain
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import (
    KNOWN,
    SIZES,
    header_of,
    headers_at,
    mentions,
    sides_named,
)
from cutwright.io.tables.values import has_sides, is_number, is_numeric, mostly, numbers_rows

_NUMBERS = (*SIZES, "quantity", "available")
_TIMES_SIGNS = ("x", "X", "×", "*", "х")


def find_columns(block: Block, known: Vocabulary, reading: Reading, flat: bool) -> Columns:
    """`flat` says that the stocks are sheets. Raises InputError, naming `--column`, if two could be one field."""
    grid = block.grid
    if block.header is None:
        columns = without_header(block, known, reading, flat)
    else:
        headers, after = headers_at(grid, block.header)
        columns = Columns(max(after, block.start), headers, block.data())
        width = max(map(len, columns.sample), default=0)
        columns.headers += [header_of("")] * (width - len(headers)) * (grid.separator != ",")
    map_chosen(columns, known, reading)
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
        claims.claim(
            "grain", [i for i in columns.spare() if is_grain(columns.headers[i], columns.cells(i))][:1], grid.name
        )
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
        unknown = unknown and header.words not in vocabulary.WEIGHT
        for field in get_close_matches(header.words, free, n=1, cutoff=0.8) if unknown else ():
            reading.notes.append(
                f"{name}: {quoted(header.text)} was not taken as {field}. "
                f"If it should be, give {column_flag(field, index + 1)}."
            )
