"""Judge which of a table's spare columns, or its headings, tell materials apart: surely, perhaps, or not at all."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from cutwright.fields.measures import parse_size
from cutwright.fields.numbers import plain, to_json
from cutwright.fields.source import Refusal, folded, quoted
from cutwright.io.tables import trade_words, vocabulary
from cutwright.io.tables.cells import is_flag
from cutwright.io.tables.headers import mentions, sides_named, words
from cutwright.io.tables.material_names import header_role, is_material, names_material, says, section_in
from cutwright.io.tables.table import Spare, Table
from cutwright.io.tables.values import NOTHING, has_sides, is_number, is_numeric, roughly

_CODE = re.compile(r"(?=.*\d\d)(?=.*[^\W\d])[\w./ -]{3,30}")
_DATE = re.compile(r"\d+[-./]\d+[-./]\d+|\d\d?:\d\d")
_THICK = re.compile(r"(?<!\d)(?:15|16|18|19)(?!\d)")
_MAYBE_EVEN_SO = trade_words.MAYBE - {"sheet", "board", "panel", "code", "codigo", "codice", "kod"}
"""Beside a harmless word these still count, as in "Bar no". "Sheet no" and "Job code" do not."""
_MOST_JUDGED = 300


class Grouping(NamedTuple):
    """Each record's value in a column that may be its material, or "". It is `sure` if it is taken for one."""

    attribute: str
    name: str
    """What `--column` takes for it."""
    shown: str
    role: str
    values: list[str]
    sure: bool


def groupings(table: Table, kind: str, stocks: bool) -> Iterator[Grouping]:
    """Stocks are judged by their headers alone. A material that the caller said there is none of is not looked for."""
    unwanted = "material" in table.chosen and "material" not in table.names
    judge = _Judge(table, kind)
    for attribute, spare in table.spares.items():
        if spare.told == "attribute" or (unwanted and spare.told is None):
            continue
        if attribute:
            values = [spelt(record["attributes"].get(attribute, "")) for record in table.records]
            shown = quoted(spare.header.text) if spare.header.text else f"column {spare.name}"
            verdict = judge.by_header(spare, values) or (None if stocks else judge.by_values(spare, values))
        else:
            values, shown = judge.headings(), "the headings"
            verdict = judge.by_headings(values, stocks)
        if spare.told:
            verdict = (verdict[0] if verdict else "material"), True
        if verdict and any(values):
            yield Grouping(attribute, spare.name, shown, verdict[0], values, verdict[1])
    if "label" in table.names and not stocks and not unwanted and (values := judge.labels()):
        yield Grouping("id", table.names["label"], quoted(table.names["label"]), "material", values, sure=False)


def spelt(value: Any) -> str:
    """A value as part of a material's name: 18, 18.0 and 18 mm are one."""
    if value in NOTHING or not is_number(value):
        return "" if value in NOTHING else str(value)
    if has_sides(value):
        return re.sub(r" ?[x×*х] ?", "x", value.lower())
    try:
        return value if "/" in str(value) else str(to_json(parse_size(plain(value))[0]))
    except Refusal:
        return str(value)


class _Judge:
    """Each verdict is a role and whether it is sure, or None."""

    def __init__(self, table: Table, kind: str) -> None:
        self.table, self.kind, self.bars = table, kind, kind == "linear"
        roles = {header_role(spare.header.words) for spare in table.spares.values() if spare.told != "attribute"}
        self.named = "material" in table.names or "material" in roles

    def by_header(self, spare: Spare, values: Sequence[str]) -> tuple[str, bool] | None:
        header, seen = spare.header, _distinct(values)
        role, numbers = header_role(header.words), all(map(is_numeric, seen))
        if not seen or all(is_flag(value) and (not value.isdigit() or role != "thickness") for value in seen):
            return None
        if role == "section" and not self.bars:
            return None
        if role == "section" and "section" in header.words.split() and not any(map(section_in, seen)):
            return None  # a section of a building, or how many there are
        if role == "section" and "length" not in self.table.names and numbers:
            return role, False  # the diameter of a roll
        if role == "material" and header.words.startswith("stock") and all(map(is_number, seen)):
            return (role, False) if not all(map(has_sides, seen)) or not self.bars else ("section", True)
        if role:
            return role, True
        if says(header.words, trade_words.EDGES):
            return None
        thin = numbers and all(0 < roughly(value) <= 100 for value in seen)
        across = header.words in vocabulary.ORDER_HEADERS["height"][0] | {"depth", "h"}
        if thin and (header.words in trade_words.THICKNESS_SHORT or (across and not self.bars)):
            return "thickness", self.kind == "sheet" or header.words == "t"
        if self.bars and "length" in self.table.names:
            if sides_named(header) or header.words in vocabulary.ORDER_HEADERS["size"][0]:
                return "section", True
            if numbers and (across or mentions(header, "width")):
                return "section", False
        return None

    def by_values(self, spare: Spare, values: Sequence[str]) -> tuple[str, bool] | None:
        said, seen = spare.header.words, _distinct(values)
        filled = sum(map(bool, values))
        if len(seen) < 2 or filled < 0.8 * len(values) or says(said, trade_words.EDGES):
            return None
        harmless = says(said, trade_words.HARMLESS | trade_words.MEASURES) or spare.header.remark
        maybe = says(said, trade_words.MAYBE)
        unknown = not (self.table.english and said.isascii())
        if all(is_material(value, self.bars) for value in seen):
            return "material", not harmless and not (self.named and maybe)
        if harmless and not says(said, _MAYBE_EVEN_SO):
            return None
        if any(is_flag(value) and not value.isdigit() for value in seen) or any(map(_DATE.match, seen)):
            return None
        few = len(seen) < filled and len(seen) <= max(12, filled / 4) and len(seen) <= max(2, 0.8 * filled)
        if sum(names_material(value, self.bars) for value in seen) >= 0.7 * len(seen):
            return "material", few and not self.named
        if all(map(is_number, seen)):
            return self._by_numbers(sorted(map(roughly, seen)), few, maybe, unknown)
        coded = all(_CODE.fullmatch(value) and len(value.split()) < 4 for value in seen)
        if coded and says(said, trade_words.BOARDS):
            return "material", True
        if coded and unknown and self.kind == "sheet" and all(map(_THICK.search, seen)):
            return "material", False
        likely = maybe or ((coded and unknown) if self.named else (coded or unknown))
        return ("material", False) if few and likely else None

    def _by_numbers(self, numbers: list[float], few: bool, maybe: bool, unknown: bool) -> tuple[str, bool] | None:
        counting = numbers == list(range(int(numbers[0] > 0), len(numbers) + int(numbers[0] > 0)))
        if counting:  # cabinets 1, 2 and 3
            return None
        boards = self.kind == "sheet" and trade_words.BOARD_THICKNESSES.issuperset(numbers) and numbers[-1] >= 12
        if boards and (few or len(numbers) < 4):
            usual = not trade_words.CARCASS_THICKNESSES.isdisjoint(numbers) and numbers[-1] - numbers[0] > 1
            return "thickness", unknown and usual
        gauges = all(round(number * 100, 6) % 5 == 0 for number in numbers)
        parted = any(number % 1 for number in numbers) and numbers[-1] < 50
        return ("thickness", False) if few and gauges and (maybe or unknown or parted) else None

    def headings(self) -> list[str]:
        """Of the headings over each record: those that name a material if every record has one, or else all."""
        paths = dict.fromkeys(record.heading for record in self.table.records)
        named = {path: [text for text in path if self._heads_material(text)] for path in paths}
        shared = set.intersection(*map(set, paths)) if len(paths) > 1 else set()
        rest = {path: [text for text in path if text not in shared][-2:] or path[-1:] for path in paths}
        texts = {path: " ".join(named[path] or rest[path]) for path in paths}
        texts = {path: re.sub(r"^[^\W\d][^:]{0,30}: *", "", text) or text for path, text in texts.items()}
        return [texts[record.heading] for record in self.table.records]

    def _heads_material(self, text: str) -> bool:
        label, colon, _ = text.partition(":")
        thick = re.search(r"(?<![\d.,x])\d\d?(?:[.,]\d)? ?(?:mm|мм)\b|\b\d/\d+ ?(?:\"|in)", text)
        return (
            bool(thick or (colon and header_role(words(label))))
            or names_material(text, self.bars)
            or is_material(text, self.bars)
        )

    def by_headings(self, values: Sequence[str], stocks: bool) -> tuple[str, bool] | None:
        seen = _distinct(values)
        if len(seen) < 2:
            return None
        paths = {record.heading for record in self.table.records if record.heading}
        named = [path for path in paths if any(map(self._heads_material, path))]
        if self.table.title in paths and not set(named) - {self.table.title}:
            paths, named = paths - {self.table.title}, []
        if len(paths) < 2:
            return None
        pure = sum(any(is_material(text, self.bars) for text in path) for path in named)
        if len(named) == len(paths) or 2 * pure >= len(paths):
            return "material", not self.named
        if stocks or self.named or all(says(words(value), trade_words.HARMLESS) for value in seen):
            return None
        coded = all(_CODE.fullmatch(value) for value in seen)
        return ("material", False) if named or coded or not self.table.english else None

    def labels(self) -> list[str]:
        """What the orders' own names say of their material, if each says something and no column does."""
        if self.named:
            return []
        labels = [re.sub(r" \(\d+\)$", "", str(record.get("id", ""))) for record in self.table.records]
        seen = _distinct(labels)
        coded = says(words(self.table.names["label"]), trade_words.MAYBE) and len(seen) <= 0.8 * len(labels)
        if coded or all(is_material(label, self.bars) for label in seen):
            return labels
        return [section_in(label) or "" for label in labels] if self.bars and all(map(section_in, seen)) else []


def _distinct(values: Sequence[str]) -> list[str]:
    return list({folded(value): value for value in dict.fromkeys(values) if value}.values())[:_MOST_JUDGED]
