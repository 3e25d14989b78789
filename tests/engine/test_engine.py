import asyncio
import gc
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import structlog

import cutwright
from cutwright import Job
from support.embedding import endless, events, rolls, solve, threes


class Shuns:
    """Keeps one order out of patterns of more than two pieces."""

    def __init__(self, order):
        self.order = order

    @cutwright.hookimpl
    def accept_pattern(self, pattern):
        if self.order in pattern.counts and sum(pattern.counts.values()) > 2:
            return cutwright.Rejection(f"{self.order} needs room")


def together(tasks):
    start = threading.Barrier(len(tasks))
    with ThreadPoolExecutor(len(tasks)) as pool:
        return list(pool.map(lambda task: (start.wait(), task())[1], tasks))


def test_eight_solves_in_eight_threads_with_different_plugins_give_what_they_give_alone():
    tasks = [lambda n=n: solve(rolls(orders=8), plugins=[Shuns(f"r{n}")]).to_json() for n in range(8)]
    alone = [task() for task in tasks]
    assert len(set(alone)) == 8
    assert together(tasks) == alone


def test_one_engine_serves_many_threads():
    engine = cutwright.Engine(plugins=[Shuns("r0")], policy={"search": {"effort": 0.02, "time_limit": 300}})
    tasks = [lambda n=n: engine.solve(Job.from_dict(rolls(n))).to_json() for n in range(4)]
    assert together(tasks) == [task() for task in tasks]


@pytest.mark.skipif(sys.platform != "linux", reason="reads the resident size from /proc")
def test_a_thousand_solves_do_not_grow_memory(tmp_path):
    audit = cutwright.Audit(tmp_path / "t", overwrite=True)

    def after(numbers):
        for n in numbers:  # each job differs, so that no cache can hide, and needs the LP
            orders = [{"width": 5100 + n, "quantity": 9}, {"width": 3400 + n % 50, "quantity": 21}]
            plan = solve({"stocks": [{"width": 10_000}], "orders": orders}, plugins=[Shuns("none")], audit=audit)
            assert plan.objective == 15
        gc.collect()
        return sys.getallocatedblocks(), int(Path("/proc/self/statm").read_text().split()[1]), threading.active_count()

    blocks, pages, threads = after(range(200))
    more_blocks, more_pages, more_threads = after(range(200, 1200))
    assert more_blocks - blocks < 1000  # not even one Python object a solve
    assert more_pages - pages < 500
    assert more_threads <= threads


HOST = """
import decimal, gc, logging, os, random, signal, sys, threading, warnings
import numpy, structlog, yaml
from ortools.linear_solver import pywraplp

def state():
    return [
        structlog.is_configured(), repr(structlog.get_config()), logging.root.handlers[:], logging.root.level,
        [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)], dict(os.environ), os.getcwd(),
        random.getstate(), repr(numpy.random.get_state()), numpy.geterr(), repr(decimal.getcontext()), sys.path[:],
        sys.getrecursionlimit(), sys.getswitchinterval(), gc.isenabled(), gc.get_threshold(), warnings.filters[:],
        threading.active_count(), repr(yaml.SafeLoader.yaml_implicit_resolvers), sys.excepthook, os.listdir(),
    ]

before = state()
import cutwright
for job in JOBS:
    audit = cutwright.Audit(TRAIL, overwrite=True)
    cutwright.solve(cutwright.Job.from_dict(job), time_limit=300, overrides={"search.effort": 0.15}, audit=audit)
assert [(a, b) for a, b in zip(before, state()) if a != b] == []
"""


def test_importing_and_solving_change_nothing_global_and_print_nothing(tmp_path):
    jobs = [{**rolls(), "policy": "paper-mill"}, endless("corrugator"), endless("sheet")]
    (tmp_path / "host").mkdir()
    code = f"JOBS, TRAIL = {jobs!r}, {str(tmp_path / 't')!r}\n{HOST}"
    host = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path / "host")
    assert (host.stdout, host.stderr, host.returncode) == ("", "", 0)


def test_callbacks_see_progress_and_each_better_plan():
    plans, reports = [], []
    final = solve(rolls(costs={"pattern_change": 150}), 0.1, on_plan=plans.append, on_progress=reports.append)
    costs = [cutwright.verify(plan.job, plan).cost for plan in plans]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == final.objective == reports[-1].best


def test_a_callbacks_error_is_the_callers_own():
    with pytest.raises(ZeroDivisionError):
        solve(rolls(), on_plan=lambda plan: 1 / 0)


def test_cancelling_from_another_thread_returns_the_best_plan():
    cancel, found = cutwright.Cancellation(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solve, endless(), 100, cancel=cancel, on_plan=lambda plan: found.set())
        found.wait(120)
        cancel.cancel()
    assert future.result().stop_reason == "cancelled"


def test_asyncio_runs_callbacks_in_the_loop():
    seen = []

    async def on_plan(plan):
        await asyncio.sleep(0)
        seen.append((threading.current_thread(), plan.objective))

    plan = asyncio.run(cutwright.Engine().solve_async(Job.from_dict(threes(4)), on_plan=on_plan))
    assert seen == [(threading.current_thread(), plan.objective)]


def test_cancelling_a_task_ends_its_search_and_no_other(tmp_path):
    shared = cutwright.Cancellation()

    async def host():
        found, job = asyncio.Event(), Job.from_dict(endless(time_limit=300))
        options = {"audit": tmp_path / "t", "cancel": shared, "on_plan": lambda plan: found.set()}
        task = asyncio.create_task(cutwright.Engine().solve_async(job, **options))
        await found.wait()
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        return events(tmp_path / "t", "solve_finished")

    assert asyncio.run(host())[0]["stop_reason"] == "cancelled"
    assert not shared.cancelled


def test_the_hosts_logger_gets_the_very_lines_of_the_file(tmp_path):
    capture = structlog.testing.LogCapture()
    logger = structlog.wrap_logger(None, processors=[capture]).bind(tenant="north")
    solve(rolls(), audit=cutwright.Audit(tmp_path / "t", logger=logger))
    extra = {"tenant": "north", "log_level": "info"}
    assert capture.entries == [line | extra for line in cutwright.read_trail(tmp_path / "t")]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cutwright.solve(threes(1)), "must be a cutwright.Job"),
        (lambda: cutwright.Engine(plugins="veto.py"), "must be a list"),
        (lambda: solve(threes(1), cancel=threading.Event()), "must be a cutwright.Cancellation"),
        (lambda: solve(threes(1), audit=3), "must be a path"),
        (lambda: cutwright.verify(Job.from_dict(threes(1)), "plan.json"), "must be a cutwright.Plan"),
    ],
)
def test_a_wrong_argument_is_an_input_error(call, message):
    with pytest.raises(cutwright.InputError, match=message):
        call()


def test_every_public_name_exists_and_is_typed():
    assert all(getattr(cutwright, name).__doc__ for name in set(cutwright.__all__) - {"Status"})  # an alias has none
    assert Path(cutwright.__file__).with_name("py.typed").exists()
