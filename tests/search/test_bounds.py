"""No bound is above a plan that exists, to the last digit that a plan can state."""

import math
import os
import random
from fractions import Fraction

import pytest
from attrs import evolve

import cutwright
from cutwright.preparation.prepared import load_registry, prepare
from cutwright.problem import bounds
from cutwright.sdk import CostTerm
from cutwright.search.incumbent import Incumbent
from support import corrugator
from support.extremes import CENT, DUST, Charges, least_cost, times, tiny_job, written
from support.linear import job, solve

MORE = int(os.environ.get("CUTWRIGHT_SEEDS", "1"))
"""Set it to 20 for a long hunt."""


def assert_true_bound(plan, cost):
    assert plan["lower_bound"] <= float(cost) + 4 * math.ulp(float(cost)), f"{plan['status']} at {plan['objective']!r}"


@pytest.mark.parametrize(
    ("kind", "factor", "seed"),
    [
        (kind, factor, seed)
        for kind, factor, seeds in (("linear", 1, 60), ("linear", 10**5, 8), ("linear", 10**8, 12), ("sheet", 1, 20))
        for seed in range(factor % 997, factor % 997 + seeds * MORE)
    ],
)
def test_no_bound_exceeds_the_optimum_under_extreme_costs_and_quantities(kind, factor, seed):
    document = tiny_job(seed, kind)
    charges = Charges(seed, document)
    optimum = least_cost(document, charges, factor)
    strategy = "exact" if kind == "linear" and seed % 3 == 0 else "auto"
    try:
        plan = solve(written(times(document, factor)), charges, effort=0.12, strategy=strategy).to_dict()
    except cutwright.NoPlanError as error:
        assert optimum == math.inf or not error.proved  # noqa: PT017
        return
    assert_true_bound(plan, optimum)
    assert factor > 1 or plan["objective"] >= float(optimum) - 4 * math.ulp(float(optimum)), "the oracle is wrong"


@pytest.mark.parametrize("seed", range(16 * MORE))
def test_no_bound_exceeds_the_optimum_of_a_corrugator_job(seed):
    document, rng = corrugator.tiny_job(seed), random.Random(seed)
    costs, per_run = document["policy"]["costs"], rng.choice([0, 0, DUST / 1000, 3])
    costs |= {name: rng.choice([0, DUST / 1000, 4, 10**10]) for name in ("pattern_change", "stock_change")}

    class Paperwork:
        @cutwright.hookimpl
        def cost_terms(self):
            return [CostTerm("paperwork", per_run=lambda run: per_run)] if per_run else []

    stated = written(document)
    costs["pattern_change"] += per_run
    if (optimum := corrugator.least_cost(document)) < math.inf:
        assert_true_bound(corrugator.solve(stated, plugins=[Paperwork()]), optimum)


def charging(**charges):
    class Site:
        @cutwright.hookimpl
        def cost_terms(self):
            yield CostTerm("site", **charges)

    return Site()


def test_a_charge_for_one_layout_is_not_laid_on_the_others():
    site = charging(per_pattern=lambda pattern: 10 * (pattern.layout.pieces[0][0] == "wide"))
    assert solve(job({"wide": (60, 1), "narrow": (40, 1)}), site, effort=0.1).lower_bound == pytest.approx(1)


def test_a_charge_for_the_counts_alone_is_still_proved():
    plan = solve(job({"a": (60, 1), "b": (40, 1)}), charging(per_pattern=lambda pattern: 0.25 * len(pattern.counts)))
    assert (plan.status, plan.objective) == ("optimal", 1.5)


def test_a_refusal_for_now_leaves_no_bound():
    class NotInTheModel:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            if pattern.layout.pieces[0][0] == "wide" and len(pattern.counts) > 1:
                return cutwright.Rejection("not this way round", final=False)

    assert solve(job({"wide": (60, 1), "narrow": (40, 1)}), NotInTheModel(), effort=0.1).lower_bound == pytest.approx(1)


def test_quantities_over_ten_million_are_not_cut_off():
    document = job({"a": (100, 9 * 10**8), "b": (90, 9 * 10**8)}, 200, costs={"pattern_change": 1000})
    plan = solve(document, strategy="exact")
    assert plan.lower_bound <= plan.objective == 900_001_000


@pytest.mark.parametrize("change", [CENT, DUST])
def test_a_tiny_saving_on_a_dear_plan_is_not_rounded_away(change):
    document = job({"a": (51, 3), "b": (19, 9), "c": (31, 9)}, costs={"stock": 10**4, "pattern_change": float(change)})
    assert_true_bound(solve(document, effort=0.3).to_dict(), 7 * 10**6 + 3 * change)


def test_a_cost_that_the_bounds_do_not_know_leaves_no_step(monkeypatch):
    problem = prepare(cutwright.Job.from_dict(job({"a": (30, 4)})), load_registry([]), None).problem
    assert bounds.CostSteps(problem).whole == 1
    policy = evolve(problem.policy, costs=evolve(problem.policy.costs, order_spread=Fraction(1, 3)))
    assert bounds.CostSteps(evolve(problem, policy=policy)).whole == 0
    monkeypatch.setattr(bounds, "BUILT_IN_TERMS", (*bounds.BUILT_IN_TERMS, "glue"))
    assert (bounds.CostSteps(problem).whole, bounds.CostSteps(problem).cutting) == (0, 1)


def test_a_plan_that_is_off_the_steps_takes_back_the_rounding():
    incumbent = Incumbent(prepare(cutwright.Job.from_dict(job({"a": (30, 4)})), load_registry([]), None).problem)
    incumbent.prove(Fraction(4, 3), before_changes=True, duals=None)
    assert incumbent.bound == 2
    incumbent.offer([], Fraction(5, 2))
    assert incumbent.bound == Fraction(4, 3)


def test_a_corrugators_bound_knows_that_an_order_runs_on_one_stock():
    plan = corrugator.solve(corrugator.order_book(6, seed=1), effort=1)
    assert plan["lower_bound"] > 0.993 * plan["objective"]


@pytest.mark.parametrize("seed", range(4 * MORE))
def test_no_line_up_disproves_the_bound_of_a_small_book_with_every_cost(seed):
    rng = random.Random(seed)
    document = corrugator.order_book(rng.randint(1, 4), seed, grades=rng.choice([0, 0, 2]))
    orders, stocks = document["orders"], document["stocks"]
    orders.append({"width": 300, "length": 1100, "quantity": 2000, "min_quantity": 0, "value": rng.choice([0.1, 0.5])})
    stocks[rng.randrange(4)] |= rng.choice([{"available": "2500 m"}, {"change_cost": 0}, {"material": "grade 0"}])
    extras = {
        "shortage": 0.8,
        "underrun": 0.9,
        "overrun": 0.1,
        "trim": "0.2/m2",
        "pattern_change": 0,
        "stock_change": 900,
    }
    costs = {"slitter_change": 0, **dict(rng.sample(sorted(extras.items()), 3))}
    document["policy"] |= {"costs": costs, "tolerance": {"under": rng.choice(["0%", "5%"])}}
    plan = corrugator.solve(document, effort=1)
    assert plan["lower_bound"] is not None, plan["warnings"]
