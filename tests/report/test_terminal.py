import io
import re

import pytest

from cutwright.report.terminal.bars import bar
from cutwright.report.terminal.summary import print_plan
from cutwright.report.text import cells
from cutwright.report.view import View
from support.reports import FOREIGN, HOSTILE, Terminal, bars, boards, inches, named, on_sheet, planned, printed, web

COLOUR = re.compile(r"\x1b\[[0-9;]*m")


@pytest.fixture(autouse=True)
def _colour_terminal(monkeypatch):
    for name in ("NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {"TERM": "xterm-256color", "COLORTERM": "truecolor", "COLUMNS": "80"}.items():
        monkeypatch.setenv(name, value)


def rows(text):
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def test_plain_text_gives_runs_totals_remnants_and_shortages():
    text = printed(bars())
    assert "\x1b" not in text
    assert '2 × rail (1500), 1 × post (1100), 1 × shim (40), remnant 1844, breaks "no shims"' in text
    for row in (
        ["shim", "40 mm", "5", "3", "2"],
        ["1844 mm", "3", "long"],
        ["Pattern changes", "10.00"],
        ["Shortage", "200.00"],
        ["Total", f"{bars().cost['total']:.2f}"],
    ):
        assert row in rows(text)
    assert ["south", "1"] in [row[:2] for row in rows(text)]
    assert "Partial: 2 pieces short" in text


def test_a_corrugator_run_has_width_length_side_trim_speed_minutes_and_outs():
    text = printed(web())
    run = next(row for row in rows(text) if row[:2] == ["1", "R2200"])
    assert run[2:7] == ["2200 mm", "800.0 m", "60 mm", "200 m/min", "4.0"]
    assert run[-1] == "3 × tray (500 × 800), 1 × case (640 × 1600)"
    assert "trim 2.73%, average width 2200 mm" in text


def test_sizes_read_as_they_were_typed():
    assert '21 1/2"' in printed(inches())


@pytest.mark.parametrize(
    ("stock", "order", "parts"),
    [
        (('48"', '96"'), ('11 1/4"', '21 1/2"'), ['96" × 48"', '21 1/2" × 11 1/4"', "sizes in inches"]),
        (("1.22 m", 2440), (300, 500), ["2440 mm × 1.22 m", "500 × 300 mm", "sizes in mm"]),
    ],
)
def test_each_side_of_a_sheet_keeps_its_own_notation(stock, order, parts):
    job = {
        "kind": "sheet",
        "stocks": [{"id": "s", "width": stock[0], "length": stock[1]}],
        "orders": [{"id": "o", "width": order[0], "length": order[1], "quantity": 1}],
    }
    text = printed(planned(job, [{"stock": "s", "count": 1, "pieces": on_sheet(("o", 0, 0, False))}]))
    assert [part for part in parts if part not in text] == []


def test_a_narrow_screen_drops_the_least_needed_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    text = COLOUR.sub("", printed(web(), Terminal()))
    assert ["Run", "Stock", "Width", "Length", "Side trim", "Speed", "Minutes"] in rows(text)
    assert max(map(cells, text.splitlines())) <= 60


def test_a_bar_is_to_scale_and_shows_the_defect():
    view = View(bars())
    first, second = ("".join(text for text, _ in bar(view, run, 60)) for run in view.runs)
    assert (len(first), len(second)) == (60, 40)
    assert [match.start() for match in re.finditer("▏", second)] == [0, 17, 28]
    assert second[16] == "×"
    assert "remnant" in first


def test_a_terminal_gets_each_order_in_its_colour():
    assert "48;2;119;170;221m▏" in printed(bars(), Terminal())


@pytest.mark.parametrize("plan", [bars, boards, web, lambda: named("long name " * 20 + "end", *FOREIGN)])
def test_nothing_overflows_the_terminal(plan):
    assert max(map(cells, COLOUR.sub("", printed(plan(), Terminal())).splitlines())) <= 80


def test_markup_and_escape_codes_stay_text():
    text = COLOUR.sub("", printed(named(*HOSTILE), Terminal()))
    assert "\x1b" not in text
    assert "[bold]red[/]" in text
    assert r"\x1b[2Jwiped" in text


def test_a_file_that_cannot_hold_a_name_gets_its_codes():
    file = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    print_plan(named(*FOREIGN), file)
    assert rb"1 x \u4fa7\u677f" in file.buffer.getvalue()
