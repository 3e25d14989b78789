"""No accepted job is lost, whatever befalls the service, and the last release's database opens."""

import json
import shutil
import sqlite3
import sys
import zlib
from contextlib import closing
from pathlib import Path

import pytest

import cutwright
from cutwright.service import database
from cutwright.service.jobs import MAX_STARTS, SUSPECT_STARTS, Jobs
from cutwright.service.settings import Settings
from cutwright.service.store import Store
from support.embedding import eventually, saved, threes
from support.service import answer_to, ended, serving, submit

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's files")
RELEASED = Path(__file__).with_name("release-1.sqlite")
"""Written by release 1.0.0, which was killed with one job running and one waiting."""

GATED = """
import os, signal, time

def plan_improved(plan):
    if plan.job.name == "signalled" and not os.path.exists("signalled"):
        open("signalled", "w").close()
        os.kill(os.getpid(), signal.SIGTERM)
    while plan.job.name == "gated" and not os.path.exists("gate"):
        open("waiting", "w").close()
        time.sleep(0.02)
"""


@on_linux
def test_mishaps_at_random_moments_lose_no_job(tmp_path):
    from benchmarks.service_mishaps import trial

    fates, answers = trial(tmp_path, moments=4, seed=1)
    assert set(fates) == {"done"}
    assert set(answers) <= {202, 503, 507}


@on_linux
def test_a_full_disk_and_a_signalled_worker_only_delay_a_job(tmp_path):
    import resource

    policy = {"plugins": ["gated"], "search": {"time_limit": 200}}
    with serving(tmp_path, "--workers", 1, "--plugin", saved(tmp_path / "gated.py", GATED)) as (client, process):
        places = [submit(client, threes(1, name=name, policy=policy)) for name in ("signalled", "gated", "later")]
        eventually((tmp_path / "waiting").exists)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
        (tmp_path / "gate").touch()
        eventually(
            lambda: client.get("/v1/health").json() == {"status": "ok", "running": 0, "waiting": 1, "unsaved": 1}
        )
        assert client.get(places[1]).json()["progress"]["phase"] == "waiting for room on the disk"
        assert client.get(f"{places[1]}/best").json()["objective"] == 1
        assert answer_to(client, "jobs", threes(1), 507)["error"] == "storage_failed"
        assert answer_to(client, "solve", threes(2))["objective"] == 2
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert [ended(client, place)["state"] for place in places] == ["done"] * 3
        assert len(client.get("/v1/jobs").json()) == 3


def test_a_job_that_the_service_keeps_dying_on_goes_last_and_in_the_end_fails(tmp_path):
    with closing(Store(tmp_path / "db")) as store:
        ids = [store.add(json.dumps(threes(1)).encode(), 10, None, None, None)["id"] for _ in range(3)]
        for job_id, starts in zip(ids, (MAX_STARTS, SUSPECT_STARTS, 1), strict=True):
            for _ in range(starts):
                store.start(job_id)
    jobs = Jobs(Settings(database=tmp_path / "db", workers=1))
    jobs.start()
    try:
        eventually(lambda: not jobs.store.unfinished())
    finally:
        jobs.stop()
    fatal, suspect, other = (jobs.status(job_id, None) for job_id in ids)
    assert (fatal["error"]["error"], suspect["state"], other["state"]) == ("worker_failed", "done", "done")
    assert suspect["started_at"] >= other["finished_at"]


def test_the_released_database_opens_whole(tmp_path):
    shutil.copy(RELEASED, tmp_path / "cutwright.sqlite")
    with closing(sqlite3.connect(tmp_path / "cutwright.sqlite")) as old:
        old.row_factory = sqlite3.Row
        rows = old.execute("SELECT * FROM jobs ORDER BY number").fetchall()
    assert [row["state"] for row in rows] == ["done", "failed", "failed", "running", "cancelled", "queued"]
    with serving(tmp_path, "--workers", 1, "--fix", "search.effort=0.02") as (client, _):
        for row in rows:
            status, job = ended(client, place := f"/v1/jobs/{row['id']}"), json.loads(zlib.decompress(row["job"]))
            assert (status["name"], status["submitted_at"]) == (job["name"], row["submitted_at"])
            assert status["state"] == (row["state"] if row["finished_at"] else "done")
            assert json.loads(row["error"] or "{}").items() <= (status["error"] or {}).items()
            for part in ("plan", "trail"):
                assert row[part] is None or client.get(f"{place}/{part}").content == zlib.decompress(row[part])
        place, job = f"/v1/jobs/{rows[0]['id']}", json.loads(zlib.decompress(rows[0]["job"]))
        assert client.get(f"{place}/file", params={"format": "csv"}).status_code == 200
        assert client.get(f"{place}/explain").json()["runs"]
        (tmp_path / "trail").write_bytes(client.get(f"{place}/trail").content)
        plan = client.get(f"{place}/plan").json()
        assert cutwright.verify(cutwright.Job.from_dict(job), plan, audit=tmp_path / "trail").trail_lines
        assert client.get(f"/v1/jobs/{rows[2]['id']}").json()["error"]["problems"][0]["path"]


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "_name_of", lambda job: 1 / 0)
    with pytest.raises(cutwright.InputError):
        Store(path := shutil.copy(RELEASED, tmp_path / "db"))
    assert path.read_bytes() == RELEASED.read_bytes()


@pytest.mark.parametrize(
    "script",
    [
        "CREATE TABLE customers (name)",
        "CREATE TABLE customers (name); PRAGMA user_version = 1",
        "CREATE TABLE jobs (id, state); PRAGMA user_version = 2",
        "PRAGMA user_version = 3",
    ],
)
def test_a_foreign_database_is_refused_and_left_as_it_is(tmp_path, script):
    with closing(sqlite3.connect(path := tmp_path / "erp.db")) as other:
        other.executescript(script)
    before = path.read_bytes()
    with pytest.raises(cutwright.InputError, match="another program"):
        Store(path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])
