"""Cutwright leaves its host's process, streams and folders as it found them."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType

import pytest

import cutwright
from cutwright.basics.cores import usable_cores
from support.embedding import eventually, saved, solve, threes

HOST = f"""
import multiprocessing, cutwright

def task(job):
    (result,) = cutwright.solve_many([job], plugins=["pooled.py"], workers=1)
    return result.error or result.plan.objective, multiprocessing.current_process().daemon

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(*pool.apply(task, [{threes(2)}]))
"""
POOLED = """
import os, pathlib
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

pool = []

def accept_pattern(pattern):
    pool[:] = pool or [ProcessPoolExecutor(1, get_context("fork"))]
    pathlib.Path("child").write_text(str(pool[0].submit(os.getpid).result()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for a process in /proc")
def test_a_batch_runs_in_a_daemon_and_its_plugins_may_start_processes_which_end_with_it(tmp_path):
    saved(tmp_path / "pooled.py", POOLED)
    command = [sys.executable, saved(tmp_path / "host.py", HOST)]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout == "2.0 True\n"
    child = Path("/proc", (tmp_path / "child").read_text(), "stat")
    assert eventually(lambda: not child.exists() or ") Z " in child.read_text())


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/pod/app", {"pod/cpu.max": "400000 100000", "pod/app/cpu.max": "800000 100000"}, 4),
        (
            "4:cpu,cpuacct:/docker/1",
            {"cpu,cpuacct/cpu.cfs_quota_us": "5000", "cpu,cpuacct/cpu.cfs_period_us": "10000"},
            1,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_cores_are_counted_within_a_containers_quota(tmp_path, monkeypatch, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)), raising=False)
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


def test_a_clash_with_highspy_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", ModuleType("highspy"))

    class Site:
        def accept_pattern(self):
            raise ImportError("libortools.so.9: undefined symbol: _Z19setLocalOptionValue")

    with pytest.raises(cutwright.PluginError, match="another release of highspy"):
        solve(threes(1), plugins=[Site()])


def test_a_solve_prints_nothing(capfd):
    orders = [{"width": width, "quantity": quantity} for width, quantity in ((34, 1915), (60, 2253), (49, 346))]
    policy = {"costs": {"pattern_change": 0.5}, "tolerance": {"over": "5%"}}
    solve({"stocks": [{"width": 100, "cost": 410}], "orders": orders, "policy": policy}, effort=3)
    assert capfd.readouterr() == ("", "")


def test_a_batchs_trail_never_touches_the_temp_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with ThreadPoolExecutor(1) as pool:
        assert b"solve_finished" in cutwright.solve_many([threes(1)], trails=True, executor=pool)[0].trail


def test_plans_and_trails_are_on_the_disk_with_their_names(tmp_path, monkeypatch):
    synced = {}
    monkeypatch.setattr(os, "fsync", lambda file: synced.update({os.fstat(file).st_ino: os.fstat(file).st_size}))
    paths = [tmp_path / "trails" / "trail.jsonl", tmp_path / "plan.json"]
    paths[0].parent.mkdir()
    cutwright.save_plan(solve(threes(1), audit=paths[0]), paths[1])
    for path in paths:
        assert synced[path.stat().st_ino] == path.stat().st_size
        assert path.parent.stat().st_ino in synced or sys.platform == "win32"
