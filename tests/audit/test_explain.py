import json

import pytest

import cutwright
from cutwright.cli import main
from support.embedding import NoTwins, endless, rolls, solve

RULES = [
    {"name": "two apart", "apart": [{"id": "r0"}, {"id": "r1"}]},
    {"name": "r2 costs", "pieces": {"id": "r2"}, "at_most": 0, "penalty": 3},
]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    path = tmp_path_factory.mktemp("explain") / "trail.jsonl"
    return solve(rolls(rules=RULES, costs={"pattern_change": 20}), plugins=[NoTwins()], audit=path), path


def test_a_run_has_its_proposer_prices_and_cost_terms(solved):
    plan, path = solved
    lines = list(cutwright.read_trail(path))
    told = [cutwright.explain(path, run=n)["runs"][0] for n in range(1, len(plan.runs) + 1)]
    for run, each in zip(plan.runs, told, strict=True):
        accepted = lines[each["accepted_line"] - 1]
        assert (each["cost"], each["broken_rules"]) == (run["cost"], run["broken_rules"])
        assert (accepted["event"], accepted["pattern"]) == ("pattern_accepted", run["pattern"])
        assert (each["proposer"], each["prices"]) == ("linear", accepted["prices"])
        assert each["worth"] is None or 0 < each["worth"] <= 2 * each["pattern_cost"]
        assert sum(each["shares"].values()) == pytest.approx(run["cost"]["total"])


def test_an_order_has_its_runs_rules_and_refusals(solved):
    plan, path = solved
    answer = cutwright.explain(path, order="r1")
    holding = [n for n, run in enumerate(plan.runs, 1) if any(piece["order"] == "r1" for piece in run["pieces"])]
    assert [run["run"] for run in answer["runs"]] == holding
    assert answer["order"]["produced"] == plan.orders[1]["produced"]
    assert [(rule["rule"], rule["apart"]) for rule in answer["rules"]] == [("two apart", [["r0"], ["r1"]])]
    veto = next(refusal for refusal in answer["refusals"] if refusal["plugin"] == "NoTwins")
    assert veto["reason"] == "one roll of an order per set"
    assert all("r1" in example["counts"] for example in veto["examples"])


def test_the_command_line_explains_in_words_and_in_json(solved, capsys):
    path = str(solved[1])
    assert main(["explain", path, "--order", "r2"]) == 0
    words = capsys.readouterr().out
    for part in ("Proposed  by linear", "pattern_change 20", "Breaks    r2 costs", "bars r2, or charges 3", "NoTwins"):
        assert part in words
    assert main(["explain", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == cutwright.explain(path)
    assert main(["explain", path, "--order", "r22"]) == 2
    assert 'Did you mean "r2"?' in capsys.readouterr().err
    assert main(["explain", path, "--run", "0"]) == 2


@pytest.mark.parametrize("kind", ["corrugator", "sheet"])
def test_every_kind_is_explained(kind, tmp_path, capsys):
    plan = solve(endless(kind), audit=tmp_path / "t")
    assert main(["explain", str(tmp_path / "t")]) == 0
    assert capsys.readouterr().out.count("Proposed  by") == len(plan.runs)


def test_what_a_strategy_noted_of_a_pattern_is_told(tmp_path):
    solve(rolls(search={"strategy": "shp"}), audit=tmp_path / "t")
    assert "pattern_chosen" in [note["event"] for note in cutwright.explain(tmp_path / "t", run=1)["runs"][0]["notes"]]
