"""Everything that Cutwright raises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from cutwright.basics.faults import ProblemDict, placed, problem_of


class CutwrightError(Exception):
    """The base of every error that Cutwright raises on purpose."""


class InputError(CutwrightError):
    """A job, policy, plan or argument cannot be used. `faults` has one sentence for each thing wrong."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)

    @property
    def problems(self) -> list[ProblemDict]:
        """A record for each of `faults`, by which a form can place it: `code`, `path`, `file`, `line` and `message`."""
        return [problem_of(placed(fault, "job")) for fault in self.faults]


class NoPlanError(CutwrightError):
    """No plan exists, or none was found. The message says which, and what would help.

    `proved` is true if none exists. `orders` has the ids of the orders that could not be made, where that is known.
    """

    def __init__(self, *message: object, proved: bool = False, orders: Iterable[str] = ()) -> None:
        super().__init__(*message)
        self.proved = proved
        self.orders = list(orders)


class PluginError(CutwrightError):
    """A plugin raised or broke a hook's contract."""

    def __init__(self, plugin: str, hook: str, cause: str) -> None:
        super().__init__(plugin, hook, cause)
        self.plugin = plugin
        self.hook = hook
        self.cause = cause

    def __str__(self) -> str:
        return f'plugin "{self.plugin}" failed in {self.hook}: {self.cause}'


class VerificationError(CutwrightError):
    """A layout, plan or trail does not hold up. The message names the first thing wrong."""


@contextmanager
def about(path: str) -> Iterator[None]:
    """A block that reads one input. A fault in it that has no path of its own gets this one."""
    try:
        yield
    except InputError as error:
        error.args = error.faults = tuple(placed(fault, path) for fault in error.faults)
        raise


def error_document(error: BaseException) -> dict[str, Any]:
    """An error as JSON data: what `--json` prints, and the service answers."""
    codes = {InputError: "bad_input", NoPlanError: "no_plan", PluginError: "plugin_failed"}
    refused = error if isinstance(error, InputError) else InputError()
    return {
        "error": next((code for kind, code in codes.items() if isinstance(error, kind)), "failed"),
        "message": str(error),
        "faults": list(map(str, refused.faults)),
        "problems": refused.problems,
        **({"proved": error.proved, "orders": error.orders} if isinstance(error, NoPlanError) else {}),
    }
