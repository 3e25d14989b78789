import json
import shutil
from pathlib import Path

import pytest

import cutwright
from cutwright import Audit, VerificationError
from cutwright.cli import main
from support.audit import forge, lines_of
from support.embedding import saved, solve, threes


@pytest.fixture(scope="module")
def week(tmp_path_factory, keys):
    folder, plans = tmp_path_factory.mktemp("week"), [None]
    for day in ("mon", "tue", "wed", "thu"):
        plans.append(solve(threes(1), audit=Audit(folder / f"{day}.jsonl", sign_key=keys.plant_key, follows=plans[-1])))
    return folder, plans[1:]


@pytest.fixture
def folder(week, tmp_path):
    return shutil.copytree(week[0], tmp_path / "week")


def days(folder, keys, **options):
    return [
        Path(link["path"]).stem for link in cutwright.verify_series(Audit(folder, public_key=keys.plant_pub), **options)
    ]


def test_a_series_is_put_in_order_and_a_failed_solve_is_passed_over(folder, keys):
    with pytest.raises(cutwright.NoPlanError):
        solve({**threes(9), "stocks": [{"width": 100, "available": 1}]}, audit=folder / "failed.jsonl")
    assert days(folder, keys) == ["mon", "tue", "wed", "thu"]


@pytest.mark.parametrize(("deleted", "named"), [("mon", "tue"), ("wed", "thu")])
def test_a_deleted_plan_shows(folder, keys, deleted, named):
    (folder / f"{deleted}.jsonl").unlink()
    with pytest.raises(VerificationError, match=f"{named}.jsonl: the trail before it is missing"):
        days(folder, keys)


def test_an_audit_goes_on_where_the_last_ended(week, folder, keys):
    (folder / "mon.jsonl").unlink()
    assert days(folder, keys, after=week[1][0].to_dict()["trail_hash"]) == ["tue", "wed", "thu"]


def test_a_gap_cannot_be_hidden(week, folder, keys):
    (folder / "wed.jsonl").unlink()
    lines = lines_of(folder / "thu.jsonl")
    lines[-2]["follows"] = week[1][1].to_dict()["trail_hash"]
    forge(folder / "thu.jsonl", lines, week[1][3].to_dict())
    with pytest.raises(VerificationError, match="rewritten after it was signed"):
        days(folder, keys)
    del lines[-2]["follows"]
    forge(folder / "thu.jsonl", lines, week[1][3].to_dict(), keys.plant_key)
    with pytest.raises(VerificationError, match=r"thu\.jsonl: no chain of trails leads to it"):
        days(folder, keys)


def test_a_replanning_names_the_trail_of_its_plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    job = saved(Path("job.json"), threes(2))
    earlier = {"a": [], "b": ["--replan", "a.json", "--lock", "1"], "c": ["--previous", "b.json"]}
    for name, flags in (earlier | {"d": ["--follows", "b.json"]}).items():
        assert main(["solve", job, *flags, "--audit", f"{name}.jsonl", "--out", f"{name}.json"]) == 0
    assert main(["verify", "--series", "."]) == 0
    assert "It branches at b.jsonl" in capsys.readouterr().out
    assert main(["verify", job, "c.json", "--audit", "c.jsonl", "--series", "a.jsonl", "b.jsonl"]) == 0
    assert main(["verify", job, "c.json", "--audit", "c.jsonl", "--series", "a.jsonl"]) == 1
    assert json.loads(Path("b.json").read_text())["trail_hash"] in capsys.readouterr().err
    assert (main(["verify"]), main(["solve", job, "--audit", "e.jsonl", "--follows", job])) == (2, 2)
