"""The answers of `explain` that take a new search."""

import pytest

import cutwright
from cutwright.cli import main
from support.embedding import NoTwins, solve

BARS = {
    "stocks": [{"id": "bar", "width": 100, "cost": 10}],
    "orders": [{"id": "a", "width": 60, "quantity": 4}, {"id": "b", "width": 20, "quantity": 8}],
}
SHEETS = {
    "kind": "sheet",
    "stocks": [{"id": "board", "width": 100, "length": 100, "cost": 10}],
    "orders": [
        {"id": "a", "width": 60, "length": 100, "quantity": 4},
        {"id": "b", "width": 40, "length": 50, "quantity": 8},
    ],
}


@pytest.fixture
def ask(tmp_path):
    def explain(job, policy=None, plugins=(), **question):
        solve({**job, "policy": policy}, plugins=plugins, audit=cutwright.Audit(tmp_path / "t", overwrite=True))
        return cutwright.explain(tmp_path / "t", plugins=plugins, **question)

    return explain


@pytest.mark.parametrize("job", [BARS, SHEETS], ids=["linear", "sheet"])
def test_an_order_has_its_partners_and_the_cost_of_a_piece_more_or_fewer(ask, job):
    answer = ask(job, order="b")
    assert answer["order"]["shares_with"] == [{"order": "a", "runs": [1]}]
    assert answer["order"]["cost"] == pytest.approx(16)
    assert [answer["what_if"][key]["difference"] for key in ("one_more", "one_fewer")] == [10, 0]


def test_what_binds_an_order_is_told_from_what_does_not(ask):
    rules = [{"name": "slack", "at_most": 7}, {"name": "elsewhere", "pieces": {"id": "a"}, "at_most": 1}]
    answer = ask(BARS, {"limits": {"max_pieces": 2, "max_orders": 5}, "rules": rules}, order="b")
    assert [limit["limit"] for limit in answer["order"]["limits"]] == ["limits.max_pieces"]
    without = {each["what"]: each["difference"] for each in answer["what_if"]["without"]}
    assert without == {"limits.max_pieces": -20, 'rule "slack"': 0}
    (veto,) = ask(BARS, plugins=[NoTwins()], order="b")["what_if"]["without"]
    assert (veto["what"], veto["difference"]) == ('plugin "NoTwins"', -40)


def test_a_piece_that_no_stock_is_left_for_has_no_plan(ask):
    answer = ask({**BARS, "stocks": [{**BARS["stocks"][0], "available": 4}]}, order="a")
    assert answer["what_if"]["one_more"]["fault"]
    assert answer["order"]["limits"][0]["stock"] == "bar"


@pytest.mark.parametrize("job", [BARS, SHEETS], ids=["linear", "sheet"])
def test_why_not_says_who_refuses_a_pattern_or_what_it_costs(ask, job):
    def answer(pattern, policy=None, plugins=()):
        (told,) = ask(job, policy, plugins, why_not=pattern)["why_not"]["stocks"]
        return told

    assert answer("a + 2 x b")["runs"] == [1]
    assert answer("a, a")["refused_by"] == "geometry"
    assert answer({"a": 5})["refused_by"] == "quantity"
    assert (
        'rule "apart"' in answer("a+b", {"rules": [{"name": "apart", "apart": [{"id": "a"}, {"id": "b"}]}]})["reason"]
    )
    assert answer("2×b", plugins=[NoTwins()])["refused_by"] == 'plugin "NoTwins"'
    assert answer(f"4 x b on {job['stocks'][0]['id']}")["plan"]["difference"] == 10


def test_why_not_finds_the_arrangement_that_a_rule_allows(ask):
    job = {**BARS, "orders": [*BARS["orders"], {"id": "c", "width": 10, "quantity": 1}]}
    rules = [{"name": "inside", "pieces": {"id": "c"}, "position": "inside"}]
    (told,) = ask(job, {"rules": rules}, why_not="c + a + b")["why_not"]["stocks"]
    assert (told["refused_by"], told["rearranged"]["pieces"][1]["order"]) == ("policy", "c")


def test_why_not_on_a_corrugator(ask):
    orders = [
        {"id": name, "width": width, "length": 1000, "quantity": 2000} for name, width in (("a", 1000), ("b", 650))
    ]
    job = {"kind": "corrugator", "stocks": [{"id": "web", "width": 2000, "cost": 0.001}], "orders": orders}
    (told,) = ask(job, {"tolerance": {"over": "5%"}}, why_not="a + b")["why_not"]["stocks"]
    assert told["plan"]["difference"] > 0


def test_why_not_takes_no_more_of_a_roll_than_the_pieces_need(ask):
    job = {**SHEETS, "stocks": [{"id": "roll", "width": 100, "roll": True, "cost": 0.1}]}
    (told,) = ask(job, why_not="2 x b")["why_not"]["stocks"]
    assert 40 <= told["plan"]["cost"] <= 50  # 40 wastes nothing, and end to end the two would take 10


def test_the_command_line_answers_in_words(tmp_path, capsys):
    path = str(tmp_path / "t")
    solve(BARS, plugins=[NoTwins()], audit=path)
    assert main(["explain", path, "--order", "b"]) == 0
    assert "was not worked out" in capsys.readouterr().out
    assert main(["explain", path, "--why-not", "b"]) == 2
    assert "Name each with --plugin" in capsys.readouterr().err
    solve(BARS, audit=cutwright.Audit(path, overwrite=True))
    assert (main(["explain", path, "--order", "b"]), main(["explain", path, "--why-not", "4 x b"])) == (0, 0)
    told = capsys.readouterr().out
    assert "One piece more: the best plan costs 10 more" in told
    assert "With a run of 1 x bar, the best plan found costs 10 more, or 50 in all." in told
    for pattern in ("", "0 x b", "99999999 x b", "z", "b on plank"):
        assert main(["explain", path, "--why-not", pattern]) == 2
