"""A worker process that takes one call at a time, so that its death fails that call and no other.

The standard process pool will not do: one dead worker breaks all of it, and a running call cannot be cancelled.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from multiprocessing import spawn
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar, cast

from attrs import frozen

from cutwright.basics.cancellation import Cancellation
from cutwright.basics.cores import usable_cores
from cutwright.basics.errors import CutwrightError

T = TypeVar("T")
_POLL_SECONDS = 0.05
_CANCEL = b""
_STARTING = threading.Lock()
_REQUESTS_TO_END = {-getattr(signal, name) for name in ("SIGTERM", "SIGINT", "SIGHUP") if hasattr(signal, name)}


class WorkerError(CutwrightError):
    """A call gave no answer: its process died, overran its time, or raised something unforeseen."""

    exit_code: int | None = None
    """That of a process that died: its exit status, or a signal's number below 0."""

    @property
    def interrupted(self) -> bool:
        """Whether the process was asked to end, as a supervisor asks, so that the call was not at fault."""
        return self.exit_code in _REQUESTS_TO_END


@frozen
class Link:
    """A call's line to its caller."""

    cancel: Cancellation
    report: Callable[[Any], None]


def default_workers() -> int:
    """A solve keeps two cores busy. Two workers at least, so that one long job does not hold up all others."""
    return max(2, usable_cores() // 2)


class Worker:
    """Starts its process when first called, and again after each death. One thread calls; any may `close`."""

    def __init__(self) -> None:
        self._running: tuple[BaseProcess, Connection] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def call(
        self,
        function: Callable[[Link], T],
        *,
        cancel: threading.Event | None = None,
        on_report: Callable[[Any], None] | None = None,
        seconds: float = float("inf"),
    ) -> T:
        """Run a picklable function in the process, which is killed if it takes more than `seconds`."""
        task = pickle.dumps(function)
        process, pipe = self._start()
        deadline = time.monotonic() + seconds
        try:
            pipe.send_bytes(task)
            while time.monotonic() < deadline:
                if cancel is not None and cancel.is_set():
                    pipe.send_bytes(_CANCEL)
                    cancel = None
                if not pipe.poll(_POLL_SECONDS):
                    if process.exitcode is not None and not pipe.poll():  # a plugin's own processes hold the pipe open
                        raise EOFError
                    continue
                kind, value = pipe.recv()
                if kind == "result":
                    return cast(T, value)
                if kind == "error":
                    raise value
                if on_report is not None:
                    on_report(value)
        except (EOFError, OSError):
            _wait_briefly(process)
            self._stop()
            death = WorkerError(_death(process.exitcode))
            death.exit_code = process.exitcode
            raise death from None
        self._stop()
        raise WorkerError(
            f"the worker process had not answered after {seconds:g} s, and was ended. "
            "Look for a plugin that does not return."
        )

    def close(self) -> None:
        """End the process for good. A call in progress raises WorkerError."""
        with self._lock:
            self._closed = True
        self._stop()

    def _start(self) -> tuple[BaseProcess, Connection]:
        if self._running is not None and not self._running[0].is_alive():
            self._stop()
        with self._lock:
            if self._closed:
                raise WorkerError("the worker is closed.")
            if self._running is None:
                # Forking would copy the host's threads' locks in whatever state they are in.
                context = multiprocessing.get_context("spawn")
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,), name="cutwright-worker", daemon=True)
                _start_even_from_a_daemon(process)
                theirs.close()
                self._running = process, ours
            return self._running

    def _stop(self) -> None:
        # The pipe closes with its last reference, since another thread may still be waiting on it.
        with self._lock:
            if self._running is not None:
                process = self._running[0]
                process.terminate()
                _wait_briefly(process)
                process.kill()
                process.join()
                self._running = None


class WorkerPool(ThreadPoolExecutor):
    """An executor with a Worker behind each of its threads. Leaving its `with` block ends them, busy or not."""

    def __init__(self, size: int) -> None:
        spawn.get_preparation_data("cutwright")  # raises in a worker that is importing an unguarded script
        super().__init__(size, "cutwright-pool")
        self._all = [Worker() for _ in range(size)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._all:
            self._idle.put(worker)

    def submit(self, function: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return super().submit(self._call, partial(function, *args, **kwargs))

    def __exit__(self, *error: object) -> None:
        self.shutdown(wait=False, cancel_futures=True)
        for worker in self._all:
            worker.close()
        self.shutdown()

    def _call(self, function: Callable[[], T]) -> T:
        worker = self._idle.get()
        try:
            return worker.call(partial(_unlinked, function))
        finally:
            self._idle.put(worker)


def _start_even_from_a_daemon(process: BaseProcess) -> None:
    """multiprocessing forbids that, lest orphans be left. A worker leaves none: it ends when its parent does."""
    with _STARTING:
        parent = multiprocessing.current_process()
        was, parent.daemon = parent.daemon, False
        try:
            process.start()
        except OSError as error:
            raise WorkerError(f"no worker process could be started ({error.strerror}).") from None
        finally:
            parent.daemon = was


def _wait_briefly(process: BaseProcess) -> None:
    """`join` would wait for a plugin's own processes too."""
    deadline = time.monotonic() + 0.5
    while process.is_alive() and time.monotonic() < deadline:
        time.sleep(0.002)


def _unlinked(function: Callable[[], T], link: Link) -> T:
    return function()


def _death(code: int | None) -> str:
    ending = f"signal {-code}" if code is not None and code < 0 else f"exit status {code}"
    cause = "a plugin that crashes, or a lack of memory"
    if code == 1:
        cause = 'its error on standard error: a script must be a file, and call under `if __name__ == "__main__":`'
    return f"the worker process died ({ending}). Other jobs are not affected. Look for {cause}."


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the parent decides what it means
    signal.signal(signal.SIGTERM, _end)
    multiprocessing.current_process().daemon = False  # so that a plugin may start processes
    calls: queue.SimpleQueue[tuple[bytes, Cancellation]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, calls), daemon=True).start()
    sending = threading.Lock()

    def send(kind: str, value: Any) -> None:
        with sending, contextlib.suppress(OSError):  # the parent is gone, and the listener is about to end us
            pipe.send((kind, value))

    while True:
        task, cancel = calls.get()
        try:
            send("result", pickle.loads(task)(Link(cancel, lambda value: send("report", value))))
        except CutwrightError as error:
            send("error", error)
        except Exception as error:
            send("error", WorkerError(f"the worker failed with {type(error).__name__}: {error}"))


def _listen(pipe: Connection, calls: queue.SimpleQueue[tuple[bytes, Cancellation]]) -> None:
    cancel = Cancellation()
    with contextlib.suppress(EOFError, OSError):
        while True:
            if (message := pipe.recv_bytes()) == _CANCEL:
                cancel.cancel()
            else:
                cancel = Cancellation()
                calls.put((message, cancel))
    _end_children()
    os._exit(0)  # a worker must not outlive a parent that was killed


def _end(number: int, frame: object) -> None:
    _end_children()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _end_children() -> None:
    with contextlib.suppress(AssertionError):  # in a plugin's fork, they are another's
        for child in multiprocessing.active_children():
            child.kill()
