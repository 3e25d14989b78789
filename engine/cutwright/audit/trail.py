"""Write the trail: one JSON object a line, each sealed with the hash of the line before.

A line's canonical form is its own bytes less the last member, `,"hash":"…"`. So a checker in another language
hashes bytes, and never has to agree with Python on how to print a number.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import threading
from collections.abc import Mapping, MutableMapping
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO

from attrs import field, frozen

from cutwright.basics.errors import CutwrightError, InputError

TRAIL_FORMAT = "cutwright.trail/1"
FIRST_HASH = "0" * 64
"""Stands for the hash before the first line."""
PLAIN, KEYED = "sha256", "hmac-sha256"

# These come by the thousand and wait in the file's buffer. Any other event is handed to the system at once.
_BULK_EVENTS = frozenset({"prices", "pattern_accepted", "pattern_rejected", "run_committed"})
_OWN_FIELDS = frozenset({"event", "seq", "timestamp", "hash"})
# A host that routes structlog into the standard library's logging would raise on these.
_RECORD_FIELDS = frozenset({"name", "module", "args", "msg", "message", "filename", "process", "thread", "created"})


def key_bytes(key: str | bytes | None) -> bytes | None:
    """An HMAC key as bytes. An empty one is refused, since it is usually a secret that failed to load."""
    if key is None:
        return None
    if not isinstance(key, str | bytes) or not key:
        raise InputError("the trail's key must be text or bytes, and not empty. Give a secret, or no key at all.")
    return key.encode() if isinstance(key, str) else key


def _path(path: str | os.PathLike[str] | None) -> Path | None:
    if path is not None and not isinstance(path, str | os.PathLike):
        raise InputError(f"audit must be a path or a cutwright.Audit, not {type(path).__name__}.")
    return None if path is None else Path(path)


@frozen
class Audit:
    """Where a solve's trail goes: to a file, to the host's structlog logger, or to both."""

    path: Path | None = field(default=None, converter=_path)
    key: bytes | None = field(default=None, kw_only=True, repr=False, converter=key_bytes)
    """Seals the lines with HMAC-SHA-256, so that only someone who has the key can rewrite the trail."""
    logger: Any = field(default=None, kw_only=True)
    """A structlog logger. Each line reaches it as `logger.info(event, **fields)`."""
    overwrite: bool = field(default=False, kw_only=True)
    """Whether a file that is already at `path` may be replaced."""


def seal(previous: str, body: bytes, key: bytes | None) -> str:
    """The hash of the line whose canonical form is `body`, after a line whose hash is `previous`."""
    message = previous.encode() + body
    if key is None:
        return hashlib.sha256(message).hexdigest()
    import hmac

    return hmac.digest(key, message, "sha256").hex()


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


class _Chain:
    """The structlog processor that numbers, dates, renders and seals a line."""

    def __init__(self, key: bytes | None) -> None:
        self.key = key
        self.seq = 0
        self.hash = FIRST_HASH

    def __call__(self, logger: object, method: str, fields: MutableMapping[str, Any]) -> bytes:
        line = {"event": None, "seq": self.seq + 1, "timestamp": datetime.now(UTC).isoformat(timespec="microseconds")}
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


class _Sink:
    """The logger under structlog: takes sealed lines to the file and to the host."""

    def __init__(self, file: BinaryIO | None, logger: Any) -> None:
        self.file = file
        self.logger = logger

    def info(self, line: bytes) -> None:
        if self.file is not None:
            self.file.write(line)
        if self.logger is not None:
            fields = _renamed(json.loads(line), _RECORD_FIELDS)
            self.logger.info(fields.pop("event"), **fields)


def _renamed(fields: dict[str, Any], taken: frozenset[str]) -> dict[str, Any]:
    if taken.isdisjoint(fields):
        return fields
    return {name + "_" if name in taken else name: value for name, value in fields.items()}


class Trail:
    """An open trail. With nowhere to write it is not `enabled`, and does nothing."""

    def __init__(self, audit: Audit) -> None:
        self.enabled = audit.path is not None or audit.logger is not None
        self._place = str(audit.path or "the host's logger")
        self._chain = _Chain(audit.key)
        self._lock = threading.Lock()
        self._failure: CutwrightError | None = None
        self._file = None if audit.path is None else _create(audit.path, audit.overwrite)
        if self.enabled:
            import structlog

            # Every setting is given, so that the host's structlog configuration neither matters nor changes.
            self._log = structlog.wrap_logger(
                _Sink(self._file, audit.logger),
                processors=[self._chain],
                wrapper_class=structlog.BoundLogger,
                context_class=dict,
                cache_logger_on_first_use=False,
            ).bind()

    @property
    def hash(self) -> str | None:
        """The last line's, or None if there is no line."""
        return self._chain.hash if self._chain.seq else None

    def write(self, event: str, /, **fields: Any) -> None:
        """Add a line. Raises CutwrightError if it cannot be written, and so does every later call."""
        if not self.enabled:
            return
        with self._lock:
            if self._failure is not None:
                raise self._failure
            try:
                self._log.info(event, **_renamed(fields, _OWN_FIELDS))
            except Exception as error:
                raise self._fail(error) from error
        if event not in _BULK_EVENTS:
            self.flush()

    def flush(self) -> None:
        """Hand the lines so far to the system, so that they outlive this process."""
        if self._file is not None:
            try:
                self._file.flush()
            except OSError as error:
                raise self._fail(error) from error

    def _fail(self, error: Exception) -> CutwrightError:
        cause = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
        self._failure = CutwrightError(
            f"{self._place}: the trail cannot be written ({cause}), so the solve has no plan to give. "
            "Remove the cause or send the trail elsewhere, and solve again."
        )
        return self._failure

    def __enter__(self) -> Trail:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None and self._chain.seq:
            with contextlib.suppress(CutwrightError):
                self.write("solve_failed", error=type(error).__name__, reason=str(error))
        try:
            if self._file is not None:
                self._file.close()
        except OSError as cause:
            self._fail(cause)
        # A plugin may have caught the failure, or been blamed for it. It ends the solve all the same.
        if self._failure is not None and self._failure is not error:
            raise self._failure


def _create(path: Path, overwrite: bool) -> BinaryIO:
    try:
        # A pipe or a device holds nothing that could be lost.
        replace = overwrite or (path.exists() and not path.is_file())
        return open(path, "wb" if replace else "xb", buffering=1 << 16)
    except FileExistsError:
        raise InputError(
            f"{path}: a file is already there, and a trail never replaces one unasked. "
            "Name a new file, or allow it with --overwrite-audit or Audit(path, overwrite=True)."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: the trail cannot be written ({error.strerror}). Name a file in a folder that you can write to."
        ) from None


def open_trail(audit: Audit | str | os.PathLike[str] | None) -> Trail:
    """Open a trail, for use in a `with` block. An error that leaves the block is recorded as `solve_failed`."""
    return Trail(audit if isinstance(audit, Audit) else Audit(audit))
