"""Rules that leave no plan are named: as few as suffice."""

import pytest

import cutwright
from support.linear import job, solve

HARMLESS = [{"name": "nine", "at_most": 9}, {"name": "two widths", "distinct": "width", "at_most": 2}]


@pytest.mark.parametrize("kind", ["linear", "sheet", "corrugator"])
def test_two_rules_that_leave_an_order_no_pattern(kind):
    rules = [
        {"name": "pairs", "pieces": {"id": "a"}, "at_least": 2},
        *HARMLESS,
        {"name": "single", "pieces": {"id": "a"}, "at_most": 1},
    ]
    document = job({"a": (20, 4), "b": (30, 4)}, rules=rules, limits={"max_pieces": 8}) | {"kind": kind}
    if kind != "linear":
        document["orders"] = [order | {"length": 40} for order in document["orders"]]
        document["stocks"] = [document["stocks"][0] | {"cost": 1} | ({"length": 100} if kind == "sheet" else {})]
    with pytest.raises(cutwright.NoPlanError) as error:
        solve(document)
    assert 'rule "pairs" and rule "single" together leave it no pattern' in str(error.value)
    assert (error.value.proved, list(error.value.orders)) == (True, ["a"])


def test_a_rule_that_leaves_each_order_a_pattern_but_no_plan():
    rules = [*HARMLESS, {"name": "escort", "pieces": {"id": "a"}, "needs": {"id": "b"}}]
    with pytest.raises(cutwright.NoPlanError) as error:
        solve(job({"a": (40, 6), "b": (30, 2)}, rules=rules))
    assert error.value.proved
    assert 'on a pattern but rule "escort".' in str(error.value)
