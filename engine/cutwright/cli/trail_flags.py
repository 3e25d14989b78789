"""The command line's flags for writing a trail and for its key."""

from __future__ import annotations

import argparse
import importlib
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from cutwright.audit.trail import Audit
from cutwright.basics.errors import InputError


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


def add_trail_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("trail", metavar="TRAIL.jsonl", type=Path, help="the trail that solve --audit wrote")
    add_key_arguments(parser)


def read_trail_source(arguments: argparse.Namespace) -> Audit:
    """What the arguments of `add_trail_arguments` name."""
    return Audit(arguments.trail, key=read_key(arguments))


def add_audit_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--audit", metavar="TRAIL.jsonl", type=Path, help="write the trail to this new file")
    parser.add_argument("--overwrite-audit", action="store_true", help="replace the trail's file if it exists")
    add_key_arguments(parser)


def read_audit_key(arguments: argparse.Namespace) -> bytes | None:
    """The key of a command whose `--audit` is optional."""
    key = read_key(arguments)
    if key is not None and not arguments.audit:
        raise InputError("a key for the trail is given, but no trail. Add --audit.")
    return key


def read_audit(arguments: argparse.Namespace) -> Audit | None:
    """What the flags of `add_audit_arguments` ask for."""
    key = read_audit_key(arguments)
    if arguments.audit is None:
        return None
    _import_structlog_lightly()
    return Audit(arguments.audit, key=key, overwrite=arguments.overwrite_audit)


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
