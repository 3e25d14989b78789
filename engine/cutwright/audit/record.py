"""A finished trail as a whole, and its tie to a plan.

The tie runs both ways: the trail's last line holds the plan's digest, and the plan holds that line's hash.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import Any

from attrs import evolve, frozen

from cutwright.audit.chain import Line, check_ending, read_trail
from cutwright.audit.trail import TRAIL_FORMAT, Audit
from cutwright.basics.errors import InputError, VerificationError
from cutwright.model.job import Job

TrailSource = Audit | str | os.PathLike[str]

_encode = partial(json.dumps, ensure_ascii=False, separators=(",", ":"), default=str)
# Strings, punctuation and short whole numbers are canonical as Python writes them. Any other number is written anew.
_UP_TO_A_DOUBLE = re.compile(r'((?:"(?:[^"\\]++|\\.)*+"|-?\d{1,15}+(?![\d.e])|[^"\d-]++|-(?!\d))*+)([-+\d.e]*+)')


@frozen
class Record:
    """The lines of a trail that say what was asked and what came of it."""

    path: str
    started: Line
    runs: list[Line]
    accepted: dict[str, list[Line]]
    """The `pattern_accepted` lines of the runs' patterns, by pattern id."""
    finished: Line

    def job(self) -> Job:
        """The job without its own policy, which the trail holds resolved."""
        with well_formed(self.path, self.started):
            return evolve(Job.from_dict(self.started["job"]), policy=None)


def read_record(trail: TrailSource, watch: Callable[[Line], object] | None = None) -> Record:
    """Check a whole trail, showing each line to `watch`. Raises VerificationError, or InputError if it is unread."""
    audit = trail if isinstance(trail, Audit) else Audit(trail)
    if audit.path is None:
        raise InputError("a trail can be read only from a file. Give its path.")
    path, lines = str(audit.path), read_trail(audit.path, key=audit.key)
    first = last = next(lines, None)
    if first is not None and (first["event"], first.get("format")) != ("solve_started", TRAIL_FORMAT):
        raise VerificationError(f"{path}, line 1: it is not the solve_started of a {TRAIL_FORMAT} trail.")
    accepted: dict[str, list[Line]] = {}
    runs = []
    for last in lines:
        with well_formed(path, last):
            if last["event"] == "pattern_accepted":
                accepted.setdefault(last["pattern"], []).append(last)
            elif last["event"] == "run_committed":
                if last["pattern"] not in accepted:
                    raise VerificationError(f"{path}, line {last['seq']}: no earlier line accepts this run's pattern.")
                runs.append(last)
            if watch:
                watch(last)
    last = check_ending(path, last)
    assert first is not None
    return Record(path, first, runs, {run["pattern"]: accepted[run["pattern"]] for run in runs}, last)


@contextmanager
def well_formed(path: str, line: Line | None = None) -> Iterator[None]:
    """Anyone can seal a line that has no key, so a hash that holds does not vouch for the line's fields."""
    try:
        yield
    except (LookupError, TypeError, AttributeError, ValueError):
        place = f"{path}, line {line['seq']}" if line else path
        raise VerificationError(f"{place}: a field is missing or of the wrong type, so no solve wrote it.") from None


def check_tie(record: Record, job: Job, plan: Mapping[str, Any]) -> None:
    """Raise VerificationError unless the trail is that of the solve that made this very plan for this job."""
    path, last = record.path, record.finished
    if record.job().sha256() != job.sha256():
        raise VerificationError(f"{path}, line 1: the trail is of another job: the stocks or orders differ.")
    if plan.get("trail_hash") is None:
        raise VerificationError(f"the plan has no trail_hash, so {path} is not its trail. It was solved without one.")
    if plan["trail_hash"] != last["hash"]:
        raise VerificationError(
            f"{path}, line {last['seq']}: this line's hash is not the plan's trail_hash. "
            "The trail is of another solve, or was rewritten with new hashes."
        )
    if len(plan["runs"]) != len(record.runs):
        raise VerificationError(f"the plan has {len(plan['runs'])} runs, but {path} commits {len(record.runs)}.")
    for position, (run, line) in enumerate(zip(plan["runs"], record.runs, strict=True), 1):
        with well_formed(path, line):
            same = all(run.get(key) == line.get(key) for key in ("pattern", "stock", "count", "length"))
            layouts = [accepted["layout"] for accepted in record.accepted[line["pattern"]]]
            if not same or not any(_includes(run, layout) for layout in layouts):
                raise VerificationError(f"run {position} is not the run that {path}, line {line['seq']} commits.")
    if plan.get("policy") != record.started.get("policy"):
        raise VerificationError(f"the plan's policy is not the one that {path}, line 1 records.")
    if plan_sha256(plan) != last.get("plan_sha256"):
        raise VerificationError(f"the plan was edited: its digest is not the one in {path}, line {last['seq']}.")


def _includes(whole: Any, part: Any) -> bool:
    """A run holds its pattern's layout and, at any depth, further fields that follow from its count."""
    if whole == part:
        return True
    if isinstance(whole, Mapping) and isinstance(part, Mapping):
        return all(_includes(whole.get(key), value) for key, value in part.items())
    lists = isinstance(whole, list) and isinstance(part, list)
    return lists and len(whole) == len(part) and all(map(_includes, whole, part))


def plan_sha256(plan: Mapping[str, Any]) -> str:
    """Over the plan less its `trail_hash`, in the form of RFC 8785, so that any JSON library may store it anew."""
    text = _encode({key: value for key, value in plan.items() if key != "trail_hash"}, sort_keys=True)
    if not text.isascii():
        text = _encode(json.loads(text, object_pairs_hook=_in_utf16_order))
    text = _UP_TO_A_DOUBLE.sub(lambda found: found[1] + (found[2] and _as_javascript(float(found[2]))), text)
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def _in_utf16_order(members: list[tuple[str, Any]]) -> dict[str, Any]:
    return dict(sorted(members, key=lambda member: member[0].encode("utf-16-be", "surrogatepass")))


def _as_javascript(number: float) -> str:
    text = repr(number + 0.0)
    if "e" not in text:
        return text.removesuffix(".0")
    return format(Decimal(text), "f") if 1e-6 <= abs(number) < 1e21 else text.replace("e-0", "e-")
