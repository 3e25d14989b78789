"""The search for few runs, alone and within `auto`."""

import random
from collections import Counter

import pytest

import cutwright
from cutwright.sdk import Strategy
from cutwright_sheet.planning import few_runs
from support.sheetplans import counts, sheets, solve

WIDTH, LENGTH, KERF, TRIM = 1220, 2440, 4, 10


class Alone:
    """Offers the search as a strategy, and notes the layouts that it proposes."""

    def __init__(self):
        self.proposed = 0

    @cutwright.hookimpl
    def strategies(self):
        return [Strategy("few-runs", "sheet", self.run, summary="The search for few runs, with no help.")]

    def run(self, context):
        for _ in few_runs.rounds(context):
            context.check()

    @cutwright.hookimpl
    def accept_pattern(self, context):
        self.proposed += context.phase_name == "few runs"


def parts(total, number, spare, rng):
    """So many sizes that, with the kerfs between them, leave `spare` of the total."""
    shares = [rng.uniform(1, 2) for _ in range(number)]
    return [int((total - spare - KERF * (number - 1)) * share / sum(shares)) for share in shares]


def planted(run_counts, seed=0, spare=20, **policy):
    """A job that two-stage runs of these counts make exactly."""
    rng, quantities = random.Random(seed), Counter()
    for count in run_counts:
        for width in parts(WIDTH - 2 * TRIM, 2, spare, rng):
            for length in parts((LENGTH - 2 * TRIM - KERF) // 2, 2, spare, rng):
                quantities[width, length] += 2 * count
    orders = [
        {"id": f"o{at}", "width": width, "length": length, "quantity": quantity, "rotate": at % 2 == 0}
        for at, ((width, length), quantity) in enumerate(quantities.items())
    ]
    limits = {"kerf": KERF, "edge_trim": TRIM, **policy.pop("limits", {})}
    policy = {"sheet": {"stages": 2, "first_cut": "along_length"}, "costs": {"pattern_change": 5}, **policy}
    stocks = [{"id": "board", "width": WIDTH, "length": LENGTH, "cost": 30}]
    return {"kind": "sheet", "stocks": stocks, "orders": orders, "policy": {**policy, "limits": limits}}


def alone(document, *plugins, effort=0.1):
    plan = solve(document, Alone(), *plugins, strategy="few-runs", effort=effort)
    cutwright.verify(cutwright.Job.from_dict(document), plan)
    return plan


@pytest.mark.parametrize(
    "limits", [{"max_patterns": 3}, {"min_run": 4}, {"run_multiple": 2}, {"max_trim": 240_000}], ids=str
)
def test_it_matches_a_plan_that_only_just_meets_a_limit(limits):
    plan = alone(planted([4, 6, 14], limits=limits), effort=0.2)
    assert plan["objective"] <= 24 * 30 + 3 * 5


def test_it_finds_a_plan_that_needs_every_sheet_in_stock():
    job = planted([2, 3, 5, 7], spare=40, costs={})
    job["stocks"] = [{**job["stocks"][0], "id": name, "available": n} for name, n in (("old", 5), ("new", 12))]
    assert sheets(alone(job, effort=0.4)) == 17


def test_counts_leave_the_quantities_divisor_where_that_saves_a_sheet():
    job = planted([1])
    job["orders"] = [{"id": "quarter", "width": 590, "length": 1200, "quantity": 20}]
    assert sheets(alone(job, effort=0.6)) == 5


@pytest.mark.parametrize(
    "saw",
    [
        {"stages": 2, "trimming": False, "first_cut": "along_length"},
        {"stages": 2, "first_cut": "along_width"},
        {"stages": 2},
        {"stages": 3, "trimming": False, "first_cut": "along_width"},
        {"stages": 3},
        {},
        {"cuts": "free"},
    ],
    ids=str,
)
def test_its_layouts_suit_the_saw_and_the_grain(saw):
    job = planted([3, 5, 8], seed=1, sheet=saw)
    job["orders"].append({"id": "batten", "width": 90, "length": 500, "quantity": 33, "rotate": False})
    plan = alone(job)
    assert {order["id"]: order["produced"] for order in plan["orders"]} == {
        o["id"]: o["quantity"] for o in job["orders"]
    }


def test_a_third_stage_puts_narrow_pieces_side_by_side():
    job = planted([1], sheet={"stages": 3, "first_cut": "along_length"})
    job["orders"] = [
        {"id": "top", "width": 1200, "length": 1400, "quantity": 7, "rotate": False},
        {"id": "door", "width": 397, "length": 1000, "quantity": 21, "rotate": False},
    ]
    [run] = alone(job)["runs"]
    assert (run["count"], counts(run)) == (7, {"top": 1, "door": 3})


@pytest.mark.parametrize(
    "policy",
    [
        {"limits": {"max_pieces": 6}},
        {"limits": {"max_orders": 2}},
        {"rules": [{"name": "few short", "pieces": {"length": {"below": 600}}, "at_most": 3}]},
        {"rules": [{"name": "apart", "apart": [{"width": {"below": 590}}, {"width": {"at_least": 590}}]}]},
    ],
    ids=str,
)
def test_it_keeps_to_limits_and_rules_without_being_refused(policy):
    job, refusals = planted([4, 6, 14], **policy), []

    class Watched(Alone):
        def run(self, context):
            try:
                super().run(context)
            finally:
                refusals.extend(context.refused(context.problem.stocks[0]))

    plan = solve(job, Watched(), strategy="few-runs", effort=0.1)
    cutwright.verify(cutwright.Job.from_dict(job), plan)
    assert not refusals


def test_each_material_gets_runs_on_its_own_stock():
    job = planted([4, 6])
    job["stocks"] = [{**job["stocks"][0], "id": name, "material": name} for name in ("oak", "ash")]
    for at, order in enumerate(job["orders"]):
        order["material"] = "oak" if at < 4 else "ash"
    assert {(run["stock"], run["count"]) for run in alone(job, effort=0.3)["runs"]} == {("oak", 4), ("ash", 6)}


@pytest.mark.parametrize(
    "stock",
    [{"defects": [{"x": 100, "y": 100, "width": 50, "length": 50}]}, {"roll": True, "length": 100_000}],
    ids=str,
)
def test_it_steps_aside_for_flaws_and_rolls(stock):
    job, search = planted([4, 6]), Alone()
    job["stocks"][0] |= stock
    with pytest.raises(cutwright.NoPlanError):
        solve(job, search, strategy="few-runs")
    assert not search.proposed


def test_it_ends_when_a_veto_refuses_everything():
    class Never:
        @cutwright.hookimpl
        def accept_pattern(self):
            return cutwright.Rejection("never")

    with pytest.raises(cutwright.NoPlanError):
        solve(planted([4, 6]), Alone(), Never(), strategy="few-runs", effort=1000)


def test_a_search_that_the_clock_cut_short_replays(tmp_path):
    job, trail = cutwright.Job.from_dict(planted([3, 5, 8, 11, 13], seed=2)), tmp_path / "trail.jsonl"
    plan = cutwright.solve(job, plugins=[Alone()], overrides={"search.strategy": "few-runs"}, time_limit=1, audit=trail)
    assert cutwright.replay(trail, plugins=[Alone()]).to_dict()["runs"] == plan.to_dict()["runs"]
