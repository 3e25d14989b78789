"""A way to end a solve from another thread."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Cancellation:
    """Pass one to `solve`, and call `cancel` from any thread: the solve returns its best plan so far."""

    def __init__(self) -> None:
        self._cancelled = False
        self._listeners: list[Callable[[], object]] = []

    @property
    def cancelled(self) -> bool:
        return self._cancelled

    def cancel(self) -> None:
        self._cancelled = True
        for listener in self._listeners.copy():
            listener()


@contextmanager
def calling(cancellation: Cancellation, listener: Callable[[], object]) -> Iterator[None]:
    """A block in which cancelling calls the listener."""
    listeners = cancellation._listeners  # noqa: SLF001 - as a method, this would be public
    listeners.append(listener)
    try:
        if cancellation.cancelled:
            listener()
        yield
    finally:
        listeners.remove(listener)
