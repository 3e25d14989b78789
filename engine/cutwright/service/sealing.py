"""Close a worker's trail in the service's own process, which alone has the private key and knows the series."""

from __future__ import annotations

import json

from attrs import evolve

from cutwright.audit.closing import close_anew
from cutwright.audit.options import Audit
from cutwright.model.job import Job
from cutwright.model.plan import Plan
from cutwright.service.store import Outcome


def sealed(outcome: Outcome, signing: Audit, follows: str | None = None) -> Outcome:
    """Signed and stamped as `signing` says, and linked to the trail before. It may wait for a timestamp authority."""
    if not outcome.plan or not outcome.trail:
        return outcome
    document = json.loads(outcome.plan)
    trail = close_anew(outcome.trail, document, evolve(signing, follows=follows))
    text = Plan(Job(stocks=(), orders=()), document).to_json()  # which asks nothing of the job
    return Outcome(plan=text.encode(), trail=trail, trail_hash=document["trail_hash"])
