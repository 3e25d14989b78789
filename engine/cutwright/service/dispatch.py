"""The queues between requests and worker processes."""

from __future__ import annotations

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Literal

from attrs import define, field

from cutwright.engine.workers import Link, Worker, WorkerError
from cutwright.service.refusals import RefusalError
from cutwright.service.settings import Settings

Lane = Literal["errand", "caller", "job"]
"""An errand searches for nothing. A caller waits on a connection for a search. A job was submitted, and is stored."""

LOG = logging.getLogger("uvicorn.error")
_SIGNAL_SPREAD = 0.5
"""Seconds. A supervisor signals the service's processes one by one, so a worker's end may be the first news of it."""


def _stopping() -> RefusalError:
    return RefusalError("stopping", "the service is stopping. Try again once it is back.")


@define(eq=False)
class Ticket:
    """A place in a queue. At its turn, `serve` is called in a thread that has the worker to itself."""

    lane: Lane
    seconds: float
    serve: Callable[[Ticket, Worker], None]
    cancel: threading.Event = field(factory=threading.Event)
    answer: Future[Any] = field(factory=Future)


class Dispatcher:
    """Errands go first and submitted jobs last. One more worker takes only errands, so that they wait for no search."""

    def __init__(self, settings: Settings) -> None:
        self.stopping = threading.Event()
        self._settings = settings
        self._changed = threading.Condition()
        self._queues: dict[Lane, deque[Ticket]] = {"errand": deque(), "caller": deque(), "job": deque()}
        self._running: dict[Worker, Ticket] = {}
        self._jobs_held = False
        self._runner, *_ = self._workers = [Worker() for _ in range(1 + settings.workers)]
        self._threads = [threading.Thread(target=self._serve, args=(w,), daemon=True) for w in self._workers]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """End the workers, and answer every caller who still waits."""
        with self._changed:
            self.stopping.set()
            for queue in self._queues.values():
                while queue:
                    queue.pop().answer.set_exception(_stopping())
            self._changed.notify_all()
        for worker in self._workers:
            worker.close()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def load(self) -> dict[str, int]:
        """Takes no lock, so it never waits."""
        return {"running": len(self._running), "waiting": sum(map(len, self._queues.values()))}

    def require_room(self, lane: Lane) -> None:
        """Errands and searches each have their own allowance."""
        if self.stopping.is_set():
            raise _stopping()
        errands = len(self._queues["errand"]) + sum(each.lane == "errand" for each in list(self._running.values()))
        taken, settings = errands if lane == "errand" else sum(self.load().values()) - errands, self._settings
        if taken >= settings.workers + settings.max_queue:
            raise RefusalError("busy", f"every worker is busy and {settings.max_queue} jobs wait. Try again shortly.")

    def admit(self, lane: Lane, work: Callable[[Link], Any], seconds: float) -> Ticket:
        """Queue work whose caller waits for the ticket's `answer`."""

        def serve(ticket: Ticket, worker: Worker) -> None:
            try:
                ticket.answer.set_result(self.call(ticket, worker, work))
            except Exception as error:
                ticket.answer.set_exception(error)

        with self._changed:
            self.require_room(lane)
            self.put(ticket := Ticket(lane, seconds, serve))
        return ticket

    def put(self, ticket: Ticket, *, first: bool = False) -> None:
        with self._changed:
            (deque.appendleft if first else deque.append)(self._queues[ticket.lane], ticket)
            self._changed.notify_all()

    def cancel(self, ticket: Ticket) -> bool:
        """Take it off its queue, and say so. If it runs, ask it to end with the best plan so far."""
        with self._changed:
            ticket.cancel.set()
            if waiting := ticket in self._queues[ticket.lane]:
                self._queues[ticket.lane].remove(ticket)
            return waiting

    def hold_jobs(self, held: bool) -> None:
        """While held, no submitted job is begun."""
        with self._changed:
            self._jobs_held = held
            self._changed.notify_all()

    def call(
        self,
        ticket: Ticket,
        worker: Worker,
        work: Callable[[Link], Any],
        on_report: Callable[[Any], None] | None = None,
    ) -> Any:
        """Do a ticket's work. Raises RefusalError if the service's own end cut it short."""
        try:
            seconds = ticket.seconds + self._settings.grace
            return worker.call(work, cancel=ticket.cancel, on_report=on_report, seconds=seconds)
        except WorkerError as error:
            if self.stopping.wait(0 if error.exit_code is None else _SIGNAL_SPREAD):
                raise _stopping() from None
            raise
        finally:
            self._release(worker)  # before the answer is out, so that its caller finds room for the next request

    def _serve(self, worker: Worker) -> None:
        while ticket := self._take(worker):
            try:
                ticket.serve(ticket, worker)
            except Exception:  # this thread must outlive anything, or the service would be a worker short
                LOG.exception("A worker's thread failed.")
            finally:
                self._release(worker)

    def _take(self, worker: Worker) -> Ticket | None:
        with self._changed:
            while not self.stopping.is_set():
                for lane in self._lanes(worker):
                    if self._queues[lane]:
                        self._running[worker] = self._queues[lane].popleft()
                        self._changed.notify_all()
                        return self._running[worker]
                self._changed.wait()
            return None

    def _lanes(self, worker: Worker) -> list[Lane]:
        if worker is self._runner:
            return ["errand"]
        lanes: list[Lane] = ["errand", "caller"] if self._runner in self._running else ["caller"]
        return lanes if self._jobs_held else [*lanes, "job"]

    def _release(self, worker: Worker) -> None:
        with self._changed:
            self._running.pop(worker, None)
