"""Submitted jobs with their plans and trails, in SQLite, so that they outlive the process."""

from __future__ import annotations

import json
import sqlite3
import threading
import uuid
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from cutwright.basics.errors import InputError

Part = Literal["job", "plan", "trail"]

MAX_STARTS = 3
"""A job that was running at so many crashes of the service is taken for their cause."""
_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, state TEXT NOT NULL, starts INTEGER NOT NULL DEFAULT 0,
    seconds REAL NOT NULL, submitted_at TEXT NOT NULL, started_at TEXT, finished_at TEXT, error TEXT,
    job BLOB NOT NULL, plan BLOB, trail BLOB
);
CREATE INDEX jobs_by_state ON jobs (state);
PRAGMA user_version = {_VERSION};
COMMIT;
"""
_STATUS = "id, state, submitted_at, started_at, finished_at, error, plan IS NOT NULL AS has_plan"


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def _packed(content: bytes | None) -> bytes | None:
    return None if content is None else zlib.compress(content, 3)


class Store:
    """One service's database. It is locked while open, so that no two services run the same job."""

    def __init__(self, path: Path) -> None:
        self._lock = threading.Lock()
        try:
            self._database = sqlite3.connect(path, timeout=2, isolation_level=None, check_same_thread=False)
            self._database.row_factory = sqlite3.Row
            self._database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            if not self._run("SELECT 1 FROM sqlite_master"):
                self._database.executescript(_SCHEMA)
            if self._run("PRAGMA user_version")[0][0] != _VERSION:
                raise sqlite3.DatabaseError("it belongs to another program, or to another version of this one")
        except sqlite3.Error as error:
            cause = "another service has it open" if "locked" in str(error) else error
            raise InputError(f"{path}: the database cannot be used ({cause}). Name another with --database.") from None

    def _run(self, statement: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock:
            return self._database.execute(statement, values).fetchall()

    def add(self, job: bytes, seconds: float) -> str:
        """Keep a job whose time limit is `seconds`, and give its id."""
        job_id = uuid.uuid4().hex
        insert = "INSERT INTO jobs (id, state, seconds, submitted_at, job) VALUES (?, 'queued', ?, ?, ?)"
        self._run(insert, job_id, seconds, _now(), _packed(job))
        return job_id

    def start(self, job_id: str) -> None:
        update = "UPDATE jobs SET state = 'running', starts = starts + 1, started_at = ? WHERE id = ? AND state = ?"
        self._run(update, _now(), job_id, "queued")

    def cancel(self, job_id: str) -> None:
        """Record the wish, so that a restart does not run the job again."""
        self._run("UPDATE jobs SET state = 'cancelling' WHERE id = ? AND state IN ('queued', 'running')", job_id)

    def finish(
        self, job_id: str, *, plan: bytes | None = None, trail: bytes | None = None, error: dict[str, Any] | None = None
    ) -> None:
        self._run(
            "UPDATE jobs SET state = CASE state WHEN 'cancelling' THEN 'cancelled' ELSE ? END, "
            "finished_at = ?, plan = ?, trail = ?, error = ? WHERE id = ?",
            *("done" if plan else "failed", _now(), _packed(plan), _packed(trail), error and json.dumps(error), job_id),
        )

    def remove(self, job_id: str) -> None:
        self._run("DELETE FROM jobs WHERE id = ?", job_id)

    def status(self, job_id: str) -> dict[str, Any] | None:
        return next(map(_status, self._run(f"SELECT {_STATUS} FROM jobs WHERE id = ?", job_id)), None)

    def latest(self, limit: int, offset: int) -> list[dict[str, Any]]:
        rows = self._run(f"SELECT {_STATUS} FROM jobs ORDER BY number DESC LIMIT ? OFFSET ?", limit, offset)
        return [_status(row) for row in rows]

    def content(self, job_id: str, part: Part) -> bytes | None:
        rows = self._run(f"SELECT {part} FROM jobs WHERE id = ?", job_id)
        return zlib.decompress(rows[0][0]) if rows and rows[0][0] is not None else None

    def recover(self) -> list[tuple[str, float]]:
        """Tidy up after the last process. Gives the id and time limit of each job still to run, oldest first."""
        for (job_id,) in self._run("SELECT id FROM jobs WHERE state = 'cancelling'"):
            self.finish(job_id)
        for (job_id,) in self._run("SELECT id FROM jobs WHERE state = 'running' AND starts >= ?", MAX_STARTS):
            message = f"the service died {MAX_STARTS} times while running this job, so it is not started again."
            self.finish(job_id, error={"error": "worker_failed", "message": message, "faults": []})
        self._run("UPDATE jobs SET state = 'queued', started_at = NULL WHERE state = 'running'")
        return [tuple(row) for row in self._run("SELECT id, seconds FROM jobs WHERE state = 'queued' ORDER BY number")]

    def close(self) -> None:
        """An orderly stop is not held against the jobs that it interrupts."""
        self._run("UPDATE jobs SET starts = starts - 1 WHERE state = 'running'")
        self._database.close()


def _status(row: sqlite3.Row) -> dict[str, Any]:
    return {**dict(row), "error": row["error"] and json.loads(row["error"]), "has_plan": bool(row["has_plan"])}
