import json

import pytest

import cutwright
from cutwright.cli import main
from support.embedding import endless, rolls, saved, solve, threes


@pytest.mark.parametrize("kind", ["linear", "corrugator", "sheet"])
def test_the_new_plan_starts_with_the_locked_runs_and_meets_the_changed_orders(kind, tmp_path):
    job = endless(kind)
    job["orders"] = job["orders"][:8]
    locked = solve(job).runs[:2]
    job["orders"].append({**job["orders"][0], "id": "rush"})
    plan = solve(job, locked=locked, audit=tmp_path / "t")
    assert plan.runs[:2] == locked
    assert all(order["min_quantity"] <= order["produced"] <= order["max_quantity"] for order in plan.orders)
    assert "The first 2 of its runs were locked" in cutwright.verify(plan.job, plan, audit=tmp_path / "t").notes[-1]


@pytest.mark.parametrize("first", ["ab", "ba"])
def test_the_rest_starts_from_the_knives_where_they_stand(first):
    widths = {"a": 30, "b": 65}
    job = {
        "stocks": [{"id": "s", "width": 100, "cost": 10}],
        "orders": [{"id": order, "width": width, "quantity": 5} for order, width in widths.items()],
        "policy": {"costs": {"slitter_change": 1}},
    }
    pieces = [{"order": first[0], "x": 0}, {"order": first[1], "x": widths[first[0]]}]
    plan = solve(job, 0.1, locked=[{"stock": "s", "count": 2, "pieces": pieces}])
    assert [(run["count"], run["knives_moved"]) for run in plan.runs] == [(2, 2), (3, 0)]
    assert plan.objective == 52


def test_what_is_cut_stands_even_if_its_order_has_shrunk():
    plan = solve(threes(1), locked=solve(threes(4)).runs)
    assert (plan.orders[0]["produced"], len(plan.runs), plan.status) == (12, 1, "optimal")


def test_locked_runs_use_up_stock():
    locked = [{**solve(threes(4)).runs[0], "count": 2}]
    stocks = [{"width": 100, "cost": 1, "available": 3}, {"width": 100, "cost": 5}]
    assert solve({**threes(4), "stocks": stocks}, locked=locked).objective == 3 * 1 + 5


def test_a_locked_run_needs_its_orders():
    with pytest.raises(cutwright.InputError, match='locked: run 1: the job has no order "a"'):
        solve({**threes(1), "orders": [{"id": "b", "width": 5, "quantity": 1}]}, locked=solve(threes(1)).runs)


def test_the_command_line_replans(tmp_path, capsys):
    old = solve(rolls())
    job = saved(tmp_path / "job.json", rolls(orders=7, search={"effort": 0.03}))
    assert main(["solve", job, "--replan", saved(tmp_path / "old.json", old.to_dict()), "--lock", "2", "--json"]) == 0
    new = json.loads(capsys.readouterr().out)
    assert (new["locked_runs"], new["runs"][:2]) == (2, old.runs[:2])
