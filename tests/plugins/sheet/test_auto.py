"""Whole plans for sheet jobs."""

import random
from pathlib import Path

import pytest

import cutwright
from support.sheetpatterns import assert_sawing_frees_everything, random_parts, sheet_job
from support.sheetplans import counts, sheets, shop_job, solve

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"


class Apart:
    """Vetoes the first two orders together."""

    @cutwright.hookimpl
    def accept_pattern(self, pattern):
        return cutwright.Rejection("they stain each other") if {"o0", "o1"} <= set(pattern.counts) else None


def jigsaw(seed, count, pieces):
    """Parts made by sawing up so many sheets, with a little play."""
    rng, parts = random.Random(seed), []
    for _ in range(count):
        panels = [(100, 100)]
        while len(panels) < pieces:
            short, long = sorted(panels.pop(panels.index(max(panels, key=lambda panel: panel[0] * panel[1]))))
            at = rng.randint(long // 4, long // 2)
            panels += [(short, at), (short, long - at)]
        parts += [(width, length - 1, 1) for width, length in panels]
    return parts


@pytest.mark.parametrize("seed", range(24))
def test_all_features_work_together(seed):
    job, plugins = shop_job(seed), [Apart()] * (seed % 3 == 0)
    plan = solve(job, *plugins, effort=0.08)
    assert plan["lower_bound"] <= plan["objective"]
    assert not any("disproves" in warning for warning in plan["warnings"])
    for run in plan["runs"]:
        assert not (plugins and {"o0", "o1"} <= set(counts(run)))
        if job["policy"]["sheet"]["cuts"] == "guillotine":
            assert_sawing_frees_everything(job, run, job["policy"]["limits"].get("kerf", 0))


def test_ruin_and_recreate_saves_the_sheet_that_the_first_plan_wastes():
    job = sheet_job(jigsaw(4, 3, 12))
    assert sheets(solve(job, effort=1e-9)) == 4
    plan = solve(job, effort=1)
    assert (sheets(plan), plan["status"]) == (3, "optimal")


def test_ten_thousand_parts_of_a_thousand_sizes_get_a_good_plan_before_any_search():
    rng = random.Random(0)
    orders = [{"width": rng.randint(100, 900), "length": rng.randint(100, 1300), "quantity": 10} for _ in range(1000)]
    plan = solve({"kind": "sheet", "stocks": [{"width": 2070, "length": 2800}], "orders": orders}, effort=1e-9)
    assert sheets(plan) <= 1.05 * plan["lower_bound"]


def test_a_scarce_large_sheet_is_kept_for_the_part_that_needs_it():
    job = sheet_job([(40, 40, 8), (150, 150, 1)], stock={"cost": 10})
    job["stocks"].append({"id": "large", "width": 160, "length": 160, "cost": 1, "available": 1})
    assert solve(job)["objective"] == 21


def test_a_shortage_falls_on_the_fewest_pieces():
    plan = solve(sheet_job([(100, 60, 2), (50, 50, 6)], stock={"available": 2, "cost": 1}, costs={"shortage": 100}))
    assert plan["status"] == "partial"
    assert [order["produced"] for order in plan["orders"]] == [0, 6]


def test_a_dear_pattern_change_buys_one_pattern_with_more_sheets():
    parts = [(50, 50, 5), (50, 50, 5)]
    assert sheets(solve(sheet_job(parts))) == 3
    plan = solve(sheet_job(parts, costs={"pattern_change": 10}))
    assert [(run["count"], counts(run)) for run in plan["runs"]] == [(5, {"a": 1, "b": 1})]


def test_the_leftover_of_an_optimal_plan_is_one_large_piece():
    job = sheet_job([(60, 30, 1), (40, 30, 1), (30, 20, 2), (20, 40, 1)])
    sides = {order["id"]: (order["width"], order["length"]) for order in job["orders"]}
    [run] = solve(job)["runs"]
    reach = [max(p[axis] + sides[p["order"]][at ^ p["rotated"]] for p in run["pieces"]) for at, axis in enumerate("xy")]
    assert sorted(reach) == [50, 100]


def test_polishing_leaves_long_runs_whole():
    plan = solve(sheet_job([(30, 45, 600), (22, 31, 500)]), effort=0.3)
    assert sheets(plan) > 100
    assert len(plan["runs"]) <= 12


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
def test_pieces_move_so_that_a_remnant_can_be_kept(cuts):
    keep = {"min_width": 50, "min_length": 100, "value": "100%"}
    plan = solve(sheet_job([(50, 50, 1), (25, 50, 2)], remnants=keep, sheet={"cuts": cuts}))
    assert (plan["objective"], plan["status"]) == (0.5, "optimal")


def test_pieces_go_round_a_defect():
    stock = {"defects": [{"x": 45, "y": 45, "width": 10, "length": 10}]}
    assert sheets(solve(sheet_job([(45, 100, 2), (10, 45, 2)], stock=stock))) == 1


def test_a_veto_on_turning_is_learnt():
    class Grain:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            return cutwright.Rejection("grain") if any(piece.rotated for piece in pattern.layout.pieces) else None

    parts = random_parts(3, 12, quantities=(1, 2))
    fixed = solve(sheet_job([(*part, {"rotate": False}) for part in parts]), effort=0.2)
    assert sheets(solve(sheet_job(parts), Grain(), effort=0.6)) == sheets(fixed)


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
def test_the_same_effort_gives_the_same_plan(cuts):
    job = sheet_job(jigsaw(2, 3, 8), sheet={"cuts": cuts})
    assert solve(job)["runs"] == solve(job)["runs"]


@pytest.mark.parametrize(("name", "kerf"), [("panel-saw", 4.4), ("glass", 0)])
def test_the_shipped_examples_can_be_sawn(name, kerf):
    job = cutwright.load_job(EXAMPLES / f"{name}.yaml")
    plan = cutwright.solve(job, overrides={"search.effort": 0.2}, time_limit=300).to_dict()
    assert plan["objective"] <= 1.25 * plan["lower_bound"]
    assert any(run["remnants"] for run in plan["runs"])
    for run in plan["runs"]:
        assert_sawing_frees_everything(job.to_dict(), run, kerf)


def test_many_different_parts_go_on_the_few_stocks_that_just_hold_them():
    job = sheet_job([(*part, {"id": f"o{at}"}) for at, part in enumerate(jigsaw(1, 2, 30))])
    sizes = (100, 100), (100, 140), (70, 90), (120, 130)
    job["stocks"] = [{"width": width, "length": length, "cost": width * length} for width, length in sizes]
    assert solve(job, effort=0.3)["objective"] <= 20_300


def test_the_counts_of_runs_are_chosen_so_that_every_order_comes_out_even():
    parts = [(50, 100, 14), (50, 50, 14 + 2 * 9), (25, 50, 2 * 14), (100, 50, 9)]
    plan = solve(sheet_job(parts, limits={"max_patterns": 2}))
    assert sorted(run["count"] for run in plan["runs"]) == [9, 14]
