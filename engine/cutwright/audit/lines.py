"""A trail's line: one JSON object, sealed with the hash of the line before.

A line's canonical form is its own bytes less the last member, `,"hash":"…"`. So a checker in another language
hashes bytes, and never has to agree with Python on how to print a number.
"""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Mapping, MutableMapping
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from attrs import define, field

TRAIL_FORMAT = "cutwright.trail/1"
FIRST_HASH = "0" * 64
"""Stands for the hash before the first line."""
PLAIN, KEYED = "sha256", "hmac-sha256"
CHAIN_FIELDS = frozenset({"event", "seq", "timestamp", "hash"})

Line = dict[str, Any]


def seal(previous: str, body: bytes, key: bytes | None) -> str:
    """The hash of the line whose canonical form is `body`, after a line whose hash is `previous`."""
    message = previous.encode() + body
    if key is None:
        return hashlib.sha256(message).hexdigest()
    import hmac

    return hmac.digest(key, message, "sha256").hex()


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def own_fields(line: Line) -> dict[str, Any]:
    """What a line says, without what every line has."""
    return {name: value for name, value in line.items() if name not in CHAIN_FIELDS}


@define
class Chain:
    """The structlog processor that numbers, dates, renders and seals a line. `seq` and `hash` are the last line's."""

    key: bytes | None = field(repr=False)
    seq: int = 0
    hash: str = FIRST_HASH

    def __call__(self, logger: object, method: str, fields: MutableMapping[str, Any]) -> bytes:
        return self.add(fields)

    def add(self, fields: Mapping[str, Any]) -> bytes:
        line = {"event": None, "seq": self.seq + 1, "timestamp": now()}
        if self.seq == 0:
            line["chain"] = PLAIN if self.key is None else KEYED
        line.update(fields)
        try:
            body = _encode(line).encode()
        except ValueError:
            body = _encode(_finite(line)).encode()
        self.hash = seal(self.hash, body, self.key)
        self.seq += 1
        return b'%b,"hash":"%b"}\n' % (body[:-1], self.hash.encode())


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal | Fraction | os.PathLike):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is not JSON")


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they are written as text."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return _finite(value.tolist()) if hasattr(value, "tolist") else value


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False, default=_plain).encode
