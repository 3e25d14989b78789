"""A trail's last lines: `solve_finished`, then its signature, then the timestamp over that.

Nothing can sign the last two, so they leave a forger no choice: their every byte follows from `solve_finished`, the
signature and the stamp. That line, which is signed, says which of the two follow it.
"""

from __future__ import annotations

import base64
import json
from collections.abc import Mapping
from typing import Any

from attrs import evolve

from cutwright.audit.digest import plan_sha256
from cutwright.audit.keys import PrivateKey, sign
from cutwright.audit.lines import Chain, Line, now, own_fields
from cutwright.audit.options import Audit
from cutwright.audit.timestamps import AuthorityError, fetch_stamp

SIGNED, STAMPED = "trail_signed", "trail_stamped"


def signed_line(finished: Line, signed: str, signature: bytes) -> dict[str, Any]:
    return {"event": SIGNED, "timestamp": finished["timestamp"], "signed": signed, "signature": _text(signature)}


def stamped_line(finished: Line, reply: bytes) -> dict[str, Any]:
    return {"event": STAMPED, "timestamp": finished["timestamp"], "reply": _text(reply)}


def _text(content: bytes) -> str:
    return base64.b64encode(content).decode()


def closing_lines(chain: Chain, audit: Audit, fields: Mapping[str, Any], plan: dict[str, Any]) -> list[bytes]:
    """The lines that end this chain, which is left as it is. The plan gets its `trail_hash`, and perhaps a warning."""
    try:
        return _closed(evolve(chain), audit, fields, plan)
    except AuthorityError as error:
        warning = f"{error}, so the trail is signed but not stamped. Stamp it soon, with cutwright stamp."
        plan["warnings"] = [*plan["warnings"], warning]
        return _closed(evolve(chain), evolve(audit, timestamp_url=None), fields, plan)


def _closed(chain: Chain, audit: Audit, fields: Mapping[str, Any], plan: dict[str, Any]) -> list[bytes]:
    finished = {"event": "solve_finished", "timestamp": now(), **fields}
    finished |= {"warnings": plan["warnings"], "plan_sha256": plan_sha256(plan)}
    if audit.follows:
        finished["follows"] = audit.follows
    if audit.sign_key is None:
        lines = [chain.add(finished)]
    else:
        own = audit.sign_key.public() if isinstance(audit.sign_key, PrivateKey) else None
        key = own or audit.public_key
        finished["signing"] = {"public_key": key and key.raw.hex(), "stamped": bool(audit.timestamp_url)}
        lines = [chain.add(finished)]
        signature = sign(audit.sign_key, chain.hash, None if own else key)
        lines.append(chain.add(signed_line(finished, chain.hash, signature)))
        if audit.timestamp_url:
            reply = fetch_stamp(audit.timestamp_url, chain.hash.encode(), audit.timestamp_root)
            lines.append(chain.add(stamped_line(finished, reply)))
    plan["trail_hash"] = chain.hash
    return lines


def close_anew(trail: bytes, plan: dict[str, Any], audit: Audit) -> bytes:
    """Give a finished, unsigned trail the ending that `audit` asks for, and its plan the new `trail_hash`.

    Solves that run side by side join one series so: which trail each follows is known only as it ends.
    """
    body, _, last = trail.rstrip(b"\n").rpartition(b"\n")
    before, finished = json.loads(body.rpartition(b"\n")[2]), json.loads(last)
    assert finished["event"] == "solve_finished"
    chain = Chain(audit.key, before["seq"], before["hash"])
    return b"".join([body, b"\n", *closing_lines(chain, audit, own_fields(finished), plan)])
