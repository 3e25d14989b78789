"""`cutwright serve`."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from attrs import fields

from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.session import at_least, require_extra
from cutwright.cli.trail_flags import add_key_arguments, add_secret_arguments, read_key, read_secret
from cutwright.engine.workers import default_workers
from cutwright.model.job import Job
from cutwright.policy import gather_layers, shipped_policies
from cutwright.preparation.prepared import load_registry
from cutwright.service.settings import Settings

_LIMITS = {
    "max_queue": ("N", at_least(0), "how many jobs may wait for a worker"),
    "max_body": ("BYTES", at_least(1), "the largest request"),
    "max_time": ("S", at_least(0.001), "the longest time limit"),
    "grace": ("S", at_least(0.001), "how long a solve may overrun before its process is killed"),
}


def add_arguments(parser: ArgumentParser) -> None:
    add, usual = parser.add_argument, {field.name: field.default for field in fields(Settings)}
    add("--host", default=usual["host"], help="any but loopback needs a token (default: %(default)s)")
    add("--port", type=at_least(0), default=8000, help="0 takes a free one (default: %(default)s)")
    add_secret_arguments(parser, "token", "the token that callers must send")
    add("--policy", metavar="NAME|FILE", action="append", help="enable a policy (default: the shipped ones)")
    add("--plugin", metavar="NAME|FILE.py", action="append", default=[], help="enable a plugin")
    add("--database", metavar="FILE", type=Path, default=usual["database"], help="for jobs (default: %(default)s)")
    add("--workers", metavar="N", type=at_least(1), default=default_workers(), help="processes (default: %(default)s)")
    for name, (unit, read, meaning) in _LIMITS.items():
        flag = "--" + name.replace("_", "-")
        add(flag, metavar=unit, type=read, default=usual[name], help=f"{meaning} (default: %(default)s)")
    add_key_arguments(parser)


def run(arguments: Namespace) -> int:
    shipped = shipped_policies()
    names = arguments.policy or shipped
    policies = _by_name("--policy", [name if name in shipped else Path(name) for name in names])
    plugins = _by_name("--plugin", [Path(name) if name.endswith(".py") else name for name in arguments.plugin])
    for policy in policies.values():  # a policy's own plugins come with it
        plugins = {name: name for name in gather_layers(Job(stocks=(), orders=()), policy).plugins} | plugins
    settings = Settings(
        token=read_secret(arguments, "token"),
        audit_key=read_key(arguments),
        policies=policies,
        plugins=plugins,
        **{name: getattr(arguments, name) for name in ("host", "database", "workers", *_LIMITS)},
    )
    load_registry(plugins.values())
    require_extra("service", "fastapi", "uvicorn")
    from cutwright.service.server import serve

    serve(settings, arguments.port, lambda address: say(f"Serving on {address}, as {address}/openapi.json describes."))
    return 0


def _by_name(flag: str, sources: Iterable[str | Path]) -> dict[str, str]:
    """Requests know a file by its name without folder and ending."""
    named: dict[str, str] = {}
    for source in sources:
        name, place = (source.stem, os.path.abspath(source)) if isinstance(source, Path) else (source, source)
        if named.setdefault(name, place) != place:
            raise InputError(f'{flag}: {named[name]} and {place} would both be called "{name}". Rename one.')
    return named
