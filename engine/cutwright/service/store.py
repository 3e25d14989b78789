"""Submitted jobs with their plans and trails, in SQLite, so that they outlive the process."""

from __future__ import annotations

import json
import sqlite3
import threading
import uuid
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, Literal, NamedTuple
from unicodedata import normalize

from attrs import frozen

from cutwright.service.database import open_database
from cutwright.service.refusals import RefusalError

Part = Literal["job", "plan", "trail"]
State = Literal["queued", "running", "cancelling", "done", "failed", "cancelled"]
ENDED = ("done", "failed", "cancelled")

_STATUS = """
    SELECT id, name, caller, state, submitted_at, started_at, finished_at, error,
        EXISTS (SELECT 1 FROM parts WHERE parts.id = jobs.id AND part = 'plan') AS has_plan
    FROM jobs WHERE (:caller IS NULL OR caller = :caller)
"""


class StorageError(RefusalError):
    """The database failed, say on a full disk. What was being written is undone, and may be tried again."""

    def __init__(self, cause: object) -> None:
        advice = "No stored job is lost. Try again once the service's disk has room."
        super().__init__("storage_failed", f"the service cannot use its database ({cause}). {advice}")


@frozen(kw_only=True)
class Outcome:
    """What came of a job. One that was cancelled before it began has none of these."""

    plan: bytes | None = None
    trail: bytes | None = None
    trail_hash: str | None = None
    error: dict[str, Any] | None = None


class Unfinished(NamedTuple):
    id: str
    state: State
    seconds: float
    caller: str | None
    starts: int
    """How often it was running when the service died."""


def _moment(seconds_ago: float = 0) -> str:
    return (datetime.now(UTC) - timedelta(seconds=seconds_ago)).isoformat(timespec="milliseconds")


class Store:
    """One service's database. Each method is all or nothing, and raises StorageError.

    A `caller` is a named token, and sees only its own jobs. None sees them all.
    """

    def __init__(self, path: Path) -> None:
        self._lock = threading.Lock()
        self._database = open_database(path)
        self._database.create_function("composed", 1, lambda name: name and normalize("NFC", name))

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._database as database:
                if database.in_transaction:  # a full disk defeated even the last rollback
                    database.rollback()
                database.execute("BEGIN")
                yield database
        except sqlite3.DataError as error:  # no amount of room would help
            raise OverflowError(error) from error
        except sqlite3.Error as error:
            raise StorageError(error) from error

    def _run(self, statement: str, *values: Any, **named: Any) -> list[sqlite3.Row]:
        with self._transaction() as database:
            return database.execute(statement, named or values).fetchall()

    def add(self, job: bytes, seconds: float, name: str | None, caller: str | None, key: str | None) -> dict[str, Any]:
        """Keep a job whose time limit is `seconds`, and give its status."""
        job_id, packed = uuid.uuid4().hex, zlib.compress(job, 3)
        with self._transaction() as database:
            database.execute(
                "INSERT INTO jobs (id, state, seconds, submitted_at, name, caller, request_key) "
                "VALUES (?, 'queued', ?, ?, ?, ?, ?)",
                (job_id, seconds, _moment(), name, caller, key),
            )
            database.execute("INSERT INTO parts VALUES (?, 'job', ?)", (job_id, packed))
            return _status(database.execute(f"{_STATUS} AND id = :id", {"caller": None, "id": job_id}).fetchone())

    def keyed(self, caller: str | None, key: str) -> str | None:
        """The id of the job that this caller submitted under this idempotency key."""
        rows = self._run("SELECT id FROM jobs WHERE request_key = ? AND caller IS ?", key, caller)
        return rows[0][0] if rows else None

    def start(self, job_id: str) -> None:
        self._run(
            "UPDATE jobs SET state = 'running', starts = starts + 1, started_at = ? "
            "WHERE id = ? AND state IN ('queued', 'running')",
            *(_moment(), job_id),
        )

    def put_back(self, job_id: str, *, blameless: bool) -> None:
        """Queue a running job again. An orderly interruption is not held against it."""
        update = "UPDATE jobs SET state = 'queued', started_at = NULL, starts = starts - ? WHERE id = ? AND state = ?"
        self._run(update, blameless, job_id, "running")

    def cancel(self, job_id: str) -> None:
        """Record the wish, so that a restart does not run the job again."""
        self._run("UPDATE jobs SET state = 'cancelling' WHERE id = ? AND state IN ('queued', 'running')", job_id)

    def finish(self, job_id: str, outcome: Outcome) -> State | None:
        """Gives the state in which the job ended, or None if it has been erased."""
        parts = [(part, zlib.compress(text, 3)) for part in ("plan", "trail") if (text := getattr(outcome, part))]
        with self._transaction() as database:
            database.execute(
                "UPDATE jobs SET state = CASE state WHEN 'cancelling' THEN 'cancelled' ELSE ? END, finished_at = ?, "
                "error = ? WHERE id = ? AND finished_at IS NULL",
                ("done" if outcome.plan else "failed", _moment(), outcome.error and json.dumps(outcome.error), job_id),
            )
            for part, content in parts:
                database.execute("REPLACE INTO parts SELECT id, ?, ? FROM jobs WHERE id = ?", (part, content, job_id))
            if outcome.trail_hash:
                head = "REPLACE INTO heads SELECT coalesce(caller, ''), ? FROM jobs WHERE id = ?"
                database.execute(head, (outcome.trail_hash, job_id))
            row = database.execute("SELECT state FROM jobs WHERE id = ?", (job_id,)).fetchone()
            return row[0] if row else None

    def head(self, job_id: str) -> str | None:
        """The hash of the last trail of this job's caller."""
        rows = self._run(
            "SELECT trail_hash FROM heads JOIN jobs ON heads.caller = coalesce(jobs.caller, '') WHERE id = ?", job_id
        )
        return rows[0][0] if rows else None

    def remove(self, job_id: str) -> None:
        self._run("DELETE FROM jobs WHERE id = ?", job_id)

    def expire(self, seconds: float) -> int:
        """Erase some of the jobs that ended longer ago than this, and say how many: few, so that no request waits."""
        old = "SELECT id FROM jobs WHERE finished_at < ? LIMIT 20"
        with self._transaction() as database:
            return database.execute(f"DELETE FROM jobs WHERE id IN ({old})", (_moment(seconds),)).rowcount

    def status(self, job_id: str, caller: str | None) -> dict[str, Any] | None:
        return next(map(_status, self._run(f"{_STATUS} AND id = :id", id=job_id, caller=caller)), None)

    def latest(
        self, caller: str | None, states: Sequence[State], name: str | None, limit: int, offset: int
    ) -> list[dict[str, Any]]:
        rows = self._run(
            f"{_STATUS} AND (:states = '' OR instr(:states, state)) "
            "AND (:name IS NULL OR composed(name) = composed(:name)) ORDER BY number DESC LIMIT :limit OFFSET :offset",
            **{"caller": caller, "states": " ".join(states), "name": name, "limit": limit, "offset": offset},
        )
        return [_status(row) for row in rows]

    def counts(self) -> dict[str, int]:
        """How many jobs are in each state."""
        return dict(map(tuple, self._run("SELECT state, count(*) FROM jobs GROUP BY state")))

    def content(self, job_id: str, part: Part) -> bytes | None:
        rows = self._run("SELECT content FROM parts WHERE id = ? AND part = ?", job_id, part)
        return zlib.decompress(rows[0][0]) if rows else None

    def unfinished(self) -> list[Unfinished]:
        """Oldest first."""
        rows = self._run(
            "SELECT id, state, seconds, caller, starts FROM jobs WHERE finished_at IS NULL ORDER BY number"
        )
        return [Unfinished(*row) for row in rows]

    def close(self) -> None:
        with self._lock:
            self._database.close()


def _status(row: sqlite3.Row) -> dict[str, Any]:
    return {**dict(row), "error": row["error"] and json.loads(row["error"]), "has_plan": bool(row["has_plan"])}
