"""Whether a stored `job_sha256` is a job's, though an earlier release read that job's file otherwise."""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from cutwright.basics.errors import InputError
from cutwright.model.job import Job, undated


def is_hash_of(job: Job, stated: Any, plan: Mapping[str, Any]) -> bool:
    """`plan` is the document that states it, or whose trail does."""
    policy = plan.get("policy")
    timed = isinstance(policy, Mapping) and policy.get("time") is not None
    return any(stated == each.sha256() for each in _readings(job, timed))


def _readings(job: Job, timed: bool) -> Iterator[Job]:
    """Release 1.0 took a table's dates for attributes, and composed the accents of all that it read from a file."""
    yield job
    if not timed:
        yield (job := undated(job))
        text = json.dumps(job.to_dict(), ensure_ascii=False)
        if not unicodedata.is_normalized("NFC", text):
            try:
                yield Job.from_dict(json.loads(unicodedata.normalize("NFC", text)))
            except InputError:
                return
