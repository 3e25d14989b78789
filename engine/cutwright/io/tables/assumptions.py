"""What a table leaves unsaid, and a job must say: its kind, its unit, and which parts may share a stock."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.fields.measures import MILLIMETRES, parse_size
from cutwright.fields.numbers import plain, to_json
from cutwright.fields.source import InUnit, Refusal, folded, listed, quoted
from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.headers import words
from cutwright.io.tables.records import Table

_SPELT = {"in": "inches", "ft": "feet"}
_LONGEST_LIKELY_STOCK = 20_000
"""In millimetres. It only settles whether `--stock 2440` beside a table in inches means inches."""


def _sizes(records: Sequence[Any]) -> Iterator[tuple[Fraction, str | None]]:
    """Each readable size, with the unit that it shows. Only inches are written in fractions."""
    for record in records:
        outer, record = (record.unit, record.value) if isinstance(record, InUnit) else (None, record)
        for raw in (record.get("width"), record.get("length")) if isinstance(record, Mapping) else ():
            with suppress(Refusal):
                if type(raw) is int:
                    yield Fraction(raw), outer
                elif raw is not None:
                    amount, unit, _ = parse_size(text := plain(raw))
                    yield amount, unit or outer or ("in" if "/" in text else None)


def own_unit(table: Table) -> str | None:
    """The unit of a table's bare numbers, if its headers or its other cells show one."""
    if table.unit:
        return table.unit
    sizes = [(amount, unit) for amount, unit in _sizes(table.records) if amount > 0]
    units = Counter(unit for _, unit in sizes if unit)
    if not units:
        return None
    common = "in" if set(units) == {"in", "ft"} else units.most_common(1)[0][0]
    bare = [math.log(amount) for amount, unit in sizes if not unit]
    shown = [math.log(amount * MILLIMETRES[unit]) for amount, unit in sizes if unit]
    if not bare:
        return common
    # Beside 1.2 m, a bare 900 is in millimetres and a bare 0.9 is not: take what makes the sizes most alike.
    gap = sum(shown) / len(shown) - sum(bare) / len(bare)
    candidates = ("in", "ft", "mm") if common in ("in", "ft") else (common, "mm")
    return min(candidates, key=lambda unit: abs(gap - math.log(MILLIMETRES[unit])) - (unit == common))


def settle_unit(orders: Table, own: str | None, stocks: Sequence[Any], reading: Reading) -> str:
    """The job's unit: the table's `own`, unless the stocks make sense only in another."""
    unit = own or "mm"
    longest = max((amount * MILLIMETRES[shown or unit] for amount, shown in _sizes(orders.records)), default=0)
    given = list(_sizes(stocks))
    bare = max((amount for amount, shown in given if not shown), default=0)
    imperial = [amount * MILLIMETRES[shown] for amount, shown in given if shown in ("in", "ft")]
    if own and longest <= bare and bare * MILLIMETRES[own] > _LONGEST_LIKELY_STOCK:
        unit = "mm"
    elif not own and imperial and len(imperial) == len(given) and longest * MILLIMETRES["in"] <= max(imperial):
        unit = "in"
    if own and own != unit:
        what = f"its sizes were taken to be in {_SPELT.get(own, own)}, and the stocks'"
    else:
        what = "bare numbers were taken to be"
    if own != "mm":
        reading.notes.append(f"{orders.name}: {what} in {_SPELT.get(unit, unit)}. If they are not, give --unit.")
    return unit


def are_sheets(stocks: Sequence[Any]) -> bool:
    """Whether there are stocks, and each has two sizes."""
    return bool(stocks) and all(len(list(_sizes([stock]))) == 2 for stock in stocks)


def settle_kind(orders: Table, stocks: Sequence[Any], reading: Reading) -> str:
    """Raises InputError if the orders have two sizes and the stocks one, which fits bars, rolls and corrugators."""
    if not any("width" in record and "length" in record for record in orders.records):
        return "linear"
    if not stocks or any(len(list(_sizes([stock]))) != 1 for stock in stocks):
        return "sheet"
    if any(map(_is_bar, orders.records)):
        return "linear"
    raise InputError(
        f"{orders.name}: the orders have a width and a length, but the stocks have one size. For sheets, give both, "
        "as in --stock 2440x1220. Otherwise give --kind corrugator or --kind linear."
    )


def _is_bar(record: Mapping[str, Any]) -> bool:
    return any(words(value) in vocabulary.BARS for key, value in record["attributes"].items() if "typ" in key)


def note_bars(orders: Table, reading: Reading) -> None:
    """Say which parts of a sheet job are really cut from bars."""
    if bars := [quoted(record.get("id", record.place)) for record in orders.records if _is_bar(record)]:
        reading.notes.append(f"{orders.name}: these are dimensional lumber, which --kind linear plans: {listed(bars)}.")


def along_one_side(table: Table, reading: Reading) -> None:
    """Leave a linear job's records with the one size that is cut; the other becomes an attribute."""
    records = table.records
    if not any("width" in record and "length" in record for record in records):
        return
    bars = [record for record in records if _is_bar(record)]
    cut = {"length"} if bars else table.chosen & {"width", "length"}
    if len(cut) != 1:
        raise InputError(
            f"{table.name}: there is a width and a length, but a linear job cuts only one. "
            "Name its column, as in --column length=Length for bars, or --column width=Width for rolls."
        )
    if bars and len(bars) < len(records):
        others = listed([record.place.rpartition(" ")[2] for record in records if not _is_bar(record)], 8)
        reading.notes.append(f"{table.name}: skipped the rows that are not dimensional lumber: {others}.")
        records[:] = bars
    other = "width" if "length" in cut else "length"
    for record in records:
        if other in record:
            record["attributes"]["section" if other == "width" else "run_length"] = record.pop(other)


def settle_materials(tables: Sequence[Table], reading: Reading) -> None:
    """Spell each name one way, and keep parts of unlike thickness or section off one stock."""
    records = [record for table in tables for record in table.records]
    for field in ("material", "destination", "site", "machine"):
        spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
        named = [(record, folded(record[field])) for record in records if field in record]
        for record, name in named:
            spellings[name][str(record[field])] += 1
        for record, name in named:
            record[field] = spellings[name].most_common(1)[0][0]
        for alike in (list(counts) for counts in spellings.values() if len(counts) > 1):
            reading.notes.append(f"{tables[0].name}: took {listed([quoted(name) for name in alike])} as one {field}.")
    gauges = [_gauge(record["attributes"]) for record in records]
    gauged = {(record.get("material"), gauge) for record, gauge in zip(records, gauges, strict=True) if gauge}
    mixed = {material for material, count in Counter(material for material, _ in gauged).items() if count > 1}
    for record, gauge in zip(records, gauges, strict=True):
        if gauge and record.get("material") in mixed:
            record["material"] = f"{record.get('material', '')} {gauge}".strip()
    if mixed:
        reading.notes.append(f"{tables[0].name}: each thickness or section of a material is a material of its own.")


def _gauge(attributes: Mapping[str, Any]) -> str:
    thickness = next((attributes[key] for rank in vocabulary.THICKNESS for key in attributes if key in rank), None)
    parts = []
    for raw in filter(None, (attributes.get("section"), thickness)):
        try:
            parts.append(str(to_json(parse_size(plain(raw))[0])))
        except Refusal:
            parts.append(str(raw))
    return "x".join(parts)
