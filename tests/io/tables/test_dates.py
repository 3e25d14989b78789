"""Due and release dates are read as people type them, and an ambiguous one is asked about once it matters."""

from datetime import date, datetime

import pytest

import cutwright
from support.advice import followed
from support.inputs import faults, load, notes, resolve, xlsx

START = "2027-01-04T06:00"
TIMED = {"time": {"per_stock": 10}}
DAY, MOMENT = date(2027, 1, 26), datetime(2027, 1, 26, 14, 30)


def dated(folder, *cells, header="Due date", **options):
    rows = "".join(f"700;1;{cell}\n" for cell in cells)
    return load(folder, f"Length;Qty;{header}\n{rows}", **{"start": START, **options})


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        *(
            (cell, DAY)
            for cell in ("2027-01-26", "26.1.2027", "26/01/27", "1/26/2027", "2027/1/26", "20270126", "26 Jan 2027")
        ),
        *(
            (cell, DAY)
            for cell in ("January 26th, 2027", "26-janv.-27", "Tue 26/01/2027", "26 Jan", "26.01.", "2027年1月26日")
        ),
        *(
            (cell, MOMENT)
            for cell in ("2027-01-26 14:30", "26.01.2027 14:30 Uhr", "1/26/27 2:30 PM", "26 de enero de 2027 14h30")
        ),
        ("480", 480),
        ("8 h", 480),
    ],
)
def test_a_date_as_it_is_typed(tmp_path, cell, due):
    assert dated(tmp_path, cell).orders[0].due == due


def test_a_workbooks_date_at_midnight_is_a_whole_day(tmp_path):
    rows = [["Length", "Qty", "Liefertermin", "Ready"], [700, 1, datetime(2027, 1, 26), MOMENT]]
    (order,) = load(tmp_path, xlsx({"A": rows})).orders
    assert (order.due, order.release) == (DAY, MOMENT)


def test_another_date_can_prove_the_order_of_day_and_month(tmp_path):
    assert dated(tmp_path, "02/03/2027", "26/01/2027").orders[0].due == date(2027, 3, 2)
    assert dated(tmp_path, "02/03/2027", "01/26/2027").orders[0].due == date(2027, 2, 3)
    assert dated(tmp_path, "02.03.2027", header="Liefertermin").orders[0].due == date(2027, 3, 2)


def test_an_ambiguous_date_is_asked_about_only_in_a_timed_job(tmp_path):
    job = dated(tmp_path, "02/03/2027")
    assert not cutwright.solve(job).warnings
    error = faults(resolve, TIMED, job=job)
    assert 'row 2, column 3: "Due date" is "02/03/2027", which reads two ways' in error
    jobs = [dated(tmp_path, "02/03/2027", **options) for options in followed(error)]
    assert [job.orders[0].due for job in jobs] == [date(2027, 3, 2), date(2027, 2, 3), None]
    assert all(resolve(TIMED, job=job).time for job in jobs)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["soon"], "not a date"),
        (["31/02/2027"], "no such date"),
        (["46413"], "spreadsheet"),
        (["27-01-06"], "two ways"),
        (["26/01/2027", "01/26/2027", "02/03/2027"], "two ways"),
        (["26.01.2027 25:00"], "no such date or time"),
    ],
)
def test_what_is_no_sure_date_stops_a_timed_job(tmp_path, cells, cause):
    assert cause in faults(resolve, TIMED, job=dated(tmp_path, *cells))


def test_the_column_is_still_an_attribute_for_rules(tmp_path):
    job = dated(tmp_path, "26/01/2027", "27/01/2027")
    rule = {"name": "apart", "apart": [{"due_date": "26/01/2027"}, {"due_date": "27/01/2027"}]}
    assert cutwright.solve(job, {"rules": [rule]}).objective == 2


def test_a_note_says_what_the_dates_need(tmp_path):
    assert "only with --start" in notes(dated(tmp_path, "26/01/2027", start=None))


def test_late_costs_and_stock_times(tmp_path):
    book = xlsx(
        {
            "Orders": [["Length", "Qty", "Due (h)", "Late cost"], [700, 1, 8, 40]],
            "Stock": [["Length", "Time"], [900, 12]],
        }
    )
    job = load(tmp_path, book, stock=())
    assert (job.orders[0].due, job.orders[0].late_cost, job.stocks[0].time) == (480, 40, 12)


def test_a_start_that_is_no_date_is_refused(tmp_path):
    assert "--start is" in faults(dated, tmp_path, "480", start="Monday")
