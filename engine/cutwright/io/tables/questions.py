"""Ask for the column that a table cannot be read without, and propose the likeliest by what the columns hold."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import combinations
from operator import mul
from statistics import median
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.measures import unit_named
from cutwright.fields.source import listed, quoted
from cutwright.io.tables import trade_words, vocabulary, weights
from cutwright.io.tables.advice import column_flag
from cutwright.io.tables.blocks import Block
from cutwright.io.tables.columns import Columns
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import HEADER_ROWS, SIZES, Header, mentions
from cutwright.io.tables.material_names import header_role, says
from cutwright.io.tables.values import has_sides, is_number, mostly, numbers_rows, roughly, whole

_COUNTED = re.compile(r"(?:[x×] ?)?([0-9]+)(?:[.,]0+)?(?: ?[^\W\d]{1,6}\.?)?")
_NO_COUNTS = vocabulary.ORDER_HEADERS["length"][1] | {"price", "cost", "area", "volume", "angle"}


def check_sizes(block: Block, columns: Columns, reading: Reading, flat: bool) -> None:
    """Raises InputError if there is no column of sizes. `flat` says that the stocks are sheets."""
    grid = block.grid
    if columns.fields.keys().isdisjoint(SIZES):
        counts = [sum(cell != "" for cell in row) for row in grid.rows[:HEADER_ROWS]]
        if not any(counts):
            raise InputError(f"{grid.name}: the table is empty.")
        index = counts.index(max(counts)) if block.header is None else block.header
        cells = listed([quoted(cell) for cell in grid.rows[index] if cell != ""], 8)
        asked = [quoted(header) for field, header in reading.columns.items() if field in SIZES and header]
        raise InputError(
            f"{grid.name}, row {index + 1}: no column is headed {' or '.join(asked or ['width', 'length'])}; "
            f"the row has {cells}. Say which is which, by header or by number{_proposal(columns, flat)}"
        )


def check_second_size(block: Block, columns: Columns, reading: Reading) -> None:
    """For orders whose stocks are sheets. Raises InputError if they have only one size."""
    grid, fields = block.grid, columns.fields
    have = [field for field in SIZES if field in fields]
    single = len(have) == 1 and not columns.spread and not any(map(has_sides, columns.cells(fields[have[0]])))
    if single and reading.kind in (None, "sheet") and columns.sample:
        other = "width" if have[0] in ("length", "height") else "length"
        flags = [column_flag("width", columns.name(fields["size"]))] if have == ["size"] else []
        flags += [column_flag(other, columns.name(index)) for index in _sizes(columns)[:1]]
        way_out = f"If the table has their {other}, say where, as in {' '.join(flags)}" if _sizes(columns) else ""
        raise InputError(
            f"{grid.name}, row {(block.header or 0) + 1}: the stocks are sheets, but the orders have one size. "
            f"{way_out or f'Add a column for their {other}'}. For bars or rolls, give the stock one size."
        )


def _proposal(columns: Columns, flat: bool) -> str:
    sided = [index for index in columns.spare() if mostly(columns.cells(index), has_sides)]
    sizes = _sizes(columns)[: 1 + flat]
    if (sided and len(sizes) < 1 + flat) or (sided and flat):
        chosen = {"size": sided[0]}
    elif sizes:
        chosen = dict(zip(("length", "width") if len(sizes) > 1 else ("width",), sorted(sizes), strict=False))
    else:
        return ". No column holds numbers that could be sizes."
    if "quantity" not in columns.fields and "available" not in columns.fields:
        counts = [index for index in _counts(columns) if index not in chosen.values()]
        chosen |= {"quantity": counts[0]} if counts else {}
    flags = " ".join(column_flag(field, columns.name(index)) for field, index in chosen.items())
    return f". By their values, it may be {flags}"


def _typical(cells: Sequence[Any]) -> float:
    return median([number for cell in cells if not math.isnan(number := roughly(cell))] or [0])


def _sizes(columns: Columns) -> list[int]:
    """The spare columns that could hold sizes, the likeliest first."""
    found = []
    for index in columns.spare():
        cells, header = columns.cells(index), columns.headers[index]
        named = header_role(header.words) or says(header.words, trade_words.MEASURES) or _is_weight(header)
        if mostly(cells, is_number) and not mostly(cells, has_sides) and _typical(cells) > 0:
            in_unit = bool(unit_named(header.remark)) and _typical(cells) > 40
            parted = any(whole(cell) is None for cell in cells)
            likely = (not named, not numbers_rows(cells), _typical(cells) < 20_000, in_unit)
            found.append((likely, _typical(cells) * (50 if parted else 1), index))
    return [index for *_, index in sorted(found, reverse=True)]


def _count_in(cell: Any) -> int | None:
    found = (
        None if is_number(cell) and unit_named(re.sub(r"^[\d., ]+", "", str(cell))) else _COUNTED.fullmatch(str(cell))
    )
    return int(found[1][:12]) if found else whole(cell)


def _counts(columns: Columns, rows: int = 0) -> list[int]:
    """The spare columns that could hold quantities, the likeliest first. Each has a count in half of `rows` or more."""
    found = []
    for index in columns.spare():
        cells, header = columns.cells(index), columns.headers[index]
        counts = [count for count in map(_count_in, cells) if count is not None]
        if not counts or len(counts) < max(rows / 2, 0.8 * len(cells)) or not any(counts):
            continue
        if header.words in vocabulary.NO_QUANTITY or unit_named(header.remark) or _is_weight(header):
            continue
        hinted = says(header.words, vocabulary.COUNT_HINTS) or header.remark.lower() in vocabulary.PIECES
        if not hinted and (header_role(header.words) or mentions(header, "width") or says(header.words, _NO_COUNTS)):
            continue
        hinted = hinted or header.words.startswith("no of")
        gauge = max(counts) > 14 and set(counts) <= trade_words.BOARD_THICKNESSES
        named = says(header.words, trade_words.HARMLESS)
        found.append((numbers_rows(cells), not hinted, gauge, named, median(counts) > 99, -index, index))
    ranked = [index for *_, index in sorted(found)]
    return sorted(ranked, key=lambda index: not _is_product(index, ranked[:6], columns))


def _is_product(index: int, others: Sequence[int], columns: Columns) -> bool:
    """A schedule may give the number of members, the number in each, and their product."""
    counts = {i: [_count_in(cell) or 0 for cell in columns.cells(i)] for i in {index, *others}}
    factors = [counts[i] for i in others if counts[i] != counts[index]]
    return any(list(map(mul, first, second)) == counts[index] for first, second in combinations(factors, 2))


def _is_weight(header: Header) -> bool:
    """Or a running length, which can be ordered too."""
    return unit_named(header.words) in ("m", "ft") or weights.is_weight(header)


def check_quantity(name: str, place: str, columns: Columns, reading: Reading) -> None:
    """Raises InputError unless the orders are counted or weighed, or nothing suggests that a row is more than one."""
    fields = columns.fields
    if "quantity" in fields:
        header = columns.headers[fields["quantity"]]
        if header.remark.lower() == "m2" or unit_named(header.remark):
            raise InputError(
                f"{place}: {quoted(header.text)} is in {header.remark}, but orders are counted in pieces or weighed. "
                "Add a column Quantity with the number of pieces that make up each length or area."
            )
        return
    if "weight" in fields:
        return
    if "quantity" not in columns.chosen:
        # A list of bars or of boards gives what each piece weighs, but strip and paper are ordered by weight.
        slit = "width" in fields and "length" not in fields and reading.kind in (None, "linear")
        if slit and not _likely_counts(columns) and weights.claim_weight(columns, stocks=False):
            reading.notes.append(f"{name}: took {_shown(columns, columns.fields['weight'])} as the weight ordered.")
            return
        _ask_for_quantity(place, columns)
    reading.notes.append(f"{name}: there is no quantity column, so each row is one piece.")


def _likely_counts(columns: Columns) -> list[int]:
    counts = _counts(columns, len(columns.sample))
    weighed = [i for i in counts if mostly(columns.cells(i), lambda cell: bool(weights.unit_in(cell)))]
    return [
        i for i in counts if not (_numbers_rows(columns, i) or weights.roll_field(columns.headers[i]) or i in weighed)
    ]


def _ask_for_quantity(place: str, columns: Columns) -> None:
    singly = f"if each row is one piece, give {column_flag('quantity')} with nothing after."
    counts = _likely_counts(columns)
    named = columns.fields.get("id")
    if named is not None and columns.headers[named].words in vocabulary.NUMBERINGS | {"nombre"}:
        numbers = [whole(cell) or 0 for cell in columns.cells(named)]
        counts += [named] * (all(numbers) and numbers != sorted(set(numbers)))  # "No." is a count on some lists
    weighed = weights.weight_columns(columns)
    lengths = [i for i in columns.spare() if _is_weight(columns.headers[i]) and mostly(columns.cells(i), is_number)]
    by_weight = "".join(
        f"if each row orders the weight in {_shown(columns, i)}, give {column_flag('weight', columns.name(i))}; "
        for i in weighed[:2]
    )
    if weighed and not counts:
        raise InputError(f"{place}: no column is headed quantity. For a linear job, {by_weight}{singly}")
    if lengths and not counts:
        raise InputError(
            f"{place}: {_shown(columns, lengths[0])} is a running length, and there is no quantity. If each row "
            f"orders that much, add a column Quantity with its number of pieces; {singly}"
        )
    if counts:
        name, number = columns.name(counts[0]), counts[0] + 1
        by_number = "" if name == str(number) else f" (by number, {column_flag('quantity', number)})"
        others = "".join(
            f"if it is {_shown(columns, i)}, {column_flag('quantity', columns.name(i))}; " for i in counts[1:3]
        )
        raise InputError(
            f"{place}: no column is headed quantity. If it is {_shown(columns, counts[0])}, "
            f"give {column_flag('quantity', name)}{by_number}; {others}{by_weight}{singly}"
        )
    if not any(says(header.words, trade_words.ENGLISH) for header in columns.headers):
        for index in columns.spare():
            header, cells = columns.headers[index], columns.cells(index)
            known = header_role(header.words) or says(header.words, trade_words.HARMLESS | trade_words.MEASURES)
            parted = mostly(cells, is_number) and any(whole(cell) is None and roughly(cell) > 0 for cell in cells)
            if parted and header.text and not header.remark and not known:
                raise InputError(
                    f"{place}: no column is headed quantity. If {quoted(header.text)} is the weight ordered, give "
                    f"{column_flag('weight', columns.name(index))}; {singly}"
                )


def _numbers_rows(columns: Columns, index: int) -> bool:
    cells = columns.cells(index)
    return numbers_rows(cells) and (
        len(cells) > 4 or says(columns.headers[index].words, trade_words.HARMLESS - vocabulary.COUNT_HINTS)
    )


def _shown(columns: Columns, index: int) -> str:
    return quoted(columns.headers[index].text) if columns.headers[index].text else f"column {index + 1}"
