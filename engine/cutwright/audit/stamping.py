"""Timestamp a signed trail that got no stamp when it was written."""

from __future__ import annotations

import contextlib
from datetime import datetime

from attrs import evolve

from cutwright.audit.closing import stamped_line
from cutwright.audit.lines import Chain
from cutwright.audit.options import Audit, HeldTrail, TrailSource, as_audit
from cutwright.audit.record import read_record
from cutwright.audit.timestamps import AuthorityError, check_url, fetch_stamp, read_stamp
from cutwright.basics.disk import sync_file
from cutwright.basics.errors import CutwrightError, InputError


def stamp(trail: TrailSource, timestamp_url: str) -> datetime:
    """Add an RFC 3161 timestamp to a signed trail, and return its time. The plan stays as it is, and no key is needed.

    Raises InputError or VerificationError for the trail, and CutwrightError if the authority gives no stamp.
    """
    audit = as_audit(trail)
    record = read_record(evolve(audit, timestamp_root=None))
    signed = record.ending.signed
    if signed is None:
        raise InputError(f"{record.path}: only a signed trail can be stamped. Solve with --sign-key.")
    if record.ending.stamped:
        raise InputError(f"{record.path}: it has a timestamp already, and a later one would prove less.")
    message = signed["hash"].encode()
    try:
        reply = fetch_stamp(check_url(timestamp_url or "") or "", message, audit.timestamp_root)
    except AuthorityError as error:
        raise CutwrightError(f"{error}, so {record.path} is as it was. Try again, or name another authority.") from None
    _append(audit, Chain(audit.key, signed["seq"], signed["hash"]).add(stamped_line(record.finished, reply)))
    return read_stamp(reply, message, None).time


def _append(audit: Audit, line: bytes) -> None:
    if isinstance(audit, HeldTrail):
        audit.stream.seek(0, 2)
        audit.stream.write(line)
        return
    assert audit.path is not None
    try:
        with audit.path.open("r+b", buffering=0) as file:
            size = file.seek(-1, 2) + 1
            line = line if file.read(1) == b"\n" else b"\n" + line
            try:
                while line:
                    line = line[file.write(line) :]
                sync_file(file)
            except OSError:
                with contextlib.suppress(OSError):
                    file.truncate(size)
                raise
    except OSError as error:
        raise InputError(f"{audit.path}: the stamp cannot be added ({error.strerror}). Stamp a copy instead.") from None
