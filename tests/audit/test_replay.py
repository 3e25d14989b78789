import json
from pathlib import Path

import pytest

import cutwright
from cutwright.audit.events import runtime_versions
from cutwright.cli import main
from support.embedding import NO_TWINS, NoTwins, endless, events, rolls, saved, solve


@pytest.mark.parametrize("kind", ["linear", "corrugator", "sheet"])
def test_a_solve_that_the_clock_stopped_on_two_threads_is_replayed(kind, tmp_path):
    job = cutwright.Job.from_dict(endless(kind, threads=2))
    plan = cutwright.solve(job, time_limit=1, audit=tmp_path / "t")
    assert plan.stop_reason == "time limit"
    assert cutwright.replay(tmp_path / "t").to_dict() == plan.to_dict()


@pytest.mark.parametrize("kind", ["linear", "corrugator", "sheet"])
def test_the_same_job_seed_and_effort_give_the_same_plan(kind):
    first, second = (solve(endless(kind, seed=7), effort=0.2) for _ in range(2))
    assert first.stop_reason == "effort limit"
    assert first.to_dict() == second.to_dict()


def test_a_cancelled_replanning_is_replayed(tmp_path):
    locked, cancel = solve(endless()).runs[:3], cutwright.Cancellation()
    plan = solve(endless(), 50, locked=locked, cancel=cancel, on_plan=lambda _: cancel.cancel(), audit=tmp_path / "t")
    assert plan.stop_reason == "cancelled"
    assert cutwright.replay(tmp_path / "t").to_dict() == plan.to_dict()


def test_a_replay_loads_only_the_plugin_files_that_its_caller_names(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved(Path("veto.py"), NO_TWINS + "\nopen('loaded', 'w').close()")
    saved(Path("job.json"), rolls(search={"effort": 0.03}))
    assert main(["solve", "job.json", "--plugin", "veto.py", "--audit", "t.jsonl", "--out", "plan.json"]) == 0
    Path("loaded").unlink()
    assert main(["replay", "t.jsonl", "--out", "again.json"]) == 2
    assert "used the plugins veto" in capsys.readouterr().err
    assert not Path("loaded").exists()
    assert main(["replay", "t.jsonl", "--out", "t.jsonl", "--plugin", "veto.py"]) == 2
    assert main(["replay", "t.jsonl", "--out", "again.json", "--plugin", "veto.py"]) == 0
    assert Path("again.json").read_text() == Path("plan.json").read_text()


def test_a_replay_that_parts_from_the_trail_names_the_line_and_the_changed_plugin(tmp_path):
    class Lenient:
        plugin_name, __version__ = "NoTwins", "2.0"

        def accept_pattern(self):
            return None

    solve(rolls(), plugins=[NoTwins()], audit=tmp_path / "t")
    line = events(tmp_path / "t", "pattern_rejected")[0]["seq"]
    with pytest.raises(cutwright.VerificationError, match=f"line {line}: the replay parts.*NoTwins was None and is 2"):
        cutwright.replay(tmp_path / "t", plugins=[Lenient()])


def test_a_replay_needs_no_policy_file(tmp_path):
    policy = saved(tmp_path / "site.json", {"limits": {"kerf": "0.3 cm"}, "tolerance": {"over": "10%"}})
    plan = solve({**rolls(), "policy": policy}, audit=tmp_path / "t")
    Path(policy).unlink()
    assert json.loads(cutwright.replay(tmp_path / "t").to_json()) == plan.to_dict()


def test_a_replay_that_parts_names_the_library_that_changed(tmp_path, monkeypatch):
    class Fickle:
        refuses = True

        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            return cutwright.Rejection("twins") if self.refuses and max(pattern.counts.values()) > 1 else None

    plugin = Fickle()
    solve(rolls(), plugins=[plugin], audit=tmp_path / "t")
    plugin.refuses, versions = False, runtime_versions()
    monkeypatch.setattr("cutwright.engine.replaying.runtime_versions", lambda: {**versions, "ortools": "99"})
    with pytest.raises(cutwright.VerificationError, match=f"ortools was {versions['ortools']} and is 99"):
        cutwright.replay(tmp_path / "t", plugins=[plugin])


def test_a_replanning_with_pins_and_a_price_on_change_is_verified_and_replayed(tmp_path):
    job = rolls(costs={"plan_change": 5})
    previous = solve(job)
    job["orders"][0]["quantity"] += 9
    plan = solve(job, previous=previous, pinned=[2], audit=tmp_path / "t")
    assert plan.cost["plan_change"] > 0
    assert cutwright.verify(plan.job, plan, audit=tmp_path / "t", strict=True).cost == plan.cost["total"]
    assert cutwright.replay(tmp_path / "t").to_dict() == plan.to_dict()
