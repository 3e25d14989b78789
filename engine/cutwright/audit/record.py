"""A finished trail as a whole, and its tie to a plan.

The tie runs both ways: `solve_finished` holds the plan's digest, and the plan holds the hash of the solve's last line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from fractions import Fraction
from typing import Any

from attrs import evolve, frozen

from cutwright.audit.attestation import Ending, check_dates, check_signature, check_stamp, read_ending
from cutwright.audit.chain import Reader
from cutwright.audit.digest import plan_sha256 as plan_sha256
from cutwright.audit.identity import is_hash_of
from cutwright.audit.lines import TRAIL_FORMAT, Line
from cutwright.audit.options import TrailSource, as_audit
from cutwright.audit.timestamps import Stamp
from cutwright.basics.errors import VerificationError
from cutwright.model.job import Job

CLAIMS = ("status", "stop_reason", "objective", "lower_bound", "cost")
"""What both a plan and its trail's `solve_finished` state."""


@frozen
class Record:
    """The lines of a trail that say what was asked and what came of it."""

    path: str
    started: Line
    runs: list[Line]
    accepted: dict[str, list[Line]]
    """The `pattern_accepted` lines of the runs' patterns, by pattern id."""
    ending: Ending
    signer: str | None = None
    """The public key, in hex, if one was given and the signature holds under it."""
    stamp: Stamp | None = None
    """The timestamp, if a root was given that vouches for it."""

    @property
    def finished(self) -> Line:
        return self.ending.finished

    def job(self) -> Job:
        """The job without its own policy, which the trail holds resolved."""
        with well_formed(self.path, self.started):
            return evolve(Job.from_dict(self.started["job"]), policy=None)


def read_record(trail: TrailSource, watch: Callable[[Line], object] | None = None) -> Record:
    """Check a whole trail, and the signature and stamp that its Audit asks for, showing each line to `watch`.

    Raises VerificationError, or InputError if it cannot be read.
    """
    audit = as_audit(trail)
    reader = Reader(audit)
    path, lines = reader.name, iter(reader)
    first = last = next(lines, None)
    if first is not None and (first["event"], first.get("format")) != ("solve_started", TRAIL_FORMAT):
        raise VerificationError(f"{path}, line 1: it is not the solve_started of a {TRAIL_FORMAT} trail.")
    accepted: dict[str, list[Line]] = {}
    runs, dates = [], [first and first.get("timestamp")]
    for last in lines:
        with well_formed(path, last):
            if last["event"] == "pattern_accepted":
                accepted.setdefault(last["pattern"], []).append(last)
            elif last["event"] == "run_committed":
                if last["pattern"] not in accepted:
                    raise VerificationError(f"{path}, line {last['seq']}: no earlier line accepts this run's pattern.")
                runs.append(last)
            dates.append(last["timestamp"])
            if watch:
                watch(last)
        if last["event"] == "solve_finished":
            break
    if first is None or last is None or last["event"] != "solve_finished":
        raise reader.unfinished(last)
    with well_formed(path):
        ending = read_ending(audit, last, list(lines))
        if reader.torn:
            raise VerificationError(
                f"{path}, line {ending.last['seq'] + 1}: text was added after the trail's last line."
            )
        if audit.public_key:
            check_signature(audit, ending, audit.public_key)
        stamp = check_stamp(audit, ending) if audit.public_key or audit.timestamp_root else None
        if stamp:
            moments = [datetime.fromisoformat(str(date)).astimezone(UTC) for date in dates]
            check_dates(audit, stamp, moments, float(Fraction(first["policy"]["search"]["time_limit"])))
    used = {run["pattern"]: accepted[run["pattern"]] for run in runs}
    return Record(path, first, runs, used, ending, audit.public_key.raw.hex() if audit.public_key else None, stamp)


@contextmanager
def well_formed(path: str, line: Line | None = None) -> Iterator[None]:
    """Anyone can seal a line that has no key, so a hash that holds does not vouch for the line's fields."""
    try:
        yield
    except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError):
        place = f"{path}, line {line['seq']}" if line else path
        raise VerificationError(f"{place}: a field is missing or of the wrong type, so no solve wrote it.") from None


def check_tie(record: Record, job: Job, plan: Mapping[str, Any]) -> None:
    """Raise VerificationError unless the trail is that of the solve that made this very plan for this job."""
    path, last = record.path, record.finished
    if not is_hash_of(job, record.job().sha256(), plan):
        raise VerificationError(f"{path}, line 1: the trail is of another job: the stocks or orders differ.")
    if plan.get("trail_hash") is None:
        raise VerificationError(f"the plan has no trail_hash, so {path} is not its trail. It was solved without one.")
    if plan["trail_hash"] != record.ending.trail_hash:
        raise VerificationError(
            f"{path}, line {record.ending.last['seq']}: this line's hash is not the plan's trail_hash. "
            "The trail is of another solve, or was rewritten with new hashes."
        )
    check_runs_committed(record, plan)
    if plan.get("policy") != record.started.get("policy"):
        raise VerificationError(f"the plan's policy is not the one that {path}, line 1 records.")
    if plan_sha256(plan) != last.get("plan_sha256"):
        raise VerificationError(f"the plan was edited: its digest is not the one in {path}, line {last['seq']}.")
    for claim in CLAIMS:
        if plan.get(claim) != last.get(claim):
            raise VerificationError(f"the plan's {claim} is not the one that {path}, line {last['seq']} records.")


def check_runs_committed(record: Record, plan: Mapping[str, Any]) -> None:
    """Raise VerificationError unless the plan's runs are the trail's."""
    path = record.path
    if len(plan["runs"]) != len(record.runs):
        raise VerificationError(f"the plan has {len(plan['runs'])} runs, but {path} commits {len(record.runs)}.")
    for position, (run, line) in enumerate(zip(plan["runs"], record.runs, strict=True), 1):
        with well_formed(path, line):
            same = all(run.get(key) == line.get(key) for key in ("pattern", "stock", "count", "length", "start", "end"))
            layouts = [accepted["layout"] for accepted in record.accepted[line["pattern"]]]
            if not same or not any(_includes(run, layout) for layout in layouts):
                raise VerificationError(f"run {position} is not the run that {path}, line {line['seq']} commits.")


def _includes(whole: Any, part: Any) -> bool:
    """A run holds its pattern's layout and, at any depth, further fields that follow from its count."""
    if whole == part:
        return True
    if isinstance(whole, Mapping) and isinstance(part, Mapping):
        return all(_includes(whole.get(key), value) for key, value in part.items())
    lists = isinstance(whole, list) and isinstance(part, list)
    return lists and len(whole) == len(part) and all(map(_includes, whole, part))
