import json

import pytest

import cutwright
from cutwright.cli import main
from support.linear import job
from support.multistock import mixed_stock, solve

PAIR = {"a": (60, 3), "b": (35, 4)}


def why(document, *plugins, effort=3, **options):
    with pytest.raises(cutwright.NoPlanError) as error:
        solve(document, effort, plugins, **options)
    return str(error.value)


def with_stock(document, **fields):
    return document | {"stocks": [document["stocks"][0] | fields]}


def test_too_little_stock_exits_with_3_and_says_what_lacks(tmp_path, capsys):
    (tmp_path / "job.json").write_text(json.dumps(with_stock(job(PAIR), available=3)))
    assert main(["solve", str(tmp_path / "job.json"), "--time-limit", "300"]) == 3
    message = " ".join(capsys.readouterr().err.split())
    assert "no plan exists: there is too little stock" in message
    assert 'order "b" lacks 1 of 4' in message or 'order "a" lacks 1 of 3' in message


@pytest.mark.parametrize("kind", ["linear", "sheet"])
def test_too_little_stock_is_proved_even_where_its_size_would_do(kind):
    side = {"length": 60} if kind == "sheet" else {}
    orders = [{"id": "a", "width": 60, "quantity": 3, **side}]
    message = why({"kind": kind, "stocks": [{"width": 100, "available": 2, **side}], "orders": orders})
    assert message.startswith("no plan exists: there is too little stock")
    assert '"a" lacks 1 of 3' in message


def test_a_large_job_that_is_short_of_stock_is_proved_so():
    document = mixed_stock(2)
    document["stocks"][0]["available"] = 20
    assert why(document).startswith("no plan exists: there is too little stock")


def test_too_little_paper_is_found_on_a_corrugator():
    orders = [{"width": width, "length": 1000, "quantity": 200} for width in (600, 500)]
    message = why({"kind": "corrugator", "stocks": [{"width": 2000, "cost": 1, "available": 10**5}], "orders": orders})
    assert message.startswith("no plan exists: there is too little stock")
    assert " lacks " in message


def test_every_part_that_is_short_is_named_and_no_other():
    stocks = [{"width": 100, "material": name, "available": n} for name, n in zip("abc", (2, 2, 3), strict=True)]
    orders = [{"id": name, "width": 60, "quantity": 3, "material": name} for name in "abc"]
    message = why({"kind": "linear", "stocks": stocks, "orders": orders})
    assert [f'order "{name}" lacks 1 of 3' in message for name in "abc"] == [True, True, False]


@pytest.mark.parametrize(
    ("site", "expected"),
    [("north", 'no lane to it from "north". Did you mean "leeds"?'), (None, "no stock has a `site`")],
)
def test_a_destination_that_no_site_reaches_is_named(site, expected):
    document = with_stock(job(PAIR, costs={"freight": {"north": {"leeds": 0}}}), site=site)
    document["orders"][1]["destination"] = "leds"
    assert 'order "b" goes to "leds", which no site can reach' in why(document)
    assert expected in why(document)


def test_an_order_that_only_a_barred_stock_could_hold_says_what_bars_it():
    document = job({"a": (150, 1)})
    document["stocks"].append({"id": "wide", "width": 200, "grade": 2})
    assert 'It would fit stock "wide", but it needs grade 1' in why(document)


def test_a_rule_that_bars_an_order_everywhere_is_named():
    rule = {"name": "north only", "pieces": {"id": "a"}, "only_on": {"site": "north"}}
    assert 'order "a" can be cut from no stock: rule "north only"' in why(job(PAIR, rules=[rule]))


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"run_multiple": 2}, "under limits.run_multiple the fewest that cover it are 4"),
        ({"min_run": 4}, "under limits.min_run the fewest that cover it are 4"),
        ({"max_patterns": 1, "max_orders": 1}, "no plan exists: the orders need at least 2 runs"),
        ({"max_patterns": 1}, "A plan exists without limits.max_patterns."),
        ({"max_trim": 5}, "A plan exists if more may be made"),
    ],
)
def test_a_limit_in_the_way_is_named(limits, expected):
    assert expected in why(job(PAIR, limits=limits))


def test_only_the_changes_that_help_are_advised():
    rules = [{"name": "apart", "apart": [{"id": "a"}, {"id": "b"}]}, {"name": "idle", "at_most": 9}]
    message = why(job({"a": (60, 3), "b": (35, 3)}, limits={"max_trim": 5, "max_pieces": 5}, rules=rules))
    advice = [line for line in message.splitlines() if line.startswith("A plan exists")]
    assert advice == [
        "A plan exists without limits.max_trim.",
        'A plan exists without rule "apart" (a `penalty` makes it soft).',
    ]


def test_a_veto_is_named_and_ends_the_search_early():
    class Winder:
        @cutwright.hookimpl
        def accept_pattern(self, pattern):
            return cutwright.Rejection("too narrow") if "b" in pattern.counts else None

    message = why(job(PAIR), Winder())
    assert message.startswith("no plan was found, and the search has nothing left to try")
    assert '"b" lacks 4 of 4. Every pattern tried for it was refused by plugin "Winder": too narrow' in message


def test_none_found_in_time_is_not_none_exists():
    document = job({"a": (50, 2), "b": (30, 2), "c": (45, 2), "d": (25, 4), "e": (20, 1)}, limits={"max_patterns": 3})
    assert solve(document).runs
    assert why(document, effort=1e-6).startswith("no plan was found within the effort limit, but one may exist")
