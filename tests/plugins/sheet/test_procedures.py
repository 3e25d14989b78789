"""The guillotine procedures from job to plan, each alone."""

import itertools
from collections import Counter

import pytest

import cutwright
from support.sheetpatterns import assert_sawing_frees_everything, possible_counts, random_parts, sheet_job

EXACT = ["depth-first", "wang", "best-first"]
STRATEGIES = ["two-stage", "guillotine-dp", *EXACT, "area-first"]
ONE_FREE_SHEET = {"available": 1, "cost": 0}


def solve(job, strategy, effort=0.03, plugins=(), **options):
    search = {"strategy": strategy, "effort": effort, "time_limit": 300, "threads": 2}
    job = cutwright.Job.from_dict({**job, "policy": {**job["policy"], "search": search}})
    return cutwright.solve(job, plugins=plugins, **options).to_dict()


def counts(run):
    return Counter(piece["order"] for piece in run["pieces"])


def produced(plan):
    return [order["produced"] for order in plan["orders"]]


def for_sale(parts, **more):
    return [(w, h, n, {"min_quantity": 0, "value": w * h + w, **more}) for w, h, n in parts]


class Veto:
    def __init__(self, refuses):
        self.refuses = refuses

    @cutwright.hookimpl
    def accept_pattern(self, pattern):
        return cutwright.Rejection("not on this saw") if self.refuses(pattern.counts) else None


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_large_quantities_are_made_exactly_and_near_the_bound(strategy):
    parts = random_parts(1, 6, quantities=(20, 90))
    plan = solve(sheet_job(parts), strategy, effort=0.04)
    assert produced(plan) == [part[2] for part in parts]
    assert plan["objective"] <= 1.15 * plan["lower_bound"]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_small_filler_is_not_overproduced(strategy):
    assert produced(solve(sheet_job([(45, 90, 40), (10, 10, 3)]), strategy)) == [40, 3]


@pytest.mark.parametrize("strategy", EXACT)
@pytest.mark.parametrize(("stages", "trimming"), [(None, True), (2, True), (2, False), (3, True)])
def test_the_most_valuable_sheet_is_found_and_proved_with_kerf_and_edge_trim(strategy, stages, trimming):
    for seed in range(4):
        parts = for_sale(random_parts(seed, 4, sides=(2, 6), quantities=(1, 3)), rotate=False)
        saw = {"stages": stages, "trimming": trimming, "first_cut": "along_length"}
        job = sheet_job(parts, (13, 14), ONE_FREE_SHEET, sheet=saw, limits={"kerf": 1, "edge_trim": 1})
        grown = [(i, w + 1, h + 1) for i, (w, h, *_) in enumerate(parts)]
        choices = possible_counts((12, 13), grown, [part[2] for part in parts], stages or 0, trimming)
        best = max(sum(n * part[3]["value"] for n, part in zip(each, parts, strict=True)) for each in choices)
        plan = solve(job, strategy, effort=1)
        assert (plan["objective"], plan["status"]) == (-best, "optimal")


def test_the_exact_procedures_agree_on_sheets_too_large_for_brute_force():
    for seed in range(3):
        job = sheet_job(for_sale(random_parts(seed, 9, sides=(14, 45), quantities=(1, 3))), (70, 80), ONE_FREE_SHEET)
        plans = [solve(job, strategy, effort=5) for strategy in EXACT]
        assert {(plan["objective"], plan["status"]) for plan in plans} == {(plans[0]["objective"], "optimal")}


def test_two_stage_keeps_to_two_stages_and_claims_no_bound_for_a_saw_that_has_more():
    # These fill the sheet, but only if one strip is parted and one of its parts is parted again.
    parts = [(60, 100, 5), (40, 70, 5), (25, 30, 5), (15, 30, 5)]
    job = sheet_job([(*part, {"rotate": False}) for part in parts])
    plan = solve(job, "two-stage")
    assert plan["objective"] > 5 == plan["lower_bound"]
    assert solve(job, "guillotine-dp")["objective"] == 5
    job["policy"]["sheet"] = {"stages": 3}
    assert solve(job, "two-stage")["objective"] == 5


def busy_shop():
    parts = [
        (410, 720, 14, {"material": "oak", "rotate": False}),
        (300, 564.5, 22, {"material": "oak", "grade": 2}),
        (150, 500, 18, {"material": "oak", "attributes": {"use": "drawer"}}),
        (560, 720, 16, {"material": "white", "grade": 2}),
        (90, 564, 25, {"material": "white", "attributes": {"use": "rail"}}),
        (250, 400, 12, {"attributes": {"use": "drawer"}}),
    ]
    job = sheet_job(
        parts,
        limits={"kerf": 3.2, "edge_trim": 10, "max_orders": 3},
        sheet={"stages": 3, "first_cut": "along_length"},
        costs={"pattern_change": 6},
        remnants={"min_width": 300, "min_length": 600, "value": "50%"},
        rules=[
            {"name": "few rails", "pieces": {"use": "rail"}, "at_most": 8},
            {"name": "drawers apart", "apart": [{"use": "drawer"}, {"use": "rail"}], "penalty": 2},
        ],
    )
    flaws = {
        "defects": [{"x": 500, "y": 900, "width": 40, "length": 60}],
        "zones": [{"x": 0, "width": 200, "grade": 2}],
    }
    job["stocks"] = [
        {"id": "oak", "width": 1220, "length": 2440, "cost": 80, "material": "oak"},
        {"id": "marked", "width": 1220, "length": 2440, "cost": 30, "material": "oak", "available": 2, **flaws},
        {"id": "white", "width": 2070, "length": 2800, "cost": 45, "material": "white"},
    ]
    return job


@pytest.mark.parametrize("strategy", [*STRATEGIES, "auto"])
def test_everything_that_a_shop_asks_for_holds_together_and_the_cut_list_frees_every_piece(strategy):
    job = busy_shop()
    effort = 0.5 if strategy == "auto" else 0.08  # auto first interviews the veto
    plan = solve(job, strategy, effort=effort, plugins=[Veto(lambda counts: counts.get("b", 0) > 6)])
    assert produced(plan) == [order["quantity"] for order in job["orders"]]
    assert sum(run["count"] for run in plan["runs"] if run["stock"] == "marked") == 2
    assert plan["objective"] <= 560
    for run in plan["runs"]:
        made = counts(run)
        assert made["b"] <= 6
        assert made["e"] <= 8
        assert set(made) <= set("def" if run["stock"] == "white" else "abcf")
        assert not any(piece["rotated"] for piece in run["pieces"] if piece["order"] == "a")
        assert all(cut["x0"] == cut["x1"] for cut in run["cuts"] if cut["stage"] == 1)
        assert max(cut["stage"] for cut in run["cuts"]) <= 4
        assert_sawing_frees_everything(job, run, kerf=3.2)


@pytest.mark.parametrize(
    ("refuses", "limits"),
    [
        (lambda counts: sum(counts.values()) > 5, {"max_pieces": 5}),
        (lambda counts: len(counts) > 2, {"max_orders": 2}),
    ],
)
def test_a_veto_costs_little_more_than_the_same_limit_in_the_policy(refuses, limits):
    parts = random_parts(2, 7, sides=(15, 45))
    known = solve(sheet_job(parts, limits=limits), "best-first", effort=0.1)
    vetoed = solve(sheet_job(parts), "best-first", effort=0.2, plugins=[Veto(refuses)])
    assert not any(refuses(counts(run)) for run in vetoed["runs"])
    assert vetoed["objective"] <= known["objective"] + 1


def test_a_single_sheet_under_a_veto_is_the_best_that_is_allowed():
    parts = [(50, 50, 4, {"min_quantity": 0, "value": value}) for value in (9, 7, 2)]
    veto = Veto(lambda counts: max(counts.values()) > 2)
    plan = solve(sheet_job(parts, stock=ONE_FREE_SHEET), "best-first", plugins=[veto])
    assert produced(plan) == [2, 2, 0]


@pytest.mark.parametrize("strategy", ["guillotine-dp", "auto"])
def test_dearer_pattern_changes_buy_fewer_runs(strategy):
    parts = random_parts(3, 10, quantities=(30, 120))
    plans = [
        solve(sheet_job(parts, costs={"pattern_change": change}, tolerance={"over": "10%"}), strategy, effort=0.15)
        for change in (0, 10)
    ]
    assert len(plans[1]["runs"]) <= 0.6 * len(plans[0]["runs"])
    assert plans[1]["objective"] < plans[0]["objective"] + 10 * len(plans[0]["runs"])


def test_value_correction_finds_the_cheapest_runs_of_equal_squares():
    """Any four squares fill a sheet, so trying all counts of up to three runs gives the optimum."""
    quantities, change = [9, 10, 13, 4], 3

    def can_make(lengths):
        spreads = list(itertools.product(range(5), repeat=len(lengths)))
        ways = [[each for each in spreads if sum(map(int.__mul__, each, lengths)) == n] for n in quantities]
        return any(max(map(sum, zip(*pick, strict=True))) <= 4 for pick in itertools.product(*ways))

    choices = (each for runs in (1, 2, 3) for each in itertools.combinations_with_replacement(range(1, 14), runs))
    lengths = next(filter(can_make, sorted(choices, key=lambda each: sum(each) + change * len(each))))
    job = sheet_job([(50, 50, n) for n in quantities], costs={"pattern_change": change})
    assert solve(job, "guillotine-dp")["objective"] == sum(lengths) + change * len(lengths)


@pytest.mark.parametrize("limits", [{"max_patterns": 3}, {"min_run": 6}, {"run_multiple": 5}])
def test_limits_on_runs_are_met(limits):
    job = sheet_job(random_parts(4, 8, quantities=(40, 120)), limits=limits, tolerance={"over": "15%"})
    plan = solve(job, "guillotine-dp", effort=0.1)
    assert len(plan["runs"]) <= limits.get("max_patterns", 99)
    assert all(run["count"] >= limits.get("min_run", 1) for run in plan["runs"])
    assert all(run["count"] % limits.get("run_multiple", 1) == 0 for run in plan["runs"])
    assert plan["objective"] <= 1.3 * plan["lower_bound"]


def test_when_sheets_run_out_the_fewest_pieces_go_short():
    job = sheet_job([(50, 50, 8), (100, 60, 5)], stock={"available": 3, "cost": 1}, costs={"shortage": 10})
    plan = solve(job, "wang")
    assert (plan["status"], produced(plan)) == ("partial", [8, 1])


def test_a_part_that_fits_no_sheet_is_named_with_what_would_help():
    job = sheet_job([(20, 20, 1), (150, 40, 1, {"rotate": False})], (100, 200))
    with pytest.raises(cutwright.CutwrightError, match=r'order "b" .* fits no sheet.* if it could turn'):
        solve(job, "two-stage")


def test_the_same_effort_gives_the_same_plan():
    first, second = (solve(busy_shop(), "best-first") for _ in range(2))
    assert first["runs"] == second["runs"]
