import json

import pytest

from cutwright.cli import main
from support.embedding import NO_TWINS, rolls, saved, threes

MINE = "runs:\n- {stock: s1, count: 2, pieces: [{order: a}, {order: a}, {order: a}]}\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path / "job.json", threes(2))
    saved(tmp_path / "mine.yaml", MINE)
    saved(tmp_path / "twins.py", NO_TWINS)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_evaluate_fails_on_a_breach_and_still_gives_the_plan(run, tmp_path):
    status, out, _ = run("evaluate job.json mine.yaml --json")
    assert (status, json.loads(out)["breaches"]) == (0, [])
    status, out, _ = run("evaluate job.json mine.yaml --plugin twins.py --set limits.max_pieces=2 --out costed.json")
    assert (status, out.count("Breach: mine.yaml, line 2: run 1")) == (1, 2)
    assert json.loads((tmp_path / "costed.json").read_text())["status"] == "invalid"


def test_render_writes_what_solve_would_have(run, tmp_path):
    run("solve job.json --set costs.pattern_change=0.5 --audit t.jsonl --out plan.json --out first.html")
    assert run("render job.json plan.json --out again.html --out again.json")[:2] == (0, "")
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / "first.html").read_bytes()
    assert run("verify job.json again.json --audit t.jsonl")[0] == 0
    assert "Optimal" in run("render job.json plan.json")[1]


def test_render_refuses_another_jobs_plan_and_to_write_over_its_own(run, tmp_path):
    run("solve job.json --out plan.json")
    assert run("render job.json plan.json --out plan.json")[0] == 2
    saved(tmp_path / "job.json", threes(3))
    status, _, err = run("render job.json plan.json --out plan.html")
    assert (status, "made for another job" in err, (tmp_path / "plan.html").exists()) == (2, True, False)


def test_solve_pins_runs_of_the_previous_plan_and_may_replace_it(run, tmp_path):
    saved(tmp_path / "job.json", rolls(search={"effort": 0.03}))
    old = json.loads(run("solve job.json --out plan.json --json")[1])
    saved(tmp_path / "job.json", rolls(orders=7, search={"effort": 0.03}))
    new = json.loads(run("solve job.json --previous plan.json --pin 1-2 --pin 4 --out plan.json --json")[1])
    pinned = [new["runs"][number - 1] for number in new["pinned_runs"]]
    assert [(each["pieces"], each["count"]) for each in pinned] == [
        (old["runs"][at]["pieces"], old["runs"][at]["count"]) for at in (0, 1, 3)
    ]
    assert run("solve job.json --previous plan.json --pin two")[0] == 2
