"""One solve, from a prepared problem to a verified plan."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from attrs import evolve

from cutwright.audit.certificate import bound_from_duals, worth_certifying
from cutwright.audit.document import Outcome, plan_document
from cutwright.audit.events import write_ending, write_opening
from cutwright.audit.trail import Trail
from cutwright.audit.verify import read_runs, remainder, verify_plan, whole_objective
from cutwright.basics.cancellation import Cancellation
from cutwright.basics.errors import CutwrightError, InputError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.basics.turns import on_host
from cutwright.engine.previous_plan import read_previous
from cutwright.engine.sequencing import check_given, written_run
from cutwright.exchange.stopping import Progress
from cutwright.model.doubts import doubt_warnings
from cutwright.model.plan import Plan
from cutwright.policy.sections import Policy
from cutwright.preparation.prepared import Prepared
from cutwright.problem.costing import objective
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.registry.calls import Implementation
from cutwright.registry.loading import Plugin
from cutwright.registry.registry import Registry
from cutwright.search.diagnosis.obstacles import check_orders
from cutwright.search.diagnosis.watch import Diagnosis
from cutwright.search.polish.polishing import polish
from cutwright.search.previous.changes import charging_changes
from cutwright.search.previous.replanning import Replanning
from cutwright.search.rounding import built_in as rounding
from cutwright.search.schedule.given import put_in_sequence
from cutwright.search.schedule.steering import schedule_error, solve_scheduled
from cutwright.search.search import Search
from cutwright.search.stopping.built_in import GAP_CLOSED, Limits
from cutwright.search.stopping.control import CANCELLED, WORK_PER_EFFORT, Clock, Control, Stopped
from cutwright.search.vetoes.watch import under_vetoes

_SEARCH_COMPLETE = "search complete"
_SECONDS_PER_RUN, _SECONDS_PER_PIECE = 1e-4, 3e-5
"""About what it takes to write out and verify a plan. A piece counts once for each of its dimensions."""


class _CallbackFailed(BaseException):
    """Carries an error of the caller's own callback past the guards, which would blame a plugin for it."""


class Solve:
    """Everything that can be refused is refused on construction, before a trail is opened."""

    def __init__(
        self,
        prepared: Prepared,
        *,
        locked: Sequence[Mapping[str, Any]] = (),
        previous: Mapping[str, Any] | None = None,
        pinned: Iterable[int] = (),
        given: Sequence[Mapping[str, Any]] | None = None,
        cancel: Cancellation | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        on_plan: Callable[[Plan], object] | None = None,
        on_better: Callable[[Callable[[], Plan]], object] | None = None,
        script: Mapping[str, Any] | None = None,
        started: float | None = None,
    ) -> None:
        """`on_better` is like `on_plan`, but gets a function that writes out the best plan as it is when called.

        With `given` runs, there is no search for patterns: they are only put in sequence, after the locked ones.
        """
        problem = prepared.problem
        self._plugins = prepared.registry.plugins
        self._guard, strategy = prepared.strategy()
        self._procedure = under_vetoes(strategy.run)
        self._locked, self._rest = _read_locked(problem, locked)
        self._previous = read_previous(problem, self._rest, previous, pinned, self._locked)
        self._given = None if given is None else read_runs(problem, given)
        if self._given is not None:
            check_given(self._rest, self._given)
        self._replanning: Replanning | None = None
        self._warnings = [*problem.policy.warnings, *check_orders(self._rest)]
        if self._previous:
            problem, self._rest = (charging_changes(each, self._previous.patterns) for each in (problem, self._rest))
            self._warnings += self._previous.warnings
        self._problem = problem
        cancel, search = cancel or Cancellation(), problem.policy.search
        clock = Clock(float(search.time_limit), started)
        own = [Plugin("rounding", None, rounding, True), Plugin("stopping", None, Limits(search, clock, cancel), True)]
        site = [plugin for plugin in self._plugins if not plugin.built_in]
        self._registry = Registry([*site, *own, *(plugin for plugin in self._plugins if plugin.built_in)])
        report = on_progress and _shielded(on_progress)
        stoppers = [_with_policy(stopper, problem.policy) for stopper in self._registry["should_stop"]]
        self._control = Control(search, clock, stoppers, cancel, report, script)
        self._on_plan = on_plan and _shielded(on_plan)
        self._on_better = on_better and _shielded(on_better)

    def run(self, trail: Trail) -> Plan:
        context = Search(self._rest, self._registry, self._control, trail)
        self._begin(context, trail)
        diagnosis = Diagnosis(context)
        if self._previous:
            self._replanning = Replanning(context, self._previous.runs, solve_scheduled, self._procedure)
        try:
            reason = self._search(context, diagnosis)
            if context.strategy == "auto" and reason != CANCELLED and self._given is None:
                with suppress(Stopped):  # a slow veto is not asked for long after the time limit
                    polish(context, self._replanning.settles if self._replanning else lambda run: False)
            self._control.report(context.progress(), always=True)
            if context.best is None:
                error = (self._replanning and self._replanning.error()) or schedule_error(context, reason)
                raise error or diagnosis.error(reason)
        except _CallbackFailed as failure:
            raise failure.args[0] from None
        document = self._document(context, reason, final=True)
        try:
            verify_plan(self._problem, document, check_bound=False)
        except VerificationError as fault:
            raise CutwrightError(f"the plan failed its final verification, so it is withheld: {fault}") from None
        if trail.enabled:
            write_ending(trail, self._problem, [*self._locked, *context.best], document, self._control.script())
        return Plan(self._problem.job, document)

    def _begin(self, context: Search, trail: Trail) -> None:
        problem, incumbent = self._problem, context.incumbent
        if trail.enabled:
            more = self._previous.record if self._previous else {}
            if self._given is not None:
                more = {"given": [written_run(problem, run) for run in self._given]}
            write_opening(trail, problem, self._plugins, self._locked, **more)
        if self._locked:
            incumbent.offset = whole_objective(problem, self._rest, self._locked, []) - objective(self._rest, [])
        incumbent.on_plan = lambda: self._plan_improved(context)
        incumbent.on_bound = lambda: context.note("bound_raised", bound=context.progress().bound)

    def _search(self, context: Search, diagnosis: Diagnosis) -> str:
        try:
            if self._given is not None:
                put_in_sequence(context, self._given, len(self._locked) + 1)
                return self._control.reason or _SEARCH_COMPLETE
            with context.gate.on_behalf_of(self._guard):
                if self._replanning:
                    self._replanning.run(diagnosis.watched(self._procedure))
                else:
                    solve_scheduled(context, diagnosis.watched(self._procedure))
        except Stopped as stop:
            return stop.reason
        return GAP_CLOSED if context.best_cost <= context.bound else self._control.reason or _SEARCH_COMPLETE

    def _plan_improved(self, context: Search) -> None:
        runs = context.best or ()
        pieces = self._problem.kind.dimensions * sum(sum(run.pattern.counts.values()) for run in runs)
        self._control.clock.keep_back(_SECONDS_PER_RUN * len(runs) + _SECONDS_PER_PIECE * pieces)
        context.note(
            "plan_improved",
            proposer=context.gate.proposer,
            objective=context.progress().best,
            runs=len(runs),
        )
        if self._on_better:
            self._on_better(lambda: Plan(self._problem.job, self._document(context, "still searching", final=False)))
        watchers = self._registry["plan_improved"]
        if self._on_plan or watchers:
            plan = Plan(self._problem.job, self._document(context, "still searching", final=False))
            for watcher in watchers:
                watcher(plan=plan)
            if self._on_plan:
                self._on_plan(plan)

    def _document(self, context: Search, reason: str, *, final: bool) -> dict[str, Any]:
        incumbent, warnings = context.incumbent, [*self._warnings, *context.gate.verdicts.warnings()]
        runs, shadow = incumbent.runs or (), incumbent.shadow
        assert incumbent.objective is not None
        value = whole_objective(self._problem, self._rest, self._locked, runs) if self._locked else incumbent.objective
        offset = incumbent.offset - _revocable(self._problem, self._locked)
        bound = None if incumbent.bound is None else incumbent.bound + offset
        warnings += doubt_warnings(self._problem.job.doubts, [run.pattern.counts for run in (*self._locked, *runs)])
        if incumbent.refuted:
            warnings.append("a plugin gave a lower bound that the plan itself disproves, so the plan states none.")
            bound = None
        certificate = None
        if final and bound is not None and incumbent.duals is not None and worth_certifying(self._problem):
            duals = {order.id: incumbent.duals.item(order.index) for order in self._rest.orders}
            proved = bound_from_duals(self._rest, duals, bound - offset, incumbent.steps)
            proved = min(value, proved + offset)
            certificate, bound = {"bound": _rounded_down(proved), "duals": duals}, max(bound, proved)
        outcome = Outcome(
            runs=[*self._locked, *runs],
            locked=len(self._locked),
            objective=value,
            bound=None if bound is None else min(bound, value),
            stop_reason=reason,
            effort=self._control.script()["work"] / WORK_PER_EFFORT,
            warnings=warnings,
            prices=incumbent.duals if shadow is None else shadow[0],
            stock_prices=None if shadow is None else shadow[1],
            certificate=certificate,
        )
        document = plan_document(self._problem, outcome)
        if self._previous and self._problem.policy.costs.plan_change:
            document["previous"] = self._previous.patterns
        if self._replanning and self._replanning.pinned:
            document["pinned_runs"] = [len(self._locked) + at + 1 for at in self._replanning.places_in(runs)]
        return document


def _read_locked(problem: Problem, documents: Sequence[Mapping[str, Any]]) -> tuple[list[Run], Problem]:
    """The locked runs, and what is left after them."""
    try:
        runs = read_runs(problem, documents)
        return runs, remainder(problem, runs)
    except VerificationError as fault:
        path = f"locked[{int(run[1]) - 1}]" if (run := re.match(r"run (\d+):", str(fault))) else "locked"
        sentence = f"locked: {fault}. Keep the stocks and orders of locked runs in the job."
        raise InputError(Fault(sentence, path=path)) from None


def _revocable(problem: Problem, locked: Sequence[Run]) -> Fraction:
    """What plugins charge the locked runs as a plan. Further runs may lower that, so no bound counts on it."""
    charges = (term.per_plan for term in problem.terms if term.per_plan and locked)
    return max(Fraction(0), sum((Fraction(charge(locked)) - Fraction(charge([])) for charge in charges), Fraction(0)))


def _with_policy(stopper: Implementation, policy: Policy) -> Implementation:
    if "policy" not in stopper.arguments:
        return stopper
    return evolve(stopper, function=lambda progress: stopper(progress=progress, policy=policy), arguments=("progress",))


def _rounded_down(bound: Any) -> float:
    return float(bound) if float(bound) <= bound else math.nextafter(float(bound), -math.inf)


def _shielded(callback: Callable[[Any], object]) -> Callable[[Any], None]:
    def call(argument: Any) -> None:
        try:
            on_host(callback, argument)
        except Exception as error:
            raise _CallbackFailed(error) from error

    return call
