"""The command line. Exit status: 0 done; 1 a check or a plugin failed; 2 bad input; 3 no plan."""

from __future__ import annotations

import argparse
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cutwright.basics.errors import CutwrightError, InputError, NoPlanError, VerificationError, error_document

COMMANDS = {
    "solve": "plan a job",
    "inspect": "show how a file is read, without solving",
    "sequence": "put the runs of a given plan in their cheapest sequence",
    "evaluate": "cost runs that a person or another system made, and list what they break",
    "render": "write a stored plan in any format",
    "verify": "recheck a plan, and its trail",
    "replay": "run a trail's search again",
    "keygen": "make a key pair that signs trails",
    "stamp": "timestamp a signed trail",
    "explain": "say why a run was cut, or how an order was made",
    "compare": "set policies or strategies side by side",
    "batch": "plan many jobs",
    "policy": "list the shipped policies, or show a resolved one",
    "schema": "print a JSON Schema",
    "plugins": "list the installed plugins",
    "serve": "run the HTTP service",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv`, the process is ours, and is set up to start and end quickly."""
    if argv is not None:
        return _run(list(argv))
    # numpy would start a BLAS thread for each core, which costs start-up time and is never used.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must print even where the locale lacks its letters
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # importing makes many objects and no garbage
    try:
        return _run(sys.argv[1:])
    finally:
        gc.freeze()  # or Python would sweep the whole heap as it exits


def _run(words: list[str]) -> int:
    parser = _parser(words[0] if words else None)
    if not words:
        parser.print_help()
        return 2
    arguments = parser.parse_args(words)
    try:
        status: int = import_module(f"cutwright.cli.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except CutwrightError as error:
        if getattr(arguments, "json", False):
            print(json.dumps(error_document(error)))
        return _report(error)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the last flush would complain
        return 141
    return status


def say(text: str) -> None:
    """Write to standard error, with the control codes in users' text defused."""
    from cutwright.report.text import printable

    for line in text.split("\n"):
        print(printable(line), file=sys.stderr)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command's module is imported."""
    parser = argparse.ArgumentParser(prog="cutwright", description="Plan how to cut stock into orders.")
    parser.add_argument("--version", action="version", version=_version() if chosen == "--version" else "")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working as soon as a later release added a similar one.
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
        if name == chosen:
            import_module(f"cutwright.cli.{name}").add_arguments(command)
    return parser


def _version() -> str:
    from importlib.metadata import version

    return f"cutwright {version('cutwright')}"


def _report(error: CutwrightError) -> int:
    if isinstance(error, InputError):
        say("\n".join(f"error: {fault}" for fault in error.faults))
        return 2
    if isinstance(error, NoPlanError):
        say(f"no plan: {error}")
        return 3
    say(f"{'verification failed' if isinstance(error, VerificationError) else 'error'}: {error}")
    return 1
