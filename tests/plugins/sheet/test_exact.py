"""The plan kernel, the bounds and `exact` against brute force."""

import random

import pytest

import cutwright
from cutwright.sdk import Strategy
from cutwright_sheet.bounds import programme
from cutwright_sheet.bounds.measures import measures
from cutwright_sheet.planning import listing, ruin_recreate
from support.sheetpatterns import random_parts, sheet_job
from support.sheetplans import fewest_sheets, sheets, solve, tiny_job

PINWHEEL = [(60, 40, 2, {"rotate": False}), (40, 60, 2, {"rotate": False}), (20, 20, 1)]


def alone(job, *searches):
    """Solve with a first plan and these searches only."""

    def run(context):
        ruin_recreate.of(context).start()
        for search in searches:
            for _ in search(context) or ():
                context.check()

    class Plugin:
        @cutwright.hookimpl
        def strategies(self):
            return [Strategy("alone", "sheet", run)]

    return solve(job, Plugin(), strategy="alone", effort=5)


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
@pytest.mark.parametrize("seed", range(15))
def test_the_kernel_finds_the_fewest_sheets_and_the_listing_proves_it(seed, cuts):
    job, patterns = tiny_job(seed, cuts)
    fewest = fewest_sheets(job, patterns)
    found = alone(
        job,
        programme.by_counting,
        programme.by_programme,
        lambda c: zip("abc", ruin_recreate.of(c).rounds(), strict=False),
    )
    assert found["lower_bound"] <= fewest == sheets(found)
    proved = alone(job, lambda context: listing.rounds(context, 1000))
    assert (sheets(proved), proved["status"]) == (fewest, "optimal")


@pytest.mark.parametrize("seed", range(15))
def test_no_layout_measures_more_than_its_sheet(seed):
    job, patterns = tiny_job(seed, "free")
    job["policy"]["costs"] = {"pattern_change": 1e-3, "shortage": 9}
    tables = []

    class Plugin:
        @cutwright.hookimpl
        def strategies(self):
            return [Strategy("look", "sheet", lambda c: tables.append(measures(c, c.problem.stocks[0]).least().table))]

    solve(job, Plugin(), strategy="look")
    assert 0.5 < max((tables[0] @ pattern).max() for pattern in patterns) <= 1 + 1e-12


@pytest.mark.parametrize("seed", range(10))
def test_exact_finds_the_most_valuable_free_layout(seed):
    (job, patterns), rng = tiny_job(seed, "free"), random.Random(seed)
    job["stocks"][0] |= {"available": 1, "cost": 0}
    for order in job["orders"]:
        order |= {"min_quantity": 0, "value": rng.randint(1, 30)}
    most = max(sum(n * order["value"] for n, order in zip(each, job["orders"], strict=True)) for each in patterns)
    plan = solve(job, strategy="exact", effort=5)
    assert (plan["objective"], plan["status"]) == (-most, "optimal")


@pytest.mark.parametrize("strategy", ["auto", "exact"])
@pytest.mark.parametrize(("cuts", "needed"), [("free", 1), ("guillotine", 2)])
def test_a_pinwheel_needs_free_cuts(strategy, cuts, needed):
    plan = solve(sheet_job(PINWHEEL, sheet={"cuts": cuts}), strategy=strategy, effort=2)
    assert (sheets(plan), plan["status"]) == (needed, "optimal")


def test_exact_proves_that_a_defect_costs_a_sheet():
    stock = {"defects": [{"x": 10, "y": 10, "width": 1, "length": 1}]}
    plan = solve(sheet_job([(50, 50, 4)], stock=stock, sheet={"cuts": "free"}), strategy="exact", effort=2)
    assert (sheets(plan), plan["status"]) == (2, "optimal")


def test_counting_sees_that_pieces_over_half_a_sheet_each_need_one():
    assert alone(sheet_job([(51, 52, 7), (53, 51, 4)]), programme.by_counting)["lower_bound"] == 11


def test_counting_sees_the_limit_on_pieces():
    assert alone(sheet_job([(5, 5, 10)], limits={"max_pieces": 3}), programme.by_counting)["lower_bound"] == 4


def test_the_programme_counts_whole_sheets_of_each_size():
    job = sheet_job([(51, 51, 3)], stock={"cost": 10})
    job["stocks"].append({"width": 60, "length": 110, "cost": 13})
    assert alone(job, programme.by_programme)["lower_bound"] == 23


def test_the_pattern_lp_sees_what_the_measures_miss():
    job = sheet_job(random_parts(0, 8, (25, 60), (30, 30)), sheet={"stages": 2, "trimming": False})
    measured = alone(job, programme.by_counting, programme.by_programme)
    assert alone(job, programme.by_patterns)["lower_bound"] > measured["lower_bound"]
