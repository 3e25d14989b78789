"""Whether a stored `job_sha256` is a job's, though an earlier release read that job's file otherwise."""

from __future__ import annotations

import contextlib
import json
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.model.job import Job, undated


def is_hash_of(job: Job, stated: Any, plan: Mapping[str, Any]) -> bool:
    """`plan` is the document that states it, or whose trail does."""
    return any(stated == each.sha256() for reading in _spellings(job) for each in _datings(reading, plan))


def as_spelt_in(job: Job, plan: Mapping[str, Any]) -> Job:
    """The job with its names as the plan has them."""
    own, *composed = _spellings(job)
    stated = plan.get("job_sha256")
    return next((other for other in composed if any(stated == each.sha256() for each in _datings(other, plan))), own)


def _spellings(job: Job) -> Iterator[Job]:
    """Release 1.0 composed the accents of all that it read from a file."""
    yield job
    text = json.dumps(job.to_dict(), ensure_ascii=False)
    if not unicodedata.is_normalized("NFC", text):
        with contextlib.suppress(InputError):
            yield Job.from_dict(json.loads(unicodedata.normalize("NFC", text)))


def _datings(job: Job, plan: Mapping[str, Any]) -> Iterator[Job]:
    """Release 1.0 took a table's dates for attributes, and timed no plan."""
    yield job
    policy = plan.get("policy")
    if not isinstance(policy, Mapping) or policy.get("time") is None:
        yield undated(job)
