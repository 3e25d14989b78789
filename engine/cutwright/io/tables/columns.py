"""A table's columns, the field that each holds, and what the caller said of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import Factory, define

from cutwright.fields.measures import unit_named
from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import (
    SIZES,
    Header,
    words,
)
from cutwright.io.tables.values import NOTHING

Vocabulary = Mapping[str, Sequence[frozenset[str]]]
HEADINGS = "headings"
"""Stands for the headings over blocks of rows, where a column's header would."""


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


def map_chosen(columns: Columns, known: Vocabulary, reading: Reading) -> None:
    """Apply `--column`. A flag that names no column here may be meant for another table."""
    for asked, wanted in reading.columns.items():
        field = asked if asked in known else {"quantity": "available"}.get(asked, asked)
        found, more = columns.find(wanted), list[int | None]()
        if "quantity" not in known and reading.tabled and _is_for_the_orders(asked, wanted, columns):
            continue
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


def _is_for_the_orders(field: str, wanted: str, columns: Columns) -> bool:
    """Whether a table of stocks should pass over a flag: "no quantity", or a number where its own headers are plain."""
    if not wanted.isdecimal() or field not in vocabulary.ORDER_HEADERS:
        return field == "quantity" and not wanted
    ranks = [rank for size in SIZES for rank in vocabulary.STOCK_HEADERS[size]]
    plain = [header.words for header in columns.headers if any(header.words in rank for rank in ranks)]
    index = columns.find(wanted)
    named = index is not None and any(columns.headers[index].words in rank for rank in vocabulary.ORDER_HEADERS[field])
    return bool(plain) and not named
