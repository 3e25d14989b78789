"""Work that takes turns on one thread, and still calls a site's code on the stack that the host called from.

Under gevent a `threading.local` belongs to a greenlet, so a hook must run in the host's own greenlet to see it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")
_MARK = "cutwright_takes_turns"


class Turns:
    """A function that runs from `resume` until it calls `pause` or ends. It shares the caller's context variables."""

    def __init__(self, function: Callable[[], None]) -> None:
        from greenlet import getcurrent, greenlet

        self._current, self._greenlet = getcurrent, greenlet(function)
        self._greenlet.gr_context = getcurrent().gr_context
        setattr(self._greenlet, _MARK, True)

    @property
    def ended(self) -> bool:
        return bool(self._greenlet.dead)

    def resume(self) -> None:
        self._serve(self._greenlet.switch())

    def abandon(self) -> None:
        """End it where it paused. Its `finally` blocks still run."""
        self._serve(self._greenlet.throw())

    def pause(self) -> None:
        """Hand over, unless this is a call that `on_host` makes: that must return first."""
        if self._current() is self._greenlet:
            self._greenlet.parent.switch(None)

    def _serve(self, call: Any) -> None:
        while call is not None and not self.ended:
            try:
                outcome: tuple[Any, BaseException | None] = on_host(call), None
            except BaseException as error:
                outcome = None, error
            call = self._greenlet.switch(outcome)


def on_host(function: Callable[..., T], *arguments: Any) -> T:
    """Call the function, and from within `Turns`, do so on the stack that resumed them."""
    library = sys.modules.get("greenlet")
    current = None if library is None else library.getcurrent()
    if current is None or not hasattr(current, _MARK):
        return function(*arguments)
    result: T
    result, error = current.parent.switch(partial(function, *arguments))
    if error is not None:
        raise error
    return result
