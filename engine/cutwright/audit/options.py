"""What a caller says of a trail: where it is, and the keys that write it or check it."""

from __future__ import annotations

import io
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from attrs import Factory, evolve, field, fields, frozen

from cutwright.audit.keys import PrivateKey, PublicKey, Signer, load_public_key, load_signer
from cutwright.audit.timestamps import Roots, check_url, load_roots
from cutwright.basics.errors import InputError
from cutwright.model.plan import Plan, document_of

_HASH = re.compile("[0-9a-f]{64}")


def key_bytes(key: str | bytes | None) -> bytes | None:
    """An HMAC key as bytes. An empty one is refused, since it is usually a secret that failed to load."""
    if key is None:
        return None
    if not isinstance(key, str | bytes) or not key:
        raise InputError("the trail's key must be text or bytes, and not empty. Give a secret, or no key at all.")
    return key.encode() if isinstance(key, str) else key


def _path(path: str | os.PathLike[str] | None) -> Path | None:
    if path is not None and not isinstance(path, str | os.PathLike):
        raise InputError(f"audit must be a path or a cutwright.Audit, not {type(path).__name__}.")
    return None if path is None else Path(path)


def _hash_in(plan: object) -> str | None:
    document = document_of(plan) if isinstance(plan, Plan) else plan
    found = document.get("trail_hash") if isinstance(document, Mapping) else document
    return found if isinstance(found, str) and _HASH.fullmatch(found) else None


def trail_hash_of(earlier: Plan | Mapping[str, Any] | str | None) -> str | None:
    """Raises InputError unless it is None, a trail's hash, or a plan that has one."""
    found = _hash_in(earlier)
    if earlier is not None and found is None:
        raise InputError("the trail before is named by a plan that was solved with a trail, or by its trail_hash.")
    return found


def _minutes(delay: float) -> float:
    if isinstance(delay, bool) or not isinstance(delay, int | float) or not 0 <= delay < math.inf:
        raise InputError("the timestamp's delay must be a number of minutes, from 0 up.")
    return delay


def _caller(name: str | None) -> str | None:
    if not isinstance(name, str | None):
        raise InputError(f"the trail's caller must be text, not {type(name).__name__}.")
    return name


@frozen
class Audit:
    """Where a solve's trail goes (to a file, to the host's structlog logger, or to both), or which trail to check.

    Keys and certificates are PEM: a file's path, or its content. They are read at once. Raises InputError.
    """

    path: Path | None = field(default=None, converter=_path)
    key: bytes | None = field(default=None, kw_only=True, repr=False, converter=key_bytes)
    """Seals the lines with HMAC-SHA-256, so that only someone who has the key can rewrite the trail."""
    logger: Any = field(default=None, kw_only=True)
    """A structlog logger. Each line reaches it as `logger.info(event, **fields)`."""
    overwrite: bool = field(default=False, kw_only=True)
    """Whether a file that is already at `path` may be replaced."""
    sign_key: Signer | None = field(default=None, kw_only=True, repr=False, converter=load_signer)
    """An Ed25519 private key that signs the trail, or a function that returns the signature of the bytes it gets."""
    timestamp_url: str | None = field(default=None, kw_only=True, repr=False, converter=check_url)
    """An RFC 3161 authority that stamps the signed trail. If it gives no stamp, the plan has a warning."""
    follows: str | None = field(default=None, kw_only=True, converter=trail_hash_of)
    """The trail before this one: its plan, or that plan's `trail_hash`."""
    caller: str | None = field(default=None, kw_only=True, converter=_caller)
    """Who asked for the plan, for the trail's first line."""
    public_key: PublicKey | None = field(default=None, kw_only=True, converter=load_public_key)
    """The trail must be signed with this key's private half."""
    timestamp_root: Roots | None = field(default=None, kw_only=True, converter=load_roots)
    """The trail must be stamped by an authority that one of these certificates vouches for."""
    timestamp_delay: float = field(default=15, kw_only=True, converter=_minutes)
    """By how many minutes the timestamp may be later than the trail says that it ended."""

    def __attrs_post_init__(self) -> None:
        if self.timestamp_url and self.sign_key is None:
            raise InputError("a timestamp is made over the trail's signature. Add --sign-key, or sign_key.")
        if isinstance(self.sign_key, PrivateKey) and self.public_key not in (None, self.sign_key.public()):
            raise InputError("the signing key and the public key are no pair. Give the two that were made together.")


@frozen
class HeldTrail(Audit):
    """A trail in memory, for a process that must leave no file behind. It is written to `stream`, or read from it."""

    stream: io.BytesIO = field(default=Factory(io.BytesIO), kw_only=True, repr=False, eq=False)


TrailSource = Audit | str | os.PathLike[str]


def as_audit(trail: TrailSource | None) -> Audit:
    return trail if isinstance(trail, Audit) else Audit(trail)


def held(audit: Audit, content: bytes = b"") -> HeldTrail:
    """The same keys and settings, for a trail in memory."""
    settings = {each.name: getattr(audit, each.name) for each in fields(Audit) if each.name != "path"}
    return HeldTrail(**settings, stream=io.BytesIO(content))


def following(trail: TrailSource | None, earlier: object) -> Audit:
    """For a replanning: the trail names that of the `earlier` plan, if it has one and no other is named."""
    audit = as_audit(trail)
    return audit if audit.follows or not _hash_in(earlier) else evolve(audit, follows=_hash_in(earlier))


def name_of(audit: Audit) -> str:
    return "the trail" if isinstance(audit, HeldTrail) else str(audit.path or "the host's logger")


def open_to_read(audit: Audit) -> BinaryIO:
    """Raises InputError or OSError."""
    if isinstance(audit, HeldTrail):
        return io.BytesIO(audit.stream.getvalue())
    if audit.path is None:
        raise InputError("a trail can be read only from a file. Give its path.")
    return open(audit.path, "rb")
