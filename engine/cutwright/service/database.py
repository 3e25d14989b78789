"""Open a service's SQLite file: lock it, recognise it, and bring it up to this release's tables."""

from __future__ import annotations

import json
import sqlite3
import zlib
from pathlib import Path

from cutwright.basics.errors import InputError, error_document
from cutwright.fields.documents.files import decode
from cutwright.fields.documents.json_text import parse_json
from cutwright.model.job import Job
from cutwright.service.refusals import refuse

_VERSION = 2
_COLUMNS = {
    1: "number id state starts seconds submitted_at started_at finished_at error job plan trail",
    2: "number id state starts seconds submitted_at started_at finished_at error name caller request_key",
}
# A job's text, plan and trail stand apart, since SQLite rewrites a whole row to change its state.
_TABLES = (
    """CREATE TABLE jobs (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, state TEXT NOT NULL, starts INTEGER NOT NULL DEFAULT 0,
        seconds REAL NOT NULL, submitted_at TEXT NOT NULL, started_at TEXT, finished_at TEXT, error TEXT,
        name TEXT, caller TEXT, request_key TEXT
    )""",
    """CREATE TABLE parts (
        id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE, part TEXT NOT NULL, content BLOB NOT NULL,
        PRIMARY KEY (id, part)
    )""",
    # The last trail of each caller's series. It outlives its job, so that an erased trail shows as a gap.
    "CREATE TABLE heads (caller TEXT PRIMARY KEY, trail_hash TEXT NOT NULL)",
    "CREATE INDEX jobs_by_state ON jobs (state)",
    "CREATE INDEX jobs_by_caller ON jobs (caller)",
    "CREATE INDEX jobs_by_end ON jobs (finished_at)",
    "CREATE INDEX jobs_by_key ON jobs (request_key)",
    f"PRAGMA user_version = {_VERSION}",
)


def open_database(path: Path) -> sqlite3.Connection:
    """It stays locked while open, so that no two services run the same job. Raises InputError, and changes nothing."""
    database = None
    try:
        database = sqlite3.connect(path, timeout=2, isolation_level=None, check_same_thread=False)
        database.row_factory = sqlite3.Row
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")
        with database:
            database.execute("BEGIN EXCLUSIVE")
            _update(database)
    except sqlite3.Error as error:
        if database is not None:
            database.close()
        cause = "another service has it open" if "locked" in str(error) else error
        sentence = f"{path}: the database cannot be used ({cause}). Name another with --database."
        raise refuse("--database", sentence) from None
    return database


def _update(database: sqlite3.Connection) -> None:
    version = database.execute("PRAGMA user_version").fetchone()[0]
    columns = " ".join(column["name"] for column in database.execute("PRAGMA table_info(jobs)"))
    if version == 0 and not database.execute("SELECT 1 FROM sqlite_master").fetchall():
        _create(database)
    elif columns != _COLUMNS.get(version):
        raise sqlite3.DatabaseError("it belongs to another program, or to a later version of this one")
    elif version == 1:
        _from_version_1(database)


def _create(database: sqlite3.Connection) -> None:
    for statement in _TABLES:
        database.execute(statement)


def _from_version_1(database: sqlite3.Connection) -> None:
    database.create_function("name_of", 1, _name_of)
    database.create_function("with_problems", 1, _with_problems)
    database.execute("DROP INDEX jobs_by_state")
    database.execute("ALTER TABLE jobs RENAME TO jobs_1")
    _create(database)
    database.execute(
        "INSERT INTO jobs SELECT number, id, state, starts, seconds, submitted_at, started_at, finished_at, "
        "with_problems(error), name_of(job), NULL, NULL FROM jobs_1"
    )
    for part in ("job", "plan", "trail"):
        database.execute(f"INSERT INTO parts SELECT id, '{part}', {part} FROM jobs_1 WHERE {part} IS NOT NULL")
    database.execute("DROP TABLE jobs_1")


def _name_of(job: bytes) -> str | None:
    try:
        return Job.from_dict(parse_json(decode(zlib.decompress(job), "a job", "utf-8").text, "a job")).name
    except (InputError, zlib.error):
        return None


def _with_problems(error: str | None) -> str | None:
    if error is None:
        return None
    stored = json.loads(error)
    return json.dumps(error_document(InputError(*stored["faults"])) | stored)
