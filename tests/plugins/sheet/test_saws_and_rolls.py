"""Rolls, books, a saw's limits, trims by edge, edge bands and grain-matched sets."""

import math
import random
from collections import Counter
from itertools import pairwise

import pytest

import cutwright
from support.sheetpatterns import exact, possible_counts, random_parts, sheet_job
from support.sheetplans import saw_job, sheets, solve

ROLL = {"length": None, "roll": True, "cost": 1}
EDGES = ("x_start", "y_start", "x_end", "y_end")


def boxes(job, run):
    """Each piece's order and its box, from the sizes that the job states."""
    orders, policy = {order["id"]: order for order in job["orders"]}, job["policy"]
    for piece in run["pieces"]:
        order = orders[piece["order"]]
        sides = {side: exact(order[side]) for side in ("width", "length")}
        for edge, band in order.get("edges", {}).items() if policy["sheet"].get("sizes") == "finished" else ():
            sides["width" if edge.startswith("length") else "length"] -= exact(policy["banding"][band]["thickness"])
        (width, length), x, y = (
            [*sides.values()][:: -1 if piece["rotated"] else 1],
            exact(piece["x"]),
            exact(piece["y"]),
        )
        yield piece["order"], (x, y, x + width, y + length)


def assert_the_saw_keeps_its_limits(run, sheet, pieces, kerf, saw):
    def holds(part):
        return any(
            part[0] <= box[0] and part[1] <= box[1] and box[2] <= part[2] and box[3] <= part[3] for box in pieces
        )

    parts = {sheet}
    for cut in sorted(run["cuts"], key=lambda cut: min(cut["stage"], 2)):
        line = [exact(cut[key]) for key in ("x0", "y0", "x1", "y1")]
        a = int(line[0] != line[2])
        [part] = [
            p for p in parts if (p[1 - a], p[3 - a]) == (line[1 - a], line[3 - a]) and p[a] - kerf < line[a] < p[a + 2]
        ]
        near, far = list(part), list(part)
        near[a + 2], far[a] = line[a], line[a] + kerf
        halves = {tuple(half) for half in (near, far) if half[a] < half[a + 2]}
        parts = parts - {part} | halves
        assert not cut["stage"] or all(h[a + 2] - h[a] >= saw.get("min_waste", 0) or holds(h) for h in halves)
        if cut["stage"] == 2 and holds(part):
            width = line[3 - a] - line[1 - a]
            assert saw.get("min_strip", 0) <= width <= min(saw.get("max_strip", width), saw.get("max_crosscut", width))
    assert parts >= set(pieces)


@pytest.mark.parametrize("seed", range(30))
def test_all_features_work_together(seed):
    job = saw_job(seed)
    plan, policy, stocks = solve(job, effort=0.05), job["policy"], {stock["id"]: stock for stock in job["stocks"]}
    kerf, costs, rolled, sawing = exact(policy["limits"].get("kerf", 0)), policy["costs"], 0, 0
    assert not any("disproves" in warning for warning in plan["warnings"])
    for run in plan["runs"]:
        stock, laid = stocks[run["stock"]], list(boxes(job, run))
        sheet = (0, 0, stock["width"], exact(run["length"] if stock.get("roll") else stock["length"]))
        assert sheet[3] <= stock.get("length", math.inf)
        rolled += sheet[3] * run["count"] * stock.get("roll", False)
        trim = stock.get("edge_trim", policy["limits"].get("edge_trim", 0))
        trims = [exact(trim.get(edge, 0) if isinstance(trim, dict) else trim) for edge in EDGES]
        assert all(abs(box[side] - sheet[side]) >= trims[side] for _, box in laid for side in range(4))
        if "grain_match" in job["orders"][0]:
            ends = [((x0, y1 + kerf), (x1 + kerf, y0)) for order, (x0, y0, x1, y1) in laid if order == "o0"]
            starts = [box[:2] for order, box in laid if order == "o1"]
            assert len(ends) == len(starts)
            assert all(set(each) & set(starts) for each in ends)
        if policy["sheet"]["cuts"] == "guillotine":
            assert_the_saw_keeps_its_limits(run, sheet, [box for _, box in laid], kerf, policy["sheet"])
            length = sum(cut["x1"] - cut["x0"] + cut["y1"] - cut["y0"] for cut in run["cuts"])
            cycle = costs.get("cycle", 0) + costs.get("cut", 0) * len(run["cuts"]) + costs.get("cut_length", 0) * length
            sawing += cycle * math.ceil(run["count"] / policy["sheet"].get("book", 1))
    assert rolled <= stocks.get("roll", {}).get("available", math.inf)
    assert sum(plan["cost"].get(term, 0) for term in ("cycle", "cut", "cut_length")) == pytest.approx(sawing)


@pytest.mark.parametrize("cuts", ["guillotine", "free"])
def test_a_roll_is_cut_to_the_length_that_its_pieces_came_from(cuts):
    parts = [(60, 30, 1), (40, 45, 1), (25, 50, 1), (35, 20, 1), (35, 30, 1), (40, 35, 1)]
    plan = solve(sheet_job(parts, stock=ROLL, sheet={"cuts": cuts}))
    assert (plan["objective"], plan["status"], plan["totals"]["roll_length"]) == (80, "optimal", 80)
    assert len(plan["runs"]) == 1


def test_a_roll_is_priced_and_counted_by_length_in_any_unit():
    roll = {"id": "felt", "width": 1000, "roll": True, "cost": "4/m", "available": "0.6 m", "length": 350}
    dear = {"id": "spare", "width": 1000, "roll": True, "cost": "10/m"}
    plan = solve({"stocks": [roll, dear], "orders": [{"width": 500, "length": 300, "quantity": 6, "rotate": False}]})
    assert plan["objective"] == pytest.approx(0.6 * 4 + 0.3 * 10)
    assert [(each["used"], each["available"]) for each in plan["totals"]["by_stock"]] == [(600, 600), (300, None)]


def test_a_bound_allows_for_the_kerf_that_each_run_of_a_roll_saves():
    plan = solve(sheet_job([(100, 10, 5, {"rotate": False})], stock=ROLL, limits={"kerf": 3}))
    assert plan["lower_bound"] <= plan["objective"] == 50


def test_a_long_sheet_whose_rest_is_credited_is_planned_like_a_roll():
    parts = [(250, 950, 2), (550, 550, 1), (550, 1350, 1), (850, 1050, 2), (850, 1350, 2), (1000, 1350, 1)]
    remnants = {"min_width": 1800, "min_length": 1800, "value": 1}
    job = sheet_job(parts, (1800, 250_000), {"available": 1, "cost": 250_000}, remnants=remnants)
    assert solve(job, effort=0.2)["objective"] == 4250


def test_dear_cycles_buy_full_books():
    job = sheet_job(random_parts(4, 8, quantities=(8, 40)), stock={"cost": 10}, sheet={"stages": 3, "book": 4})
    blind, steered = solve(job), solve(job | {"policy": job["policy"] | {"costs": {"cycle": 30}}}, effort=0.3)
    assert steered["totals"]["cycles"] == sum(math.ceil(run["count"] / 4) for run in steered["runs"])
    assert steered["totals"]["cycles"] <= math.ceil(sheets(steered) / 4) + 1 < blind["totals"]["cycles"]


def test_dear_cuts_buy_fewer_cuts_and_like_strips_lie_together():
    job = sheet_job(random_parts(6, 9, (8, 30), (2, 6)), stock={"cost": 10}, sheet={"first_cut": "along_length"})
    blind, steered = solve(job), solve(job | {"policy": job["policy"] | {"costs": {"cut": 1}}})
    assert steered["totals"]["cuts"] < blind["totals"]["cuts"]
    for run in steered["runs"]:
        widths = [b - a for a, b in pairwise([0, *(cut["x0"] for cut in run["cuts"] if cut["stage"] == 1)])]
        assert widths == sorted(widths, reverse=True)


def test_a_narrow_piece_gets_a_strip_of_the_least_width():
    saw = {"stages": 2, "first_cut": "along_length", "min_strip": 30}
    plan = solve(sheet_job([(10, 100, 6, {"rotate": False})], sheet=saw))
    assert sheets(plan) == 2
    assert [cut["x0"] for cut in plan["runs"][0]["cuts"] if cut["stage"] == 1] == [30, 60, 90]


def test_finished_sizes_are_cut_smaller_and_bands_are_totalled_and_costed():
    edges = {"edges": {"length_1": "oak", "length_2": "oak", "width_1": "ash"}, "rotate": False}
    banding = {"oak": {"thickness": 2, "cost": "0.9/m"}, "ash": {"thickness": 1}}
    job = sheet_job([(504, 1001, 2, edges)], (1000, 1000), {"cost": 10}, banding=banding, sheet={"sizes": "finished"})
    plan = solve(job)
    assert (sheets(plan), plan["cost"]["banding"], plan["status"]) == (1, pytest.approx(3.6036), "optimal")
    assert {each["band"]: each["metres"] for each in plan["totals"]["bands"]} == {"oak": 4.004, "ash": 1.008}


def test_verify_costs_the_cuts_that_a_plan_lists_and_holds_them_to_the_limits():
    document = sheet_job([(40, 100, 1)], stock={"cost": 10}, costs={"cut": 1}, sheet={"min_waste": 5})
    plan, job = solve(document), cutwright.Job.from_dict(document)
    [run], axis = plan["runs"], "y" if plan["runs"][0]["pieces"][0]["rotated"] else "x"
    run["cuts"].append(run["cuts"][0] | {f"{axis}0": 70, f"{axis}1": 70})
    with pytest.raises(cutwright.VerificationError, match="but that is 12"):
        cutwright.verify(job, plan)
    run["cuts"][-1] |= {f"{axis}0": 97, f"{axis}1": 97}
    with pytest.raises(cutwright.VerificationError, match=r"sliver of 3 mm, but sheet\.min_waste is 5 mm"):
        cutwright.verify(job, plan)


def test_verify_refuses_a_set_that_is_out_of_its_order():
    matched = {"grain_match": "fronts", "rotate": False}
    document = sheet_job([(50, 20, 1, matched), (50, 20, 1, matched)], sheet={"cuts": "free"})
    plan = solve(document)
    first, second = plan["runs"][0]["pieces"]
    first["y"], second["y"] = second["y"], first["y"]
    with pytest.raises(cutwright.VerificationError, match='end to end with the rest of set "fronts"'):
        cutwright.verify(cutwright.Job.from_dict(document), plan)


def test_locked_runs_draw_on_a_roll():
    document = sheet_job([(100, 30, 4, {"rotate": False})], stock=ROLL | {"available": 100})
    document["stocks"].append({"id": "dear", "width": 100, "roll": True, "cost": 2})
    locked = [{"stock": "s", "count": 1, "length": 50, "pieces": [{"order": "a", "x": 0, "y": 0}]}]
    assert solve(document, locked=locked)["objective"] == 50 + 30 + 2 * 60


SET = {"grain_match": "chest", "rotate": False}


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (sheet_job([(120, 30, 1, {"rotate": False})], stock=ROLL), r'"a" .* fits no roll.* 100 mm wide.*rotate: true'),
        (sheet_job([(120, 130, 1)], stock=ROLL), "add a roll that holds it"),
        (sheet_job([(10, 10, 1, {"edges": {"width_1": "oak"}})]), '"a" is edged with "oak".* Add banding'),
        (sheet_job([(50, 60, 1, SET), (50, 60, 1, SET)]), '"a" opens .*"chest", which is 120 mm long.* split the set'),
        (sheet_job([(50, 20, 1, SET), (50, 20, 2, SET)]), '"b" shares .* give them one quantity'),
        (sheet_job([(60, 70, 1)], sheet={"max_strip": 50}), '"a" .*max_strip of 50 mm excludes it. Raise that to 60'),
        (sheet_job([(60, 70, 1)], sheet={"max_crosscut": 50}), "max_crosscut of 50 mm excludes it. Raise that to 60"),
        (sheet_job([(10, 15, 1)], sheet={"min_strip": 20, "stages": 2, "trimming": False}), "Lower that to 15 mm"),
        (sheet_job([(97, 97, 1)], sheet={"min_waste": 5}), "min_waste of 5 mm excludes it. Lower that to 3 mm"),
        (sheet_job([(98, 98, 1)], limits={"edge_trim": {"x_end": 5}}), "after its edge trim.* to 2 mm or less"),
        (sheet_job([(10, 10, 1)], sheet={"cuts": "free"}, costs={"cut": 1}), r"costs\.cut needs a saw's cuts"),
    ],
)
def test_bad_input_names_the_order_and_the_way_out(job, words):
    with pytest.raises((cutwright.InputError, cutwright.NoPlanError), match=words):
        solve(job)


def test_very_many_small_pieces_get_few_patterns():
    parts = [(15 + n * 7 % 46, 20 + n * 11 % 71, 300 + n * 40) for n in range(24)]
    job = cutwright.Job.from_dict(sheet_job(parts, (1500, 3000), limits={"kerf": 2}))
    plan = cutwright.solve(job, time_limit=2, overrides={"search.effort": 0.05}).to_dict()
    made = Counter(piece["order"] for run in plan["runs"] for piece in run["pieces"])
    assert made.total() < 0.6 * sum(part[2] for part in parts)
    assert plan["totals"]["yield"] > 0.8


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_on_a_roll_is_above_the_shortest_single_run(seed):
    rng = random.Random(seed)
    kerf, trim, parts = (
        rng.randint(0, 1),
        rng.randint(0, 1),
        [(rng.randint(2, 5), rng.randint(2, 4), 1) for _ in range(4)],
    )
    shapes = tuple({(at, *sides) for at, part in enumerate(parts) for sides in (part[:2], part[1::-1])})
    shortest = next(n for n in range(2, 17) if (1, 1, 1, 1) in possible_counts((7, n), shapes, [1] * 4))
    rate, limits = rng.choice([1e-4, 1, 1e7]), {"kerf": kerf, "edge_trim": {"y_end": trim}}
    job = sheet_job([(w - kerf, h - kerf, n) for w, h, n in parts], (7 - kerf, 0), ROLL | {"cost": rate}, limits=limits)
    plan = solve(job, effort=0.03)
    assert not plan["warnings"]
    assert plan["lower_bound"] <= plan["objective"] <= (shortest - kerf + trim) * rate * (1 + 1e-12)
