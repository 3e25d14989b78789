"""Raw input that knows where it came from, and the words for what is wrong with it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from unicodedata import normalize

from attrs import frozen

from cutwright.basics import limits
from cutwright.basics.errors import InputError
from cutwright.basics.faults import Fault


class Refusal(ValueError):
    """A value cannot be used. The message follows `width is "x", `, so it opens with "but" or "which"."""


class Numeral(float):
    """A number that keeps its spelling, so that the id 1.10 is not 1.1 and long decimals stay exact."""

    text: str

    @classmethod
    def of(cls, text: str) -> float:
        """A plain float where that loses nothing."""
        if repr(float(text)) == text:
            return float(text)
        number = cls(text)
        number.text = text
        return number


class Placed(dict[str, Any]):
    """A map from a file. `place` is where it starts, and `places` has the keys that stand elsewhere."""

    def __init__(self, items: Any = (), place: str = "", places: Mapping[str, str] | None = None) -> None:
        super().__init__(items)
        self.place = place
        self.places = dict(places or {})


@frozen
class InUnit:
    """A raw value whose bare numbers are in `unit`, whatever the job's is."""

    value: Any
    unit: str | None


def place_of(container: Any, key: Any = None) -> str:
    """Where a map or one of its keys stands, or "" if it is from no file."""
    return container.places.get(key, container.place) if isinstance(container, Placed) else ""


def amended(record: Mapping[str, Any], **changes: Any) -> Placed:
    """A copy of a map that keeps its places."""
    return Placed({**record, **changes}, place_of(record), getattr(record, "places", None))


def key_of(word: Any) -> str:
    """The key that "Min Quantity", "minQuantity" and "MIN-QUANTITY" all mean."""
    return re.sub(r"[\s_-]+", "_", re.sub("(?<=[a-z])(?=[A-Z])", "_", normalize("NFKC", str(word)).strip())).lower()


def folded(name: Any) -> str:
    """What is left of a name without its case, its spacing and a closing full stop."""
    return " ".join(normalize("NFKC", str(name)).casefold().rstrip(".").split())


def quoted(raw: Any) -> str:
    """A user's value for a message: short, and with no character that a terminal would obey."""
    if type(raw) is str and len(raw) <= 60 and raw.isprintable():
        return f'"{raw}"'
    if isinstance(raw, Mapping | list | tuple):
        return "a map" if isinstance(raw, Mapping) else "a list"
    if raw is None or isinstance(raw, bool):
        return "empty" if raw is None else str(raw).lower()
    if isinstance(raw, int) and abs(raw) > 10**limits.DIGITS:
        return "a very long number"
    text = raw.text if isinstance(raw, Numeral) else str(raw)
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:60]) + "…" * (len(text) > 60)
    return f'"{text}"' if isinstance(raw, str) else text


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely is a slip for."""
    from difflib import get_close_matches

    names = {name.lower(): name for name in known}
    word = word[:100].lower()
    close = get_close_matches(word, names, n=1, cutoff=0.65)
    if not close and len(word) > 2:  # a part of the word, as time is, or short for it, as qty is
        close = [name for name in names if word in name.split("_") or _is_short_for(word, name)]
    return names[close[0]] if close else None


def _is_short_for(word: str, name: str) -> bool:
    letters = iter(name)
    return word[0] == name[:1] and all(letter in letters for letter in word)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word or, failing that, all of them."""
    known = list(known)
    near = nearest(word, known)
    return f"Did you mean {quoted(near)}?" if near else f"Choose from: {', '.join(known)}."


class Faults:
    """Gathers what is wrong, so that one error tells it all."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, place: str, sentence: str, *, code: str = "invalid", path: str = "") -> None:
        """`path` is as in `orders[3].width`. Raises InputError once there are more faults than anyone would read."""
        if len(self.found) == limits.FAULTS:
            more = f"There are more faults; these are the first {limits.FAULTS}."
            raise InputError(*self.found, Fault(more, "more_faults", path))
        sentence += "" if sentence.endswith((".", "?")) else "."
        self.found.append(Fault(f"{place}: {sentence}" if place else sentence, code, path))

    def check(self) -> None:
        """Raises InputError if anything was wrong."""
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
