"""Read a trail back, checking its chain, and name the first line that does not hold."""

from __future__ import annotations

import hmac
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cutwright.audit.trail import FIRST_HASH, KEYED, key_bytes, seal
from cutwright.basics.errors import InputError, VerificationError

Line = dict[str, Any]

_HASH = re.compile(rb',"hash":"([0-9a-f]{64})"\}\r?\n?')
_SEQ = re.compile(rb'"seq": ?(\d{1,18})\b')
_HASH_LENGTH = len(',"hash":""}\r\n') + 64


def read_trail(path: str | os.PathLike[str], *, key: str | bytes | None = None) -> Iterator[Line]:
    """Yield a trail's lines, each once its hash is confirmed, up to the last whole one.

    Raises VerificationError at the first line that was edited, removed or moved, and InputError if the file cannot
    be read or needs a key.
    """
    secret, previous = key_bytes(key), FIRST_HASH
    try:
        with open(path, "rb") as file:
            for number, text in enumerate(file, 1):
                line = _parse(text)
                if line is None and not text.endswith(b"\n"):
                    return
                if number == 1 and line is not None:
                    _check_keying(path, line, secret)
                if line is None or line.get("seq") != number or not _sealed(text, previous, secret):
                    fault = _diagnose(number, text, list(file), secret)
                    raise VerificationError(f"{path}, line {number}: {fault}")
                previous = line["hash"]
                yield line
    except OSError as error:
        raise InputError(f"{path}: the trail cannot be read ({error.strerror}). Check its name.") from None


def check_ending(path: str | os.PathLike[str], last: Line | None) -> Line:
    """Give back a trail's last whole line if it is `solve_finished` and nothing follows it, or say what happened."""
    if last is None:
        raise VerificationError(f"{path}, line 1: the trail is empty, or cut off inside its first line.")
    number, torn = last["seq"], _ends_torn(Path(path))
    if last["event"] == "solve_failed":
        raise VerificationError(f"{path}, line {number}: the solve ended without a plan: {last['reason']}")
    if last["event"] != "solve_finished":
        raise VerificationError(
            f"{path}, line {number + 1}: the trail is cut off {'inside' if torn else 'before'} this line, and has no "
            f"solve_finished. Its process was killed, or its end was removed. Lines 1 to {number} hold."
        )
    if torn:
        raise VerificationError(f"{path}, line {number + 1}: text was added after the trail's last line.")
    return last


def _ends_torn(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _HASH_LENGTH))
        tail = file.read()
    return not any(match.end() == len(tail) for match in _HASH.finditer(tail))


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


def _check_keying(path: str | os.PathLike[str], first: Line, key: bytes | None) -> None:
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
