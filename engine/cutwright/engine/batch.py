"""Solve many jobs on an executor.

Files are read where the batch is started, and plans and trails come back as values, so workers need no shared disk.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Executor, Future, as_completed
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from attrs import evolve, field, frozen

from cutwright.audit.options import held
from cutwright.audit.trail import Audit, Trail
from cutwright.basics.errors import CutwrightError, InputError
from cutwright.engine.solving import Solve
from cutwright.engine.workers import WorkerError, WorkerPool, default_workers
from cutwright.io import load_job
from cutwright.model.job import Job
from cutwright.model.plan import Plan
from cutwright.policy import Layers, gather_layers
from cutwright.preparation.prepared import (
    PolicySource,
    load_registry,
    plugin_list,
    prepare_layers,
    require_job,
    with_time_limit,
)
from cutwright.registry.calls import brief

JobSource = Job | Mapping[str, Any] | str | os.PathLike[str]


@frozen
class BatchResult:
    """What came of one job: its `plan`, or the `error` that `solve` would have raised."""

    index: int = 0
    """The job's place among those given, from 0."""
    plan: Plan | None = None
    error: CutwrightError | None = None
    trail: bytes | None = field(default=None, repr=False)
    """The trail file's content, if trails were asked for and the search began."""


def solve_many(
    jobs: Iterable[JobSource],
    policy: PolicySource = None,
    *,
    plugins: Iterable[object] = (),
    overrides: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    trails: bool | Audit = False,
    trail_key: str | bytes | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    on_result: Callable[[BatchResult], object] | None = None,
) -> list[BatchResult]:
    """Solve jobs, dictionaries or job files side by side, and return a result for each, in their sequence.

    A job that fails has an `error`, and stops no other. Without an `executor`, so many local processes as `workers`
    are started, and the calling script needs the usual `if __name__ == "__main__":`. Plugins must be picklable.
    `trails` may be an Audit, whose keys then sign each trail. `on_result` is called in the caller's thread as each
    job ends. Raises InputError or PluginError for what is wrong with all jobs alike.
    """
    _check_arguments(jobs, executor, workers)
    audit, results = _audit(trails, trail_key), []
    with ExitStack() as cleanup:
        executor = executor or cleanup.enter_context(WorkerPool(workers or default_workers()))
        each = solve_each(jobs, executor, policy, plugins, with_time_limit(overrides, time_limit), audit)
        for result in cleanup.enter_context(closing(each)):
            results.append(result)
            if on_result:
                on_result(result)
    return sorted(results, key=lambda result: result.index)


def solve_each(
    jobs: Iterable[JobSource],
    executor: Executor,
    policy: PolicySource,
    plugins: Iterable[object],
    overrides: Mapping[str, Any] | None,
    audit: Audit | None,
) -> Generator[BatchResult, None, None]:
    """Yield each result as it comes, and keep none. Closing this cancels the jobs that have not begun."""
    plugins = plugin_list(plugins)
    load_registry(plugins).extended((), gather_layers(Job(stocks=(), orders=()), policy, overrides).plugins)
    waiting: dict[Future[BatchResult], int] = {}
    try:
        for index, source in enumerate(jobs):
            try:
                layers = gather_layers(_job(source), policy, overrides)
                waiting[executor.submit(partial(solve_apart, layers, plugins, audit))] = index
            except Exception as error:
                yield BatchResult(index, error=_failure(error))
        for future in as_completed(waiting):
            try:
                result = future.result()
            except Exception as error:
                result = BatchResult(error=_failure(error))
            yield evolve(result, index=waiting.pop(future))
    finally:
        for future in waiting:
            future.cancel()


def solve_apart(layers: Layers, plugins: Iterable[object], audit: Audit | None) -> BatchResult:
    """One solve in a worker, whose every outcome is a value that can be sent back. It writes no file."""
    trail = None if audit is None else held(audit)
    try:
        registry, started = load_registry(plugins), time.perf_counter()
        solve = Solve(prepare_layers(layers, registry), started=started)
        with Trail(trail or Audit()) as opened:
            result = BatchResult(plan=solve.run(opened))
    except CutwrightError as error:
        result = BatchResult(error=error)
    return evolve(result, trail=trail.stream.getvalue() or None) if trail else result


def _audit(trails: bool | Audit, key: str | bytes | None) -> Audit | None:
    if not isinstance(trails, Audit):
        return Audit(key=key) if trails or key is not None else None
    if trails.path is not None or trails.logger is not None:
        raise InputError("trails: each result holds its own trail, so give an Audit with keys, but no path or logger.")
    return trails if key is None else evolve(trails, key=key)


def _check_arguments(jobs: object, executor: object, workers: object) -> None:
    if isinstance(jobs, str | Mapping) or not isinstance(jobs, Iterable):
        raise InputError(f"jobs must be a list of jobs, not {brief(jobs)}.")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {brief(executor)}. "
            "For a Dask client, give client.get_executor()."
        )
    if workers is not None and (executor is not None or type(workers) is not int or workers < 1):
        raise InputError("workers is the number of local processes: 1 or more, and only without an executor.")


def _job(source: JobSource) -> Job:
    if isinstance(source, str | os.PathLike):
        return load_job(source)
    return Job.from_dict(source) if isinstance(source, Mapping) else require_job(source)


def _failure(error: Exception) -> CutwrightError:
    if isinstance(error, CutwrightError):
        return error
    return WorkerError(f"the executor could not run the job: {type(error).__name__}: {error}")
