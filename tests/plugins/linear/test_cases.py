"""The search case by case: each kernel against brute force, and the examples that it is to prove."""

import math
import os
from pathlib import Path

import pytest

import cutwright
from cutwright import sdk
from cutwright_linear import cases, settling
from support.linear import job, least_cost, random_job, solve

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
MORE = int(os.environ.get("CUTWRIGHT_SEEDS", "1"))


class CasesAlone:
    """A strategy that starts from whatever plan a rounding gives, so that the cases must find the rest."""

    @cutwright.hookimpl
    def strategies(self):
        def run(context):
            context.submit(sdk.finish_sequentially(context, context.problem.demand))
            relaxation = context.relax()
            if context.best is None and relaxation.feasible:
                context.submit(sdk.round_down_and_finish(context, relaxation))
            for _ in cases.rounds(context, relaxation):
                context.check()

        return [sdk.Strategy("cases", "linear", run)]


@pytest.mark.parametrize("patterns", [400, -1], ids=["by patterns", "by counts"])
def test_either_search_finds_and_proves_the_optimum_of_brute_force(patterns, monkeypatch):
    if patterns < 0:
        monkeypatch.setattr(settling.Settler, "_useful_patterns", lambda *_: None)
    proved = 0
    for seed in range(3000, 3000 + 24 * MORE):
        document = random_job(seed)
        costs = document["policy"]["costs"]
        costs["pattern_change"] = (1, 40, 150)[seed % 3]
        if costs.get("underrun", 0) > costs.get("shortage", math.inf):
            continue
        try:
            plan = solve(document, CasesAlone(), strategy="cases")
        except cutwright.NoPlanError:
            continue
        assert (seed, plan.objective, plan.lower_bound) == (seed, *[pytest.approx(least_cost(document))] * 2)
        proved += 1
    assert proved > 12 * MORE


@pytest.mark.parametrize(("name", "cost"), [("bar-shop", 1436), ("steel-slitting", 309_600)])
def test_an_example_with_changes_and_remnants_ends_by_proof(name, cost):
    plan = cutwright.solve(
        cutwright.load_job(EXAMPLES / f"{name}.yaml"), overrides={"search.effort": 2}, time_limit=300
    )
    assert (plan.status, plan.objective) == ("optimal", cost)


def test_the_bound_counts_whole_reels_and_the_runs_that_they_need():
    mill = cutwright.load_job(EXAMPLES / "paper-mill.yaml")
    plan = cutwright.solve(mill, overrides={"search.effort": 0.6}, time_limit=300)
    assert 86 * 3384 + 5 * 150 < plan.lower_bound <= 292_586


def test_knives_that_the_searches_do_not_see_leave_a_gap_and_no_false_proof():
    """One run of 40 + 30 + 20 + 10 moves four knives. Counting widths shows only three."""
    orders = {name: (width, 2) for name, width in zip("abcd", (40, 30, 20, 10), strict=True)}
    plan = solve(job(orders, costs={"pattern_change": 5, "slitter_change": 1}), effort=0.1)
    assert (plan.objective, plan.lower_bound) == (2 + 5 + 4, 2 + 5 + 3)
