"""Await a solve without taking a thread of the event loop's executor, which its callbacks may need."""

from __future__ import annotations

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import nullcontext
from typing import Any, TypeVar

T = TypeVar("T")
Turns = dict[asyncio.AbstractEventLoop, asyncio.Semaphore]

AT_ONCE = 8
"""Of one engine's solves in one loop. More would only share the cores, while their time limits ran."""
_WITHIN_A_SOLVE = contextvars.ContextVar("within a solve", default=False)


async def in_own_thread(turns: Turns, work: Callable[[], T], cancel: Callable[[], None]) -> T:
    """Do the work with the caller's context variables. If the task is cancelled, `cancel` it and wait for its end."""
    for closed in [loop for loop in list(turns) if loop.is_closed()]:
        turns.pop(closed, None)
    turn = turns.setdefault(asyncio.get_running_loop(), asyncio.Semaphore(AT_ONCE))
    outcome: Future[T] = Future()

    def run() -> None:
        _WITHIN_A_SOLVE.set(True)
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    # A solve that a callback awaits must not queue behind the solve that waits for that callback.
    async with nullcontext() if _WITHIN_A_SOLVE.get() else turn:
        ended = asyncio.wrap_future(outcome)
        threading.Thread(target=contextvars.copy_context().run, args=(run,), name="cutwright solve").start()
        try:
            return await asyncio.shield(ended)
        except asyncio.CancelledError:
            cancel()
            await asyncio.shield(
                asyncio.gather(ended, return_exceptions=True)
            )  # its trail is closed when the task ends
            raise


def in_loop(callback: Callable[[Any], object] | None) -> Callable[[Any], object] | None:
    """A function for another thread, which calls the callback in the running loop and waits for it."""
    loop = asyncio.get_running_loop()

    async def call(argument: Any) -> None:
        if callback and asyncio.iscoroutine(result := callback(argument)):
            await result

    return callback and (lambda argument: asyncio.run_coroutine_threadsafe(call(argument), loop).result())
