"""Check who signed a trail, and when it was stamped."""

from __future__ import annotations

import base64
from datetime import datetime, timedelta
from typing import Any

from attrs import frozen

from cutwright.audit.closing import SIGNED, STAMPED, signed_line, stamped_line
from cutwright.audit.keys import PublicKey, signed_message
from cutwright.audit.lines import Chain, Line
from cutwright.audit.options import Audit, name_of
from cutwright.audit.timestamps import Stamp, read_stamp
from cutwright.basics.errors import VerificationError

_CLOCK_ERROR = timedelta(minutes=5)
_LONGEST_SOLVE = 24 * 3600
"""The time limit is the signer's word too, so it excuses only so many seconds."""


@frozen
class Ending:
    """A trail's last lines."""

    finished: Line
    signed: Line | None = None
    stamped: Line | None = None

    @property
    def last(self) -> Line:
        return self.stamped or self.signed or self.finished

    @property
    def trail_hash(self) -> str:
        """The hash of the last line that the solve wrote, which its plan holds. A stamp may have been added since."""
        at_once = (self.finished.get("signing") or {}).get("stamped")
        return str((self.last if at_once else self.signed or self.finished)["hash"])


def read_ending(audit: Audit, finished: Line, after: list[Line]) -> Ending:
    """Raises VerificationError unless just the lines that `solve_finished` announces follow it, or a later stamp."""
    place, signing = name_of(audit), finished.get("signing")
    for line, expected in zip(after, (SIGNED, STAMPED, None), strict=False):
        if line["event"] != expected:
            raise VerificationError(f"{place}, line {line['seq']}: this line was added after the solve had finished.")
    ending = Ending(finished, *after)
    missing = f"{place}, line {ending.last['seq'] + 1}"
    if signing and not ending.signed:
        raise VerificationError(
            f"{missing}: the trail was signed, but its signature was stripped. Get the whole trail."
        )
    if signing and signing["stamped"] and not ending.stamped:
        raise VerificationError(
            f"{missing}: the trail was stamped, but its timestamp was stripped. Get the whole trail."
        )
    if ending.signed and ending.signed["signed"] != finished["hash"] and audit.public_key:
        raise VerificationError(
            f"{place}, line {ending.signed['seq']}: the signature is of another trail, "
            "or this one was rewritten after it was signed."
        )
    return ending


def check_signature(audit: Audit, ending: Ending, key: PublicKey) -> None:
    """Raises VerificationError."""
    place, finished, signed = name_of(audit), ending.finished, ending.signed
    if signed is None:
        raise VerificationError(
            f"{place}: a public key is given, but the trail is not signed. "
            "If it was written with a signature, that was stripped, or the trail was replaced."
        )
    signature, signer = base64.b64decode(signed["signature"]), finished.get("signing", {}).get("public_key")
    place = f"{place}, line {signed['seq']}"
    if not key.accepts(signature, signed_message(finished["hash"])):
        if signer not in (None, key.raw.hex()):
            raise VerificationError(
                f"{place}: the trail was signed with another key ({signer[:16]}…) than {key.name} "
                f"({key.raw.hex()[:16]}…). If that is the signer's key, someone else has signed the trail."
            )
        causes = "it is of another trail, or this one was rewritten" + ("" if signer else ", or the key is another")
        raise VerificationError(f"{place}: the signature does not hold under {key.name}: {causes}.")
    _check_form(audit, finished, signed, signed_line(finished, finished["hash"], signature))


def check_stamp(audit: Audit, ending: Ending) -> Stamp | None:
    """The stamp, if a root vouches for it. Raises VerificationError."""
    signed, stamped = ending.signed, ending.stamped
    if signed is None or stamped is None:
        if audit.timestamp_root is None:
            return None
        raise VerificationError(
            f"{name_of(audit)}: a timestamp root is given, but the trail has no timestamp, so nothing proves its "
            "date. A signed trail can still get one, with cutwright stamp."
        )
    reply = base64.b64decode(stamped["reply"])
    try:
        stamp = read_stamp(reply, signed["hash"].encode(), audit.timestamp_root)
    except VerificationError as fault:
        raise VerificationError(f"{name_of(audit)}, line {stamped['seq']}: {fault}") from None
    _check_form(audit, signed, stamped, stamped_line(ending.finished, reply))
    return stamp if audit.timestamp_root else None


def _check_form(audit: Audit, before: Line, line: Line, fields: dict[str, Any]) -> None:
    chain = Chain(audit.key, before["seq"], before["hash"])
    chain.add(fields)
    if chain.hash != line["hash"]:
        raise VerificationError(f"{name_of(audit)}, line {line['seq']}: this line was rewritten after it was made.")


def check_dates(audit: Audit, stamp: Stamp, dates: list[datetime], time_limit: float) -> None:
    """A stamp proves only that the trail is no younger. So the `dates` of its lines must lie just before it."""
    place, stamped = name_of(audit), f"{stamp.time:%Y-%m-%d %H:%M:%S} UTC"
    if max(dates) > stamp.time + _CLOCK_ERROR:
        raise VerificationError(
            f"{place}: it is dated {max(dates):%Y-%m-%d %H:%M:%S} UTC, after its timestamp of {stamped}. "
            "It was postdated, or the clock of its machine was fast."
        )
    solving = timedelta(seconds=min(time_limit, _LONGEST_SOLVE))
    delay = (stamp.time - min(dates[-1], min(dates) + solving)).total_seconds() / 60
    if delay > audit.timestamp_delay:
        raise VerificationError(
            f"{place}: it is dated {min(dates):%Y-%m-%d %H:%M:%S} UTC, but was stamped only at {stamped}, so it may "
            f"have been backdated. If you accept that it was stamped late, give --timestamp-delay {int(delay) + 1}."
        )
