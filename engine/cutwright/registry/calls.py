"""Call a plugin's code so that any fault names the plugin."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import Any, TypeVar

from attrs import frozen

from cutwright.basics.errors import CutwrightError, PluginError, VerificationError
from cutwright.basics.turns import on_host

T = TypeVar("T")
_END = object()


@frozen
class Guard:
    """A `with` block in which a plugin's code runs: whatever it raises becomes a PluginError."""

    plugin: str
    hook: str

    def fault(self, cause: str) -> PluginError:
        return PluginError(self.plugin, self.hook, cause)

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        deliberate = isinstance(error, CutwrightError) and not isinstance(error, VerificationError)
        if isinstance(error, Exception | SystemExit) and not deliberate:
            raise self.fault(_cause(error)) from error


def _cause(error: BaseException) -> str:
    if isinstance(error, ImportError) and "ortools" in str(error) and "highspy" in sys.modules:
        # Both bring a library named libhighs, and the loader gives the second of them the first one's.
        return (
            "OR-Tools cannot be loaded, because this process has imported a release of highspy whose HiGHS library "
            "clashes with its own. Install another release of highspy, or solve in a process that does not import it."
        )
    return f"{type(error).__name__}: {error}"


@frozen
class Implementation:
    """One plugin's function for one hook."""

    guard: Guard
    built_in: bool
    function: Callable[..., Any]
    arguments: tuple[str, ...]

    def __call__(self, **arguments: Any) -> Any:
        with self.guard:
            given = [arguments[name] for name in self.arguments]
            return self.function(*given) if self.built_in else on_host(self.function, *given)

    def answer(self, kind: type[T], **arguments: Any) -> T | None:
        """Call a hook that gives a `kind` or None."""
        result = self(**arguments)
        if result is not None and not isinstance(result, kind):
            raise self.guard.fault(f"it returned {brief(result)}, but must return a {kind.__name__} or None")
        return result

    def items(self, kind: Any, **arguments: Any) -> Iterator[Any]:
        """Call a hook that gives any number of `kind`, or None."""
        result = self(**arguments)
        with self.guard:
            items = iter(() if result is None else result)
            while (item := next(items, _END) if self.built_in else on_host(next, items, _END)) is not _END:
                if not isinstance(item, kind):
                    raise self.guard.fault(f"it gave {brief(item)} where a {kind.__name__} belongs")
                yield item


def brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
