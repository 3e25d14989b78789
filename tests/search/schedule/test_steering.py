"""Time and open orders choose the patterns and the machines."""

from collections import Counter

import pytest

import cutwright
from support.corrugator import order_book
from support.schedule import job, made_in, run, solve, week

TIME = {"per_stock": 10}
SHEET = {"kind": "sheet", "stocks": [{"width": 100, "length": 100, "cost": 10}]}


def pair(length=None, **urgent):
    """Alone, "a" takes 2 stocks. With the least trim it takes 4, beside "b"."""
    sides = {} if length is None else {"length": length, "rotate": False}
    return {"a": {"width": 40, "quantity": 4, **sides, **urgent}, "b": {"width": 60, "quantity": 4, **sides}}


@pytest.mark.parametrize(("length", "kind"), [(None, {}), (100, SHEET)], ids=["linear", "sheet"])
@pytest.mark.parametrize(("rate", "stock", "late"), [(None, 60, 0), (600, 60, 0), (3, 40, 20)])
def test_an_urgent_order_gets_its_own_pattern_unless_lateness_is_cheap(length, kind, rate, stock, late):
    plan = solve(job(pair(length, due=20, late_cost=rate), time=TIME, **kind))
    assert (plan.cost["stock"], plan.orders[0]["late"]) == (stock, late)
    assert plan.lower_bound <= plan.objective


def test_a_run_waits_for_its_machine_and_its_release_and_pauses_over_a_stop():
    orders = {"a": {"width": 100, "quantity": 3, "due": 80}, "b": {"width": 90, "quantity": 1, "release": 105}}
    machines = [{"available_from": 5, "stops": [{"from": 20, "to": 50}, {"from": 100, "to": 110}]}]
    plan = solve(job(orders, machines=machines, time={**TIME, "per_run": 4, "per_knife": 1}))
    assert [(each["start"], each["end"]) for each in plan.runs] == [(5, 70), (110, 125)]
    assert [order["finished"] for order in plan.orders] == [70, 125]


def test_a_dearer_machine_takes_what_the_cheap_one_cannot_finish():
    stocks = [{"width": 100, "cost": 10, "machine": "A"}, {"width": 100, "cost": 11, "machine": "B"}]
    plan = solve(job({"a": {"width": 50, "quantity": 20, "due": 60}}, stocks, time=TIME))
    assert {each["machine"]: each["count"] for each in plan.runs} == {"A": 6, "B": 4}


@pytest.mark.parametrize(
    ("policy", "total"),
    [
        ({"limits": {"max_open_orders": 1}}, 60),
        ({"costs": {"open_orders": 30}}, 90),
        ({"costs": {"open_orders": 1}}, 42),
    ],
)
def test_open_orders_are_worth_trim_or_not(policy, total):
    assert solve(job(pair(), **policy)).objective == total


@pytest.mark.parametrize(("penalty", "total", "runs"), [(None, 30, 1), (50, 30, 1), (1, 21, 2)])
def test_runs_at_most_keeps_an_order_together_or_charges_for_it(penalty, total, runs):
    orders = {name: {"width": width, "quantity": n} for name, width, n in (("a", 40, 2), ("b", 60, 1), ("c", 59, 1))}
    rule = {"name": "together", "pieces": {"id": "a"}, "runs_at_most": 1, "penalty": penalty}
    plan = solve(job(orders, rules=[rule]))
    assert (plan.objective, sum("a" in own for own in made_in(plan))) == (total, runs)


def test_rules_and_vetoes_hold_in_a_timed_search_and_it_replays(tmp_path):
    class Picky:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            return cutwright.Rejection("three alike") if max(pattern.counts.values()) > 2 else None

    document = week(12, 2)
    document["policy"] |= {"rules": [{"name": "few narrow", "pieces": {"width": {"below": 900}}, "at_most": 2}]}
    plan = solve(document, Picky(), effort=0.6, audit=tmp_path / "trail.jsonl")
    assert max(n for each in plan.runs for n in Counter(p["order"] for p in each["pieces"]).values()) <= 2
    assert cutwright.replay(tmp_path / "trail.jsonl", plugins=[Picky()]).runs == plan.runs


def test_a_week_with_hard_dates_is_on_time_with_little_trim():
    plan = solve(week(120, 3), effort=0.4).to_dict()
    assert plan["totals"]["late_orders"] == 0
    assert plan["totals"]["yield"] > 0.97
    assert [each["start"] for each in plan["runs"]] == sorted(each["start"] for each in plan["runs"])


def test_a_corrugator_runs_its_urgent_orders_first_and_can_be_replanned():
    document = order_book(12, 1, grades=2)
    document["policy"] |= {"time": {"per_run": 5}, "corrugator": {"speed": "200 m/min"}}
    free = solve(document).to_dict()
    last = max(free["orders"], key=lambda order: order["finished"])
    next(order for order in document["orders"] if order["id"] == last["id"])["due"] = round(last["finished"] / 2)
    plan = solve(document)
    assert plan.to_dict()["totals"]["late_orders"] == 0
    again = solve(document, locked=plan.runs[:2])
    assert again.runs[2]["start"] == plan.runs[1]["end"]


def test_the_rest_starts_when_locked_runs_end_and_what_was_late_then_is_history():
    orders = {"a": {"width": 100, "quantity": 3, "due": 10}, "b": {"width": 50, "quantity": 4, "due": 50}}
    locked = [run("a", count=3) | {"pieces": [{"order": "a", "x": 0}]}]
    plan = solve(job(orders, time=TIME), locked=locked)
    assert [(each["start"], each["end"]) for each in plan.runs] == [(0, 30), (30, 50)]
    orders["b"]["due"] = 45
    with pytest.raises(cutwright.NoPlanError, match="earliest that it could finish is minute 50"):
        solve(job(orders, time=TIME), locked=locked)


@pytest.mark.parametrize(
    ("dues", "named", "told"),
    [
        ((15, 99), ["a"], 'order "a" is due at minute 15. Alone, the earliest that it could finish is minute 20'),
        ((30, 39), ["a", "b"], 'order "b" is due at minute 39'),
    ],
)
def test_dates_that_cannot_be_met_name_the_orders_and_the_way_out(dues, named, told):
    orders = {name: {"width": 50, "quantity": 4, "due": due} for name, due in zip("ab", dues, strict=True)}
    with pytest.raises(cutwright.NoPlanError, match=r"costs\.lateness") as raised:
        solve(job(orders, time=TIME))
    assert (raised.value.proved, raised.value.orders) == (True, named)
    assert told in str(raised.value)


def test_dates_that_no_plan_found_meets_are_not_called_impossible():
    orders = {name: {"width": 60, "quantity": 2, "due": 30} for name in "ab"}
    with pytest.raises(cutwright.NoPlanError, match=r"(?s)may exist.*10 min late.*lateness cost") as raised:
        solve(job(orders, time=TIME))
    assert not raised.value.proved
