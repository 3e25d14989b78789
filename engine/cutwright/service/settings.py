"""What the operator allows."""

from __future__ import annotations

import ipaddress
from collections.abc import Mapping
from pathlib import Path

from attrs import field, frozen

from cutwright.audit.options import Audit
from cutwright.policy.sources import Layer
from cutwright.service.refusals import refuse


@frozen(kw_only=True)
class Offer:
    """What a request may ask for. Workers are given this much, and so no token and no private key."""

    policies: Mapping[str, str] = field(factory=dict)
    """The name that a request uses → a shipped policy's name or a file's full path."""
    plugins: Mapping[str, str] = field(factory=dict)
    """The name that a request uses → an installed plugin's name or a file's full path."""
    fixed: tuple[Layer, ...] = ()
    """Policy layers above all of a request's."""
    fixed_keys: tuple[str, ...] = ()
    fixed_plugins: tuple[str, ...] = ()
    """Those of `plugins` that are on for every job."""
    max_time: float = 300
    """The longest `search.time_limit`, in seconds."""
    audit: Audit = field(factory=Audit)
    """The keys that seal and check trails."""


@frozen(kw_only=True)
class Settings:
    offer: Offer = field(factory=Offer)
    host: str = "127.0.0.1"
    tokens: Mapping[str | None, bytes] = field(factory=dict, repr=False)
    """By name. The one with no name is the operator's, and sees every job."""
    tls: tuple[Path, Path | None] | None = None
    """The files of the certificate and, unless that has it too, of the key."""
    signing: Audit = field(factory=Audit)
    """The keys that close a trail."""
    database: Path = Path("cutwright.sqlite")
    retention: float | None = None
    """Seconds after its end at which a job is erased."""
    workers: int = 2
    max_queue: int = 100
    """How many requests and submitted jobs may wait for a worker."""
    max_body: int = 10_000_000
    """Bytes."""
    grace: float = 30
    """Seconds past its time limit at which a solve's process is killed."""

    def __attrs_post_init__(self) -> None:
        if not self.tokens and not is_loopback(self.host):
            raise refuse(
                "--host",
                f"--host {self.host}: other machines could reach this address, so it needs a token. "
                "Give one with --token-env, --token-file or --tokens, or leave --host at 127.0.0.1.",
            )


def is_loopback(host: str) -> bool:
    """Judged by the text alone: what a name resolves to may change."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
