"""The command line's flags for writing a trail and for its key."""

from __future__ import annotations

import argparse
import importlib
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from attrs import evolve

from cutwright.audit.options import Audit, following
from cutwright.basics.errors import InputError
from cutwright.fields.documents import read_document

_KEY_FLAGS = ("sign_key", "timestamp_url", "public_key", "timestamp_root", "timestamp_delay")


def add_secret_arguments(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    """Add --FLAG-env and --FLAG-file. A secret is never an argument itself, since any user can list those."""
    source = parser.add_mutually_exclusive_group()
    source.add_argument(f"--{flag}-env", metavar="VARIABLE", help=f"environment variable that holds {meaning}")
    source.add_argument(f"--{flag}-file", metavar="FILE", type=Path, help=f"file that holds {meaning}")


def read_secret(arguments: argparse.Namespace, flag: str) -> bytes | None:
    """The secret that --FLAG-env or --FLAG-file names, less a file's closing line break."""
    variable, path = (getattr(arguments, f"{flag}_{source}".replace("-", "_")) for source in ("env", "file"))
    if variable is not None:
        if not os.environ.get(variable):
            raise InputError(f"--{flag}-env: the environment variable {variable} is not set, or is empty. Set it.")
        return os.fsencode(os.environ[variable])
    if path is None:
        return None
    try:
        secret: bytes = path.read_bytes().rstrip(b"\r\n")
    except OSError as error:
        raise InputError(f"--{flag}-file: {path} cannot be read ({error.strerror}). Check its name.") from None
    if not secret:
        raise InputError(f"--{flag}-file: {path} is empty. Put the secret in it.")
    return secret


def add_key_arguments(parser: argparse.ArgumentParser) -> None:
    add_secret_arguments(parser, "audit-key", "the trail's HMAC key")


def read_key(arguments: argparse.Namespace) -> bytes | None:
    return read_secret(arguments, "audit-key")


def add_signing_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sign-key", metavar="NAME.key", type=Path, help="sign each trail with this private key")
    parser.add_argument("--timestamp-url", metavar="URL", help="have the signature stamped by this RFC 3161 authority")


def add_checking_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--public-key", metavar="NAME.pub", type=Path, help="the trail must be signed with this key")
    add("--timestamp-root", metavar="CERT.pem", type=Path, help="it must be stamped by an authority under this root")
    add("--timestamp-delay", metavar="MINUTES", type=float, help="how late that stamp may be (default: 15)")


def read_keys(arguments: argparse.Namespace, path: Path | None = None) -> Audit:
    """An Audit with the HMAC key, and with whichever signing and checking flags the command has."""
    given = {name: value for name in _KEY_FLAGS if (value := getattr(arguments, name, None)) is not None}
    return Audit(path, key=read_key(arguments), **given)


def refuse_keys_without_trail(arguments: argparse.Namespace) -> None:
    """For a command whose `--audit` is optional and absent."""
    read_audit_key(arguments)
    for name in (*_KEY_FLAGS, "follows"):
        if getattr(arguments, name, None) is not None:
            raise InputError(f"--{name.replace('_', '-')} is given, but no trail. Add --audit.")


def add_trail_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trail", metavar="TRAIL.jsonl", type=Path, help="the trail that solve --audit wrote")
    add_key_arguments(parser)
    add_checking_arguments(parser)


def read_trail_source(arguments: argparse.Namespace) -> Audit:
    """What the arguments of `add_trail_arguments` name."""
    return read_keys(arguments, arguments.trail)


def add_audit_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--audit", metavar="TRAIL.jsonl", type=Path, help="write the trail to this new file")
    parser.add_argument("--overwrite-audit", action="store_true", help="replace the trail's file if it exists")
    parser.add_argument("--follows", metavar="PLAN.json", type=Path, help="name this plan's trail as the one before")
    add_key_arguments(parser)
    add_signing_arguments(parser)


def read_audit_key(arguments: argparse.Namespace) -> bytes | None:
    """The key of a command whose `--audit` is optional."""
    key = read_key(arguments)
    if key is not None and not arguments.audit:
        raise InputError("a key for the trail is given, but no trail. Add --audit.")
    return key


def read_audit(arguments: argparse.Namespace) -> Audit | None:
    """What the flags of `add_audit_arguments` ask for. A replanning follows the trail of the plan that it is given."""
    if arguments.audit is None:
        refuse_keys_without_trail(arguments)
        return None
    audit = evolve(read_keys(arguments, arguments.audit), overwrite=arguments.overwrite_audit)
    for path in filter(None, (arguments.sign_key, arguments.audit_key_file)):
        if path.resolve() in {each.resolve() for each in (arguments.audit, *getattr(arguments, "out", ()))}:
            raise InputError(f"{path}: this command reads its key from that file. Give each output its own name.")
    if earlier := arguments.follows or getattr(arguments, "replan", None):
        audit = following(audit, read_document(earlier))
    if arguments.follows and not audit.follows:
        raise InputError(f"--follows: {earlier} has no trail_hash. Name a plan that was solved with --audit.")
    _import_structlog_lightly()
    return audit


def _import_structlog_lightly() -> None:
    """Most of structlog's import time goes to rich and asyncio, for features that the trail never uses.

    So it is told that rich is absent, and gets asyncio when it first uses it. Only the command line may do that: in a
    host's process it would change the host's own logs.
    """

    def from_asyncio(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get("asyncio") is deferred:
            del sys.modules["asyncio"]
        return getattr(importlib.import_module("asyncio"), name)

    deferred = ModuleType("asyncio")
    vars(deferred)["__getattr__"] = from_asyncio
    stand_ins: dict[str, Any] = {"rich": None, "asyncio": deferred}
    sys.modules.update({name: module for name, module in stand_ins.items() if name not in sys.modules})
    try:
        importlib.import_module("structlog")
    finally:
        for name, module in stand_ins.items():
            if name in sys.modules and sys.modules[name] is module:
                del sys.modules[name]
