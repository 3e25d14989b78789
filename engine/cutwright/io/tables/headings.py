"""The lines of text that stand over blocks of rows, and what they say of them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from cutwright.io.tables import vocabulary
from cutwright.io.tables.grid import Grid
from cutwright.io.tables.headers import words
from cutwright.io.tables.material_names import header_role, is_material, names_material
from cutwright.io.tables.values import is_blank, is_number, is_numeric, is_valueless, roughly

Heading = tuple[str, ...]
"""The headings that a row stands under, the outermost first."""

_DEEPEST = 3


def heading_in(row: Sequence[Any], numeric: Collection[int]) -> str | None:
    """A row's text, if it is a heading such as "Oak 18" or "Material: | Oak". `numeric` has the columns of numbers."""
    if len(row) - row.count("") > 2:
        return None
    filled = [(index, cell) for index, cell in enumerate(row) if cell != ""]
    if not filled or not isinstance(text := filled[0][1], str) or any(is_valueless(cell) for _, cell in filled):
        return None
    if len(filled) == 2:
        value = filled[1][1]
        if text.startswith("#") and text.lstrip("#")[:1] == " ":
            return f"{text}, {value}"
        labelled = text.endswith(":") or (words(text) in ("material", "thickness") and isinstance(value, str))
        if len(numeric) > 1 and not is_number(text) and is_material(text, bars=False):
            return f"{text} {value}" if is_number(value) and roughly(value) < 100 else text
        sound = not is_number(value) or header_role(words(text)) is not None
        return f"{text} {value}" if labelled and sound and words(value) not in vocabulary.ORDER_HEADERS else None
    if is_numeric(text) and filled[0][0] in numeric:
        return text if len(numeric) > 1 and names_material(text, bars=True) else None
    return None if is_total(row) else text


def headings_over(grid: Grid, numeric: Collection[int]) -> list[Heading]:
    """For each row. Markdown's headings nest by their marks; others hold until the next, unless none but they part."""
    result: list[Heading] = []
    current: Heading = ()
    levels: dict[int, str] = {}
    fresh = False
    for row in grid.rows:
        text = heading_in(row, numeric)
        if text is None:
            fresh = fresh and is_blank(row)
        elif text.startswith("#"):
            level = min(len(text) - len(text.lstrip("#")), 6)
            levels = {outer: name for outer, name in levels.items() if outer < level} | {level: _bare(text)}
            current = tuple(levels.values())
        elif _bare(text):
            outer = tuple(levels.values()) or (current[1 - _DEEPEST :] if fresh else ())
            current, fresh = (*outer, _bare(text)), True
        result.append(current)
    return result


def _bare(text: str) -> str:
    return text.strip("#*_=-–—~:[] ")


def subject_of(heading: Heading) -> str | None:
    """ "stocks" or "summary", if the nearest heading says that what follows is not orders."""
    said = words(heading[-1]) if heading else ""
    if said in vocabulary.STOCK_HEADINGS:
        return "stocks"
    short = len(parts := said.split()) < 5
    return "summary" if said in vocabulary.NOT_CUT or (short and vocabulary.SUMMARIES.intersection(parts)) else None


def is_total(row: Sequence[Any]) -> bool:
    """Whether some cell says "Total", alone or as in "Total pieces" and "Oak total"."""
    texts = (words(cell) for cell in row if isinstance(cell, str) and len(cell) > 1 and not cell.isdigit())
    return any(text in vocabulary.TOTALS or not vocabulary.TOTALS.isdisjoint(text.split()) for text in texts)
