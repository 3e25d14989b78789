"""What a worker does for a request that searches. Only admission runs in the service's own process."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from attrs import evolve

from cutwright.audit.options import following, held
from cutwright.audit.trail import Audit, Trail
from cutwright.basics.errors import CutwrightError
from cutwright.engine.sequencing import runs_to_sequence
from cutwright.engine.solving import Solve
from cutwright.engine.workers import Link
from cutwright.exchange.stopping import Progress
from cutwright.model.plan import Plan
from cutwright.service.bodies import Task, read_claim, read_task
from cutwright.service.offering import prepare, within_limits
from cutwright.service.refusals import describe
from cutwright.service.settings import Offer
from cutwright.service.store import Outcome

_SHARE_FOR_PLANS, _FREE_SECONDS = 0.03, 0.03
"""How much of a search's time may go to writing out its best plans so far."""


def admit(offer: Offer, body: bytes) -> tuple[float, str | None]:
    """The job's time limit and name. Raises InputError unless the job is valid and allowed."""
    job = read_task(body).job
    return within_limits(offer, job)[1], job.name


def solve(offer: Offer, body: bytes, link: Link) -> bytes:
    """The plan's text."""
    return _run(offer, read_task(body), Audit(), link).to_json().encode()


def solve_recorded(offer: Offer, body: bytes, caller: str | None, link: Link) -> Outcome:
    """The plan and its trail, which is not signed yet."""
    task = read_task(body)
    audit = held(following(evolve(offer.audit, caller=caller), task.replanning.get("previous")))
    return Outcome(plan=_run(offer, task, audit, link).to_json().encode(), trail=audit.stream.getvalue())


def solve_submitted(offer: Offer, body: bytes, caller: str | None, link: Link) -> Outcome:
    """Reports each Progress, and the text of better plans. A job that fails keeps its trail."""
    audit, news = held(evolve(offer.audit, caller=caller)), _News(link.report)
    try:
        plan = _run(offer, read_task(body), audit, link, on_progress=news.progress, on_better=news.better)
    except CutwrightError as error:
        return Outcome(trail=audit.stream.getvalue(), error=describe(error))
    return Outcome(plan=plan.to_json().encode(), trail=audit.stream.getvalue())


def admit_sequence(offer: Offer, body: bytes) -> float:
    """The time limit. Raises InputError unless the job is valid and allowed."""
    claim = read_claim(body)
    return within_limits(offer, claim.job, claim.policy)[1]


def sequence(offer: Offer, body: bytes, link: Link) -> bytes:
    """The text of the plan that has these runs in their cheapest order."""
    job, plan, policy, _ = read_claim(body)
    layers, started = within_limits(offer, job, policy)[0], time.perf_counter()
    prepared = prepare(offer, layers)
    locked, given = runs_to_sequence(prepared.problem, plan)
    search = Solve(prepared, locked=locked, given=given, cancel=link.cancel, started=started)
    return search.run(Trail(Audit())).to_json().encode()


def _run(offer: Offer, task: Task, audit: Audit, link: Link, **callbacks: Any) -> Plan:
    layers, started = within_limits(offer, task.job)[0], time.perf_counter()
    search = Solve(prepare(offer, layers), cancel=link.cancel, started=started, **task.replanning, **callbacks)
    with Trail(audit) as trail:
        return search.run(trail)


class _News:
    """A plan that comes too soon after the last is written at a later report, unless a better one has come by then."""

    def __init__(self, report: Callable[[Progress | bytes], None]) -> None:
        self._report, self._began, self._spent = report, time.perf_counter(), 0.0
        self._unsent: Callable[[], Plan] | None = None

    def progress(self, progress: Progress) -> None:
        self._report(progress)
        self._send_plan()

    def better(self, write: Callable[[], Plan]) -> None:
        self._unsent = write
        self._send_plan()

    def _send_plan(self) -> None:
        now = time.perf_counter()
        if self._unsent and self._spent <= _FREE_SECONDS + _SHARE_FOR_PLANS * (now - self._began):
            write, self._unsent = self._unsent, None
            self._report(write().to_json().encode())
            self._spent += time.perf_counter() - now
