"""Count work, ask whether to stop, and record where the clock struck so that a replay can strike there too.

The search can end only at a check, and only a step (a kernel or solver call) can be cut short. Both are numbered, so
the script of a solve is its last check's number and, for each step that was cut short, how far it had come.
Questions to a site's veto are numbered too, since a slow one must not hold up the end.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeVar

from cutwright.basics.arrays import UNLIMITED
from cutwright.basics.cancellation import Cancellation, calling
from cutwright.exchange.stopping import Progress
from cutwright.kernels.budget import Budget, cancel_budget, shorten, struck_at
from cutwright.policy.sections import Search
from cutwright.registry.calls import Implementation

T = TypeVar("T")
WORK_PER_EFFORT = 10**9
_SECONDS_BETWEEN_REPORTS = 0.05
_LONGEST_WAIT = 1e6
_MOST_KEPT_BACK = 0.25
_LEAST_GRACE, _GRACE = 0.5, 0.1
"""How long vetoes are still asked after the time limit, to finish a plan: in seconds, and as a share of the limit."""
_WORK_PER_QUESTION = 20_000
CANCELLED = "cancelled"
TIME_LIMIT = "time limit"


class Stopped(BaseException):
    """Ends the search. It is no Exception, so that a plugin's `except Exception` lets it pass."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Clock:
    """The time limit of one solve, less what is kept back for writing out and verifying a large plan."""

    def __init__(self, limit: float, started: float | None = None) -> None:
        self._limit, self._kept_back = limit, 0.0
        self._started = time.perf_counter() if started is None else started

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def left(self) -> float:
        return max(0.0, self._limit - self._kept_back - self.elapsed)

    def overdue(self) -> bool:
        return self.elapsed > self._limit + max(_LEAST_GRACE, _GRACE * self._limit)

    def keep_back(self, seconds: float) -> None:
        """It only grows, so that a deadline which has cut a step short also ends the search."""
        self._kept_back = max(self._kept_back, min(seconds, _MOST_KEPT_BACK * self._limit))


class Control:
    """The clock and the work count of one solve. Given a `script`, it follows that and ignores the clock."""

    def __init__(
        self,
        search: Search,
        clock: Clock,
        stoppers: Sequence[Implementation],
        cancellation: Cancellation,
        on_progress: Callable[[Progress], object] | None = None,
        script: Mapping[str, Any] | None = None,
    ) -> None:
        self.clock = clock
        self.work = 0
        self.essential = False
        """While set, nothing ends the search or cuts a step short."""
        self.reason: str | None = None
        self._most_work = UNLIMITED if search.effort is None else int(search.effort * WORK_PER_EFFORT)
        self._threads = search.threads
        self._stoppers, self._cancellation, self._on_progress = stoppers, cancellation, on_progress
        self._script = script
        self._checks = self._steps = self._questions = 0
        self._cancelled_at: float | None = None
        self._cuts: dict[str, Any] = {}
        self._next_report = 0.0

    def script(self) -> dict[str, Any]:
        """What a replay needs to end where this solve did."""
        if self._script is not None:
            return dict(self._script)
        return {"checks": self._checks, "reason": self.reason, "work": self.work, "cuts": self._cuts}

    def check(self, progress: Progress) -> None:
        """Raise Stopped if the search is to end."""
        if self.reason is None:
            self._checks += 1
            self.report(progress)
            self.reason = self._reason_to_stop(progress)
        if self.reason is not None and not self.essential:
            raise Stopped(self.reason)

    def before_question(self) -> None:
        """Count a question to a site's veto. Raise Stopped if the time is well past, even in an essential block."""
        self._questions += 1
        self.work += _WORK_PER_QUESTION
        if self._script is not None:
            reason = self._script["cuts"].get(f"question {self._questions}")
        else:
            if self._cancellation.cancelled and self._cancelled_at is None:
                self._cancelled_at = self.clock.elapsed
            reason = TIME_LIMIT if self.clock.overdue() else None
            if self._cancelled_at is not None and self.clock.elapsed > self._cancelled_at + _LEAST_GRACE:
                reason = CANCELLED
        if reason:
            self._cuts[f"question {self._questions}"] = reason
            self._checks += self.reason is None
            self.reason = self.reason or reason
            raise Stopped(self.reason)

    def report(self, progress: Progress, *, always: bool = False) -> None:
        if self._on_progress and (always or progress.elapsed >= self._next_report):
            self._next_report = progress.elapsed + _SECONDS_BETWEEN_REPORTS
            self._on_progress(progress)

    def run_all(self, tasks: Sequence[Callable[[Budget], T]], work: float) -> list[T]:
        """Run kernels side by side, each on its own budget."""
        self._steps += 1
        share = UNLIMITED if self.essential else max(1, (self._most_work - self.work) // max(len(tasks), 1))
        struck = self._scripted_cut() or [None] * len(tasks)
        seconds = self._seconds_left()
        budgets = [Budget(work, cutoff=share if at is None else at, seconds=seconds) for at in struck]

        def cancel() -> None:
            for budget in budgets:
                cancel_budget(budget)

        with self._listening(cancel):
            results = self._side_by_side(tasks, budgets, cancel)
        self.work += sum(budget.used for budget in budgets)
        struck = [struck_at(budget) for budget in budgets]
        if any(at is not None for at in struck):
            self._cuts[str(self._steps)] = struck
        return results

    def call_solver(self, solve: Callable[[float], tuple[T, float]], interrupt: Callable[[], object]) -> T:
        """Run a solver. It cannot be made to stop at the same point twice, so if it is cut short, its outcome is
        recorded for the replay: unless that is None, and then the caller checks before it looks at the solver.
        """
        self._steps += 1
        if (recorded := self._scripted_cut()) is not None:
            return recorded["outcome"]  # type: ignore[no-any-return]
        seconds = self._seconds_left()
        began = time.perf_counter()
        with self._listening(interrupt):
            outcome, work = solve(seconds + 0.002)
        self.work += int(work)
        # Solvers give up a little before their limit rather than overshoot it.
        if self._script is None and (self._cancellation.cancelled or time.perf_counter() - began >= 0.9 * seconds):
            if outcome is not None:
                self._cuts[str(self._steps)] = {"outcome": outcome, "work": int(work)}
            elif not self._cancellation.cancelled:
                time.sleep(self._seconds_left())  # so that the caller's check is sure to end the search
        return outcome

    def _listening(self, interrupt: Callable[[], object]) -> AbstractContextManager[None]:
        return nullcontext() if self.essential else calling(self._cancellation, interrupt)

    def _scripted_cut(self) -> Any:
        cut = None if self._script is None else self._script["cuts"].get(str(self._steps))
        if isinstance(cut, Mapping):
            self.work += cut["work"]
        return cut

    def _seconds_left(self) -> float:
        if self.essential or self._script is not None:
            return _LONGEST_WAIT
        return min(_LONGEST_WAIT, self.clock.left)

    def _reason_to_stop(self, progress: Progress) -> str | None:
        if self._script is not None and not self._cancellation.cancelled:
            return self._script["reason"] if self._checks >= self._script["checks"] else None
        for stopper in self._stoppers:
            if reason := stopper.answer(str, progress=progress):
                return reason
        return None

    def _side_by_side(
        self, tasks: Sequence[Callable[[Budget], T]], budgets: list[Budget], cancel: Callable[[], None]
    ) -> list[T]:
        if len(tasks) == 1:
            return [tasks[0](budgets[0])]
        results: dict[int, T] = {}
        errors: list[BaseException] = []
        waiting = iter(range(len(tasks)))
        began = time.perf_counter()

        def work() -> None:
            try:
                for at in waiting:
                    shorten(budgets[at], time.perf_counter() - began)
                    results[at] = tasks[at](budgets[at])
            except BaseException as error:
                errors.append(error)
                cancel()

        others = [threading.Thread(target=work, daemon=True) for _ in range(min(self._threads, len(tasks)) - 1)]
        for thread in others:
            thread.start()
        work()
        for thread in others:
            thread.join()
        if errors:
            raise errors[0]
        return [results[at] for at in range(len(tasks))]
