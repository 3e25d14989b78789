"""A timed plan's times in each report, and what a plan with locked runs may claim."""

import re
from datetime import datetime

import openpyxl
import pytest

import cutwright
from support.reports import printed
from support.schedule import job, solve


@pytest.fixture(scope="module")
def plan():
    orders = {"<a>": {"width": 100, "quantity": 3, "due": 60}, "b": {"width": 90, "quantity": 1, "due": 300}}
    machines = [{"stops": [{"from": 30, "to": 90}]}]
    return solve(
        job(orders, machines=machines, start="2027-01-04T06:00", time={"per_stock": 40}, costs={"lateness": 6})
    )


def test_the_page_marks_runs_stops_due_dates_and_late_orders(plan, tmp_path):
    cutwright.save_plan(plan, tmp_path / "plan.html")
    drawn = re.search('card timeline.*?<svg class="narrow"', (tmp_path / "plan.html").read_text("utf-8"), re.S)[0]
    assert re.findall("<title>(.*?)</title>", drawn) == [
        "Run 1, 2027-01-04 06:00 to 2027-01-04 09:00: &lt;a&gt;",
        "Run 2, 2027-01-04 09:00 to 2027-01-04 09:40: b",
        "Stopped from 2027-01-04 06:30 to 2027-01-04 07:30",
        "Due 2027-01-04 07:00: &lt;a&gt; (late)",
    ]
    assert "&lt;a&gt;, 2 h late" in drawn


def test_the_workbook_holds_times_as_dates(plan, tmp_path):
    cutwright.save_plan(plan, tmp_path / "plan.xlsx")
    header, first, _ = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Runs"].values
    assert (first[header.index("Start")], first[header.index("End")]) == (
        datetime(2027, 1, 4, 6),
        datetime(2027, 1, 4, 9),
    )


def test_the_terminal_lists_late_orders(plan):
    assert re.search(r"Late orders\n.*\n +<a> +2027-01-04 07:00 +2027-01-04 09:00 +2 h", printed(plan))


def test_a_plan_with_locked_runs_claims_only_what_is_true_and_doubts_a_surplus():
    document, lock = job({"a": {"width": 20, "quantity": 10}}), {"stock": "s1", "pieces": [{"order": "a", "x": 0}]}
    exact, mistyped = (solve(document, locked=[lock | {"count": count}]) for count in (10, 1000))
    assert "no plan that starts with the locked run costs less" in printed(exact)
    assert not exact.warnings
    assert 'make 1,000 pieces of order "a", which allows at most 10' in mistyped.warnings[0]
