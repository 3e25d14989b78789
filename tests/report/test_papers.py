"""What goes to the floor: each machine's run sheet, barcodes, attributes and times, read back as a user's tools do."""

import csv
import io
import re

import pypdf
import pypdfium2
import pytest
import zxingcpp
from python_calamine import CalamineWorkbook

import cutwright
from cutwright.report.outputs import render_plan

JOB = {
    "name": "week 2",
    "start": "2027-01-04T06:00+01:00",
    "stocks": [
        {"id": "wide", "width": 100, "cost": 4321, "machine": "PM1"},
        {"id": "slim", "width": 50, "cost": 8765, "machine": "PM2"},
    ],
    "orders": [
        {"id": "a", "width": 45, "quantity": 4, "attributes": {"customer": "Acme", "run": 7, "dry": True}},
        {"id": "b", "width": 25, "quantity": 2, "attributes": {"=note": "=1+1"}},
    ],
    "policy": {"time": {"per_stock": 30}, "costs": {"pattern_change": 999}},
}


def planned(job, *runs):
    given = [
        {"stock": stock, "count": count, "pieces": [{"order": order} for order in orders]}
        for stock, orders, count in runs
    ]
    return cutwright.evaluate(cutwright.Job.from_dict(job), {"runs": given})


@pytest.fixture(scope="module")
def plan():
    return planned(JOB, ("wide", "aa", 1), ("slim", "bb", 1), ("wide", "a", 2))


def texts(content):
    return [
        " ".join(page.extract_text().replace("\0", "").split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages
    ]


def rows(plan):
    return list(csv.DictReader(io.StringIO(render_plan(plan, ".csv").decode("utf-8-sig"))))


def test_each_machine_has_a_sheet_of_its_own_runs_and_their_times(plan):
    first, second = texts(render_plan(plan, ".runs.pdf"))
    assert (first[:3], second[:3]) == ("PM1", "PM2")
    assert ("slim" in first, "wide" in second, "1 of 1" in second) == (False, False, True)
    assert re.findall(r"Start 2027-01-04 (\S+) · End 2027-01-04 (\S+)", first) == [
        ("06:00", "06:30"),
        ("06:30", "07:30"),
    ]


def test_a_machines_sheet_shows_no_cost_where_the_planners_does(plan):
    money = re.compile(r"(?i)cost|price|\d\.\d\d")
    assert not money.search(" ".join(texts(render_plan(plan, ".runs.pdf"))))
    assert money.search(" ".join(texts(render_plan(plan, ".pdf"))))


def test_the_floor_is_told_of_a_plan_that_breaks_a_limit():
    assert "Ask the planner" in texts(render_plan(planned(JOB, ("slim", "aa", 2)), ".runs.pdf"))[0]


def test_attributes_reach_the_plan_the_cut_list_and_the_labels(plan):
    assert plan.orders[0]["attributes"] == JOB["orders"][0]["attributes"]
    a, _, b, *_ = rows(plan)
    assert (a["customer"], a["run (attribute)"], a["dry"], a["Run"], b["customer"]) == ("Acme", "7", "true", "1", "")
    assert b["'=note"] == "'=1+1"
    assert texts(render_plan(plan, ".labels.pdf"))[0].count("customer: Acme") == 4


def test_the_cut_list_has_times_only_if_the_plan_is_timed(plan):
    last = rows(plan)[-1]
    assert (last["Machine"], last["Start"], last["End"]) == (
        "PM1",
        "2027-01-04T06:30:00+01:00",
        "2027-01-04T07:30:00+01:00",
    )
    assert rows(planned({**JOB, "start": None}, ("wide", "a", 2)))[0]["End (min)"] == "60"
    assert "Machine" not in rows(planned({**JOB, "policy": None}, ("wide", "a", 2)))[0]


NAMES = [
    "A-101",
    "99 x",
    "0123456789012345678901",
    "Side panel, left 2",
    "Tu\u0308r",
    "\ufa10\u672c-7",
    "long name " * 11,
]


def of_names(names, unit="mm"):
    job = {
        "unit": unit,
        "stocks": [{"width": 100}],
        "orders": [{"id": name, "width": 1, "quantity": 1} for name in names],
    }
    return planned(job, ("s1", names, 1))


@pytest.mark.parametrize("unit", ["mm", "in"])
def test_each_label_scans_as_its_orders_id(unit):
    content = render_plan(of_names([*NAMES, "x" * 200], unit), ".labels.pdf")
    image, scanned = pypdfium2.PdfDocument(content)[0].render(300 / 72, grayscale=True).to_numpy().squeeze(), []
    down, height = (8, 33.9 / 25.4 * 300) if unit == "mm" else (10, 300)
    for place in range(len(NAMES) + 1):
        top, width = (len(image) - down * height) / 2 + place // 3 * height, image.shape[1] / 3
        label = image[int(top) : int(top + height), int(place % 3 * width) : int((place % 3 + 1) * width)]
        scanned += [code.text for code in zxingcpp.read_barcodes(label.copy())]
    assert scanned == [*NAMES, "#8"]


def test_an_id_goes_out_as_it_came_in():
    names = [*NAMES, "door_x1200_y600", "a_x005F_b", " padded ", "no\xa0break", "007"]
    plan = of_names(names)
    assert [order["id"] for order in plan.orders] == [row["Order"] for row in rows(plan)] == names
    book = CalamineWorkbook.from_filelike(io.BytesIO(render_plan(plan, ".xlsx")))
    header, *lines = book.get_sheet_by_name("Cut list").to_python()
    assert [line[header.index("Order")] for line in lines] == names
    assert [name for name in names if name not in render_plan(plan, ".html").decode()] == []


def test_a_boards_label_and_row_name_its_bands_and_its_finished_size():
    order = {"id": "door", "width": 400, "length": 700, "quantity": 1, "edges": {"length_1": "oak", "width_2": "oak"}}
    policy = {"banding": {"oak": {"thickness": 2}}, "sheet": {"sizes": "finished"}}
    job = cutwright.Job.from_dict({"stocks": [{"width": 1000, "length": 1000}], "orders": [order], "policy": policy})
    plan = cutwright.evaluate(
        job, {"runs": [{"stock": "s1", "count": 1, "pieces": [{"order": "door", "x": 0, "y": 0}]}]}
    )
    assert "698 × 398 mm L1 W2 oak · finished 700 × 400" in texts(render_plan(plan, ".labels.pdf"))[0]
    assert [rows(plan)[0][edge] for edge in ("Length 1", "Length 2", "Width 2")] == ["oak", "", "oak"]
