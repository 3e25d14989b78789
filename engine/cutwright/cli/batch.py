"""`cutwright batch`."""

from __future__ import annotations

import logging
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from cutwright.basics.errors import CutwrightError, InputError
from cutwright.cli import _report, say
from cutwright.cli.inputs import add_input_arguments, read_overrides
from cutwright.cli.session import at_least, read_job, require_extra, writers_of
from cutwright.cli.trail_flags import add_key_arguments, add_signing_arguments, read_keys, refuse_keys_without_trail
from cutwright.engine.batch import BatchResult, solve_each
from cutwright.engine.workers import WorkerPool, default_workers
from cutwright.model.job import Job
from cutwright.policy import gather_layers
from cutwright.preparation.prepared import load_registry, with_time_limit
from cutwright.registry.registry import Registry
from cutwright.report.outputs import Writer, check_output, save_plan, write_whole
from cutwright.report.text import counted, number, printable


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("jobs", metavar="JOB", type=Path, nargs="+", help="jobs or tables of orders, as solve takes them")
    add("--out-dir", metavar="FOLDER", type=Path, required=True, help="where each job's NAME.plan.json goes")
    add("--format", metavar="ENDING", action="append", default=[], help="also write this format, such as html")
    add("--time-limit", metavar="S", help="seconds for each job (default: its policy's, or 10)")
    add("--workers", metavar="N", type=at_least(1), help="how many local processes (default: half the cores)")
    add("--cluster", metavar="ADDRESS|local", help="run on this Dask scheduler, or on a cluster started here")
    add("--audit", action="store_true", help="write each job's NAME.trail.jsonl")
    add("--overwrite-audit", action="store_true", help="replace trails that exist")
    add_key_arguments(parser)
    add_signing_arguments(parser)
    add_input_arguments(parser, job=False)


def run(arguments: Namespace) -> int:
    """The status is that of the first job that failed, in the sequence given."""
    if not arguments.audit:
        refuse_keys_without_trail(arguments)
    audit = read_keys(arguments) if arguments.audit else None
    overrides = with_time_limit(read_overrides(arguments), arguments.time_limit)
    plugins = [os.path.abspath(name) if name.endswith(".py") else name for name in arguments.plugin]
    batch = _Batch(arguments, load_registry(arguments.plugin))
    with _executor(arguments.cluster, arguments.workers) as executor:
        for result in solve_each(batch.read(), executor, arguments.policy, plugins, overrides, audit):
            batch.save(result)
    print(f"{len(arguments.jobs) - len(batch.failed)} of {counted(len(arguments.jobs), 'job')} planned.")
    return next((batch.failed[path] for path in arguments.jobs if path in batch.failed), 0)


class _Batch:
    """The files of a batch. Whatever goes wrong with one job's is told, and ends only that job."""

    def __init__(self, arguments: Namespace, registry: Registry) -> None:
        self.failed: dict[Path, int] = {}
        self._arguments, self._registry = arguments, registry
        self._endings = ["json", *(ending.lstrip(".") for ending in arguments.format)]
        self._read: list[tuple[Path, Mapping[str, Writer]]] = []
        names: dict[str, Path] = {}
        for path in arguments.jobs:
            if (other := names.setdefault(path.stem.casefold(), path)) is not path:
                raise InputError(f"{other} and {path} would be written to the same files. Rename one.")
        try:
            arguments.out_dir.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--out-dir: {arguments.out_dir} cannot be made ({error.strerror}).") from None

    def read(self) -> Iterator[Job]:
        arguments = self._arguments
        for path in arguments.jobs:
            with self._about(path):
                inputs = read_job(Namespace(**vars(arguments), job=path), self._registry)
                job, named = inputs.job, gather_layers(inputs.job, inputs.policy, inputs.overrides).plugins
                writers = writers_of(self._registry.extended((), named))
                for ending in self._endings:
                    check_output(self._output(path, f"plan.{ending}"), job.kind, writers)
                trail = self._output(path, "trail.jsonl")
                if arguments.audit and not arguments.overwrite_audit and trail.exists():
                    raise InputError(f"{trail}: a trail is already there. Move it, or allow --overwrite-audit.")
            if path not in self.failed:
                self._read.append((path, writers))
                yield job

    def save(self, result: BatchResult) -> None:
        (path, writers), plan = self._read[result.index], result.plan
        with self._about(path):
            if result.trail is not None:
                write_whole(self._output(path, "trail.jsonl"), result.trail)
            if plan is None:
                assert result.error is not None
                raise result.error
            for ending in self._endings:
                save_plan(plan, self._output(path, f"plan.{ending}"), writers)
            for warning in plan.warnings:
                say(f"warning: {path}: {warning}")
            figures = f"cost {number(plan.cost['total'], 2)}, {counted(len(plan.runs), 'run')}"
            print(printable(f"{path}: {plan.status}, {figures}"), flush=True)

    def _output(self, job: Path, ending: str) -> Path:
        return Path(self._arguments.out_dir, f"{job.stem}.{ending}")

    @contextmanager
    def _about(self, path: Path) -> Iterator[None]:
        try:
            yield
        except CutwrightError as error:
            print(printable(f"{path}: failed"), flush=True)
            self.failed[path] = _report(error)


@contextmanager
def _executor(cluster: str | None, workers: int | None) -> Iterator[Executor]:
    if cluster is None:
        with WorkerPool(workers or default_workers()) as pool:
            yield pool
        return
    if workers is not None and cluster != "local":
        raise InputError("--workers counts local processes, but --cluster names a scheduler. Drop one of them.")
    require_extra("cluster", "distributed")
    from distributed import Client, LocalCluster

    with ExitStack() as cleanup:
        try:
            scheduler = cluster
            if cluster == "local":
                sizes = {"n_workers": workers or default_workers(), "threads_per_worker": 1}
                quiet = {"dashboard_address": None, "silence_logs": logging.ERROR}
                scheduler = cleanup.enter_context(LocalCluster(host="127.0.0.1", **sizes, **quiet))
            client = cleanup.enter_context(Client(scheduler, set_as_default=False))
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"--cluster: {cluster} cannot be used ({error}). Check that its scheduler runs.") from None
        yield client.get_executor(pure=False)
