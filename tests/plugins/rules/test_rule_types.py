"""Every type of rule, hard and soft, against brute force; and what is refused."""

import math

import pytest

import cutwright
from support.inputs import faults, resolve, small_job
from support.linear import events, solve
from support.rules import least_cost, ruled_job


@pytest.mark.parametrize("seed", range(80))
def test_the_plan_is_the_cheapest_that_keeps_the_rules(seed):
    job = ruled_job(seed)
    least = least_cost(job)
    if least == math.inf:
        with pytest.raises(cutwright.NoPlanError):
            solve(job, effort=0.1)
    else:
        plan = solve(job, effort=0.3)
        assert plan.objective == least
        assert plan.lower_bound <= least


def test_a_rule_on_places_costs_no_retries(tmp_path):
    orders = [{"id": "wide", "width": 300, "quantity": 20}, {"id": "narrow", "width": 200, "quantity": 20}]
    rule = {"name": "edge", "pieces": {"width": {"below": 250}}, "position": "inside"}
    job = {
        "stocks": [{"width": 1000}],
        "orders": orders,
        "policy": {"rules": [rule], "costs": {"slitter_change": 0.01}},
    }
    plan = solve(job, audit=tmp_path / "trail.jsonl")
    assert [[piece["order"] for piece in run["pieces"]] for run in plan.runs] == [["wide", "narrow", "narrow", "wide"]]
    assert [line["position"] for line in events(tmp_path / "trail.jsonl", "rule_applied")] == ["inside"]


def test_only_a_limit_on_a_size_follows_the_policys_unit():
    rules = [{"name": "a", "step": "width", "at_most": 10}, {"name": "b", "sum": "kg", "at_most": 10}]
    job = small_job(orders=[{"width": 100, "quantity": 1, "attributes": {"kg": 1}}])
    assert [rule.at_most for rule in resolve({"unit": "cm", "rules": rules}, job=job).rules] == [100, 10]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"at_most": 2.5}, "whole number"),
        ({"at_most": 2, "sum": "kg", "range": "kg"}, "both sum and range"),
        ({"at_most": 2, "sum": "colour"}, 'has "red", which is no number'),
        ({"position": "inside"}, "holds only in linear jobs"),
        ({"at_most": 2, "step": "width"}, "holds only in linear jobs"),
        ({"distinct": "colour"}, "does not say what it asks"),
    ],
)
def test_a_rule_that_cannot_apply_is_refused_by_name(rule, words):
    orders = [{"width": 10, "length": 10, "quantity": 1, "attributes": {"colour": "red", "kg": 1}}]
    job = small_job(kind="sheet", stocks=[{"width": 100, "length": 100}], orders=orders)
    fault = faults(resolve, {"rules": [{"name": "mine", **rule}]}, job=job)
    assert 'rule "mine"' in fault
    assert words in fault


def test_a_measure_that_no_order_has_draws_a_warning():
    job = small_job(orders=[{"width": 100, "quantity": 1, "attributes": {"customer": "a"}}])
    (warning,) = resolve({"rules": [{"name": "r", "distinct": "costumer", "at_most": 1}]}, job=job).warnings
    assert 'Did you mean "customer"?' in warning
