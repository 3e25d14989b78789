"""What commands share: an engine with the named plugins, their readers and writers, and Ctrl-C."""

from __future__ import annotations

import contextlib
import math
import signal
import threading
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from cutwright.basics.cancellation import Cancellation
from cutwright.basics.errors import InputError
from cutwright.cli import say
from cutwright.cli.inputs import Inputs, read_inputs
from cutwright.engine.host import Engine, registry_of
from cutwright.engine.writers import writers_of as writers_of
from cutwright.registry.registry import Registry

T = TypeVar("T")


def open_job(arguments: Namespace) -> tuple[Engine, Inputs]:
    """Load the plugins of `--plugin`, read the job with their help, and print what was assumed."""
    engine = Engine(plugins=arguments.plugin)
    return engine, read_job(arguments, registry_of(engine))


def read_job(arguments: Namespace, registry: Registry) -> Inputs:
    def read_with(reader: Any, path: Path, content: bytes) -> Any:
        return reader.answer(dict, path=path, content=content)

    inputs = read_inputs(arguments, [partial(read_with, reader) for reader in registry["read_job"]])
    for note in inputs.job.notes:
        say(f"note: {note}")
    return inputs


def at_least(least: float) -> Callable[[str], float]:
    """A flag's type: a number that is no less than `least`, and whole if that is."""

    def read(text: str) -> float:
        with contextlib.suppress(ValueError):
            if least <= (value := type(least)(text)) < math.inf:
                return value
        raise ArgumentTypeError(f"give a {'whole ' * isinstance(least, int)}number from {least} up, not {text!r}")

    return read


def require_extra(extra: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            f"this needs the {extra} extra ({', '.join(missing)} not found). "
            f'Install it with: pip install "cutwright[{extra}]"'
        )


def interruptibly(work: Callable[[Cancellation], T]) -> T:
    """Do the work in a thread, so that Ctrl-C can cancel it even inside a solver. A second Ctrl-C gives up."""
    cancellation = Cancellation()
    if threading.current_thread() is not threading.main_thread():
        return work(cancellation)
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work(cancellation))
        except BaseException as error:
            errors.append(error)

    def interrupt(number: int, frame: object) -> None:
        if cancellation.cancelled:
            raise KeyboardInterrupt
        cancellation.cancel()

    before = signal.signal(signal.SIGINT, interrupt)
    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        while thread.is_alive():
            thread.join(0.1)
    finally:
        signal.signal(signal.SIGINT, before)
    if errors:
        raise errors[0]
    return results[0]
