"""`cutwright policy` says what holds, and why."""

import itertools
import json
import sys

import pytest

import cutwright
from cutwright.cli import main
from cutwright.policy import shipped_policies
from support.inputs import resolve, small_job, write


def show(capsys, *words):
    assert main(["policy", "show", *map(str, words)]) == 0
    return capsys.readouterr().out


def line(text, key):
    return " ".join(next(line for line in text.split("\n") if f" {key}:" in line).split())


def test_list_names_every_shipped_policy(capsys):
    assert main(["policy", "list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(shipped_policies())


def test_each_value_has_its_origin(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "unit: cm\nlimits:\n  kerf: 0.3\n  max_pieces: 4\ncosts:\n  machine_hour: 9\n", "site.yaml")
    write(
        tmp_path, "stocks: [{width: 9}]\norders: [{width: 1, quantity: 1}]\npolicy: {costs: {stock: 2/m}}", "job.yaml"
    )
    text = show(capsys, "job.yaml", "--policy", "site.yaml", "--set", "limits.max_pieces=null")
    assert line(text, "kerf") == "kerf: 3 # site.yaml, line 3"
    assert line(text, "stock") == "stock: 2/m # job.yaml, line 3"
    assert line(text, "edge_trim") == "edge_trim: 0 # default"
    assert line(text, "max_pieces") == "# max_pieces: null # unset by --set limits.max_pieces"
    assert line(text, "machine_hour") == "# machine_hour: 9 # site.yaml, line 6; no effect on a linear job"


@pytest.mark.parametrize("name", shipped_policies())
def test_what_is_shown_reads_back_as_the_same_policy(tmp_path, capsys, name):
    rule = '{pieces: {use: ["null", "a: b"], width: {below: 4"}}, at_most: 2}'
    text = show(capsys, name, "--unit", "ft", "--set", f"rules.odd #1={rule}", "--set", "costs.freight.a.b=1")
    kind = text.split()[3]
    length = {} if kind == "linear" else {"length": 9}
    stocks = [{"width": 9, "cost": 1, **(length if kind == "sheet" else {})}]
    job = small_job(kind=kind, unit="ft", stocks=stocks, orders=[{"width": 1, "quantity": 1, **length}])
    expected = resolve(name, {"rules.odd #1": rule, "costs.freight.a.b": 1}, job)
    assert resolve(write(tmp_path, text, "shown.yaml"), job=job) == expected


@pytest.mark.parametrize(("name", "kind"), [("paper-mill", "linear"), ("corrugator", "corrugator"), ("glass", "sheet")])
def test_with_no_job_the_kind_is_the_one_that_the_policy_suits(capsys, name, kind):
    assert show(capsys, name).startswith(f"# For a {kind} job")


@pytest.mark.parametrize(
    ("words", "message"),
    [(["papermill"], '"paper-mill"?'), (["--kind", "shet"], '"sheet"?'), (["--set", "limits.kref=1"], '"kerf"?')],
)
def test_a_slip_is_bad_input(capsys, words, message):
    assert main(["policy", "show", *words]) == 2
    assert message in capsys.readouterr().err


NAMES = [
    "Łódź",
    "café",
    "Tu\u0308r",
    "\ufa10本",
    "😀",
    "a\u2028b",
    "a\x85b",
    "a\xa0b",
    "1.10",
    "\\u0041",
    "a # b",
    " a",
]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp932", "ascii"])
def test_names_read_back_through_any_code_page(tmp_path, monkeypatch, encoding):
    rules = [{"name": name, "pieces": {"destination": name}, "at_most": 2} for name in NAMES]
    policy = {"rules": rules, "costs": {"freight": {name: {name: 1} for name in NAMES}}}
    source = write(tmp_path, json.dumps(policy), "Łódź.json")
    with (tmp_path / "shown.yaml").open("w", encoding=encoding, errors="backslashreplace") as file:
        monkeypatch.setattr(sys, "stdout", file)
        assert main(["policy", "show", str(source)]) == 0
    assert resolve(tmp_path / "shown.yaml") == resolve(source)


def test_with_no_job_it_reads_back_for_any_kind_and_unit(tmp_path, capsys):
    text = "limits: {kerf: 3, edge_trim: 2 cm}\ncorrugator: {cutoff_knives: 3}\nsheet: {stages: 2}\nrules:\n"
    text += "- {name: few, pieces: {width: {below: 4 in}, id: 1.10}, at_most: 2}"
    source = write(tmp_path, text, "site.yaml")
    shown = write(tmp_path, show(capsys, source), "shown.yaml")
    for kind, unit in itertools.product(["linear", "sheet", "corrugator"], ["mm", "in"]):
        job = cutwright.Job(kind=kind, unit=unit, stocks=(), orders=())
        assert resolve(shown, job=job) == resolve(source, job=job)


def test_a_listing_that_holds_for_one_unit_only_says_so(tmp_path, capsys):
    source = write(tmp_path, "unit: cm\nlimits: {kerf: 3}", "site.yaml")
    for more, warned in ([], False), (["--set", "limits.edge_trim=2"], True):
        assert main(["policy", "show", str(source), *more]) == 0
        assert ("give --kind and --unit" in capsys.readouterr().err) == warned
