"""What an examination of a plan confirmed, and what it did not, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from attrs import Factory, define

from cutwright.audit.departures import Departure
from cutwright.audit.record import Record
from cutwright.basics.errors import VerificationError
from cutwright.model.job import Job


class Finding(NamedTuple):
    subject: str
    confirmed: bool
    text: str


@define
class Examination:
    """It is filled as the checks go, and they end at the first `fault`."""

    job: Job
    plan: Mapping[str, Any]
    findings: list[Finding] = Factory(list)
    policy: Mapping[str, Any] | None = None
    """The resolved policy that the plan was checked against."""
    departures: list[Departure] | None = None
    """None if there was nothing to compare with."""
    record: Record | None = None
    """The trail, once it is known to be this plan's."""
    fault: VerificationError | None = None

    def add(self, subject: str, confirmed: bool, text: str) -> None:
        self.findings.append(Finding(subject, confirmed, text))


def trail_findings(record: Record, keyed: bool) -> Iterator[Finding]:
    """Of a trail that holds, and is tied to its plan."""
    ending, stamp = record.ending, record.stamp
    under = " under the key" if keyed else ""
    yield Finding("Trail", True, f"Its trail of {ending.last['seq']:,} lines holds{under}, and is tied to it.")
    if record.signer:
        yield Finding("Signature", True, f"The trail is signed with the key that was given ({record.signer[:16]}…).")
    elif ending.signed:
        yield Finding("Signature", False, "The trail has a signature, which was not checked. Give --public-key.")
    else:
        who = "has the shared key" if keyed else "holds both files"
        yield Finding("Signature", False, f"The trail is not signed, so whoever {who} could have rewritten it.")
    if stamp:
        told = f"The trail existed at {stamp.time:%Y-%m-%d %H:%M:%S} UTC, as {stamp.authority} attests."
        yield Finding("Date", True, told)
    elif ending.stamped:
        yield Finding("Date", False, "The trail has a timestamp, which was not checked. Give --timestamp-root.")
    else:
        yield Finding("Date", False, "The trail has no timestamp, so its dates are the plant's own word.")
