"""Write the trail, to a file and to the host's logger."""

from __future__ import annotations

import contextlib
import json
import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO

from cutwright.audit.closing import closing_lines
from cutwright.audit.lines import CHAIN_FIELDS, Chain
from cutwright.audit.options import Audit as Audit
from cutwright.audit.options import HeldTrail, TrailSource, as_audit, name_of
from cutwright.audit.refusals import Refusals, clipped
from cutwright.basics.disk import sync_file, sync_name
from cutwright.basics.errors import CutwrightError, InputError

# These come by the thousand and wait in the file's buffer. Any other event is handed to the system at once.
_BULK_EVENTS = frozenset({"prices", "pattern_accepted", "pattern_rejected", "run_committed"})
# A host that routes structlog into the standard library's logging would raise on these.
_RECORD_FIELDS = frozenset({"name", "module", "args", "msg", "message", "filename", "process", "thread", "created"})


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
        self.audit = audit
        self._chain = Chain(audit.key)
        self._refusals = Refusals()
        self._lock = threading.Lock()
        self._failure: CutwrightError | None = None
        self._file = None if audit.path is None else _create(audit.path, audit.overwrite)
        self._sink = _Sink(audit.stream if isinstance(audit, HeldTrail) else self._file, audit.logger)
        self.enabled = self._sink.file is not None or audit.logger is not None
        if audit.sign_key and not self.enabled:
            raise InputError("a signing key is given, but no trail to sign. Give the Audit a path or a logger.")
        if self.enabled:
            import structlog

            # Every setting is given, so that the host's structlog configuration neither matters nor changes.
            self._log = structlog.wrap_logger(
                self._sink,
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
                self._log.info(event, **_renamed(fields, CHAIN_FIELDS))
            except Exception as error:
                raise self._fail(error) from error
        if event not in _BULK_EVENTS:
            self.flush()

    def refuse(
        self, plugin: str, reason: str, orders: Iterable[str], describe: Callable[[], Mapping[str, Any]]
    ) -> None:
        """Count a refusal of a pattern with these orders. Only the first few get a line, with `describe`'s fields."""
        if self.enabled and self._refusals.add(plugin, reason := clipped(reason), orders):
            self.write("pattern_rejected", **describe(), plugin=plugin, reason=reason)

    def sum_up(self) -> None:
        """Write the sums of the refusals."""
        if refusals := self._refusals.take():
            self.write("refusals_summed", refusals=refusals)

    def finish(self, fields: Mapping[str, Any], plan: dict[str, Any]) -> None:
        """Write `solve_finished`, and any signature and stamp. The plan gets its `trail_hash`."""
        if self._failure is not None:
            raise self._failure
        lines = closing_lines(self._chain, self.audit, fields, plan)
        try:
            for line in lines:
                self._sink.info(line)
        except Exception as error:
            raise self._fail(error) from error
        self._chain.seq, self._chain.hash = self._chain.seq + len(lines), plan["trail_hash"]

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
            f"{name_of(self.audit)}: the trail cannot be written ({cause}), so the solve has no plan to give. "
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
                self.sum_up()
                self.write("solve_failed", error=type(error).__name__, reason=str(error))
        try:
            if self._file is not None and self.audit.path is not None:
                with self._file:
                    sync_file(self._file)
                sync_name(self.audit.path)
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


def open_trail(audit: TrailSource | None) -> Trail:
    """Open a trail, for use in a `with` block. An error that leaves the block is recorded as `solve_failed`."""
    return Trail(as_audit(audit))
