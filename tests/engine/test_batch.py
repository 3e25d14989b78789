import json
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import cutwright
from cutwright.cli import main
from support.embedding import NO_TWINS, Fatal, saved, threes

TOO_WIDE = {"stocks": [{"width": 10}], "orders": [{"width": 11, "quantity": 1}]}


def outcomes(results):
    return [result.plan.objective if result.plan else type(result.error).__name__ for result in results]


def check_mixed_batch(tmp_path, **options):
    policy = saved(tmp_path / "site.json", {"limits": {"max_pieces": 1}})
    jobs = [threes(1), {"orders": 3}, saved(tmp_path / "job.json", threes(2)), TOO_WIDE, "absent.json"]
    seen = []
    results = cutwright.solve_many(jobs, policy, trail_key="secret", on_result=seen.append, **options)
    assert outcomes(results) == [3, "InputError", 6, "NoPlanError", "InputError"]
    assert sorted(seen, key=lambda result: result.index) == results
    (tmp_path / "t").write_bytes(results[2].trail)
    plan = results[2].plan
    assert cutwright.verify(plan.job, plan, audit=cutwright.Audit(tmp_path / "t", key="secret")).trail_lines


@pytest.mark.parametrize(
    "executor", [ThreadPoolExecutor, lambda size: ProcessPoolExecutor(size, multiprocessing.get_context("spawn"))]
)
def test_any_executor_will_do_and_one_bad_job_stops_no_other(executor, tmp_path):
    with executor(1) as pool:
        check_mixed_batch(tmp_path, executor=pool)
        assert pool.submit(abs, -1).result() == 1  # it is the caller's, and stays open


def test_a_job_that_kills_its_process_fails_alone():
    before = multiprocessing.active_children()
    results = cutwright.solve_many([threes(1), threes(2, name="fatal"), threes(3)], plugins=[Fatal()], workers=1)
    assert outcomes(results) == [1, "WorkerError", 3]
    assert "died (exit status 9)" in str(results[1].error)
    assert multiprocessing.active_children() == before


def test_a_dask_cluster_serves_both_the_function_and_the_command(tmp_path, monkeypatch, capsys):
    from distributed import Client, LocalCluster

    monkeypatch.chdir(tmp_path)
    with (
        LocalCluster(host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        check_mixed_batch(tmp_path, executor=client.get_executor())
        with pytest.raises(cutwright.InputError, match="get_executor"):
            cutwright.solve_many([], executor=client)
        jobs = [saved(Path(f"j{n}.json"), threes(n)) for n in range(1, 7)]
        plugin = saved(Path("veto.py"), NO_TWINS + "\nimport os; open(f'pid{os.getpid()}', 'w').close()")
        arguments = ["--plugin", plugin, "--set", "search.effort=0.01", "--cluster", cluster.scheduler_address]
        assert main(["batch", *jobs, "--out-dir", "out", *arguments]) == 0
        workers = {f"pid{pid}" for pid in client.run(__import__("os").getpid).values()}
    assert workers & {path.name for path in tmp_path.iterdir()}
    assert [json.loads(Path(f"out/j{n}.plan.json").read_text())["objective"] for n in (1, 6)] == [3, 18]
    assert "6 of 6 jobs planned" in capsys.readouterr().out


def test_the_command_starts_a_cluster_of_its_own(tmp_path):
    job = saved(tmp_path / "a.json", threes(2))
    command = [sys.executable, "-m", "cutwright", "batch", job, "--out-dir", tmp_path, "--cluster", "local"]
    told = subprocess.run([*command, "--workers", "1"], capture_output=True, text=True, check=True)
    assert "a.json: optimal, cost 2, 1 run" in told.stdout


def test_the_command_writes_plans_and_trails_and_tells_of_each_failure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    jobs = [saved(Path("wide.json"), TOO_WIDE), saved(Path("bad.json"), "{"), saved(Path("good.json"), threes(2))]
    command = ["batch", *jobs, "--out-dir", "out", "--audit", "--format", "csv", "--workers", "1"]
    assert main(command) == 3
    told = capsys.readouterr()
    assert "1 of 3 jobs planned" in told.out
    assert "bad.json, line 1" in told.err
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "good.plan.csv",
        "good.plan.json",
        "good.trail.jsonl",
    ]
    assert main(["verify", "good.json", "out/good.plan.json", "--audit", "out/good.trail.jsonl"]) == 0
    assert main(["batch", "good.json", "--out-dir", "out", "--audit"]) == 2
    assert "a trail is already there" in capsys.readouterr().err
    assert main(["batch", "good.json", "sub/good.yaml", "--out-dir", "out"]) == 2
    assert "the same files" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"policy": "no-such"}, {"plugins": ["no-such"]}, {"workers": 0}])
def test_what_is_wrong_with_all_jobs_is_raised_at_once(options):
    with pytest.raises(cutwright.InputError):
        cutwright.solve_many([threes(1)], **options)


def test_a_script_without_the_main_guard_is_told_so(tmp_path):
    script = saved(tmp_path / "host.py", f"import cutwright; print(cutwright.solve_many([{threes(1)}])[0].error)")
    (told,) = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout.splitlines()
    assert 'if __name__ == "__main__"' in told


def test_a_batch_signs_its_trails(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["keygen", "plant"]) == 0
    job = saved(Path("job.json"), threes(1))
    assert main(["batch", job, "--out-dir", ".", "--sign-key", "plant.key"]) == 2
    assert main(["batch", job, "--out-dir", ".", "--sign-key", "plant.key", "--audit", "--workers", "1"]) == 0
    with ThreadPoolExecutor(1) as pool:
        (result,) = cutwright.solve_many([job], trails=cutwright.Audit(sign_key="plant.key"), executor=pool)
    Path("own.jsonl").write_bytes(result.trail)
    for plan, trail in (result.plan, "own.jsonl"), (json.loads(Path("job.plan.json").read_text()), "job.trail.jsonl"):
        assert cutwright.verify(result.plan.job, plan, audit=cutwright.Audit(trail, public_key="plant.pub")).signed_by
