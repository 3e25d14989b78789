"""Read a trail back, checking its chain, and name the first line that does not hold."""

from __future__ import annotations

import hmac
import json
import os
import re
from collections.abc import Iterator

from cutwright.audit.lines import FIRST_HASH, KEYED, Line, seal
from cutwright.audit.options import Audit, name_of, open_to_read
from cutwright.basics.errors import InputError, VerificationError

_HASH = re.compile(rb',"hash":"([0-9a-f]{64})"\}\r?\n?')
_SEQ = re.compile(rb'"seq": ?(\d{1,18})\b')


class FailedSolveError(VerificationError):
    """The trail holds, but its solve made no plan."""


def read_trail(path: str | os.PathLike[str], *, key: str | bytes | None = None) -> Iterator[Line]:
    """Yield a trail's lines, each once its hash is confirmed, up to the last whole one.

    Raises VerificationError at the first line that was edited, removed or moved, and InputError if the file cannot
    be read or needs a key.
    """
    yield from Reader(Audit(path, key=key))


class Reader:
    """The lines of one trail. Once all are read, `torn` tells whether a part of another follows them."""

    def __init__(self, audit: Audit) -> None:
        self._audit, self.name, self.torn = audit, name_of(audit), False

    def __iter__(self) -> Iterator[Line]:
        secret, previous = self._audit.key, FIRST_HASH
        try:
            with open_to_read(self._audit) as file:
                for number, text in enumerate(file, 1):
                    line = _parse(text)
                    if line is None and not text.endswith(b"\n"):
                        self.torn = True
                        return
                    if number == 1 and line is not None:
                        _check_keying(self.name, line, secret)
                    if line is None or line.get("seq") != number or not _sealed(text, previous, secret):
                        fault = _diagnose(number, text, list(file), secret)
                        raise VerificationError(f"{self.name}, line {number}: {fault}")
                    previous = line["hash"]
                    yield line
        except OSError as error:
            raise InputError(f"{self.name}: the trail cannot be read ({error.strerror}). Check its name.") from None

    def unfinished(self, last: Line | None) -> VerificationError:
        """What happened to a trail that ends in this line, and has no `solve_finished`."""
        if last is None:
            return VerificationError(f"{self.name}, line 1: the trail is empty, or cut off inside its first line.")
        number = last["seq"]
        if last["event"] == "solve_failed":
            return FailedSolveError(f"{self.name}, line {number}: the solve ended without a plan: {last.get('reason')}")
        return VerificationError(
            f"{self.name}, line {number + 1}: the trail is cut off {'inside' if self.torn else 'before'} this line, "
            f"and has no solve_finished. Its process was killed, or its end was removed. Lines 1 to {number} hold."
        )


def _parse(text: bytes) -> Line | None:
    try:
        line = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return line if isinstance(line, dict) and isinstance(line.get("event"), str) else None


def _stated_hash(text: bytes) -> re.Match[bytes] | None:
    return _HASH.fullmatch(text, max(0, text.rfind(b',"hash":"')))


def _sealed(text: bytes, previous: str, key: bytes | None) -> bool:
    stated = _stated_hash(text)
    if stated is None:
        return False
    return hmac.compare_digest(stated[1].decode(), seal(previous, text[: stated.start()] + b"}", key))


def _check_keying(path: str, first: Line, key: bytes | None) -> None:
    keyed = first.get("chain") == KEYED
    if keyed and key is None:
        raise InputError(
            f"{path}: the trail is sealed with a key, and cannot be checked without it. "
            "Give it with --audit-key-env or --audit-key-file, or as `key`."
        )
    if key is not None and not keyed:
        raise VerificationError(
            f"{path}, line 1: a key is given, but the trail is not sealed with one. "
            "If it was written with a key, it has been replaced."
        )


def _diagnose(number: int, text: bytes, rest: list[bytes], key: bytes | None) -> str:
    """What happened to the line that should be at `number`, judged by its own `seq` and those after it."""
    own, *later = (int(found[1]) if (found := _SEQ.search(line)) else None for line in (text, *rest))
    if own != number and number in later:
        at = number + 1 + later.index(number)
        if own is not None and own > number:
            return f"lines were reordered: the one that belongs here is at line {at}."
        return f"this line was inserted or repeated: the one that belongs here is at line {at}."
    if own is not None and own != number and later[:1] != [number + 1]:
        if own < number:
            return f"this line was inserted or repeated: it was written as line {own}."
        if own == number + 1:
            return "the line that belongs here was removed."
        return f"lines {number} to {own - 1} were removed."
    if _parse(text) is None:
        return "this line was edited or damaged, or the file is no trail: it is not a line of JSON with an event."
    stated = _stated_hash(text)
    if stated and rest and _sealed(rest[0], stated[1].decode(), key):
        return "this line was edited, or the one before it was replaced: its hash does not match."
    if number == 1 and key is not None:
        return "the key is not the one that sealed the trail, or the trail was edited."
    return "this line was edited or reformatted, or the one before it was replaced: its hash does not match."
