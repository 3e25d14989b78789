"""Other tools' exports are recognised by their content."""

import json

import pytest

from support.advice import followed
from support.inputs import faults, load, notes, resolve, sizes, write

SHEET = "2440x1220"


@pytest.mark.parametrize("header", ["Length,Width,Qty,Material,Label,Enabled,Grain direction\n", ""])
def test_cutlist_optimizer(tmp_path, header):
    rows = "600,400,2,MDF,Side,true,h\n700,300,1,MDF,Top,false,\n500,200,3,MDF,Side,true,v\n300,200,4,,,true,\n"
    job = load(tmp_path, header + rows, stock=SHEET)
    assert sizes(job) == [(400, 600, 2), (500, 200, 3), (200, 300, 4)]
    assert [(order.id, order.rotate) for order in job.orders] == [("Side", False), ("Side (2)", False), ("o3", True)]
    assert "not being enabled" in notes(job)


OPENCUTLIST = (
    "\ufeffNo.;Designation;Quantity;Length - raw;Width - raw;Thickness - raw;Length;Width;Material type;Material name\n"
    "A;Side;2;412,5 mm;300 mm;18 mm;410 mm;298 mm;Sheet Goods;MDF\n"
    "B;Screw;20;;;;40 mm;4 mm;Hardware;Screws\n"
    "C;Band;2;412,5 mm;22 mm;1 mm;412 mm;22 mm;Edge Banding;ABS\n"
    "D;Leg;4;~ 720 mm;45 mm;45 mm;700 mm;45 mm;Dimensional;Pine\n"
)


def test_opencutlist(tmp_path):
    job = load(tmp_path, OPENCUTLIST, stock=SHEET)
    assert sizes(job) == [(300, 412.5, 2), (45, 720, 4)]
    assert (job.orders[0].id, job.orders[0].material) == ("Side", "MDF")
    for part in ("row 3: skipped, being hardware", "row 4: skipped, being edge banding", "dimensional lumber"):
        assert part in notes(job)


def test_opencutlist_with_bars_for_stock_plans_the_lumber(tmp_path):
    job = load(tmp_path, OPENCUTLIST, stock=4000)
    assert (job.kind, sizes(job)) == ("linear", [(720, 4)])


@pytest.mark.parametrize("rotate", ["Can Rotate (0=No, 1=Yes)", "Can Rotate （0=No）"])
def test_maxcut(tmp_path, rotate):
    table = (
        f'Sep=,\nType,Name,Length,Width,Quantity,Notes,"{rotate}",Material\n'
        "Input Panel,Door,600 mm,400 mm,2,,0,Oak\n"
        "Input Panel,Top,700 mm,300 mm,1,,1.0,Oak\nInput Hardware,Hinge,,,4,,,\n"
    )
    job = load(tmp_path, table, stock=SHEET)
    assert sizes(job) == [(400, 600, 2), (300, 700, 1)]
    assert [order.rotate for order in job.orders] == [False, True]


def test_opcut(tmp_path):
    items = {"a": {"width": 600, "height": 400, "can_rotate": False}}
    document = {"cut_width": 3, "panels": {"p": {"width": 2440, "height": 1220}}, "items": items}
    job = load(tmp_path, json.dumps(document), "params", stock=())
    assert (sizes(job), job.orders[0].rotate, job.stocks[0].available) == ([(600, 400, 1)], False, 1)
    assert job.policy == {"limits": {"kerf": 3}}


@pytest.mark.parametrize("text", ["3\n100\n40\n40\n30\n", "2\r\n100\r\n40\t2\r\n30 1\r\n"])
def test_bpplib(tmp_path, text):
    job = load(tmp_path, text, "instance.txt", stock=())
    assert (job.stocks[0].width, sizes(job)) == (100, [(40, 2), (30, 1)])


def test_bpplib_that_is_cut_short(tmp_path):
    assert "promises 3 lines" in faults(load, tmp_path, "3\n100\n40\n40\n", "instance.txt", stock=())


def bands(job):
    return [order.edges and order.edges.banded() for order in job.orders]


def test_opencutlists_bands_are_read_and_its_raw_sizes_cut_as_they_stand(tmp_path):
    table = (
        "Designation;Quantity;Length - raw;Width - raw;Length;Width;"
        "Edge Length 1;Edge Length 2;Edge Width 1;Edge Width 2\n"
        "Side;2;698 mm;299 mm;700 mm;300 mm;ABS (1 mm x 22 mm);;ABS (1 mm x 22 mm);Oak\nBack;1;500 mm;400 mm;;;;;;\n"
    )
    job = load(tmp_path, table, stock=SHEET)
    assert bands(job) == [{"length_1": "ABS (1 mm x 22 mm)", "width_1": "ABS (1 mm x 22 mm)", "width_2": "Oak"}, None]
    assert (sizes(job)[0], job.orders[0].attributes["edge_width_2"]) == ((299, 698, 2), "Oak")
    policy = resolve({"banding": {"Oak": {"thickness": 2}}}, job=job)
    assert [band.thickness for band in policy.banding.values()] in ([1, 2], [2, 1])
    assert load(tmp_path, table, stock=4000, kind="linear", columns={"length": "Length - raw"}).policy is None


@pytest.mark.parametrize(
    "header",
    ["Length,Width,Qty,Material,Label,Enabled,Grain direction,Top band,Left band,Bottom band,Right band\n", ""],
)
def test_cutlist_optimizers_bands_turn_with_their_part(tmp_path, header):
    job = load(tmp_path, header + "600,400,2,MDF,a,true,h,red,,,blue\n600,400,2,MDF,b,true,v,red,,,\n", stock=SHEET)
    assert bands(job) == [{"length_1": "red", "width_2": "blue"}, {"width_1": "red"}]
    assert not job.doubts


PROJECT = (
    "panels {\nLength,Width,Qty,Enabled,Grain direction\r\n600,400,2,true,h\r\n}\n"
    "stock {\nLength,Width,Qty,Enabled\r\n2440,1220,3,true\r\n}\n"
    "cutThickness 3.2\nconsiderGrain 1\nuseSingleStockUnit 0\nunits 0\n"
)


def test_cutlist_optimizers_project(tmp_path):
    job = load(tmp_path, PROJECT, "kitchen.txt", stock=())
    assert (sizes(job), job.orders[0].rotate, job.stocks[0].available) == ([(400, 600, 2)], False, 3)
    assert float(resolve(job=job).limits.kerf) == 3.2
    assert load(tmp_path, PROJECT.replace("Grain 1", "Grain 0"), stock=()).orders[0].rotate
    assert 'line 11: CutList Optimizer\'s setting "useSingleStockUnit 1"' in faults(
        load, tmp_path, PROJECT.replace("Unit 0", "Unit 1"), stock=()
    )


MAXCUT = (
    "Name,Length,Width,Quantity,Edging Length 1,Include Edging Thickness,Long Expansion,Include in Optimization\n"
    "Door,600 mm,400 mm,2,PVC,{},{},True\nSpare,700 mm,300 mm,1,,False,0 mm,False\n"
)


def test_maxcuts_settings_that_change_a_size_are_named(tmp_path):
    job = load(tmp_path, MAXCUT.format("False", "0 mm"), stock=SHEET)
    assert (sizes(job), bands(job), job.doubts) == ([(400, 600, 2)], [{"length_1": "PVC"}], ())
    table = MAXCUT.format("True", "5 mm")
    error = faults(load, tmp_path, table, stock=SHEET)
    assert '"Long Expansion" is "5 mm"' in error
    (options,) = followed(error)
    (doubt,) = load(tmp_path, table, stock=SHEET, **options).doubts
    assert "Include Edging Thickness" in doubt.warning
    assert not load(tmp_path, MAXCUT.format("True", ""), stock=SHEET, **followed(doubt.warning)[0]).doubts


def test_opcuts_result_gives_its_parameters_and_an_unknown_setting_is_refused(tmp_path):
    items = {"Tu\u0308r": {"width": 6, "height": 4, "can_rotate": True}}
    params = {"cut_width": 3, "min_initial_usage": True, "panels": {"p": {"width": 9, "height": 8}}, "items": items}
    result = json.dumps({"params": params, "used": [], "unused": []}, ensure_ascii=False)
    assert load(tmp_path, result, stock=()).orders[0].id == "Tu\u0308r"
    assert '"margin"' in faults(load, tmp_path, json.dumps(params | {"margin": 2}), stock=())


def test_plain_columns_give_rolls_trims_bands_and_grain_matches_in_a_sheet_job(tmp_path):
    stocks = (
        "id,width,length,roll,price,edge trim (cm),trim y end\nfilm,1500,,yes,4.2/m,,\nboard,1220,2440,no,50,1,25\n"
    )
    orders = "length,width,qty,Edge L1,Grain match\n600,400,1,ABS,fronts\n300,400,1,,fronts\n200,100,1,,\n"
    job = load(tmp_path, orders, stocks=write(tmp_path, stocks, "stocks.csv"))
    assert [order.grain_match for order in job.orders] == ["fronts", "fronts", None]
    assert bands(job) == [{"length_1": "ABS"}, None, None]
    film, board = job.to_dict()["stocks"]
    assert (film["roll"], film["cost"]) == (True, 0.0042)
    assert board["edge_trim"] == {"x_start": 10, "x_end": 10, "y_start": 10, "y_end": 25}
    rolls = write(tmp_path, "width,roll\n1500,yes\n", "stocks.csv")
    assert load(tmp_path, orders, stocks=rolls).kind == "sheet"
    assert not load(tmp_path, "width,qty\n300,1\n", stocks=rolls).stocks[0].roll
