import json
import os
import pickle
import subprocess
import sys

import pytest

from cutwright import Engine, InputError
from cutwright.cli import main
from cutwright.report import outputs
from cutwright.report.outputs import check_output, save_plan
from support.reports import bars, boards


def test_json_is_the_plan(tmp_path):
    save_plan(bars(), tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text()) == bars().to_dict()


@pytest.mark.parametrize(
    ("name", "opening"),
    [("a.HTML", b"<!doctype"), ("a.htm", b"<!doctype"), ("a.svg", b"<svg"), ("a.xlsx", b"PK"), ("a.dxf", b"  0\n")],
)
def test_the_ending_picks_the_format(tmp_path, name, opening):
    save_plan(boards(), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(opening)
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize(
    ("name", "module"),
    [("a.labels.pdf", "labels"), ("labels.pdf", "labels"), ("a-labels.pdf", "labels"), ("nolabels.pdf", "run_sheet")],
)
def test_labels_are_a_pdf_that_is_named_so(tmp_path, monkeypatch, name, module):
    monkeypatch.setattr(f"cutwright.report.print.{module}.render", lambda plan: b"chosen")
    save_plan(bars(), tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"chosen"


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("plan.docx", "linear", r'".docx" is no format.*\.html'),
        ("plan", "linear", "no ending"),
        ("plan.dxf", "linear", "only sheet plans"),
        ("plan.svg", "rings", "this job is rings"),
        ("missing/plan.json", "linear", "does not exist"),
        ("folder.json", "linear", "is a folder"),
        ("x" * 300 + ".json", "linear", "cannot be written"),
    ],
)
def test_an_unusable_output_is_refused_with_its_cause(tmp_path, name, kind, cause):
    (tmp_path / "folder.json").mkdir()
    with pytest.raises(InputError, match=cause):
        check_output(tmp_path / name, kind)
    assert os.listdir(tmp_path) == ["folder.json"]


def test_the_command_finds_an_unusable_output_before_it_solves(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Engine, "solve", lambda *given, **options: pytest.fail("it solved first"))
    (tmp_path / "orders.csv").write_text("width,quantity\n400,2\n")
    (tmp_path / "plan.html").write_text("old")
    assert main(["solve", "orders.csv", "--stock", "1000", "--out", "plan.html", "--out", "no/plan.json"]) == 2
    assert "no/plan.json: the folder no does not exist" in capsys.readouterr().err
    assert (tmp_path / "plan.html").read_text() == "old"


def test_writing_leaves_the_plan_as_it_was(tmp_path):
    before = boards().to_json()
    for ending in (".html", ".svg", ".csv", ".xlsx", ".dxf"):
        save_plan(boards(), tmp_path / f"plan{ending}")
    assert boards().to_json() == before


def test_a_read_only_file_is_refused(tmp_path, monkeypatch):
    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # permissions do not bind root, who may run the tests
    with pytest.raises(InputError, match="read-only"):
        check_output(tmp_path / "plan.json", "linear")


def test_a_missing_extra_is_named_before_the_solve(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "find_spec", lambda module: None)
    with pytest.raises(InputError, match=r"openpyxl.*cutwright\[export\]"):
        check_output(tmp_path / "plan.xlsx", "linear")
    check_output(tmp_path / "plan.html", "linear")


def test_neither_a_check_nor_a_failed_write_touches_the_old_file(tmp_path, monkeypatch):
    def full(*paths):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    check_output(path, "linear")
    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(InputError, match="no space left"):
        save_plan(bars(), path)
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["plan.json"]


def test_a_replaced_file_keeps_its_permissions_and_its_links(tmp_path):
    (real := tmp_path / "real.json").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link.json").symlink_to(real)
    save_plan(bars(), link)
    assert link.is_symlink()
    assert real.read_text() == bars().to_json()
    assert real.stat().st_mode & 0o777 == 0o640


def test_a_plugin_adds_a_format_or_replaces_one(tmp_path):
    writers = {".NC": lambda plan: plan.status.encode(), ".dxf": lambda plan: b"ours"}
    for name, content in (("saw.nc", b"partial"), ("saw.dxf", b"ours")):
        check_output(tmp_path / name, "linear", writers)
        save_plan(bars(), tmp_path / name, writers)
        assert (tmp_path / name).read_bytes() == content


def test_json_and_plain_text_import_nothing_heavy(tmp_path):
    code = """
import pickle, sys
from cutwright.report.outputs import check_output, save_plan
from cutwright.report.terminal.summary import print_plan
plan = pickle.load(sys.stdin.buffer)
check_output("plan.pdf", "linear")
save_plan(plan, "plan.json")
print_plan(plan, sys.stdout)
print(sorted({"rich", "fpdf", "ezdxf", "openpyxl", "cutwright.report.pictures.drawing"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(bars()), cwd=tmp_path, capture_output=True)
    assert done.stdout.splitlines()[-1] == b"[]", done.stderr
