"""A first plan under limits that a known plan only just meets."""

import pytest

from cutwright import hookimpl
from cutwright.sdk import Strategy
from support.linear import events, job, solve
from support.planted import planted_job


@pytest.mark.parametrize("seed", range(4))
def test_tight_limits_on_runs_still_give_a_plan(seed):
    document = planted_job(seed, orders=24, runs=20, stocks=(5000,), min_run=5, trim=180)
    plan = solve(document | {"policy": document["policy"] | {"search": {"gap": 1}}}, effort=3)
    assert len(plan.runs) <= 20
    assert min(run["count"] for run in plan.runs) >= 5


def test_repair_gives_a_plan_to_a_strategy_that_finds_none(tmp_path, monkeypatch):
    monkeypatch.setattr("cutwright.search.diagnosis.watch._LOOKS", ())  # a trial of the diagnosis would find one too

    def helpless(context):
        if context.problem.terms:  # only the repair adds one
            context.round(context.relax())
        while not context.problem.terms and context.best is None:
            context.spend(2e8)

    class Site:
        @hookimpl
        def strategies(self):
            yield Strategy("auto", "linear", helpless)

    document = job({"a": (51, 6), "b": (27, 6), "c": (26, 6), "d": (23, 12)})
    document["stocks"][0]["available"] = 9
    plan = solve(document, Site(), effort=50, audit=tmp_path / "trail.jsonl")
    assert plan.objective == 9
    assert events(tmp_path / "trail.jsonl", "plan_improved")[0]["phase"] == "repair"


def test_hundreds_of_orders_on_flawed_stock_have_a_plan_at_once():
    orders = [{"width": 400 + 4 * i, "quantity": 3} for i in range(320)]
    document = {"stocks": [{"width": 6000, "defects": [{"x": 0, "width": 11}]}], "orders": orders}
    assert solve(document, effort=1e-6).objective <= 175


def test_hundreds_of_orders_under_a_rule_have_a_plan_at_once():
    orders = [{"width": 400 + 4 * i, "quantity": 3, "attributes": {"use": i % 3 or None}} for i in range(320)]
    rule = {"name": "apart", "apart": [{"use": 1}, {"use": 2}]}
    document = {"stocks": [{"width": 6000}], "orders": orders, "policy": {"rules": [rule]}}
    assert solve(document, effort=1e-6).objective <= 175
