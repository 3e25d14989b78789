"""`sequence` finds the cheapest order of given runs, and changes nothing else."""

import json
import math
import random
from collections import Counter
from itertools import permutations

import pytest

import cutwright
from cutwright import cli, sdk
from support.schedule import job, made_in, run, sequence, sequence_cost, solve

POLICIES = [
    {"costs": {"open_orders": 1}},
    {"costs": {"open_orders": 3, "order_spread": 1}},
    {"costs": {"lateness": 60}, "time": {"per_run": 2, "per_stock": 1}},
    {"costs": {"order_spread": 1}, "limits": {"max_open_orders": 4}},
    {"costs": {"open_orders": 2}, "time": {"per_run": 2, "per_stock": 1}},
]


def scattered(seed, policy, size=6):
    chance = random.Random(seed)
    runs = [run(*chance.sample("abcdefg", chance.randint(1, 3)), count=chance.randint(1, 4)) for _ in range(size)]
    made = Counter(piece["order"] for each in runs for piece in each["pieces"] * each["count"])
    orders = {name: {"width": 1, "quantity": n} for name, n in sorted(made.items())}
    for fields in orders.values() if "time" in policy else ():
        fields |= {"due": chance.randint(18, 45), "release": chance.choice([0, 0, 0, 9])}
    machines = [{"stops": [{"from": 7, "to": 10}, {"from": 9, "to": 12}]}] if "time" in policy else None
    return job(orders, [{"width": 3, "cost": 0}], machines, **policy), runs


@pytest.mark.parametrize("seed", range(30))
def test_it_is_as_cheap_as_every_permutation_or_refuses_if_none_is_valid(seed):
    document, runs = scattered(seed, POLICIES[seed % len(POLICIES)])
    least = min(sequence_cost(document, each) for each in permutations(runs))
    if least == math.inf:
        with pytest.raises(cutwright.NoPlanError, match="no sequence of these runs"):
            sequence(document, runs)
        return
    plan = sequence(document, runs)
    assert plan.objective == pytest.approx(least) == sequence_cost(document, plan.runs)
    assert sorted(zip(made_in(plan), (r["count"] for r in plan.runs), strict=True)) == sorted(
        (sorted(piece["order"] for piece in each["pieces"]), each["count"]) for each in runs
    )
    assert (plan.status, plan.lower_bound) == ("feasible", None)


def test_a_shuffled_band_of_runs_is_put_back():
    names = [f"o{at}" for at in range(90)]
    runs = [run(*names[at : at + 3]) for at in range(88)]
    made = Counter(piece["order"] for each in runs for piece in each["pieces"])
    random.Random(1).shuffle(runs)
    orders = {name: {"width": 1, "quantity": made[name]} for name in names}
    assert sequence(job(orders, [{"width": 3, "cost": 0}], costs={"open_orders": 1}), runs).objective == 3


def test_pieces_are_laid_so_that_knives_stay_and_equal_runs_stay_two():
    orders = {"a": {"width": 30, "quantity": 3}, "b": {"width": 50, "quantity": 2}, "c": {"width": 60, "quantity": 1}}
    plan = sequence(job(orders, costs={"slitter_change": 1}), [run("b", "a"), run("c", "a"), run("b", "a")])
    assert (plan.cost["slitter_change"], len(plan.runs)) == (3, 3)


def test_a_plugins_cost_per_change_is_served_on_sheets_too():
    class Washing:
        @cutwright.hookimpl
        def cost_terms(self):
            def shade(each):
                return int(next(iter(each.pattern.counts)))

            yield sdk.CostTerm("washing", per_change=lambda a, b: max(0, shade(a) - shade(b)))

    orders = {shade: {"width": 60 + at, "length": 60, "quantity": 1} for at, shade in enumerate("31524")}
    plan = solve(job(orders, [{"width": 100, "length": 100, "cost": 1}], kind="sheet"), Washing(), effort=0.05)
    assert made_in(plan) == [[shade] for shade in "12345"]


def test_a_shuffled_line_up_is_made_valid_again():
    orders = {f"o{at}": {"width": 20 + 3 * at, "length": 10 + at, "quantity": 300 + 70 * at} for at in range(9)}
    document = job(orders, [{"width": 77, "cost": 1}, {"width": 90, "cost": 1.2}], kind="corrugator")
    best = solve(document, effort=0.1)
    runs = [dict(each) for each in best.runs]
    random.Random(0).shuffle(runs)
    assert sequence(document, runs).objective == pytest.approx(best.objective)


@pytest.mark.parametrize(
    ("runs", "told"), [([run("a", count=9)], "9 made, at most 2"), ([run("a", "a", "a")], "run 1: .*outside")]
)
def test_what_no_sequence_mends_is_bad_input(runs, told):
    with pytest.raises(cutwright.InputError, match=told):
        sequence(job({"a": {"width": 50, "quantity": 2}}), runs)


def test_the_command_keeps_locked_runs_first_and_its_trail_replays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document, runs = scattered(3, POLICIES[1], size=9)
    (tmp_path / "job.json").write_text(json.dumps(document))
    (tmp_path / "theirs.json").write_text(json.dumps({"runs": runs}))
    flags = ["--lock", "2", "--set", "search.effort=0.05", "--out", "plan.json", "--audit", "trail.jsonl"]
    assert cli.main(["sequence", "job.json", "theirs.json", *flags]) == 0
    assert cli.main(["verify", "job.json", "plan.json", "--audit", "trail.jsonl"]) == 0
    plan = cutwright.replay("trail.jsonl")
    assert made_in(plan)[:2] == [sorted(piece["order"] for piece in each["pieces"]) for each in runs[:2]]
    assert plan.objective < sequence_cost(document, runs)
