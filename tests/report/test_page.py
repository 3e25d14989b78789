"""The page, in a real browser."""

import io
import os
import shutil

import pypdf
import pytest
from playwright.sync_api import sync_playwright

from cutwright.report.outputs import save_plan
from cutwright.report.text import printable
from support.reports import FOREIGN, HOSTILE, bars, boards, named, web

LONG = "Unbroken" * 20


@pytest.fixture(scope="module")
def tab():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser.new_page()
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a plan's page. Afterwards the page must have asked for no other file and raised no error."""
    path, asked, errors = tmp_path / "plan.html", set(), []
    watchers = {
        "request": lambda request: asked.add(request.url),
        "pageerror": lambda error: errors.append(error),
        "console": lambda message: errors.append(message.text),
    }

    def open_page(plan, width=1280):
        save_plan(plan, path)
        tab.set_viewport_size({"width": width, "height": 900})
        tab.mouse.move(0, 0)
        tab.goto(path.as_uri())
        return tab

    for event, watcher in watchers.items():
        tab.on(event, watcher)
    yield open_page
    for event, watcher in watchers.items():
        tab.remove_listener(event, watcher)
    assert (asked, errors) == ({path.as_uri()}, [])


def fills(page):
    return page.eval_on_selector_all("svg.wide .piece", "all => all.map(each => getComputedStyle(each).fill)")


def test_the_page_gives_totals_runs_and_orders(show):
    text = show(bars()).inner_text("body")
    for part in (
        "Week 51",
        "2 pieces short",
        "Remnant credit",
        "3 × long",
        "1500, 3004",
        "1844 mm at 4156",
        "no shims",
    ):
        assert part in text


def test_pointing_at_an_order_lights_its_pieces_and_a_click_keeps_them_lit(show):
    page = show(bars())
    before = fills(page)
    posts = [piece["order"] == "post" for run in bars().runs for piece in run["pieces"]]

    def lit():
        return [now == then for now, then in zip(fills(page), before, strict=True)]

    page.hover("aside li:has-text('post')")
    assert lit() == posts
    page.hover("h1")
    assert all(lit())
    page.click("aside li:has-text('post')")
    page.hover("h1")
    assert lit() == posts


@pytest.mark.parametrize("plan", [bars, boards, web, lambda: named(LONG, *FOREIGN)])
def test_a_phone_needs_no_sideways_scrolling_and_can_read_the_pictures(show, plan):
    page = show(plan(), 375)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert not page.locator("svg.wide").first.is_visible()
    assert page.locator("svg.narrow").first.evaluate("each => each.getScreenCTM().a") > 0.9


@pytest.mark.parametrize("font", ["", "font-family: 'DejaVu Sans'", "font-family: monospace; letter-spacing: 0.3em"])
def test_every_label_lies_within_its_piece_in_any_font(show, font):
    page = show(named(LONG, "WWW MMM " * 12 + "W", *FOREIGN, kind="sheet"))
    page.eval_on_selector_all("svg text", "(all, font) => all.forEach(text => text.style.cssText = font)", font)
    overhangs = page.eval_on_selector_all(
        "svg.wide text[font-weight=bold]:not([fill])",
        "all => all.map(t => t.getBBox().width - t.parentNode.querySelector('.piece').getBBox().width)",
    )
    assert len(overhangs) >= 2 + len(FOREIGN)
    assert max(overhangs) < 0


def test_names_stay_text(show):
    page = show(named(*HOSTILE))
    assert page.locator("aside bdi").all_inner_texts() == [printable(name) for name in HOSTILE]
    assert page.title() == HOSTILE[0]
    assert page.locator("script").count() == 1


def test_a_right_to_left_name_leaves_the_figures_around_it_in_order(show):
    page = show(named("מדף", count=7))
    lefts = page.locator(".run h3 span").evaluate(
        """span => ["7", "מ", "1000"].map(part => {
            const range = new Range(), at = span.textContent.indexOf(part);
            range.setStart(span.firstChild, at);
            range.setEnd(span.firstChild, at + 1);
            return range.getBoundingClientRect().left;
        })"""
    )
    assert lefts == sorted(lefts)


def test_paper_gets_the_folded_list_of_cuts(show):
    page = show(boards())
    assert "rip 400" not in page.inner_text("body")
    paper = " ".join(sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(page.pdf())).pages)
    assert "rip 400 at x 963" in paper
    assert "Point at" not in paper
