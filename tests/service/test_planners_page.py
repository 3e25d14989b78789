"""The planners' page, in a real browser and against a real service."""

import io
import json
import os
import re
import shutil

import pypdf
import pytest
from playwright.sync_api import expect, sync_playwright

from support.embedding import endless, saved
from support.service import serving

MARKUP = '<img src=x onerror="document.title=1">'
TABLE = f"Name;Breite;Wieviele\nA;400;4\n{MARKUP.replace(chr(34), '')};300;6\nC;450;2\n"
QUICK = "costs: {stock: 0.1, pattern_change: 5}\nsearch: {effort: 0.03, time_limit: 200}"
expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    flags = ["--tokens", saved(folder / "tokens", "north: n0rth"), "--policy", saved(folder / "quick.yaml", QUICK)]
    for name in ("paper-mill", "panel-saw", "corrugator"):
        flags += ["--policy", name]
    with serving(folder, *flags, "--workers", 1, headers={"Authorization": "Bearer n0rth"}) as (client, _):
        yield client


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield (browser := playwright.chromium.launch(executable_path=program))
        browser.close()


@pytest.fixture
def page(browser, client):
    """Signed in. Afterwards it must have raised no error, and asked for nothing but its files and public routes."""
    page, asked, errors = browser.new_page(), set(), []
    page.set_default_timeout(120_000)
    page.on("request", lambda request: asked.add(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
    page.goto(address := str(client.base_url))
    expect(page.get_by_label("This service needs a token")).to_be_focused()
    page.keyboard.type("n0rth\n")
    expect(page.locator("#caller")).to_have_text("north")
    expect(page.locator("#desk")).to_be_visible()
    yield page
    assert (errors, page.title()) == ([], "Cutwright")
    routes = [re.sub("{.*?}", r"\\w+", path) for path in client.get("/openapi.json").json()["paths"]]
    public = re.compile(rf"{re.escape(address)}(/|/page/[\w.]+|{'|'.join(routes)})(\?.*)?")
    assert [url for url in asked if not public.fullmatch(url)] == []
    page.close()


def drop(page, name, text):
    make = "([name, text]) => { const held = new DataTransfer(); held.items.add(new File([text], name)); return held }"
    page.dispatch_event(".drop", "drop", {"dataTransfer": page.evaluate_handle(make, [name, text])})


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def figure(page, name):
    return page.locator("#figures div", has=page.get_by_text(name, exact=True)).locator("dd")


def runs(page):
    cards = page.locator(".run").all()
    return [
        (card.get_by_role("spinbutton").input_value(), card.locator(".stock").get_attribute("aria-label"))
        for card in cards
    ]


def searched(page):
    expect(page.locator("#state")).to_have_text(re.compile("Proved the cheapest|The best plan found"))


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_a_dropped_table_to_paper(page):
    drop(page, "orders.csv", TABLE)
    expect(page.locator("#questions .fault").first).to_be_visible()
    expect(button(page, "Make a plan")).to_be_disabled()
    page.get_by_label("Meaning of column Wieviele").select_option("quantity")
    page.get_by_label("Stock sizes").fill("1000")
    page.keyboard.press("Tab")
    expect(page.locator("#gist")).to_contain_text("linear, 3 orders, 1 stock")
    button(page, "This is right").click()
    page.get_by_label("Costs and limits").select_option("quick")
    button(page, "Make a plan").click()
    searched(page)
    found, cost = runs(page), float(figure(page, "cost").inner_text())
    assert "<img src=x" in page.locator("#made").inner_text()
    assert page.locator("img").count() == 0

    page.get_by_label("Count of run 1").fill(str(int(found[0][0]) + 1))
    expect(figure(page, "against the search")).to_have_text("+100")
    expect(page.locator("#breaches li").first).to_be_visible()
    page.get_by_label("Count of run 1").fill("0")
    expect(page.locator("#breaches")).to_contain_text("above 0")
    expect(button(page, "Print")).to_be_disabled()
    page.get_by_label("Count of run 1").fill(found[0][0])
    page.get_by_label("Move run 1 down").click()
    expect(page.locator("#state")).to_contain_text("It breaks nothing")
    assert runs(page)[:2] == found[1::-1]

    page.get_by_label("Pin run 2").check()
    page.get_by_label("Remove run 1").click()
    expect(page.locator("#made .breached").first).to_be_visible()
    button(page, "Replan").click()
    searched(page)
    assert float(figure(page, "cost").inner_text()) == cost
    assert runs(page)[[box.is_checked() for box in page.get_by_role("checkbox").all()].index(True)] == found[0]

    with page.expect_download() as download:
        button(page, "Print").click()
    assert "<img src=x" in pypdf.PdfReader(io.BytesIO(download.value.path().read_bytes())).pages[0].extract_text()


def test_the_whole_path_by_keyboard_on_a_tablet(page):
    def press(target, *keys, back=False):
        for _ in range(60):
            if target.evaluate("element => element === document.activeElement"):
                return [page.keyboard.press(key) for key in keys]
            page.keyboard.press("Shift+Tab" if back else "Tab")
        pytest.fail(f"Tab does not reach {target}")

    page.set_viewport_size({"width": 768, "height": 1024})
    press(button(page, "Paper rolls"), "Enter")
    expect(page.locator("#gist")).to_contain_text("12 orders")
    assert fits(page)
    press(button(page, "This is right"), "Enter")
    expect(page.get_by_label("Costs and limits")).to_be_focused()
    press(page.get_by_label("Costs and limits"), "q")
    press(button(page, "Make a plan"), "Enter")
    searched(page)
    found = runs(page)
    press(page.get_by_label("Pin run 1", exact=True), "Space")
    press(page.get_by_label("Move run 1 down"), "Enter", "Enter")
    expect(page.get_by_label("Move run 3 down")).to_be_focused()
    press(page.get_by_label("Count of run 1", exact=True), "ArrowUp", back=True)
    expect(page.locator("#breaches li").first).to_be_visible()
    assert fits(page)
    press(button(page, "Replan"), "Enter", back=True)
    searched(page)
    assert found[0] in runs(page)
    press(page.get_by_label("What to print"), "c")
    with page.expect_download() as download:
        press(button(page, "Print"), "Enter")
    assert "A-101" in download.value.path().read_text("utf-8")


def test_a_plan_is_watched_as_it_improves_and_then_stopped(page):
    drop(page, "job.json", json.dumps(endless(time_limit=300) | {"name": MARKUP}))
    expect(page.locator("#gist")).to_contain_text("45 orders")
    button(page, "This is right").click()
    button(page, "Make a plan").click()
    expect(page.get_by_label("Count of run 1", exact=True)).to_be_disabled()
    expect(page.locator("#state")).to_contain_text("Searching")
    expect(page.locator("#plan-title")).to_have_text(MARKUP)
    button(page, "Stop here").click()
    expect(page.locator("#state")).to_contain_text("cancelled")
    expect(page.get_by_label("Count of run 1", exact=True)).to_be_enabled()


@pytest.mark.parametrize("example", ["Panels", "Corrugator"])
def test_each_kind_is_drawn_within_its_stock_and_can_be_edited(page, example):
    button(page, example).click()
    expect(page.locator("#gist")).to_contain_text("orders")
    button(page, "This is right").click()
    page.get_by_label("Seconds to search").fill("0.5")
    button(page, "Make a plan").click()
    searched(page)
    inside = """boxes => boxes.every((box) => {
        const [own, stock] = [box, box.parentNode].map((each) => each.getBoundingClientRect());
        const over = Math.max(stock.left - own.left, own.right - stock.right, own.bottom - stock.bottom);
        return own.width > 0 && over < 1;
    }) && boxes.length"""
    assert page.locator(".stock > div").evaluate_all(inside) > len(runs(page))
    page.get_by_label("Remove run 1", exact=True).click()
    expect(page.locator("#state")).to_contain_text("it breaks:")


def test_a_refusal_is_shown(page):
    drop(
        page, "job.json", json.dumps({"stocks": [{"width": 5}], "orders": [{"id": MARKUP, "width": 9, "quantity": 1}]})
    )
    expect(page.locator("#gist")).to_contain_text("1 order")
    button(page, "This is right").click()
    button(page, "Make a plan").click()
    expect(page.get_by_role("alert")).to_contain_text("<img src=x")
