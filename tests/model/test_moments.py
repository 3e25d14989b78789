"""Dates, durations and calendars as a job gives them."""

from datetime import date, datetime
from fractions import Fraction

import pytest

import cutwright
from support.schedule import job, solve

BERLIN = "2027-10-30T06:00[Europe/Berlin]"


def dated(start, machines=None, **fields):
    orders = {"a": {"width": 50, "quantity": 2, **fields}}
    return job(orders, machines=machines, start=start, time={"per_stock": "30 s"}, costs={"lateness": 60})


@pytest.mark.parametrize(
    ("start", "given", "due", "release"),
    [
        (None, 480, 480, 480),
        (None, "2 h", 120, 120),
        ("2027-01-04T06:00+01:00", "2027-01-05", 42 * 60, 18 * 60),
        ("2027-01-04 06:00", date(2027, 1, 5), 42 * 60, 18 * 60),
        ("2027-01-04T06:00+01:00", "2027-01-04T06:00Z", 60, 60),
        ("2027-01-04", datetime(2027, 1, 4, 1, 30), 90, 90),
        (BERLIN, "2027-10-31T06:00", 25 * 60, 25 * 60),
        ("2027-03-27T06:00 Europe/Berlin", "2027-03-28T06:00", 23 * 60, 23 * 60),
        (BERLIN, "2027-10-31T02:30+01:00", 21.5 * 60, 21.5 * 60),
    ],
)
def test_a_moment_is_minutes_after_the_start(start, given, due, release):
    plan = solve(dated(start, due=given, release=given), effort=0.02)
    assert (plan.orders[0]["due"], plan.runs[0]["start"], plan.runs[0]["end"]) == (due, release, release + 0.5)
    assert cutwright.Job.from_dict(plan.job.to_dict()).sha256() == plan.job.sha256()


@pytest.mark.parametrize(
    ("document", "told"),
    [
        (dated(None, due="2027-01-06"), 'due of order "a" is 2027-01-06, but the job has no start'),
        (dated(BERLIN, due="2027-10-31T02:30"), "ambiguous.*T02:30\\+02:00 or .*T02:30\\+01:00"),
        (dated("2027-03-27[Europe/Berlin]", release="2027-03-28T02:30"), "skip that time"),
        (dated("2027-10-31T02:30[Europe/Berlin]"), "ambiguous"),
        (dated("2027-01-04T06:00[Europe/Atlantis]"), "no time zone is called"),
        (dated("2027-01-04T06:00", due="2027-01-05T06:00Z"), "the job's start has none"),
        (dated(BERLIN, due="06/01/2027"), "year first"),
        (dated(BERLIN, due="2027-02-30"), "no such date"),
        (dated(None, due="soon"), "neither minutes"),
        (dated(None, [{"stops": [{"from": 300, "to": 200}]}]), "ends at 200, before it starts at 300"),
        (dated(BERLIN, [{"stops": [{"from": "2027-11-02", "to": "2027-11-02"}]}]), "takes no time"),
        (dated(None, [{"stops": [{"from": 300}]}]), 'has no "to"'),
        (dated(None, [{"id": "A"}, {"id": "A"}]), "second entry"),
        (job({"a": {"width": 9, "length": 9, "quantity": 1}}, kind="corrugator", time={}), "needs a speed"),
    ],
)
def test_a_bad_time_is_refused_with_its_cause(document, told):
    with pytest.raises(cutwright.InputError, match=told):
        solve(document)


def test_without_a_time_section_dates_have_no_effect_and_the_plan_says_so():
    plan = solve(job({"a": {"width": 50, "quantity": 2, "due": "2020-01-01"}}))
    assert "start" not in plan.runs[0]
    assert "no time section" in plan.warnings[0]


def test_a_calendar_for_no_machine_draws_a_warning():
    document = dated(None, [{"id": "Winder 1"}]) | {"stocks": [{"width": 100, "cost": 1, "machine": "Winder1"}]}
    assert 'Did you mean "Winder1"?' in solve(document, effort=0.02).warnings[0]


def test_a_stock_has_its_own_time():
    document = job({"a": {"width": 50, "quantity": 2}}, [{"width": 100, "time": "20 s"}])
    assert cutwright.Job.from_dict(document).stocks[0].time == Fraction(1, 3)
