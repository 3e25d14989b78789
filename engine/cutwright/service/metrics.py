"""What the service tells Prometheus. No label holds anything of a caller's."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

from cutwright.service.store import ENDED, State, StorageError

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_SECONDS = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 100, 300)
_LOAD = {
    "running": "Workers that are busy.",
    "waiting": "Requests and submitted jobs that wait for a worker.",
    "unsaved": "Ended jobs whose outcomes wait for room on the disk.",
}


class Metrics:
    """`load` gives the figures of the moment, and `stored` the number of jobs in each state."""

    def __init__(self, load: Callable[[], Mapping[str, int]], stored: Callable[[], Mapping[str, int]]) -> None:
        self._read_load, self._read_stored = load, stored
        own = self._registry = CollectorRegistry()
        self._load = {name: Gauge(f"cutwright_{name}", meaning, registry=own) for name, meaning in _LOAD.items()}
        self._stored = Gauge("cutwright_jobs", "Jobs in the database.", ["state"], registry=own)
        self._ended = Counter("cutwright_jobs_ended", "Submitted jobs that have ended.", ["state"], registry=own)
        self._searches = Histogram(
            "cutwright_job_seconds", "A job's time in its worker.", buckets=_SECONDS, registry=own
        )
        self._requests = Counter("cutwright_requests", "Requests answered.", ["route", "status"], registry=own)
        self._delays = Histogram(
            "cutwright_request_seconds", "Time until an answer begins.", ["route"], buckets=_SECONDS, registry=own
        )
        for state in ENDED:
            self._ended.labels(state)

    def answered(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._delays.labels(route).observe(seconds)

    def searched(self, seconds: float) -> None:
        self._searches.observe(seconds)

    def ended(self, state: State | None) -> None:
        if state is not None:
            self._ended.labels(state).inc()

    def text(self) -> bytes:
        for name, value in self._read_load().items():
            self._load[name].set(value)
        with contextlib.suppress(StorageError):  # the other figures matter most just then
            counts = self._read_stored()
            for state in get_args(State):
                self._stored.labels(state).set(counts.get(state, 0))
        return generate_latest(self._registry)
