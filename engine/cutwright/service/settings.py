"""What the operator allows."""

from __future__ import annotations

import ipaddress
from collections.abc import Mapping
from pathlib import Path

from attrs import field, frozen

from cutwright.basics.errors import InputError


@frozen(kw_only=True)
class Settings:
    host: str = "127.0.0.1"
    token: bytes | None = field(default=None, repr=False)
    audit_key: bytes | None = field(default=None, repr=False)
    policies: Mapping[str, str] = field(factory=dict)
    """The name that a request uses → a shipped policy's name or a file's full path."""
    plugins: Mapping[str, str] = field(factory=dict)
    """The name that a request uses → an installed plugin's name or a file's full path."""
    database: Path = Path("cutwright.sqlite")
    workers: int = 2
    max_queue: int = 100
    """How many requests and submitted jobs may wait for a worker."""
    max_body: int = 10_000_000
    """Bytes."""
    max_time: float = 300
    """The longest `search.time_limit`, in seconds."""
    grace: float = 30
    """Seconds past its time limit at which a solve's process is killed."""

    def __attrs_post_init__(self) -> None:
        if self.token is None and not is_loopback(self.host):
            raise InputError(
                f"--host {self.host}: other machines could reach this address, so it needs a token. "
                "Give one with --token-env or --token-file, or leave --host at 127.0.0.1."
            )


def is_loopback(host: str) -> bool:
    """Judged by the text alone: what a name resolves to may change."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
