"""`cutwright stamp`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cutwright.audit.options import Audit
from cutwright.audit.stamping import stamp
from cutwright.cli.trail_flags import add_key_arguments, read_key


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("trail", metavar="TRAIL.jsonl", type=Path, help="a signed trail that has no timestamp")
    add("--timestamp-url", metavar="URL", required=True, help="the RFC 3161 authority to ask")
    add("--timestamp-root", metavar="CERT.pem", type=Path, help="take only a stamp that this root vouches for")
    add_key_arguments(parser)


def run(arguments: Namespace) -> int:
    audit = Audit(arguments.trail, key=read_key(arguments), timestamp_root=arguments.timestamp_root)
    print(
        f"The trail is stamped {stamp(audit, arguments.timestamp_url):%Y-%m-%d %H:%M:%S} UTC. Its plan stays as it is."
    )
    return 0
