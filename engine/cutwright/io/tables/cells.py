"""Turn a table's cells into values that a job's fields read in one way only."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from cutwright.basics import limits
from cutwright.fields.forms import FLAGS
from cutwright.fields.measures import unit_named
from cutwright.fields.numbers import decimal_mark, parse, tidy, with_point
from cutwright.fields.source import Refusal, folded
from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Grid, Reading
from cutwright.io.tables.headers import words

COUNTS = ("quantity", "min_quantity", "max_quantity", "available", "grade")
MONEY = ("value", "cost", "material_cost", "trim_cost", "change_cost")

_PIECES = "|".join(sorted(vocabulary.PIECES, key=len, reverse=True))
_COUNTED = re.compile(rf"^[x×] ?|(?<=[0-9]) ?(?:{_PIECES})\.?$", re.IGNORECASE)
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,17})?")
_FLAGS = FLAGS | dict.fromkeys(("x", "✓", "✔", *vocabulary.YES), True) | dict.fromkeys(vocabulary.NO, False)
_ENDLESS = re.compile(r"([0-9]+\.[0-9]{7,})( ?[^0-9/]*)")
RECALCULATE = "not a value. Correct or recalculate it in the spreadsheet, and save again"


class Marks:
    """Which decimal mark a table uses. A cell such as 1,220 is read by what the table's other numbers prove."""

    def __init__(self, grid: Grid, cells: Iterable[Any], reading: Reading) -> None:
        self._grid, self._reading = grid, reading
        proved = {_mark(cell) for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)} & {".", ","}
        self.mark = reading.decimal or (proved.pop() if len(proved) == 1 else None)
        self._said = bool(reading.decimal)

    def number(self, cell: Any, field: str, unit: str | None, ragged: bool) -> Any:
        """A cell with a decimal point and no grouping. `ragged`: its column also has whole numbers. Raises Refusal."""
        if hasattr(cell, "isoformat"):
            raise Refusal("a date: a spreadsheet makes one of 3/4 or 1.5. Format the column as text and type it again")
        if not isinstance(cell, str) or (cell.isascii() and cell.isdigit() and len(cell) < 16):
            return int(cell) if isinstance(cell, str) else cell
        if cell.startswith("#"):
            raise Refusal(RECALCULATE)
        text = tidy(cell.removeprefix("'"))
        text = _COUNTED.sub("", text) if field in COUNTS else text
        mark = self._reading.decimal or decimal_mark(text)
        if mark == "?":
            mark = self.mark or self._likely(text, field, unit, ragged)
            if not self._said:
                self._said = True
                self._reading.notes.append(f"{self._grid.name}: read {cell} as {with_point(text, mark)}, and so on.")
        return with_point(text, mark or ".")

    def _likely(self, text: str, field: str, unit: str | None, ragged: bool) -> str:
        written = "," if "," in text else "."
        if (
            field in COUNTS
            and re.fullmatch("[0-9]+[.,](?!000)[0-9]{3}", text)
            and (written, self._grid.separator) != (".", ",")
        ):
            return "." if written == "," else ","  # a count is whole, so the mark groups thousands
        if written == ".":
            fine = (unit_named(text.lstrip("0123456789. ")) or unit) in (
                "in",
                "ft",
                "m",
            ) and field not in COUNTS + MONEY
            if fine or (self._grid.separator == "," and not (ragged and re.search(r"\.[0-9]{2}0", text))):
                return "."
        raise Refusal(
            f"which reads two ways. Give --decimal point if it means {with_point(text, '.')}, "
            f"or --decimal comma if it means {with_point(text, ',')}"
        )

    def attribute(self, cell: Any) -> Any:
        """A number or a flag where the cell can only be one; otherwise text."""
        if isinstance(cell, str) and cell.lower() in ("true", "false"):
            return cell.lower() == "true"
        if isinstance(cell, str | float):
            with suppress(Refusal):
                text = tidy(str(cell))
                mark = decimal_mark(text) or "."
                if mark == "?":
                    mark = self.mark or ("." if "." in text else mark)
                if mark != "?" and _PLAIN.fullmatch(text := with_point(text, mark)):
                    number = parse(text)
                    return int(number) if number.denominator == 1 else float(number)
        if hasattr(cell, "isoformat"):
            return cell.isoformat()
        return cell if isinstance(cell, int) else str(cell)


def _mark(cell: str) -> str | None:
    with suppress(Refusal):
        return decimal_mark(tidy(cell))
    return None


def _flag(cell: Any) -> bool | None:
    said = re.sub("[.,]0+$", "", folded(cell))
    return _FLAGS.get(said, _FLAGS.get(words(said)) if said.isalpha() else None)


def is_flag(cell: Any) -> bool:
    return _flag(cell) is not None


def flag(cell: Any) -> bool:
    """Raises Refusal unless the cell says yes or no."""
    if (value := _flag(cell)) is None:
        raise Refusal("but must be yes or no")
    return value


def cuttable(value: Any) -> str | None:
    """A formula's 666.6666666667 as 666.666, so that three still make 2000. None if the size needs no shortening."""
    found = None if type(value) is int else _ENDLESS.fullmatch(str(value))
    if not found:
        return None
    amount = parse(found[1][: limits.DIGITS])
    steps = 1000 if amount >= 20 else 100_000
    if steps % amount.denominator == 0 or 1024 % amount.denominator == 0 or amount * steps < 1:
        return None
    return f"{math.floor(amount * steps + Fraction(1, 1000)) / steps}{found[2]}"


def without_noun(cell: Any) -> Any:
    """The count in "2 darn", whatever its language, unless the word is a length or a weight."""
    found = re.fullmatch(r"([0-9]+) ?([^\W\d]{1,12})\.?", cell) if isinstance(cell, str) else None
    measures = vocabulary.WEIGHTS | vocabulary.OTHER_LENGTHS
    return found[1] if found and not unit_named(found[2]) and found[2].lower() not in measures else cell


def with_unit(value: Any, unit: str) -> Any:
    """A bare number with its column's unit."""
    bare = not isinstance(value, str) or value[-1:].isdigit()
    return f"{value} {unit}" if bare and unit and not (isinstance(value, str) and "'" in value) else value


def sides(text: str) -> Sequence[str]:
    """The sizes in 2440x1220 or 96 × 48 in. A unit after the last holds for all."""
    parts = [part.strip() for part in re.split(r"(?<!^)[x×*х]", text.strip(), flags=re.IGNORECASE)]
    unit = re.search(r"[^\W\d]*\"?$", parts[-1])
    return [with_unit(part, unit_named(unit[0]) or "") if unit and part else part for part in parts]
