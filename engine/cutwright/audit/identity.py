"""Whether a stored `job_sha256` is a job's, though an earlier release read that job's file otherwise."""

from __future__ import annotations

import contextlib
import json
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import evolve

from cutwright.basics.errors import InputError
from cutwright.model.job import Job, undated
from cutwright.model.mill_fields import ROLL_FIELDS
from cutwright.model.records import Order, Stock


def is_hash_of(job: Job, stated: Any, plan: Mapping[str, Any]) -> bool:
    """`plan` is the document that states it, or whose trail does."""
    return _reading_of(job, stated, plan) is not None


def as_spelt_in(job: Job, plan: Mapping[str, Any]) -> Job:
    """The job as it was read for this plan. It keeps its dates, which a timed policy may be asked to hold it to."""
    return _reading_of(job, plan.get("job_sha256"), plan) or job


def _reading_of(job: Job, stated: Any, plan: Mapping[str, Any]) -> Job | None:
    """Release 1.0 took for mere attributes many of a table's columns that are fields now.

    Its policies have no `time` or `banding`, so a plan that has either is held to the dates or the bands.
    """
    policy = plan["policy"] if isinstance(plan.get("policy"), Mapping) else {}
    for spelt in _spellings(job):
        for reading in _readings(spelt, banded=bool(policy.get("banding"))):
            if stated == reading.sha256() or (policy.get("time") is None and stated == undated(reading).sha256()):
                return reading
    return None


def _readings(job: Job, *, banded: bool) -> Iterator[Job]:
    for reading in (job,) if banded else (job, _unbanded(job)):
        yield reading
        yield evolve(
            reading, stocks=tuple(map(_as_listed, reading.stocks)), orders=tuple(map(_as_listed, reading.orders))
        )


def _as_listed(record: Stock | Order) -> Any:
    """A table's row without the fields that its attributes gave. With no quantity, a row was one piece."""
    if not record.attributes or ", row " not in record.place:
        return record
    if isinstance(record, Stock):
        return evolve(record, roll=None, edge_trim=None, weight=None)
    plain: dict[str, Any] = dict.fromkeys(("grain_match", "weight", *ROLL_FIELDS))
    return evolve(record, quantity=record.quantity or 1, **plain)


def _unbanded(job: Job) -> Job:
    return evolve(job, orders=tuple(evolve(order, edges=None) if order.edges else order for order in job.orders))


def _spellings(job: Job) -> Iterator[Job]:
    """Release 1.0 composed the accents of all that it read from a file."""
    yield job
    text = json.dumps(job.to_dict(), ensure_ascii=False)
    if not unicodedata.is_normalized("NFC", text):
        with contextlib.suppress(InputError):
            yield Job.from_dict(json.loads(unicodedata.normalize("NFC", text)))
