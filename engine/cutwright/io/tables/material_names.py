"""Whether a header, or a cell, speaks of a material."""

from __future__ import annotations

import re
from functools import cache

from cutwright.io.tables import trade_words
from cutwright.io.tables.headers import words

_NUMBER = r"\d+(?:[.,/]\d+)?"
_SECTION = re.compile(
    rf"(?<![\w.,/])(?:[a-z]{{0,4}} ?{_NUMBER}(?: ?[x×*х] ?{_NUMBER}){{1,3}}"
    r"|(?:ip[en]|he[abm]?|up[aen]|unp|inp|uap|ub|uc|pfc|[rsc]hs|hss|dn|sch) ?-?\d{2,4}[abm]?"
    rf"|[ø⌀φф] ?{_NUMBER})(?!\d)"
)
_STEEL = re.compile(r"(?<!\w)(?:s[2-6]\d[05](?:j[r02]|m|n)?\w?|1\.4\d{3}|aisi ?\d{3}|ral ?\d{4}|60[68]\d-?t\d)(?!\w)")


def says(text: str, known: frozenset[str]) -> bool:
    """Whether text, as `words` gives it, holds one of these words."""
    parts = re.findall(r"[^\W\d]+", text)
    return text in known or not known.isdisjoint(parts) or any(stem in text for stem in _stems(known))


@cache
def _stems(known: frozenset[str]) -> tuple[str, ...]:
    return tuple(word.removesuffix("*") for word in known if word.endswith("*"))


def header_role(text: str) -> str | None:
    """What a header says of the material: its "material", "thickness", "section" or "decor"."""
    if says(text, trade_words.EDGES) or says(
        text, trade_words.MEASURES - {"weight"} if "basis" in text else trade_words.MEASURES
    ):
        return None
    return next((role for role, known in trade_words.HEADERS.items() if says(text, known)), None)


def section_in(text: str) -> str | None:
    """A bar's section, such as 2x4, IPE200 or Ø12."""
    found = _SECTION.search(text[:200].casefold())
    return re.sub("[×*х]", "x", found[0].replace(" ", "")) if found else None


def names_material(text: str, bars: bool) -> bool:
    """Whether text names a material among whatever else it says. Only for `bars` is 40x40 one."""
    if says(words(text), trade_words.MATERIALS) or _STEEL.search(text[:200].casefold()):
        return True
    return bars and section_in(text) is not None


def is_material(text: str, bars: bool) -> bool:
    """Whether text names a material, a colour or a thickness, and nothing else: "18 mm oak", but not "Oak side"."""
    rest = _STEEL.sub(" ", text[:200].casefold())
    parts = re.findall(r"[^\W\d]+", words(_SECTION.sub(" ", rest) if bars else rest))
    named = names_material(text, bars) or not trade_words.COLOURS.isdisjoint(parts)
    others = trade_words.COLOURS | trade_words.QUALIFIERS
    return named and all(part in others or says(part, trade_words.MATERIALS) for part in parts)
