"""Check that trails which name each other are all there."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from attrs import evolve

from cutwright.audit.chain import FailedSolveError
from cutwright.audit.options import Audit, TrailSource, as_audit, name_of, trail_hash_of
from cutwright.audit.record import read_record, well_formed
from cutwright.basics.errors import InputError, VerificationError


def verify_series(trails: Iterable[TrailSource] | TrailSource, *, after: str | None = None) -> list[dict[str, Any]]:
    """Check each trail, and that together they are one series with none missing. Raises VerificationError.

    A folder stands for its .jsonl files, and an Audit's keys then serve them all. `after` is the `trail_hash` that
    the first trail follows, where an earlier audit ended. Solves that failed have no place in a series, and are passed
    over. Returns each trail's `path`, `trail_hash`, `follows` and `finished_at`, with none before the one it follows.
    """
    after = trail_hash_of(after)
    given = [trails] if isinstance(trails, Audit | str | os.PathLike) else trails
    links = {link["trail_hash"]: link for audit in _files(given) if (link := _link(audit))}
    if not links:
        raise InputError("the series has no trail of a finished solve. Name .jsonl files, or a folder that has some.")
    followers: dict[str | None, list[dict[str, Any]]] = {}
    for link in sorted(links.values(), key=lambda link: link["finished_at"]):
        followers.setdefault(link["follows"], []).append(link)
        if link["follows"] not in (None, after) and link["follows"] not in links:
            raise VerificationError(
                f"{link['path']}: the trail before it is missing, so a plan was deleted, rewritten or left out. "
                f"Its hash is {link['follows']}. If an earlier audit ended there, give that hash with --after."
            )
    series = [links[after]] if after in links else list(followers.get(after, ()))
    if after is None:
        del series[1:]
    for link in series:
        series.extend(followers.get(link["trail_hash"], ()))
    reached = {link["trail_hash"] for link in series}
    for link in sorted(links.values(), key=lambda link: link["finished_at"]):
        if link["trail_hash"] not in reached:
            start = f"the trail {after[:16]}…" if after else series[0]["path"]
            raise VerificationError(
                f"{link['path']}: no chain of trails leads to it from {start}, so the series is broken there, "
                "or it is of another series. Check each series alone."
            )
    return series


def _files(trails: Iterable[TrailSource]) -> Iterator[Audit]:
    for audit in map(as_audit, trails):
        if audit.path is not None and audit.path.is_dir():
            yield from (evolve(audit, path=path) for path in sorted(Path(audit.path).glob("*.jsonl")))
        else:
            yield audit


def _link(audit: Audit) -> dict[str, Any] | None:
    try:
        record = read_record(audit)
    except FailedSolveError:
        return None
    with well_formed(record.path, record.finished):
        follows = record.finished.get("follows")
        return {
            "path": name_of(audit),
            "trail_hash": record.ending.trail_hash,
            "follows": follows and str(follows),
            "finished_at": str(record.finished["timestamp"]),
        }
