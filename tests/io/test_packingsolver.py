"""Each of PackingSolver's settings is applied, or refused by name."""

import json

import pytest

import cutwright
from support.inputs import faults, load, notes, resolve, sizes, write

ITEMS, BINS = "ID,WIDTH,HEIGHT,COPIES 0,400,300,2 1,200,100,1", "ID,WIDTH,HEIGHT,COPIES 0,1000,500,5"
BARS, BAR = "ID,X,COPIES,{} 0,1500,4,{} 1,500,1,{}", "ID,X,COPIES 0,6000,5"


def instance(folder, items=ITEMS, bins=BINS, parameters="", defects="", objective="bin-packing", **options):
    """Rows are parted by spaces."""
    tables = {"bins": bins, "defects": defects, "parameters": f"NAME,VALUE objective,{objective} {parameters}"}
    for part, rows in tables.items():
        if rows:
            write(folder, rows.replace(" ", "\n"), f"a_{part}.csv")
    return load(folder, items.replace(" ", "\n"), "a_items.csv", **{"stock": (), **options})


def test_packingsolver_in_one_dimension(tmp_path):
    bins = write(tmp_path, "ID,X,COPIES,COST\n0,1000,10,5\n", "a_bins.csv")
    items = "ID,X,COPIES,PROFIT\n0,250,3,250\n"
    job = load(tmp_path, items, "a_items.csv", stock=())
    assert (sizes(job), job.orders[0].min_quantity) == ([(250, 3)], None)
    assert (job.stocks[0].width, job.stocks[0].available, job.stocks[0].cost) == (1000, 10, 5)
    assert load(tmp_path, items, "a_items.csv", stocks=bins) == job


def test_packingsolver_as_a_knapsack_unless_its_parameters_differ(tmp_path):
    write(tmp_path, "ID,WIDTH,HEIGHT\n0,1000,500\n", "a_bins.csv")
    write(tmp_path, "ID,BIN,X,Y,WIDTH,HEIGHT\n0,0,10,20,5,6\n", "a_defects.csv")
    items = "ID,WIDTH,HEIGHT,PROFIT,COPIES\n0,250,100,7,3\n"
    job = load(tmp_path, items, "a_items.csv", stock=())
    assert (job.orders[0].value, job.orders[0].min_quantity, job.stocks[0].available) == (7, 0, 1)
    assert [(flaw.x, flaw.y, flaw.width, flaw.length) for flaw in job.stocks[0].defects] == [(10, 20, 5, 6)]
    write(tmp_path, "NAME,VALUE\nobjective,bin-packing\n", "a_parameters.csv")
    assert load(tmp_path, items, "a_items.csv", stock=()).orders[0].min_quantity is None


@pytest.mark.parametrize(
    ("given", "policy"),
    [
        ({"parameters": "cut_thickness,3"}, {"limits": {"kerf": "3"}}),
        (
            {"parameters": "min1Cut,100 maximum_distance_1_cuts,700 min_waste,20 min2cut,100"},
            {"sheet": {"min_strip": "100", "max_strip": "700", "min_waste": "20"}},
        ),
        (
            {"parameters": "number_of_stages,2 cut_type,Exact first_stage_orientation,horizontal"},
            {"sheet": {"stages": "2", "trimming": False, "first_cut": "along_width"}},
        ),
        ({"parameters": "cut_type,non-exact"}, {"sheet": {"stages": 3, "trimming": True, "first_cut": "along_length"}}),
        (
            {"parameters": "number_of_stages,unlimited first_stage_orientation,any"},
            {"sheet": {"trimming": True, "first_cut": "any"}},
        ),
        ({"parameters": "unloading_constraint,None leftover_mode,Area"}, {"sheet": {"cuts": "free"}}),
        ({"parameters": "maximum_number_2_cuts,-1 max2cut,-1 cut_through_defects,0 cuts_fixed_cost_1,4"}, None),
        (
            {"parameters": "cuts_fixed_cost_1,4 cuts_fixed_cost_2,4", "objective": "BinPackingCuttingCost"},
            {"costs": {"cut": "4"}},
        ),
        ({"items": BARS.format("NESTING_LENGTH", -5, -5), "bins": BAR}, {"limits": {"kerf": "5"}}),
        ({"items": BARS.format("MAXIMUM_STACKABILITY", 3, 3), "bins": BAR}, {"limits": {"max_pieces": 3}}),
        ({"items": BARS.format("MAXIMUM_STACKABILITY", 2**31 - 1, 2**31 - 1), "bins": BAR}, None),
        ({"items": BARS.format("MAXIMUM_WEIGHT_AFTER", "inf", "inf"), "bins": "X,MAXIMUM_WEIGHT 6000,inf"}, None),
        (
            {"items": BARS.format("STACK_ID", 0, 1), "bins": "X,COST,PATTERN_COST 6000,9,4"},
            {"costs": {"pattern_change": 4}},
        ),
    ],
)
def test_a_setting_becomes_the_jobs_policy(tmp_path, given, policy):
    job = instance(tmp_path, **given)
    assert job.policy == policy
    assert not job.doubts
    resolve(job=job)


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"parameters": "cut_type,homogenous"}, "cut_type"),
        ({"parameters": "maximum_number_2_cuts,3"}, "maximum_number_2_cuts"),
        ({"parameters": "minimum_distance_2_cuts,150"}, "minimum_distance_2_cuts"),
        ({"parameters": "maximum_distance_2_cuts,350"}, "maximum_distance_2_cuts"),
        ({"parameters": "unloading_constraint,IncreasingX"}, "unloading_constraint"),
        ({"parameters": "next_years_setting,1"}, "next_years_setting"),
        ({"parameters": "cut_through_defects,0", "defects": "BIN,X,Y,WIDTH,HEIGHT 0,1,1,2,2"}, "cut_through_defects"),
        (
            {"parameters": "cuts_fixed_cost_1,4 cuts_fixed_cost_2,1", "objective": "bin-packing-cutting-cost"},
            "cuts_fixed_cost_1",
        ),
        ({"objective": "open-dimension-xy"}, "objective"),
        ({"bins": "WIDTH,HEIGHT,COPIES,COPIES_MIN 1000,500,5,2"}, "COPIES_MIN"),
        ({"items": "X,Y,Z 4,3,2", "bins": "X,Y,Z 40,30,20"}, "Z"),
        ({"items": BARS.format("NESTING_LENGTH", 5, 5), "bins": BAR}, "NESTING_LENGTH"),
        ({"items": BARS.format("NESTING_LENGTH", -5, 0), "bins": BAR}, "NESTING_LENGTH"),
        ({"items": BARS.format("MAXIMUM_STACKABILITY", 3, 2), "bins": BAR}, "MAXIMUM_STACKABILITY"),
        ({"items": BARS.format("MAXIMUM_WEIGHT_AFTER", 3, "inf"), "bins": BAR}, "MAXIMUM_WEIGHT_AFTER"),
        ({"items": BARS.format("STACK_ID", 0, 0), "bins": BAR}, "STACK_ID"),
    ],
)
def test_a_setting_that_cannot_be_applied_is_refused_by_name(tmp_path, given, name):
    assert f"PackingSolver's {name} is" in faults(instance, tmp_path, **given)


def test_a_bins_greatest_weight_limits_its_pattern(tmp_path):
    job = instance(tmp_path, "X,WEIGHT 100,6 100,6 100,4", "X,COPIES,MAXIMUM_WEIGHT 1000,9,10")
    assert cutwright.solve(job).objective == 2


def test_settings_hold_beside_other_stocks_and_with_no_other_file(tmp_path):
    assert instance(tmp_path, parameters="cut_thickness,3", stock="900x900").policy == {"limits": {"kerf": "3"}}
    job = load(tmp_path, "ID,X,COPIES,NESTING_LENGTH\n0,1500,4,-5\n", "alone.csv")
    assert (sizes(job), job.policy) == ([(1500, 4)], {"limits": {"kerf": "5"}})


def test_a_defect_that_overhangs_is_clipped(tmp_path):
    job = instance(tmp_path, defects="BIN,X,Y,WIDTH,HEIGHT 0,990,-5,20,20 0,1000,0,5,5")
    assert [(flaw.x, flaw.y, flaw.width, flaw.length) for flaw in job.stocks[0].defects] == [(990, 0, 10, 15)]
    assert "row 2: the defect overhangs its bin" in notes(job)


def test_a_defects_bin_is_counted_from_0(tmp_path):
    job = instance(tmp_path, bins="ID,WIDTH,HEIGHT 1,900,500 2,800,500", defects="BIN,X,Y,WIDTH,HEIGHT 1.0,9,9,5,5")
    assert [len(stock.defects) for stock in job.stocks] == [0, 1]


def test_trims_are_the_stocks_own(tmp_path):
    job = instance(tmp_path, bins="WIDTH,HEIGHT,LEFT_TRIM,TOP_TRIM,LEFT_TRIM_TYPE 1000,500,10,20,H")
    trim = job.stocks[0].edge_trim
    assert (trim.x_start, trim.x_end, trim.y_start, trim.y_end) == (10, 0, 0, 20)


@pytest.mark.parametrize(
    ("objective", "roll", "piece", "trimmed", "first_cut"),
    [
        ("open-dimension-y", (1000, 500), (400, 300, 2), "x_start", "along_length"),
        ("open-dimension-x", (500, 1000), (300, 400, 2), "y_start", "along_width"),
    ],
)
def test_an_open_dimension_is_a_roll(tmp_path, objective, roll, piece, trimmed, first_cut):
    job = instance(tmp_path, ITEMS, "WIDTH,HEIGHT,LEFT_TRIM 1000,500,7", "number_of_stages,3", objective=objective)
    (stock,) = job.stocks
    assert (stock.roll, (stock.width, stock.length), sizes(job)[0]) == (True, roll, piece)
    assert (getattr(stock.edge_trim, trimmed), resolve(job=job).sheet.first_cut) == (7, first_cut)


def test_a_knapsack_counts_only_profit(tmp_path):
    items = "X,PROFIT,COPIES,COPIES_MIN 300,5,-1,0 400,1,1,1"
    plan = cutwright.solve(instance(tmp_path, items, "X,COST 1000,1000", objective="Knapsack"))
    assert plan.objective == -11


DOCUMENT = {
    "objective": "bin-packing",
    "cut_thickness": 2,
    "bin_types": [
        {
            "width": 1000,
            "height": 500,
            "copies": -1,
            "right_trim": 5,
            "defects": [{"x": 995, "y": 0, "width": 9, "height": 9}],
        }
    ],
    "item_types": [{"width": 400, "height": 300, "oriented": True}, {"width": 200, "height": 100, "copies": 3}],
}


def test_an_instance_in_json(tmp_path):
    job = load(tmp_path, json.dumps(DOCUMENT), stock=())
    assert (sizes(job), job.orders[0].rotate) == ([(400, 300, 1), (200, 100, 3)], False)
    (stock,) = job.stocks
    assert (stock.available, stock.edge_trim.x_end, stock.defects[0].width, job.policy) == (
        None,
        5,
        5,
        {"limits": {"kerf": 2}},
    )
    odd = DOCUMENT | {"item_types": [{"width": 4, "height": 3, "shine": 1}]}
    assert "PackingSolver's shine is 1" in faults(load, tmp_path, json.dumps(odd), stock=())
