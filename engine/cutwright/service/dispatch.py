"""The queue between requests and worker processes."""

from __future__ import annotations

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from attrs import define, field

from cutwright.engine.workers import Link, Worker
from cutwright.exchange.stopping import Progress
from cutwright.service import tasks
from cutwright.service.refusals import RefusalError, describe
from cutwright.service.settings import Settings
from cutwright.service.store import Store

_STOPPING = "the service is stopping. Try again once it is back."


@define(eq=False)
class Ticket:
    """A place in the queue: for a caller who waits on `answer` to `work`, or for the stored job `job_id`."""

    seconds: float
    work: Callable[[Link], Any] | None = None
    job_id: str = ""
    answer: Future[Any] = field(factory=Future)
    cancel: threading.Event = field(factory=threading.Event)
    progress: Progress | None = None


class Dispatcher:
    """Runs each ticket in a worker. Callers who wait on a connection go before submitted jobs."""

    def __init__(self, settings: Settings) -> None:
        self.store = Store(settings.database)
        self._settings = settings
        self._changed = threading.Condition()
        self._callers: deque[Ticket] = deque()
        self._jobs = deque(Ticket(seconds, job_id=job_id) for job_id, seconds in self.store.recover())
        self._running: set[Ticket] = set()
        self._stopping = False
        self._workers = [Worker() for _ in range(settings.workers)]
        self._threads = [threading.Thread(target=self._serve, args=(w,), daemon=True) for w in self._workers]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """End the workers. Their submitted jobs stay in the store, to run again after a restart."""
        with self._changed:
            self._stopping = True
            while self._callers:
                self._callers.pop().answer.set_exception(RefusalError("stopping", _STOPPING))
            self._changed.notify_all()
        for worker in self._workers:
            worker.close()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def load(self) -> dict[str, int]:
        return {"running": len(self._running), "waiting": len(self._callers) + len(self._jobs)}

    def require_room(self) -> None:
        if self._stopping:
            raise RefusalError("stopping", _STOPPING)
        settings = self._settings
        if sum(self.load().values()) >= settings.workers + settings.max_queue:
            raise RefusalError("busy", f"every worker is busy and {settings.max_queue} jobs wait. Try again shortly.")

    def call(self, work: Callable[[Link], Any], seconds: float) -> Ticket:
        """Queue work whose caller waits for it. It is not stored."""
        with self._changed:
            self.require_room()
            self._callers.append(ticket := Ticket(seconds, work))
            self._changed.notify()
        return ticket

    def submit(self, job: bytes, seconds: float) -> str:
        """Store and queue a job, and give its id."""
        with self._changed:
            self.require_room()
            self._jobs.append(ticket := Ticket(seconds, job_id=self.store.add(job, seconds)))
            self._changed.notify()
        return ticket.job_id

    def find(self, job_id: str) -> Ticket | None:
        with self._changed:
            return next((ticket for ticket in (*self._running, *self._jobs) if ticket.job_id == job_id), None)

    def cancel(self, ticket: Ticket) -> None:
        """Take it off the queue or, if it runs, ask it to end with the best plan so far."""
        with self._changed:
            if ticket.job_id:
                self.store.cancel(ticket.job_id)
            ticket.cancel.set()
            if ticket in self._callers:
                self._callers.remove(ticket)
            elif ticket in self._jobs:
                self._jobs.remove(ticket)
                self.store.finish(ticket.job_id)

    def _serve(self, worker: Worker) -> None:
        while ticket := self._take():
            try:
                if ticket.work is None:
                    self._run_job(worker, ticket)
                else:
                    self._run_call(worker, ticket, ticket.work)
            except Exception:  # the database failed, say on a full disk: the job stays there for the next start
                logging.getLogger("uvicorn.error").exception("job %s could not be recorded", ticket.job_id)
            finally:
                self._release(ticket)

    def _take(self) -> Ticket | None:
        with self._changed:
            self._changed.wait_for(lambda: self._stopping or self._callers or self._jobs)
            if self._stopping:
                return None
            self._running.add(ticket := (self._callers or self._jobs).popleft())
            return ticket

    def _release(self, ticket: Ticket) -> None:
        with self._changed:
            self._running.discard(ticket)

    def _run(self, worker: Worker, ticket: Ticket, work: Callable[[Link], Any]) -> Any:
        try:
            report = partial(setattr, ticket, "progress")
            seconds = ticket.seconds + self._settings.grace
            return worker.call(work, cancel=ticket.cancel, on_report=report, seconds=seconds)
        finally:
            self._release(ticket)  # before the answer is out, so that its caller finds room for the next request

    def _run_call(self, worker: Worker, ticket: Ticket, work: Callable[[Link], Any]) -> None:
        try:
            ticket.answer.set_result(self._run(worker, ticket, work))
        except Exception as error:
            ticket.answer.set_exception(RefusalError("stopping", _STOPPING) if self._stopping else error)

    def _run_job(self, worker: Worker, ticket: Ticket) -> None:
        self.store.start(ticket.job_id)
        if (job := self.store.content(ticket.job_id, "job")) is None:
            return
        try:
            outcome = self._run(worker, ticket, partial(tasks.solve_and_record, self._settings, job))
            plan = outcome.plan and outcome.plan.to_json().encode()
            error = outcome.error and describe(outcome.error)
            self.store.finish(ticket.job_id, plan=plan, trail=outcome.trail, error=error)
        except Exception as failure:
            if not self._stopping:
                self.store.finish(ticket.job_id, error=describe(failure))
