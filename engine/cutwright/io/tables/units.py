"""The unit of a table's bare numbers, and whether its sizes then make sense beside the stocks'."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from cutwright.fields.measures import MILLIMETRES, parse_size
from cutwright.fields.numbers import plain
from cutwright.fields.source import InUnit, Refusal
from cutwright.io.tables.advice import column_flag
from cutwright.io.tables.grid import Reading
from cutwright.io.tables.table import Table
from cutwright.model.doubts import Doubt

_SPELT = {"in": "inches", "ft": "feet", "m": "m", "cm": "cm", "mm": "mm"}
_LONGEST_LIKELY_STOCK = 20_000
"""In millimetres. It only settles whether `--stock 2440` beside a table in inches means inches."""
_LONGEST_IN_METRES = 30


def sizes_of(records: Sequence[Any]) -> Iterator[tuple[Fraction, str | None]]:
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


def in_millimetres(records: Sequence[Any], bare: str) -> list[Fraction]:
    return [amount * MILLIMETRES[shown or bare] for amount, shown in sizes_of(records)]


def own_unit(table: Table) -> str | None:
    """The unit of a table's bare numbers, if its headers or its other cells show one."""
    if table.unit:
        return table.unit
    sizes = [(amount, unit) for amount, unit in sizes_of(table.records) if amount > 0]
    units = Counter(unit for _, unit in sizes if unit)
    if not units:
        return None
    common = "in" if set(units) == {"in", "ft"} else units.most_common(1)[0][0]
    bare = [math.log(amount) for amount, unit in sizes if not unit]
    shown = [math.log(amount * MILLIMETRES[unit]) for amount, unit in sizes if unit]
    fractions = (str(record.get(side)) for record in table.records for side in ("width", "length"))
    if not bare or (common == "in" and any("/" in text and text[-1].isdigit() for text in fractions)):
        return common
    # Beside 1.2 m, a bare 900 is in millimetres and a bare 0.9 is not: take what makes the sizes most alike.
    gap = sum(shown) / len(shown) - sum(bare) / len(bare)
    candidates = ("in", "ft", "mm") if common in ("in", "ft") else (common, "mm")
    return min(candidates, key=lambda unit: abs(gap - math.log(MILLIMETRES[unit])) - (unit == common))


def settle_unit(orders: Table, own: str | None, stocks: Sequence[Any], reading: Reading) -> str:
    """The job's unit: the table's `own`, unless the stocks make sense only in another."""
    unit = own or "mm"
    longest = max(in_millimetres(orders.records, unit), default=0)
    given = list(sizes_of(stocks))
    bare = max((amount for amount, shown in given if not shown), default=0)
    imperial = [amount * MILLIMETRES[shown] for amount, shown in given if shown in ("in", "ft")]
    if own and longest <= bare and bare * MILLIMETRES[own] > _LONGEST_LIKELY_STOCK:
        unit = "mm"
    elif not own and imperial and len(imperial) == len(given) and longest * MILLIMETRES["in"] <= max(imperial):
        unit = "in"
    if own and own != unit:
        what = f"its sizes were taken to be in {_SPELT[own]}, and the stocks'"
    else:
        what = "bare numbers were taken to be"
    if own != "mm":
        reading.notes.append(f"{orders.name}: {what} in {_SPELT[unit]}. If they are not, give --unit.")
    return unit


def unit_by_sense(orders: Table, own: str | None, stocks: Sequence[Any], reading: Reading) -> str | None:
    """The table's `own` unit or, if it shows none and millimetres would make specks of its pieces, a likelier one.

    Only a stock in metres puts that beyond doubt. Otherwise the plan will carry a warning.
    """
    sizes, given = [amount for amount, _ in sizes_of(orders.records)], list(sizes_of(stocks))
    shown = {unit for _, unit in given}
    if own not in (None, "mm") or "unit" in orders.chosen or orders.unitless:
        return own
    if not sizes or not given or min(sizes) <= 0 or shown <= {"in", "ft"}:
        return own
    longest, room = max(sizes), max(in_millimetres(stocks, "mm"))
    parted = any(size.denominator > 1 for size in sizes)
    units: list[str] = []
    if own:  # a template's header may say mm over sizes that were typed in metres
        units = ["m"] * (orders.unit == own and longest * 1000 <= room and longest < _LONGEST_IN_METRES and parted)
    elif longest * 1000 <= room and (longest < _LONGEST_IN_METRES or shown == {"m"}):
        if longest < _LONGEST_IN_METRES and shown == {"m"}:
            return "m"
        if parted and longest < _LONGEST_IN_METRES:
            reading.doubts.append(
                Doubt(
                    f"{orders.name}: its sizes were taken to be in metres, since the longest is only "
                    f"{float(longest):g}. If that is so, give {column_flag('unit', 'm')}; if not, give --unit mm."
                )
            )
            return "m"
        units = ["m"]
    elif longest * 10 <= room and (
        shown == {"cm"} or ((parted or longest * 25 <= room) and _are_specks(orders, stocks))
    ):
        units = [unit for unit in ("cm", "in") if longest * MILLIMETRES[unit] <= room]
    if units:
        others = " or ".join(column_flag("unit", unit) for unit in units)
        reading.doubts.append(
            Doubt(
                f"{orders.name}: its sizes were taken to be in mm, so the longest piece is {float(longest):g} mm on a "
                f"stock of {float(room):g} mm. If that is so, give --unit mm; if not, give {others}."
            )
        )
    return own


def _are_specks(orders: Table, stocks: Sequence[Any]) -> bool:
    """Whether a list of several parts would cover no more than a thirtieth of one sheet."""
    sheet = max(math.prod(sides) if len(sides := in_millimetres([stock], "mm")) == 2 else 0 for stock in stocks)
    counts = [record["quantity"] if type(record.get("quantity")) is int else math.inf for record in orders.records]
    areas = (math.prod(in_millimetres([record], "mm")) for record in orders.records)
    return len(counts) > 2 and 30 * sum(count * area for count, area in zip(counts, areas, strict=True)) < sheet


def check_given_unit(orders: Table, stocks: Sequence[Any], reading: Reading) -> None:
    """`--unit m` also makes metres of `--stock 6000`."""
    unit = reading.unit or "mm"
    longest = max(in_millimetres(orders.records, unit), default=0)
    bare = max((amount for amount, shown in sizes_of(stocks) if not shown), default=0)
    if unit == "m" and 0 < longest <= bare and bare * MILLIMETRES[unit] > _LONGEST_LIKELY_STOCK:
        size = f"{float(bare):g}"
        reading.doubts.append(
            Doubt(
                f"{orders.name}: the stock is {size} m long, over a thousand times the longest piece. "
                f"Write its size with its unit, as {size}mm or {size}m."
            )
        )
