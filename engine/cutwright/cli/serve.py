"""`cutwright serve`."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from pathlib import Path

from attrs import evolve, fields

from cutwright.audit.options import Audit
from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.session import at_least, require_extra
from cutwright.cli.trail_flags import (
    add_checking_arguments,
    add_key_arguments,
    add_secret_arguments,
    add_signing_arguments,
    read_keys,
    read_secret,
)
from cutwright.engine.workers import default_workers
from cutwright.model.job import Job
from cutwright.model.job_reading import KINDS
from cutwright.policy import gather_layers, shipped_policies
from cutwright.service.fixing import fixed_keys, fixed_layers
from cutwright.service.offering import gather, registry_for, resolve
from cutwright.service.refusals import refuse
from cutwright.service.settings import Offer, Settings
from cutwright.service.tokens import read_tokens

_LIMITS = {
    "max_queue": ("N", at_least(0), "how many jobs may wait for a worker"),
    "max_body": ("BYTES", at_least(1), "the largest request"),
    "max_time": ("S", at_least(0.001), "the longest time limit"),
    "grace": ("S", at_least(0.001), "how long a solve may overrun before its process is killed"),
}
_SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400}


def add_arguments(parser: ArgumentParser) -> None:
    add, usual = parser.add_argument, {field.name: field.default for field in (*fields(Settings), *fields(Offer))}
    add("--host", default=usual["host"], help="any but loopback needs a token (default: %(default)s)")
    add("--port", type=at_least(0), default=8000, help="0 takes a free one (default: %(default)s)")
    add("--tls-cert", metavar="FILE", type=Path, help="speak HTTPS, with this certificate chain in PEM")
    add("--tls-key", metavar="FILE", type=Path, help="its private key, unless that is in the same file")
    add_secret_arguments(parser, "token", "a token that sees every job")
    add("--tokens", metavar="FILE", type=Path, help="lines of NAME: TOKEN, each of which sees only its own jobs")
    add("--policy", metavar="NAME|FILE", action="append", help="enable a policy (default: the shipped ones)")
    add("--plugin", metavar="NAME|FILE.py", action="append", default=[], help="enable a plugin")
    add("--fix", metavar="KEY=VALUE", type=_pair, action="append", default=[], help="set a policy key for every job")
    add("--fix-plugin", metavar="NAME|FILE.py", action="append", default=[], help="switch a plugin on for every job")
    add("--database", metavar="FILE", type=Path, default=usual["database"], help="for jobs (default: %(default)s)")
    add("--retention", metavar="PERIOD", type=_period, help="erase jobs so long after they end, as in 30d or 12h")
    add("--workers", metavar="N", type=at_least(1), default=default_workers(), help="processes (default: %(default)s)")
    for name, (unit, read, meaning) in _LIMITS.items():
        flag = "--" + name.replace("_", "-")
        add(flag, metavar=unit, type=read, default=usual[name], help=f"{meaning} (default: %(default)s)")
    add_key_arguments(parser)
    add_signing_arguments(parser)
    add_checking_arguments(parser)


def run(arguments: Namespace) -> int:
    if arguments.tls_key and not arguments.tls_cert:
        raise refuse("--tls-key", "--tls-key is given, but no certificate. Add --tls-cert.")
    keys = read_keys(arguments)
    settings = Settings(
        offer=_offer(arguments, evolve(keys, sign_key=None, timestamp_url=None)),
        tokens=read_tokens(read_secret(arguments, "token"), arguments.tokens),
        tls=arguments.tls_cert and (arguments.tls_cert, arguments.tls_key),
        signing=keys,
        **{
            name: getattr(arguments, name)
            for name in ("host", "database", "retention", "workers", "max_queue", "max_body", "grace")
        },
    )
    require_extra("service", "fastapi", "prometheus_client", "uvicorn")
    from cutwright.service.server import serve

    serve(
        settings,
        arguments.port,
        lambda at: say(f"Serving on {at}, with the planners' page at / and its routes in /openapi.json."),
    )
    return 0


def _offer(arguments: Namespace, audit: Audit) -> Offer:
    shipped, nothing = shipped_policies(), Job(stocks=(), orders=())
    policies = _by_name("--policy", [name if name in shipped else Path(name) for name in arguments.policy or shipped])
    plugins = _by_name("--plugin", map(_plugin, [*arguments.plugin, *arguments.fix_plugin]))
    for policy in policies.values():  # a policy's own plugins come with it
        plugins = {name: name for name in gather_layers(nothing, policy).plugins} | plugins
    offer = Offer(
        policies=policies,
        plugins=plugins,
        fixed=fixed_layers(dict(arguments.fix)) if arguments.fix else (),
        fixed_keys=fixed_keys(dict(arguments.fix)),
        fixed_plugins=tuple(_by_name("--fix-plugin", map(_plugin, arguments.fix_plugin))),
        max_time=arguments.max_time,
        audit=audit,
    )
    registry_for(offer, plugins)
    _check_fixed(offer)
    return offer


def _check_fixed(offer: Offer) -> None:
    """Refuse now what would refuse every job. A rate for sheets need not suit rolls."""
    errors = []
    for kind in KINDS:
        try:
            resolve(offer, gather(offer, Job(kind=kind, stocks=(), orders=())))
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def _plugin(name: str) -> str | Path:
    return Path(name) if name.endswith(".py") else name


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise ArgumentTypeError(f"give a key, = and a value, as in limits.kerf=3mm, not {text!r}")
    return key.strip(), value


def _period(text: str) -> float:
    """In seconds. It needs its unit, since a wrong guess would erase jobs."""
    found = re.fullmatch(r"(\d{1,5}(?:\.\d+)?) ?(s|min|h|d)", text.strip())
    if not found or not float(found[1]):
        raise ArgumentTypeError(f"give a period above 0 in s, min, h or d, as in 30d, not {text!r}")
    return float(found[1]) * _SECONDS_IN[found[2]]


def _by_name(flag: str, sources: Iterable[str | Path]) -> dict[str, str]:
    """Requests know a file by its name without folder and ending."""
    named: dict[str, str] = {}
    for source in sources:
        name, place = (source.stem, os.path.abspath(source)) if isinstance(source, Path) else (source, source)
        if named.setdefault(name, place) != place:
            raise InputError(f'{flag}: {named[name]} and {place} would both be called "{name}". Rename one.')
    return named
