"""The life of a submitted job. Once accepted it is never lost: it ends with an outcome on disk, or it runs again.

A job is in the store before it is acknowledged, and stays unfinished there until its outcome is committed. An outcome
that the disk will not take waits in memory, and no further job is begun until it has been taken.
"""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from attrs import define

from cutwright.basics.errors import CutwrightError
from cutwright.engine.workers import Worker, WorkerError
from cutwright.exchange.stopping import Progress
from cutwright.service import searches
from cutwright.service.dispatch import LOG, Dispatcher, Ticket
from cutwright.service.metrics import Metrics
from cutwright.service.refusals import RefusalError, describe
from cutwright.service.sealing import sealed
from cutwright.service.settings import Settings
from cutwright.service.store import Outcome, State, StorageError, Store

SUSPECT_STARTS, MAX_STARTS = 3, 10
"""A job that was running at so many deaths of the service goes last, and then is taken for their cause."""
_RETRY_SECONDS = 0.25
_EXPIRY_SECONDS = 60
_PROGRESS = ("elapsed", "best", "bound", "phase")


@define
class _Live:
    """What is known of an unfinished job, beyond the store."""

    ticket: Ticket
    caller: str | None
    interruptions: int = 0
    progress: Progress | None = None
    best: bytes | None = None
    improvements: int = 0

    def hear(self, report: Progress | bytes) -> None:
        if isinstance(report, Progress):
            self.progress = report
        else:
            self.best, self.improvements = report, self.improvements + 1


class Jobs:
    """The store, the workers, and the thread that keeps the two in step."""

    def __init__(self, settings: Settings) -> None:
        self.store = Store(settings.database)
        self.dispatcher = Dispatcher(settings)
        self.metrics = Metrics(self.load, self.store.counts)
        self._settings = settings
        self._live: dict[str, _Live] = {}
        self._unsaved: dict[str, Outcome] = {}
        self._sealed: dict[tuple[str, str | None], Outcome] = {}
        """The last trail closed, by its job and the hash that it follows, so that no retry asks for a new timestamp."""
        self._submitting, self._saving = threading.Lock(), threading.Lock()
        self._disk_failing, self._next_warning = False, 0.0
        self._keeper = threading.Thread(target=self._keep, daemon=True)

    def start(self) -> None:
        """Take up what the last process left."""
        for job in sorted(self.store.unfinished(), key=lambda job: job.starts * (job.starts >= SUSPECT_STARTS)):
            if job.state == "cancelling":
                self._conclude(job.id, Outcome())
            elif job.starts >= MAX_STARTS:
                cause = f"the service died {MAX_STARTS} times while running this job, so it is not started again."
                self._conclude(job.id, Outcome(error=describe(WorkerError(cause))))
            else:
                if job.state == "running":
                    self._put_back(job.id, blameless=False)
                self._queue(job.id, job.seconds, job.caller)
        self.dispatcher.start()
        self._keeper.start()

    def stop(self) -> None:
        """Unfinished jobs stay in the store, to run after a restart."""
        self.dispatcher.stop()
        self._keeper.join()
        self._save()
        for job_id in list(self._unsaved):
            self._put_back(job_id, blameless=True)

    def load(self) -> dict[str, int]:
        """Takes no lock, so it never waits."""
        return self.dispatcher.load() | {"unsaved": len(self._unsaved) * self._disk_failing}

    def repeated(self, body: bytes, caller: str | None, key: str | None) -> dict[str, Any] | None:
        """The status of the job that this very request has submitted already."""
        if key is None or (job_id := self.store.keyed(caller, key)) is None:
            return None
        if (earlier := self.store.content(job_id, "job")) is not None and earlier != body:
            cause = "this Idempotency-Key came with another body before. Give each job a key of its own."
            raise RefusalError("key_reused", cause, "Idempotency-Key")
        return None if earlier is None else self.status(job_id, caller)

    def submit(self, body: bytes, seconds: float, name: str | None, caller: str | None, key: str | None) -> Any:
        """Store and queue a job, and give its status."""
        with self._submitting:
            if status := self.repeated(body, caller, key):
                return status
            self.dispatcher.require_room("job")
            status = self.store.add(body, seconds, name, caller, key)
            self._queue(status["id"], seconds, caller)
        return self._with_news(status)

    def status(self, job_id: str, caller: str | None) -> dict[str, Any]:
        if (status := self.store.status(job_id, caller)) is None:
            raise RefusalError("not_found", "there is no such job. GET /v1/jobs lists them.", "job_id")
        return self._with_news(status)

    def latest(self, caller: str | None, states: Sequence[State], name: str | None, limit: int, offset: int) -> Any:
        return list(map(self._with_news, self.store.latest(caller, states, name, limit, offset)))

    def news(self, job_id: str) -> object:
        """A value that changes whenever the job's status may have. Takes no lock, so it never waits."""
        live = self._live.get(job_id)
        return live and (live.progress, live.improvements, live.ticket.cancel.is_set(), job_id in self._unsaved)

    def best(self, job_id: str) -> bytes | None:
        """The best plan so far, or the final one."""
        live, unsaved = self._live.get(job_id), self._unsaved.get(job_id)
        return (unsaved and unsaved.plan) or (live and live.best) or self.store.content(job_id, "plan")

    def cancel(self, job_id: str) -> None:
        self.store.cancel(job_id)
        if (live := self._live.get(job_id)) and self.dispatcher.cancel(live.ticket):
            self._conclude(job_id, Outcome())

    def erase(self, job_id: str) -> None:
        self.store.remove(job_id)
        if live := self._live.pop(job_id, None):
            self.dispatcher.cancel(live.ticket)

    def _with_news(self, status: dict[str, Any]) -> dict[str, Any]:
        live = None if status["finished_at"] else self._live.get(status["id"])
        progress = {key: getattr(live.progress, key) for key in _PROGRESS} if live and live.progress else None
        if progress and self._disk_failing and status["id"] in self._unsaved:
            progress["phase"] = "waiting for room on the disk"
        return status | {"progress": progress, "improvements": live.improvements if live else 0}

    def _queue(self, job_id: str, seconds: float, caller: str | None) -> None:
        ticket = Ticket("job", seconds, lambda ticket, worker: self._run(job_id, live, worker))
        live = self._live[job_id] = _Live(ticket, caller)
        self.dispatcher.put(ticket)

    def _run(self, job_id: str, live: _Live, worker: Worker) -> None:
        try:
            if (body := self.store.content(job_id, "job")) is None:
                return
            self.store.start(job_id)
            live.progress, began = Progress(0.0, 0.0, None, None, 0, "starting"), time.monotonic()
            work = partial(searches.solve_submitted, self._settings.offer, body, live.caller)
            outcome = self.dispatcher.call(live.ticket, worker, work, live.hear)
            self.metrics.searched(time.monotonic() - began)
        except StorageError as error:
            with self._saving:
                self._note_disk(error)
            self.dispatcher.put(live.ticket, first=True)
            return
        except Exception as error:
            live.interruptions += 1
            interrupted = isinstance(error, WorkerError) and error.interrupted and live.interruptions < MAX_STARTS
            if interrupted or self.dispatcher.stopping.is_set():
                self._put_back(job_id, blameless=True)
                live.progress = live.best = None
                self.dispatcher.put(live.ticket, first=True)
                return
            outcome = Outcome(error=describe(error))
        self._conclude(job_id, outcome)

    def _put_back(self, job_id: str, *, blameless: bool) -> None:
        with contextlib.suppress(StorageError):  # it is unfinished either way, and that is what makes it run again
            self.store.put_back(job_id, blameless=blameless)

    def _conclude(self, job_id: str, outcome: Outcome) -> None:
        self._unsaved[job_id] = outcome
        self._save()

    def _save(self) -> None:
        with self._saving:
            failure = None
            for job_id, outcome in list(self._unsaved.items()):
                try:
                    self.metrics.ended(self._finish(job_id, outcome))
                except StorageError as error:
                    failure = error
                else:
                    self._live.pop(job_id, None)
                    self._sealed.clear()
                    del self._unsaved[job_id]
            self._note_disk(failure)

    def _finish(self, job_id: str, outcome: Outcome) -> State | None:
        place = job_id, self.store.head(job_id)
        try:
            if place not in self._sealed:
                self._sealed = {place: sealed(outcome, self._settings.signing, follows=place[1])}
            return self.store.finish(job_id, self._sealed[place])
        except StorageError:
            raise
        except Exception as error:  # such as a trail that is too large for SQLite: trying again would not help
            LOG.exception("Job %s could not be recorded.", job_id)
            failure = CutwrightError(f"the job's plan and trail could not be recorded ({error}).")
            return self.store.finish(job_id, Outcome(error=describe(failure)))

    def _note_disk(self, failure: StorageError | None) -> None:
        if failure and time.monotonic() >= self._next_warning:
            LOG.error("Submitted jobs wait: %s", failure)
            self._next_warning = time.monotonic() + 60
        self._disk_failing = failure is not None
        self.dispatcher.hold_jobs(self._disk_failing)

    def _keep(self) -> None:
        """Try the disk again, and erase what is past the retention period."""
        retention, next_expiry = self._settings.retention, 0.0
        while not self.dispatcher.stopping.wait(_RETRY_SECONDS):
            if self._disk_failing:
                self._save()
            if retention is not None and time.monotonic() >= next_expiry:
                with contextlib.suppress(StorageError):
                    if not self.store.expire(retention):
                        next_expiry = time.monotonic() + min(_EXPIRY_SECONDS, retention / 4)
