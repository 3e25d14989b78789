"""Whether a policy's rules suit the job."""

from __future__ import annotations

from cutwright.fields.reading import At
from cutwright.fields.source import listed, quoted
from cutwright.model.job import Job
from cutwright.policy.merging import Merger
from cutwright.policy.sections import Policy


def refuse_unsuited_rules(job: Job, policy: Policy, merged: Merger) -> None:
    """Raises InputError for a rule that measures what is no number, or speaks of places that the kind has not."""
    for rule in policy.rules:
        at = At(merged.scope, merged.rules[rule.name].place, owner=f"rule {quoted(rule.name)}")
        try:
            restriction = rule.restriction(job.stocks[0], job.orders)
        except ValueError as error:
            at.fault(str(error))
            continue
        if restriction is not None and restriction.kinds and job.kind not in restriction.kinds:
            at.fault(
                f"is about where pieces lie, and holds only in {listed(list(restriction.kinds))} jobs. "
                f"This is a {job.kind} job: take the rule out, or set it to null in the job's own policy"
            )
    merged.scope.faults.check()
