"""Every refusal is a record that a form can place, whichever way the input came in."""

import json
import pickle

import pytest

import cutwright
from cutwright.cli import main
from support.embedding import saved, solve, threes

STOCKS, ORDER = [{"width": 100}], {"width": 30, "quantity": 1}


def problems(call, *arguments, **options):
    with pytest.raises(cutwright.InputError) as raised:
        call(*arguments, **options)
    error = pickle.loads(pickle.dumps(raised.value))
    assert [problem["message"] for problem in error.problems] == list(error.faults)
    assert error.problems == raised.value.problems
    return error.problems


@pytest.mark.parametrize(
    ("job", "code", "path"),
    [
        ({"orders": [ORDER, {**ORDER, "width": "x"}]}, "invalid", "orders[1].width"),
        ({"orders": [{"length": -1, "quantity": 1}]}, "invalid", "orders[0].length"),
        ({"orders": [{"width": 30}]}, "missing", "orders[0].quantity"),
        ({"orders": [{**ORDER, "colour": "red"}]}, "unknown_key", "orders[0].colour"),
        ({"orders": [{**ORDER, "id": "a"}] * 2}, "duplicate", "orders[1].id"),
        ({"orders": [{**ORDER, "min_quantity": 2}]}, "invalid", "orders[0].min_quantity"),
        ({"orders": [{**ORDER, "due": "soon"}]}, "invalid", "orders[0].due"),
        ({"orders": [7]}, "invalid", "orders[0]"),
        ({"orders": []}, "missing", "orders"),
        ({"stocks": [{"width": 100, "defects": [{"x": 99, "width": 5}]}]}, "invalid", "stocks[0].defects[0]"),
        ({"stocks": [{"width": 100, "cost": 1}, {"width": 90}]}, "missing", "stocks[1].cost"),
        ({"machines": [{"stops": [{"from": "x", "to": 5}]}]}, "invalid", "machines[0].stops[0].from"),
        ({"unit": "furlong"}, "invalid", "unit"),
        ({"kind": "round"}, "invalid", "kind"),
        ({"policy": "absent"}, "invalid", "policy"),
        ({"policy": {"extends": "absent"}}, "invalid", "policy.extends"),
        ({"policy": {"plugins": ["absent"]}}, "invalid", "policy.plugins"),
        ({"policy": {"kerf": 3}}, "unknown_key", "policy.kerf"),
        ({"policy": {"limits": {"kref": 3}}}, "unknown_key", "policy.limits.kref"),
        ({"policy": {"limits": {"kerf": -3}}}, "invalid", "policy.limits.kerf"),
        ({"policy": {"search": {"strategy": "guess"}}}, "invalid", "policy.search.strategy"),
        (
            {"policy": {"rules": [{"name": "a", "at_most": 1}, {"name": "b", "at_most": "x"}]}},
            "invalid",
            "policy.rules[1].at_most",
        ),
        ({"policy": {"rules": [{"at_most": 1}]}}, "missing", "policy.rules[0].name"),
        ({"stocks": [{"width": 10**9}], "orders": [{**ORDER, "width": "1/99991"}]}, "invalid", "job"),
    ],
)
def test_a_fault_in_a_job_has_its_code_and_path(job, code, path):
    found = problems(solve, {"stocks": STOCKS, "orders": [ORDER], **job})
    assert [(each["code"], each["path"], each["file"], each["line"]) for each in found] == [(code, path, None, None)]


@pytest.mark.parametrize(
    ("name", "text", "path", "line"),
    [
        ("job.yaml", "orders:\n- {width: 30, quantity: 1}\n- quantity: 1\n  width: x\n", "orders[1].width", 4),
        ("job.json", '{"orders": [\n{"width": 30, "quantity": 0}]}', "orders[0].quantity", 2),
        ("job.json", '{"orders":\n[', "job", 2),
        ("my orders, week 2.csv", "id,width,qty\na,30,1\nb,wide,1\n", "orders[1].width", 3),
        ("empty.csv", "", "job", None),
    ],
)
def test_a_fault_in_a_file_has_its_file_and_line(name, text, path, line, tmp_path):
    file = saved(tmp_path / name, text)
    (found,) = problems(cutwright.load_job, file, stock=100)
    assert (found["path"], found["file"], found["line"]) == (path, file, line)


@pytest.mark.parametrize(
    ("options", "path"),
    [
        ({"plugins": ["absent"]}, "plugins"),
        ({"cancel": True}, "cancel"),
        ({"audit": 5}, "audit"),
        ({"locked": [{"stock": "s1", "count": 1, "pieces": [{"order": "a", "x": 0}]}, {}]}, "locked[1]"),
        ({"overrides": {"limits.kerf": "x"}}, "policy.limits.kerf"),
        ({"time_limit": -1}, "policy.search.time_limit"),
    ],
)
def test_a_fault_in_an_argument_has_its_name(options, path):
    assert [each["path"] for each in problems(cutwright.solve, cutwright.Job.from_dict(threes(1)), **options)] == [path]


def test_no_plan_says_whether_that_is_proved_and_for_which_orders():
    with pytest.raises(cutwright.NoPlanError) as raised:
        solve({"stocks": STOCKS, "orders": [ORDER, {"id": "wide", "width": 101, "quantity": 1}]})
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.proved, error.orders, str(error)) == (True, ["wide"], str(raised.value))


def test_json_gives_the_same_records(tmp_path, capsys):
    job = saved(tmp_path / "job.json", {"stocks": STOCKS, "orders": [{"width": "x"}]})
    assert main(["solve", job, "--json"]) == 2
    printed = json.loads(capsys.readouterr().out)
    assert (printed["error"], printed["problems"]) == ("bad_input", problems(cutwright.load_job, job))
    job = saved(tmp_path / "job.json", {"stocks": STOCKS, "orders": [{**ORDER, "width": 101}]})
    assert main(["solve", job, "--json"]) == 3
    printed = json.loads(capsys.readouterr().out)
    assert (printed["error"], printed["proved"], printed["orders"]) == ("no_plan", True, ["o1"])


@pytest.mark.parametrize(
    ("flags", "path"),
    [
        (["--out", "plan.doc"], "out"),
        (["--pin", "1"], "--pin"),
        (["--lock", "1"], "--replan"),
        (["--unit", "x"], "--unit"),
    ],
)
def test_a_fault_in_a_flag_has_its_name(flags, path, tmp_path, capsys):
    assert main(["solve", saved(tmp_path / "job.json", threes(1)), "--json", *flags]) == 2
    assert [each["path"] for each in json.loads(capsys.readouterr().out)["problems"]] == [path]
