import json
import random
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import cutwright
from cutwright.io.plan_schema import plan_schema
from cutwright.report.outputs import render_plan
from support.embedding import NoTwins, endless, saved, solve

KINDS = ["linear", "corrugator", "sheet"]
STORED = sorted(path.parent for path in (Path(__file__).parents[1] / "release" / "stored").glob("*/*/plan.json"))
BOOK = {
    "stocks": [{"id": "s", "width": 100, "cost": 10, "available": 4}],
    "orders": [{"id": "a", "width": 30, "quantity": 4}, {"id": "b", "width": 20, "quantity": 2}],
}


def run(orders, count, **fields):
    return {"stock": "s", "count": count, "pieces": [{"order": order} for order in orders], **fields}


def evaluate(*runs, book=BOOK, plugins=(), **policy):
    return cutwright.evaluate(cutwright.Job.from_dict(book), {"runs": list(runs)}, policy or None, plugins=plugins)


def found(plan):
    return [(breach["code"], breach["path"]) for breach in plan.to_dict()["breaches"]]


@pytest.fixture(scope="module", params=KINDS)
def solved(request):
    job = endless(request.param)
    return solve({**job, "orders": job["orders"][:6]})


def test_pieces_with_no_place_are_laid_in_turn_and_costed():
    policy = {"limits": {"kerf": 1, "edge_trim": 2}, "costs": {"pattern_change": 3, "slitter_change": 0.5}}
    plan = evaluate(run("aba", 2), **policy, remnants={"min_width": 10, "value": "50%"})
    assert [piece["x"] for piece in plan.runs[0]["pieces"]] == [2, 33, 54]
    assert plan.runs[0]["remnants"] == [{"x": 85, "width": 13}]
    assert plan.cost == {"total": 23.2, "stock": 20, "pattern_change": 3, "slitter_change": 1.5, "remnants": -1.3}
    assert (plan.status, plan.lower_bound, found(plan)) == ("feasible", None, [])


def test_pieces_are_laid_past_a_defect():
    book = {**BOOK, "stocks": [{"id": "s", "width": 100, "defects": [{"x": 35, "width": 5}]}]}
    assert [piece["x"] for piece in evaluate(run("aba", 2), book=book).runs[0]["pieces"]] == [0, 40, 60]


def test_every_breach_is_listed_and_not_only_the_first():
    limits = {"max_pieces": 2, "max_orders": 1, "max_trim": 50, "min_run": 2, "max_patterns": 2}
    rules = [{"name": "one a", "pieces": {"id": "a"}, "at_most": 1}]
    plan = evaluate(run("aab", 1), run("a", 3), run("aaaa", 2), plugins=[NoTwins()], limits=limits, rules=rules)
    assert found(plan) == [
        ("max_pieces", "runs[0]"), ("max_orders", "runs[0]"), ("rule", "runs[0]"), ("veto", "runs[0]"),
        ("min_run", "runs[0].count"), ("max_trim", "runs[1]"),
        ("layout", "runs[2]"), ("max_pieces", "runs[2]"), ("rule", "runs[2]"),
        ("max_patterns", "runs"), ("too_many", "orders[0]"), ("too_few", "orders[1]"), ("available", "stocks[0]"),
    ]  # fmt: skip
    assert (plan.status, plan.cost["total"]) == ("invalid", 60)
    Draft202012Validator(plan_schema({"properties": {}})).validate(plan.to_dict())
    with pytest.raises(cutwright.VerificationError):
        cutwright.verify(plan.job, plan)


def test_a_soft_rule_and_a_priced_shortage_are_costs_and_no_breaches():
    rules = [{"name": "one a", "pieces": {"id": "a"}, "at_most": 1, "penalty": 7}]
    plan = evaluate(run("aab", 1), rules=rules, costs={"shortage": 100})
    assert (plan.status, plan.cost["total"], found(plan)) == ("partial", 10 + 7 + 300, [])


def test_a_late_order_is_a_breach():
    book = {**BOOK, "orders": [BOOK["orders"][0], {**BOOK["orders"][1], "due": 5}]}
    assert found(evaluate(run("aa", 2), run("bb", 1), book=book, time={"per_stock": 5})) == [("late", "orders[1]")]
    assert found(evaluate(run("bb", 1), run("aa", 2), book=book, time={"per_stock": 5})) == []


def test_locked_runs_are_history_and_the_others_keep_their_numbers():
    job = cutwright.Job.from_dict({**BOOK, "policy": {"limits": {"min_run": 2}}})
    plan = cutwright.evaluate(job, {"locked_runs": 1, "runs": [run("aab", 1), run("aab", 1)]})
    assert found(plan) == [("min_run", "runs[1].count")]
    assert plan.to_dict()["breaches"][0]["message"].startswith("run 2 ")


def test_a_solved_plan_evaluates_to_its_own_cost(solved):
    plan = cutwright.evaluate(solved.job, solved)
    assert (plan.cost, plan.runs, found(plan)) == (solved.cost, solved.runs, [])
    assert cutwright.verify(plan.job, plan).cost == solved.cost["total"]


def test_a_sheet_that_no_saw_can_cut_is_still_costed_and_drawn():
    book = {
        "stocks": [{"id": "s", "width": 50, "length": 50}],
        "orders": [{"id": "a", "width": 20, "length": 30, "quantity": 4}],
    }
    places = [(0, 0, False), (20, 0, True), (30, 20, False), (0, 30, True)]
    pinwheel = [{"order": "a", "x": x, "y": y, "rotated": turned} for x, y, turned in places]
    plan = evaluate(
        {"stock": "s", "count": 1, "pieces": pinwheel}, book=book, costs={"cut": 0.1}, sheet={"min_waste": 2}
    )
    assert (found(plan), plan.cost["total"]) == ([("layout", "runs[0]")], 1)
    assert "Breach: run 1: a saw cannot cut it" in render_plan(plan, ".html").decode()


@pytest.mark.parametrize(
    ("given", "code", "path"),
    [
        (run("ax", 1), "unknown_order", "runs[1].pieces[1].order"),
        (run("a", 1, stock="t"), "unknown_stock", "runs[1].stock"),
        (run("a", 1.5), "invalid", "runs[1].count"),
        (run("a", 10**30), "invalid", "runs[1].count"),
        (run("a", None), "missing", "runs[1].count"),
        (run("", 1), "missing", "runs[1].pieces"),
        (run("a", 1, pieces=[{"order": "a", "x": "left"}]), "invalid", "runs[1].pieces[0].x"),
        (run("a", 1, remnants=[{"x": 40}]), "missing", "runs[1].remnants[0].width"),
        ("a", "invalid", "runs[1]"),
    ],
)
def test_a_run_that_cannot_be_read_is_refused_at_its_path(given, code, path):
    with pytest.raises(cutwright.InputError, match="run 2") as raised:
        evaluate(run("a", 1), given)
    assert [(problem["code"], problem["path"]) for problem in raised.value.problems] == [(code, path)]


def test_a_breach_in_a_file_has_its_line(tmp_path):
    text = "runs:\n  - {stock: s, count: 2, pieces: [{order: b}]}\n  - stock: s\n    count: 1\n    pieces:\n"
    path = saved(tmp_path / "mine.yaml", text + "      - {order: a}\n" * 4)
    (breach,) = cutwright.evaluate(cutwright.Job.from_dict(BOOK), path).to_dict()["breaches"]
    assert (breach["file"], breach["line"], breach["path"]) == (path, 3, "runs[1]")


@pytest.mark.parametrize("use", [cutwright.evaluate, lambda job, plan: cutwright.load_plan(plan, job)])
def test_a_plan_of_another_job_is_refused_by_name(use):
    other = solve({**BOOK, "name": "week 50", "orders": BOOK["orders"][:1]})
    with pytest.raises(cutwright.InputError, match='"week 50" was made for another job than "week 51"') as raised:
        use(cutwright.Job.from_dict({**BOOK, "name": "week 51"}), other)
    assert raised.value.problems[0]["path"] == "job_sha256"


def test_a_stored_plan_comes_back_as_it_was_saved(solved, tmp_path):
    cutwright.save_plan(solved, tmp_path / "plan.json")
    loaded = cutwright.load_plan(tmp_path / "plan.json", solved.job)
    assert loaded.to_json() == solved.to_json()
    assert render_plan(loaded, ".html") == render_plan(solved, ".html")
    assert cutwright.load_plan(tmp_path / "plan.json") == solved.to_dict()


@pytest.mark.parametrize("case", STORED, ids=lambda case: case.name)
def test_a_releases_plan_loads_and_stays_tied_to_its_trail(case):
    job = cutwright.load_job(case / "job.yaml")
    plan = cutwright.load_plan(case / "plan.json", job)
    assert plan.to_dict() == json.loads((case / "plan.json").read_text("utf-8"))
    assert b"<svg" in render_plan(plan, ".html")


def test_an_edited_plan_is_not_printed_with_its_old_cost():
    stored = solve(BOOK).to_dict()
    stored["runs"][0]["count"] += 1
    with pytest.raises(cutwright.InputError, match="cost it anew with evaluate"):
        cutwright.load_plan(stored, cutwright.Job.from_dict(BOOK))


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def test_a_damaged_plan_is_refused_or_printed(solved):
    chance, refused = random.Random(0), 0
    for turn in range(60):
        stored = solved.to_dict()
        container, key = chance.choice(list(places(stored)))
        container[key] = chance.choice([None, -1, 0, 0.5, 10**9, float("nan"), "x", [], {}, [1], True])
        try:
            plan = cutwright.load_plan(stored, solved.job) if turn % 2 else cutwright.evaluate(solved.job, stored)
        except cutwright.InputError as error:
            refused += all(problem["path"] for problem in error.problems)
        else:
            assert all(render_plan(plan, ending) for ending in (".json", ".html", ".csv"))
    assert 0 < refused < 60
