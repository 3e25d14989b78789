"""Sizes are exact, however they are written."""

import contextlib
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutwright
from cutwright.fields.notation import Style
from support.inputs import faults, small_job


def job_with(size, unit="mm"):
    return small_job(unit=unit, orders=[{"width": size, "quantity": 1}])


def width(size, unit="mm"):
    return job_with(size, unit).orders[0].width


@pytest.mark.parametrize(
    ("written", "millimetres"),
    [
        (0.1, "0.1"), (0.1 + 0.2, "0.3"), ("412.50000000000006", "412.5"), ("1e3", "1000"), ("3.2 mm", "3.2"),
        ("1,5m", "1500"), ("1.220,5", "1220.5"), ("1,220.5", "1220.5"), ("1 220", "1220"), ("1'220", "1220"),
        ("1.220", "1.22"), ("~ 412 mm", "412"), ('21 1/2"', "546.1"), ("15-3/4 in", "400.05"), ("21½″", "546.1"),
        ("2' 3 1/2\"", "698.5"), ("2'-3\"", "685.8"), ("2 ft 3 in", "685.8"), ("1/3", "1/3"), ("１２", "12"),
    ],
)  # fmt: skip
def test_a_size_is_read_exactly(written, millimetres):
    assert width(written) == Fraction(millimetres)


@pytest.mark.parametrize(
    "written",
    [0, -1, float("nan"), float("inf"), True, [1], "", "1,220", "1/0", "1 3/2", "2' 13\"", "3 kg", "1 m2", "1.2.3"],
)
def test_what_is_no_size_is_refused(written):
    assert 'width of order "o1" is' in faults(width, written)


STYLES = [
    Style("mm"),
    Style("m"),
    Style("in"),
    Style("in", True, " "),
    Style("in", False, "-"),
    Style("in", True, " ", True),
]


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.integers(1, 10**6), st.sampled_from(STYLES))
def test_a_size_reads_back_as_it_was_written(sixteenths, style):
    amount = Fraction(sixteenths, 16)
    assert width(style.write(amount, with_unit=True), style.unit) == amount


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.lists(st.sampled_from([*"0019 .,/-+'\"e~½²٣_", "mm", "ft", "in", "000", "\0"]), max_size=9).map("".join))
def test_any_text_is_a_positive_size_or_an_input_error(text):
    with contextlib.suppress(cutwright.InputError):
        job = job_with(text)
        assert job.orders[0].width > 0
        assert cutwright.Job.from_dict(job.to_dict()) == job
