"""The engine that a host keeps, and the one-call forms of its methods."""

from __future__ import annotations

import copy
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack, overload

from attrs import evolve

from cutwright.audit.options import following
from cutwright.audit.trail import Audit, open_trail
from cutwright.audit.verify import Verdict
from cutwright.basics.cancellation import Cancellation, calling
from cutwright.basics.errors import InputError, about
from cutwright.basics.faults import Fault
from cutwright.engine.given_plan import PlanSource, check_belongs, plan_mapping
from cutwright.engine.sequencing import runs_to_sequence
from cutwright.engine.solving import Solve
from cutwright.exchange.stopping import Progress
from cutwright.model.job import Job
from cutwright.model.plan import Plan
from cutwright.policy import Layers, gather_layers
from cutwright.preparation.prepared import (
    PolicySource,
    Prepared,
    load_registry,
    prepare,
    prepare_layers,
    require_job,
    with_time_limit,
)
from cutwright.registry.calls import brief
from cutwright.registry.registry import Registry


class SolveOptions(TypedDict, total=False):
    """The options of `Engine.solve`, but for `policy`."""

    overrides: Mapping[str, Any] | None
    time_limit: float | None
    audit: Audit | str | os.PathLike[str] | None
    locked: Sequence[Mapping[str, Any]]
    previous: PlanSource | None
    pinned: Iterable[int]
    cancel: Cancellation | None
    on_progress: Callable[[Progress], object] | None
    on_plan: Callable[[Plan], object] | None


class Engine:
    """Plugins and a default policy, for any number of solves in any number of threads.

    A plugin is an object, class or module with hooks, the path of a .py file, or the name of an installed one.
    A policy is a shipped one's name, a path, or a mapping. Raises InputError or PluginError.
    """

    def __init__(self, *, plugins: Iterable[object] = (), policy: PolicySource = None) -> None:
        with about("plugins"):
            self._registry = load_registry(plugins)
        self._policy = policy
        self._turns: dict[Any, Any] = {}

    def solve(
        self,
        job: Job,
        *,
        policy: PolicySource = None,
        overrides: Mapping[str, Any] | None = None,
        time_limit: float | None = None,
        audit: Audit | str | os.PathLike[str] | None = None,
        locked: Sequence[Mapping[str, Any]] = (),
        previous: PlanSource | None = None,
        pinned: Iterable[int] = (),
        cancel: Cancellation | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        on_plan: Callable[[Plan], object] | None = None,
    ) -> Plan:
        """Return the cheapest plan found, verified. Raises InputError, NoPlanError or PluginError.

        `policy` replaces the engine's, and `overrides` maps keys such as "limits.kerf" to values above all layers.
        `locked` are runs of an earlier plan that are cut already or must stay: the plan starts with them.
        `previous` is a plan to start from, mended where the job has changed: a Plan, a mapping or a file's path.
        `pinned` numbers those of its runs, from 1, that stay as they are, at any place in the sequence.
        The callbacks are called from the search, which waits for them. What one raises ends the solve, and is raised.
        """
        started = time.perf_counter()
        job, cancel = require_job(job), _checked(cancel)
        with about("policy"):
            prepared = prepare(job, self._registry, self._chosen(policy), with_time_limit(overrides, time_limit))
        earlier = None if previous is None else plan_mapping(previous, "previous")
        solve = Solve(
            prepared,
            locked=locked,
            previous=earlier,
            pinned=pinned,
            cancel=cancel,
            on_progress=on_progress,
            on_plan=on_plan,
            started=started,
        )
        return _recorded(solve, audit, earlier)

    async def solve_async(self, job: Job, *, policy: PolicySource = None, **options: Unpack[SolveOptions]) -> Plan:
        """`solve` in a thread of its own, with the task's context variables. Cancelling the task ends the search.

        The callbacks run in the event loop, and may be coroutine functions. Eight solves run at once, and others wait.
        """
        from cutwright.engine.waiting import in_loop, in_own_thread

        # The caller's Cancellation may serve other solves too, which this task's end must not cancel.
        own = Cancellation()
        with calling(_checked(options.get("cancel")) or Cancellation(), own.cancel):
            options["cancel"] = own
            options["on_progress"] = in_loop(options.get("on_progress"))
            options["on_plan"] = in_loop(options.get("on_plan"))
            return await in_own_thread(self._turns, lambda: self.solve(job, policy=policy, **options), own.cancel)

    def evaluate(
        self, job: Job, plan: PlanSource, *, policy: PolicySource = None, overrides: Mapping[str, Any] | None = None
    ) -> Plan:
        """Cost a plan's runs as they stand, and list its `breaches`. Raises InputError or PluginError.

        `plan` is a Plan, a mapping or a file's path, and needs only `runs`. The policy is chosen as for `verify`.
        """
        from cutwright.engine.evaluating import evaluate_prepared

        document = plan_mapping(plan)
        prepared, held = self._prepare_for(job, document, self._chosen(policy), overrides)
        differs = held and job.policy is not None and not self._is_the_jobs(job, prepared)
        note = "The plan was costed under the policy that it holds, which is not the job's own."
        return evaluate_prepared(prepared, document, [note] if differs else [])

    def sequence(
        self,
        job: Job,
        plan: PlanSource,
        *,
        policy: PolicySource = None,
        overrides: Mapping[str, Any] | None = None,
        time_limit: float | None = None,
        audit: Audit | str | os.PathLike[str] | None = None,
        cancel: Cancellation | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Plan:
        """Return a plan's runs in their cheapest sequence, verified. Raises InputError, NoPlanError or PluginError.

        `plan` needs only `runs`. Each keeps its stock, pieces and count, and its first `locked_runs` stay first.
        The options are those of `solve`. Other patterns may cost less, so the result states no lower bound.
        """
        started = time.perf_counter()
        job, cancel, document = require_job(job), _checked(cancel), plan_mapping(plan)
        with about("policy"):
            prepared = prepare(job, self._registry, self._chosen(policy), with_time_limit(overrides, time_limit))
        locked, given = runs_to_sequence(prepared.problem, document)
        solve = Solve(prepared, locked=locked, given=given, cancel=cancel, on_progress=on_progress, started=started)
        return _recorded(solve, audit)

    def load_plan(
        self, plan: PlanSource, job: Job, *, policy: PolicySource = None, overrides: Mapping[str, Any] | None = None
    ) -> Plan:
        """A stored plan of the job, verified, for `save_plan` and the like. Raises InputError or PluginError.

        It is read under the policy that it holds, unless one is given here. Bare runs are evaluated.
        """
        from cutwright.engine.stored_plan import restore

        if isinstance(plan, Job):
            raise InputError(Fault("the plan comes first, as in load_plan(path, job).", path="plan"))
        document = plan_mapping(plan)
        if policy is None and not overrides and isinstance(document.get("policy"), Mapping):
            return restore(self._prepare_for(job, document, None, None)[0], document)
        return restore(self._prepare_for(job, document, self._chosen(policy), overrides)[0], document)

    def _chosen(self, policy: PolicySource) -> PolicySource:
        return self._policy if policy is None else policy

    def _prepare_for(
        self, job: Job, plan: Mapping[str, Any], policy: PolicySource, overrides: Mapping[str, Any] | None
    ) -> tuple[Prepared, bool]:
        """The problem, and whether it is under the policy that the plan holds."""
        check_belongs(require_job(job), plan)
        with about("policy"):
            layers, held = layers_for(job, policy, overrides, plan)
            return prepare_layers(layers, self._registry), held

    def _is_the_jobs(self, job: Job, prepared: Prepared) -> bool:
        """Whether the job's own policy comes to the same, however the search was limited."""
        try:
            own = prepare(job, self._registry).problem.policy
        except InputError:
            return False
        return evolve(own, search=prepared.problem.policy.search) == prepared.problem.policy

    def verify(
        self,
        job: Job,
        plan: Plan | Mapping[str, Any],
        *,
        policy: PolicySource = None,
        overrides: Mapping[str, Any] | None = None,
        audit: Audit | str | os.PathLike[str] | None = None,
        strict: bool = False,
        report: str | os.PathLike[str] | None = None,
    ) -> Verdict:
        """Recheck a plan, the vetoes of the engine's plugins and, with `audit`, its trail. Raises VerificationError.

        Given no policy here or in the engine, and no overrides, it uses the one that the plan holds, and says so.
        `strict` also fails a policy that departs from the job's own, and a bound that neither duals nor a replay
        confirm. `report` names an HTML file for the audit page, which is written even if the plan fails.
        """
        from cutwright.engine.verifying import Terms, examine

        policy = self._chosen(policy)
        terms = Terms(registry=self._registry, policy=policy, overrides=overrides, audit=audit, strict=strict)
        return examine(job, plan, terms, report)[0]


def layers_for(
    job: Job, policy: PolicySource, overrides: Mapping[str, Any] | None, plan: Mapping[str, Any]
) -> tuple[Layers, bool]:
    """The layers to judge a plan by, and whether they are the policy that it holds, as they are if none is given."""
    if policy is None and not overrides and isinstance(plan.get("policy"), Mapping):
        return gather_layers(evolve(job, policy=None), plan["policy"], only=()), True
    return gather_layers(job, policy, overrides), False


def _recorded(solve: Solve, audit: Audit | str | os.PathLike[str] | None, previous: object = None) -> Plan:
    with about("audit"):
        trail = open_trail(following(audit, previous))
    with trail as opened:
        return solve.run(opened)


def _checked(cancel: Cancellation | None) -> Cancellation | None:
    if cancel is not None and not isinstance(cancel, Cancellation):
        raise InputError(Fault(f"cancel must be a cutwright.Cancellation, not {brief(cancel)}.", path="cancel"))
    return cancel


def registry_of(engine: Engine) -> Registry:
    return engine._registry  # noqa: SLF001 - as a member, this would be public


def solve(
    job: Job, policy: PolicySource = None, *, plugins: Iterable[object] = (), **options: Unpack[SolveOptions]
) -> Plan:
    """Solve with a new Engine. The options are those of `Engine.solve`."""
    return Engine(plugins=plugins, policy=policy).solve(job, **options)


def verify(
    job: Job,
    plan: Plan | Mapping[str, Any],
    policy: PolicySource = None,
    *,
    plugins: Iterable[object] = (),
    overrides: Mapping[str, Any] | None = None,
    audit: Audit | str | os.PathLike[str] | None = None,
    strict: bool = False,
    report: str | os.PathLike[str] | None = None,
) -> Verdict:
    """Verify with a new Engine, as `Engine.verify` does."""
    engine = Engine(plugins=plugins, policy=policy)
    return engine.verify(job, plan, overrides=overrides, audit=audit, strict=strict, report=report)


def evaluate(
    job: Job,
    plan: PlanSource,
    policy: PolicySource = None,
    *,
    plugins: Iterable[object] = (),
    overrides: Mapping[str, Any] | None = None,
) -> Plan:
    """Evaluate with a new Engine, as `Engine.evaluate` does."""
    return Engine(plugins=plugins, policy=policy).evaluate(job, plan, overrides=overrides)


def sequence(
    job: Job,
    plan: PlanSource,
    policy: PolicySource = None,
    *,
    plugins: Iterable[object] = (),
    overrides: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    audit: Audit | str | os.PathLike[str] | None = None,
) -> Plan:
    """Put runs in sequence with a new Engine, as `Engine.sequence` does."""
    engine = Engine(plugins=plugins, policy=policy)
    return engine.sequence(job, plan, overrides=overrides, time_limit=time_limit, audit=audit)


@overload
def load_plan(plan: PlanSource) -> dict[str, Any]: ...
@overload
def load_plan(plan: PlanSource, job: Job, *, plugins: Iterable[object] = ()) -> Plan: ...
def load_plan(plan: PlanSource, job: Job | None = None, *, plugins: Iterable[object] = ()) -> Plan | dict[str, Any]:
    """Read a stored plan from its file or its dictionary, as `Engine.load_plan` does. Raises InputError.

    Without its job there is only its dictionary, unchecked: enough for `evaluate`, `verify` and `solve(previous=)`.
    """
    if job is None:
        return copy.deepcopy(dict(plan_mapping(plan)))
    return Engine(plugins=plugins).load_plan(plan, job)
