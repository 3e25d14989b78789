"""A name is kept as it was written, and compared by its letters: Unicode has two spellings of "ü", and of many more."""

from __future__ import annotations

from collections.abc import Iterable
from unicodedata import normalize


def composed(name: str) -> str:
    """The one spelling by which names are compared."""
    return name if name.isascii() else normalize("NFC", name)


def alike(name: object, known: Iterable[str]) -> str | None:
    """The known name that is this one in another spelling, if there is just one."""
    if not isinstance(name, str) or name.isascii():
        return None
    wanted = composed(name)
    found = [each for each in known if composed(each) == wanted]
    return found[0] if len(found) == 1 else None
