"""The engine that a host keeps, and the one-call forms of its methods."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

from attrs import evolve

from cutwright.audit.record import check_tie, read_record
from cutwright.audit.trail import Audit, open_trail
from cutwright.audit.verify import Verdict, verify_plan
from cutwright.basics.cancellation import Cancellation, calling
from cutwright.basics.errors import InputError
from cutwright.engine.solving import Solve
from cutwright.exchange.stopping import Progress
from cutwright.model.job import Job
from cutwright.model.plan import Plan
from cutwright.policy import gather_layers
from cutwright.preparation.prepared import (
    PolicySource,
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
    cancel: Cancellation | None
    on_progress: Callable[[Progress], object] | None
    on_plan: Callable[[Plan], object] | None


class Engine:
    """Plugins and a default policy, for any number of solves in any number of threads.

    A plugin is an object, class or module with hooks, the path of a .py file, or the name of an installed one.
    A policy is a shipped one's name, a path, or a mapping. Raises InputError or PluginError.
    """

    def __init__(self, *, plugins: Iterable[object] = (), policy: PolicySource = None) -> None:
        self._registry = load_registry(plugins)
        self._policy = policy

    def solve(
        self,
        job: Job,
        *,
        policy: PolicySource = None,
        overrides: Mapping[str, Any] | None = None,
        time_limit: float | None = None,
        audit: Audit | str | os.PathLike[str] | None = None,
        locked: Sequence[Mapping[str, Any]] = (),
        cancel: Cancellation | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        on_plan: Callable[[Plan], object] | None = None,
    ) -> Plan:
        """Return the cheapest plan found, verified. Raises InputError, NoPlanError or PluginError.

        `policy` replaces the engine's, and `overrides` maps keys such as "limits.kerf" to values above all layers.
        `locked` are runs of an earlier plan that are cut already or must stay: the plan starts with them.
        The callbacks are called from the search, which waits for them. What one raises ends the solve, and is raised.
        """
        started = time.perf_counter()
        if cancel is not None and not isinstance(cancel, Cancellation):
            raise InputError(f"cancel must be a cutwright.Cancellation, not {brief(cancel)}.")
        policy = self._policy if policy is None else policy
        prepared = prepare(job, self._registry, policy, with_time_limit(overrides, time_limit))
        solve = Solve(prepared, locked=locked, cancel=cancel, on_progress=on_progress, on_plan=on_plan, started=started)
        with open_trail(audit) as trail:
            return solve.run(trail)

    async def solve_async(self, job: Job, *, policy: PolicySource = None, **options: Unpack[SolveOptions]) -> Plan:
        """`solve` in a thread of the loop's executor. Cancelling the task ends the search.

        The callbacks run in the event loop, and may be coroutine functions.
        """
        import asyncio

        loop, own = asyncio.get_running_loop(), Cancellation()

        def in_loop(callback: Callable[[Any], object] | None) -> Callable[[Any], object] | None:
            async def call(argument: Any) -> None:
                if callback and asyncio.iscoroutine(result := callback(argument)):
                    await result

            return callback and (lambda argument: asyncio.run_coroutine_threadsafe(call(argument), loop).result())

        # The caller's Cancellation may serve other solves too, which this task's end must not cancel.
        with calling(options.get("cancel") or Cancellation(), own.cancel):
            options["cancel"] = own
            options["on_progress"] = in_loop(options.get("on_progress"))
            options["on_plan"] = in_loop(options.get("on_plan"))
            search = loop.run_in_executor(None, lambda: self.solve(job, policy=policy, **options))
            try:
                return await asyncio.shield(search)
            except asyncio.CancelledError:
                own.cancel()
                await asyncio.gather(search, return_exceptions=True)  # so that its trail is closed when the task ends
                raise

    def verify(
        self,
        job: Job,
        plan: Plan | Mapping[str, Any],
        *,
        policy: PolicySource = None,
        overrides: Mapping[str, Any] | None = None,
        audit: Audit | str | os.PathLike[str] | None = None,
    ) -> Verdict:
        """Recheck a plan and, with `audit`, its trail. Raises VerificationError if anything in them is wrong.

        Given no policy here or in the engine, and no overrides, it uses the one that the plan holds, and says so.
        """
        job, document = require_job(job), plan.to_dict() if isinstance(plan, Plan) else plan
        if not isinstance(document, Mapping):
            raise InputError(f"the plan must be a cutwright.Plan or its dictionary, not {brief(plan)}.")
        policy, notes = self._policy if policy is None else policy, []
        if policy is None and not overrides and isinstance(document.get("policy"), Mapping):
            layers = gather_layers(evolve(job, policy=None), document["policy"], only=())
            notes.append("No policy was given, so the plan was checked against the policy that it holds.")
        else:
            layers = gather_layers(job, policy, overrides)
        verdict = verify_plan(prepare_layers(layers, self._registry).problem, document)
        if audit is not None:
            record = read_record(audit)
            check_tie(record, job, document)
            verdict = evolve(verdict, trail_lines=record.finished["seq"])
        return evolve(verdict, notes=(*notes, *verdict.notes))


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
) -> Verdict:
    """Verify with a new Engine, as `Engine.verify` does."""
    return Engine(plugins=plugins, policy=policy).verify(job, plan, overrides=overrides, audit=audit)
