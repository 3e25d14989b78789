import json

import pytest

from cutwright.cli import main
from support.linear import job


@pytest.fixture
def compare(tmp_path, capsys):
    path = tmp_path / "job.json"
    path.write_text(json.dumps(job({"a": (60, 3), "b": (30, 6)})))

    def run(*flags):
        status = main(["compare", str(path), "--set", "search.effort=0.1", *flags])
        return status, *capsys.readouterr()

    return run


def test_strategies_stand_side_by_side_term_by_term(compare):
    status, out, _ = compare("--strategy", "auto", "--strategy", "shp", "--set", "costs.pattern_change=0.25")
    rows = [line.split() for line in out.splitlines()]
    assert status == 0
    assert ["auto", "shp"] in [row[-2:] for row in rows]
    assert ["Pattern", "changes", "0.5", "0.5"] in rows


def test_every_value_of_a_key_is_solved(compare):
    status, out, _ = compare("--vary", "limits.max_pieces=1|2|3", "--json")
    assert status == 0
    assert [entry["plan"]["objective"] for entry in json.loads(out)] == [9, 5, 4]


def test_a_variant_with_no_plan_says_why_and_spoils_no_other(compare):
    status, out, err = compare("--vary", "limits.edge_trim=0|25")
    assert status == 0
    assert 'order "a"' in err
    assert "no plan" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "nothing to compare"),
        (["--vary", "limits.kerf"], "needs a key, = and values"),
        (["--strategy", "auto", "--strategy", "shq"], "shp"),
        (["--without-each-rule"], "no rule, limit or site plugin"),
        (["--without-each-rule", "--vary", "limits.kerf=1|2"], "Run it once for each"),
    ],
)
def test_bad_flags_are_named(compare, flags, message):
    status, _, err = compare(*flags)
    assert status == 2
    assert message in err


SITE = """
import attrs, cutwright
from cutwright import sdk

@attrs.frozen
class Fees:
    run: int = sdk.setting("count", 0, "For each run.")

def policy_sections():
    return {"fees": Fees}

def cost_terms(policy):
    yield sdk.CostTerm("fees", per_run=lambda run: policy.sections["fees"].run)
"""


def test_each_rule_limit_and_plugin_is_dropped_alone(compare, tmp_path):
    (tmp_path / "site.py").write_text(SITE)
    rules = "rules=[{name: no. 1, pieces: {id: b}, at_most: 1}, {name: idle, at_most: 9}]"
    flags = [
        "--plugin",
        str(tmp_path / "site.py"),
        "--set",
        "fees.run=10",
        "--set",
        rules,
        "--set",
        "limits.max_orders=1",
    ]
    status, out, _ = compare("--without-each-rule", *flags, "--json")
    whole, *others = json.loads(out)
    assert (status, whole["plan"]["objective"]) == (0, 29)
    assert {entry["name"]: entry["saving"] for entry in others} == {
        'without rule "no. 1"': 4,
        'without rule "idle"': 0,
        "without limits.max_orders": 3,
        'without plugin "site"': 20,
    }
    assert all(entry["saving_at_least"] <= entry["saving"] <= entry["saving_at_most"] for entry in others)


def test_the_greatest_saving_comes_first_and_says_what_is_proved(compare):
    _, out, _ = compare("--without-each-rule", "--set", "limits.max_pieces=1", "--set", "limits.kerf=1")
    assert [line.split() for line in out.splitlines()[2:]] == [
        ["as", "it", "is", "9"],
        ["without", "limits.max_pieces", "4", "5", "55.56%", "5"],
        ["without", "limits.kerf", "9", "0", "0.00%", "0"],
    ]


def test_with_no_plan_it_shows_what_to_drop_to_get_one(compare):
    status, out, err = compare("--without-each-rule", "--set", "limits.edge_trim=25", "--set", "limits.kerf=1")
    rows = [line.split() for line in out.splitlines()[2:]]
    assert (status, rows[0][-2:], rows[1], rows[2][-2:]) == (
        0, ["no", "plan"], ["without", "limits.edge_trim", "4"], ["no", "plan"],
    )  # fmt: skip
    assert 'order "a"' in err
