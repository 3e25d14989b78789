"""A plant's rules and plugins on sheets."""

import random

import pytest

import cutwright
from cutwright.sdk import Offer, SheetLayout, SheetPiece
from support.sheetpatterns import random_parts, sheet_job
from support.sheetplans import counts, fewest_sheets, sheets, solve, tiny_job

KG = (3, 1, 4, 2)
RULES = {
    "sum": ({"sum": "kg", "at_most": 6}, lambda made: sum(map(int.__mul__, KG, made)) <= 6),
    "distinct": ({"distinct": "kg", "at_most": 2}, lambda made: sum(map(bool, made)) <= 2),
    "range": (
        {"range": "kg", "at_most": 1},
        lambda made: not ((made[1] and (made[0] or made[2])) or (made[3] and made[2])),
    ),
    "needs": ({"pieces": {"kg": 3}, "needs": {"kg": [1, 2]}}, lambda made: not made[0] or made[1] or made[3]),
}


@pytest.mark.parametrize("strategy", ["auto", "best-first"])
@pytest.mark.parametrize("cuts", ["guillotine", "free"])
@pytest.mark.parametrize("name", RULES)
def test_the_most_valuable_sheet_under_a_rule_is_found_and_no_bound_is_false(name, cuts, strategy):
    rule, keeps = RULES[name]
    for seed in range(3):
        job, patterns = tiny_job(seed, cuts)
        job["stocks"][0] |= {"available": 1, "cost": 0}
        values = [random.Random(seed + kg).randint(1, 9) for kg in KG]
        for order, kg, value in zip(job["orders"], KG, values, strict=True):
            order |= {"min_quantity": 0, "value": value, "attributes": {"kg": kg}}
        job["policy"]["rules"] = [{"name": name, **rule}]
        best = -max(sum(map(int.__mul__, values, made)) for made in patterns if keeps(made))
        plan = solve(job, strategy=strategy, effort=0.05)
        assert plan["lower_bound"] <= best <= plan["objective"]
        assert plan["objective"] == best or (strategy, cuts) == ("best-first", "free")


@pytest.mark.parametrize("name", ["sum", "distinct", "range"])
@pytest.mark.parametrize("seed", range(3))
def test_the_fewest_sheets_under_a_rule_are_found(name, seed):
    (rule, keeps), (job, patterns) = RULES[name], tiny_job(seed, "guillotine")
    for order, kg in zip(job["orders"], KG, strict=True):
        order["attributes"] = {"kg": kg}
    job["policy"]["rules"] = [{"name": name, **rule}]
    plan = solve(job, effort=0.3)
    assert (sheets(plan), plan["status"]) == (fewest_sheets(job, list(filter(keeps, patterns))), "optimal")


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
def test_pieces_keep_their_margin_and_others_fill_it(cuts):
    parts = [(80, 80, 2, {"attributes": {"face": "show"}}), (10, 100, 4)]
    rule = {"name": "show faces inside", "pieces": {"face": "show"}, "margin": 10}
    plan = solve(sheet_job(parts, rules=[rule], sheet={"cuts": cuts}))
    assert sheets(plan) == 2
    assert {(p["x"], p["y"]) for run in plan["runs"] for p in run["pieces"] if p["order"] == "a"} == {(10, 10)}


@pytest.mark.parametrize(("penalty", "count"), [(0.1, 1), (5, 4)])
def test_a_soft_margin_is_broken_only_where_that_pays(penalty, count):
    assert sheets(solve(sheet_job([(50, 50, 4)], rules=[{"name": "in", "margin": 5, "penalty": penalty}]))) == count


def test_a_veto_that_accepts_everything_costs_nothing():
    class Lenient:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            return None

    job = sheet_job(random_parts(5, 12))
    plain, judged = solve(job), solve(job, Lenient())
    assert (judged["objective"], judged["lower_bound"]) == (plain["objective"], plain["lower_bound"])


@pytest.mark.parametrize("parts", [[(50, 50, 4)], random_parts(1, 25, quantities=(1, 1))])
def test_auto_asks_all_four_hooks_even_where_the_greedy_plan_would_do(parts):
    asked = set()

    class Site:
        @cutwright.hookimpl
        def price_patterns(self, request):
            asked.add("price")

        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            asked.add("accept")

        @cutwright.hookimpl
        def round_solution(self, relaxation):
            asked.add("round")

        @cutwright.hookimpl
        def should_stop(self, progress):
            asked.add("stop")

    solve(sheet_job(parts), Site())
    assert asked == {"price", "accept", "round", "stop"}


def test_a_layout_that_only_a_site_pricer_knows_reaches_the_plan():
    template = SheetLayout((SheetPiece("a", 3, 7), SheetPiece("b", 50, 11)))

    class Jig:
        @cutwright.hookimpl
        def price_patterns(self, request):
            return Offer([template])

        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            return None if pattern.layout == template else cutwright.Rejection("not on the jig")

    plan = solve(sheet_job([(40, 40, 6), (30, 60, 6)]), Jig(), effort=0.1)
    assert [(run["count"], counts(run)) for run in plan["runs"]] == [(6, {"a": 1, "b": 1})]
