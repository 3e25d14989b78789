"""The columns of a mill's tables: the weight of an order or a stock, and what a roll is wound to.

Each is an attribute too, for rules. Beside a quantity, an order's weight is that of a piece, and is nothing more.
"""

from __future__ import annotations

import re
from typing import Any

from cutwright.fields.measures import unit_named
from cutwright.io.tables import vocabulary
from cutwright.io.tables.cells import with_unit
from cutwright.io.tables.columns import Columns
from cutwright.io.tables.headers import Header, words
from cutwright.io.tables.material_names import says
from cutwright.io.tables.table import Table
from cutwright.io.tables.values import NOTHING, is_number, mostly, roughly

_UNITS = vocabulary.WEIGHTS - {"m2", "to"}
_WEIGHT_WORDS = frozenset(word + "*" * (len(word) > 5 or word >= "\u2e80") for word in vocabulary.WEIGHT)
_SPELT = {"to": "t", "toneladas": "t", "тонн": "t", "吨": "t", "tonnage": "t", "公斤": "kg"}
_OF_A_PART = vocabulary.word_set("min, max, minimum, maximum, per, each, unit, piece, pc, roll, total, m, ft, metre")
_ROLL_HEADERS = {
    "wound_length": vocabulary.word_set("wound length, roll length, web length, run length, lauflange, metrage"),
    "diameter": vocabulary.word_set(
        "diameter, roll diameter, outer diameter, od, dia, durchmesser, diametre, diametro"
    ),
    "core": vocabulary.word_set("core, core diameter, core od, core size, hulse, mandrin"),
    "grammage": vocabulary.word_set("grammage, gsm, grammatur, gramaje, grammatura, flachengewicht"),
    "thickness": vocabulary.word_set("thickness, caliper, calliper, dicke, epaisseur, espesor, spessore"),
}


def is_weight(header: Header) -> bool:
    parts = header.words.split()
    if header.remark.lower() in _UNITS | {"to"} or any(len(part) > 1 and part in _UNITS for part in parts):
        return True
    return "basis" not in parts and says(header.words, _WEIGHT_WORDS)


def unit_in(cell: Any) -> str:
    """The unit of weight that follows a cell's number, if any."""
    word = words(re.sub(r"^[\d., ]+", "", cell)) if isinstance(cell, str) and is_number(cell) else ""
    return word if word in _UNITS else ""


def unit_of(header: Header) -> str:
    """The unit of weight that a header gives, if any."""
    said = header.remark.lower(), *(word for word in header.words.split() if word != "to")
    return next((word for word in said if word in _UNITS or word in _SPELT), "")


def as_weight(value: Any, unit: str) -> str:
    """A number, without any unit of its own, as a job writes a weight."""
    return f"{re.sub(r'[^0-9.]+$', '', str(value))} {_SPELT.get(unit, unit)}".strip()


def is_in_tonnes(unit: str) -> bool:
    return _SPELT.get(unit, unit) not in ("", "kg", "kgs", "кг", "lb", "lbs")


def roll_field(header: Header) -> str | None:
    return next((field for field, names in _ROLL_HEADERS.items() if header.words in names), None)


def weight_columns(columns: Columns) -> list[int]:
    """The columns that hold weights, and that no field needs."""
    loose = (
        index for field, index in columns.fields.items() if field in ("id", "value") and field not in columns.chosen
    )
    return [
        index
        for index in (*columns.spare(), *loose)
        if mostly(cells := columns.cells(index), is_number) and not roll_field(columns.headers[index])
        if is_weight(columns.headers[index]) or mostly(cells, lambda cell: bool(unit_in(cell)))
    ]


def claim_weight(columns: Columns, *, stocks: bool) -> bool:
    """Take the one column that weighs a whole order or stock, if there is just one."""
    whole = [i for i in weight_columns(columns) if _OF_A_PART.isdisjoint(words(columns.headers[i].text).split())]
    if len(whole) != 1 or "weight" in columns.chosen:
        return False
    if stocks and not all(is_number(cell) and roughly(cell) > 0 for cell in columns.cells(whole[0])):
        return False
    if stocks and (whole[0] in columns.fields.values() or unit_of(columns.headers[whole[0]]) in ("ton", "tons", "cwt")):
        return False
    columns.fields = {field: index for field, index in columns.fields.items() if index != whole[0]}
    columns.fields["weight"] = whole[0]
    return True


def read_roll_columns(orders: Table) -> None:
    """A diameter alone is a bar's. With a core, or a wound length, the orders are rolls of paper."""
    found = {}
    for attribute, spare in orders.spares.items():
        cells = [cell for record in orders.records if (cell := record["attributes"].get(attribute, "")) not in NOTHING]
        if (
            (field := roll_field(spare.header))
            and not orders.settled(attribute)
            and cells
            and all(map(is_number, cells))
        ):
            found[field] = attribute
    if "wound_length" not in found and not found.keys() >= {"diameter", "core"}:
        return
    for field, attribute in found.items():
        remark = orders.spares[attribute].header.remark.lower()
        unit = "" if field == "grammage" else unit_named(remark) or remark * (remark in vocabulary.OTHER_LENGTHS)
        for record in orders.records:
            wound = field == "diameter" and record["attributes"].get(found.get("wound_length"), "") not in NOTHING
            if (cell := record["attributes"].get(attribute, "")) not in NOTHING and not wound:
                record[field] = with_unit(cell, unit)
        orders.explain(attribute, field)
