"""The search under vetoes: what it learns, what it may claim, and how it ends."""

import math
import random
import time
import zlib

import pytest

import cutwright
from cutwright import Rejection, hookimpl, sdk
from support.linear import events, solve
from support.rules import broken, least_cost, ruled_job


def veto(function):
    return type("Site", (), {"accept_pattern": staticmethod(hookimpl(function))})()


def row(pattern):
    return [order for order, _ in sorted(pattern.layout.pieces, key=lambda piece: piece[1])]


def mill(kind="linear", orders=16):
    rng = random.Random(3)
    rows = [
        {
            "id": f"o{i}",
            "width": rng.randrange(500, 1700, 5),
            "quantity": rng.randint(6, 40),
            "attributes": {"customer": f"c{i % 3}"},
        }
        for i in range(orders)
    ]
    if kind == "linear":
        return {"stocks": [{"id": "s", "width": 5000, "cost": 100}], "orders": rows}
    rows = [each | {"width": each["width"] // 2, "length": rng.randrange(400, 1200)} for each in rows]
    if kind == "sheet":
        return {"kind": kind, "stocks": [{"id": "s", "width": 2000, "length": 2800, "cost": 100}], "orders": rows}
    return {
        "kind": kind,
        "stocks": [{"id": "s", "width": 2200, "cost": 0.001}],
        "orders": rows,
        "policy": {"tolerance": {"over": "20%"}},
    }


def ruled(job, *rules):
    return job | {
        "policy": job.get("policy", {}) | {"rules": [{"name": f"r{at}", **rule} for at, rule in enumerate(rules)]}
    }


@pytest.mark.parametrize("seed", [seed for seed in range(40) if seed % 10 != 5])
def test_a_rule_hidden_in_a_veto_costs_a_tiny_job_nothing(seed):
    job = ruled_job(seed, soft=0, flawed=0)
    job["policy"]["rules"] = [rule for rule in job["policy"]["rules"] if rule["name"] != "margin"]
    least, names = least_cost(job), [rule["name"] for rule in job["policy"].pop("rules")]
    orders = {order["id"]: order for order in job["orders"]}
    site = veto(
        lambda pattern: next((Rejection(n) for n in names if broken(n, [orders[o] for o in row(pattern)])), None)
    )
    if least == math.inf:
        with pytest.raises(cutwright.NoPlanError, match='"Site" refused'):
            solve(job, site, effort=0.1)
    else:
        plan = solve(job, site, effort=0.2)
        assert plan.lower_bound <= least == plan.objective


@pytest.mark.parametrize("kind", ["linear", "sheet", "corrugator"])
def test_a_veto_is_learned_and_then_costs_what_the_rule_would(kind, tmp_path):
    job = mill(kind, 12)
    site = veto(lambda pattern: Rejection("mixed") if len({int(o[1:]) % 3 for o in pattern.counts}) > 1 else None)
    plan = solve(job, site, effort=0.8, audit=tmp_path / "trail.jsonl")
    assert plan.objective <= 1.001 * solve(ruled(job, {"distinct": "customer", "at_most": 1}), effort=0.3).objective
    assert any(len(line.get("apart", ())) == 3 for line in events(tmp_path / "trail.jsonl", "veto_learned"))
    assert cutwright.replay(tmp_path / "trail.jsonl", plugins=[site]).runs == plan.runs


def test_a_veto_that_adds_up_figures_of_its_own():
    job = mill()
    kg = {order["id"]: 1 + zlib.crc32(order["id"].encode()) % 9 for order in job["orders"]}
    site = veto(lambda pattern: Rejection("heavy") if sum(kg[o] * n for o, n in pattern.counts.items()) > 19 else None)
    known = job | {"orders": [order | {"attributes": {"kg": kg[order["id"]]}} for order in job["orders"]]}
    assert solve(job, site, effort=1).objective <= solve(ruled(known, {"sum": "kg", "at_most": 19})).objective + 100


def test_a_veto_on_the_sequence_alone_costs_no_stock_and_runs_are_still_saved():
    job = mill() | {"policy": {"costs": {"pattern_change": 10, "slitter_change": 0.5}}}
    widths = {order["id"]: order["width"] for order in job["orders"]}
    site = veto(lambda pattern: Rejection("edge") if min(widths[row(pattern)[at]] for at in (0, -1)) < 800 else None)
    plan, free = solve(job, site, effort=1.2), solve(job, effort=0.5)
    assert all(widths[run["pieces"][at]["order"]] >= 800 for run in plan.runs for at in (0, -1))
    assert plan.objective <= 1.012 * free.objective


def test_stated_restrictions_are_obeyed_as_rules_and_give_a_proof():
    job, asked = mill(), []
    groups = [[f"o{i}" for i in range(c, 16, 3)] for c in range(3)]

    def one_customer(pattern, context):
        mixed = sdk.Apart(groups).broken(pattern.counts)
        if context.problem.learned:
            asked.append(mixed)
        return Rejection("mixed", restrictions=[sdk.Apart(groups)]) if mixed else None

    plan, declared = solve(job, veto(one_customer)), solve(ruled(job, {"distinct": "customer", "at_most": 1}))
    assert (plan.objective, plan.status) == (declared.objective, "optimal")
    assert set(asked) == {False}


@pytest.mark.parametrize(
    ("restriction", "words"),
    [(sdk.AtMost(["o1"], 99), "breaks none"), (sdk.AtMost(["x"], 0), 'order "x"'), ("no", "none of the restrictions")],
)
def test_a_false_reason_is_the_plugins_fault(restriction, words):
    with pytest.raises(cutwright.PluginError, match=words):
        solve(mill(), veto(lambda pattern: Rejection("no", restrictions=[restriction])))


def test_a_veto_that_accepts_everything_changes_nothing():
    assert solve(mill(), veto(lambda pattern: None)).runs == solve(mill()).runs


@pytest.mark.parametrize("kind", ["linear", "sheet", "corrugator"])
def test_a_veto_that_refuses_everything_is_named_and_nothing_is_called_proved(kind):
    with pytest.raises(cutwright.NoPlanError, match=r'"Site" refused.*never') as error:
        solve(mill(kind, 5), veto(lambda pattern: Rejection("never")), effort=0.3)
    assert not error.value.proved


@pytest.mark.parametrize("kind", ["linear", "sheet", "corrugator"])
def test_a_slow_veto_is_not_asked_long_after_the_limit(kind):
    asked = []

    def slow(pattern):
        asked.append(time.sleep(0.25))
        return Rejection("slowly")

    with pytest.raises(cutwright.NoPlanError) as error:
        solve(mill(kind), veto(slow), time_limit=0.5, effort=100)
    assert len(asked) <= 5
    assert len(asked) < 4 or "faster" in str(error.value)


def test_a_veto_that_answers_at_random_is_named():
    rng = random.Random(1)
    plan = solve(mill(), veto(lambda pattern: Rejection("dice") if rng.random() < 0.4 else None), effort=0.5)
    assert any("cannot be relied on" in warning for warning in plan.warnings)
