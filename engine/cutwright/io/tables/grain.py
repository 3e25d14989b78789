"""Which way a part's grain runs, in the words that people use."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from cutwright.fields.source import Refusal
from cutwright.io.tables.cells import flag
from cutwright.io.tables.headers import Header, words
from cutwright.io.tables.vocabulary import word_set

ALONG, ACROSS = "along", "across"

_FREE = word_set(
    "none, any, either, free, both, n a, na, no, not, without, optional, irrelevant, whatever, ohne, keine, egal,"
    "beliebig, sans, aucun, indifferent, libre, sin, ninguna, sem, senza, geen, brak, bez, без, нет, любая, 无, なし"
)
_CROSSING = word_set(
    "across, cross, crosswise, crossways, crossgrain, against, perpendicular, transverse, transversal, quer, travers,"
    "transversale, trasversale, dwars, poprzek, поперек, 横, 横纹"
)
_WIDTH = word_set(
    "v, w, vertical, vert, width, widthwise, widthways, short, breite, largeur, ancho, largura, larghezza, breedte,"
    "ширине, 2"
)
_LENGTH = word_set(
    "h, l, horizontal, horiz, length, lengthwise, lengthways, long, longitudinal, langs, laengs, lange, longueur,"
    "largo, comprimento, lunghezza, lengte, длине"
)
_RUNNING = word_set(
    "along, with, parallel, grain, grained, fixed, locked, matched, mit, fil, longitudinale,"
    "wzdluz, вдоль, 顺纹, 竖纹, 縦"
)
_GRAIN = word_set("grain, orientation, maserung, faserverlauf, fil, veta, veio")
_ABOUT_GRAIN = word_set(
    "along, length, follow, with, keep, respect, consider, wood, direction, matters, fixed, required"
)


def is_grain(header: Header, cells: Sequence[Any]) -> bool:
    """Whether a column such as "Follow grain?" says no more than "Grain" would. "Ignore grain" says the opposite."""
    parts = set(header.words.split())
    if parts & _GRAIN and parts <= _GRAIN | _ABOUT_GRAIN:
        with suppress(Refusal):
            return bool([grain_of(cell) for cell in cells])
    return False


def grain_of(cell: Any) -> str | None:
    """ALONG the length, ACROSS it, or None if the part has none. Raises Refusal."""
    with suppress(Refusal):
        return ALONG if flag(cell) else None
    said = words({"↔": "h", "→": "h", "↕": "v", "↑": "v"}.get(cell, cell))
    parts = set(said.split())
    if said in _FREE or said in ("doesn t matter", "don t care"):
        return None
    crossing, width, length, running = (not parts.isdisjoint(known) for known in (_CROSSING, _WIDTH, _LENGTH, _RUNNING))
    if not parts.isdisjoint(_FREE):
        if not (crossing or width or length) and parts.isdisjoint(("rotate", "rotation", "turn")):
            return None
    elif (crossing or width or length or running) and not (width and length):
        return ACROSS if crossing or width else ALONG
    raise Refusal(
        "but must say along (the length), across or none. If the column is not about grain, give --column grain="
    )
