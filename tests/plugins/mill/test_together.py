"""Weights and the rewinder, with each of the engine's other features."""

import csv
import io

import pytest

import cutwright
from cutwright import Job, Rejection, hookimpl
from cutwright.cli import main
from support.mill import coil_job, rewinder_job, solved


def both(**policy):
    rewinding = {
        "limits": {"edge_trim": 5, "min_width": 200},
        "rewinder": {"max_width": 500, "edge_trim": 2, "cost": 30},
    }
    return coil_job(**rewinding, **policy)


every_sort = pytest.mark.parametrize("job", [coil_job, rewinder_job, both])


def along(run):
    return [piece["order"] for piece in sorted(run["pieces"], key=lambda piece: piece["x"])]


@every_sort
def test_rules(job):
    rules = [
        {"name": "apart", "apart": [{"id": "a"}, {"id": "c"}]},
        {"name": "inside", "pieces": {"id": "d"}, "position": "inside"},
    ]
    for run in solved(job(rules=rules), 0.1).runs:
        assert not {"a", "c"} <= set(along(run))
        assert "d" not in (along(run)[0], along(run)[-1])


@every_sort
def test_a_veto(job):
    class Veto:
        @hookimpl
        def accept_pattern(self, pattern):
            return Rejection("a and b") if {"a", "b"} <= pattern.counts.keys() else None

    assert not any({"a", "b"} <= set(along(run)) for run in solved(job(), 0.2, plugins=[Veto()]).runs)


@every_sort
def test_defects_kerf_and_remnants(job):
    job = job(remnants={"min_width": 150, "value": 0.5})
    job["policy"]["limits"]["kerf"] = 2
    for stock in job["stocks"]:
        stock["defects"] = [{"x": 630, "width": 15}]
    plan = solved(job, 0.05)
    assert cutwright.verify(plan.job, plan).cost == plan.objective


@every_sort
def test_replanning(job):
    first = solved(job(), 0.05)
    assert solved(job(), 0.01, previous=first).objective <= first.objective
    locked = solved(job(), 0.05, locked=first.runs[:1])
    assert locked.runs[0]["pieces"] == first.runs[0]["pieces"]
    changed = job(costs={"plan_change": 500})
    key = "weight" if "weight" in changed["orders"][3] else "quantity"
    changed["orders"][3][key] *= 2
    pinned = solved(changed, 0.1, previous=first, pinned=[1])
    assert first.runs[0]["pieces"] in [run["pieces"] for run in pinned.runs]


@every_sort
def test_time(job):
    job = job(time={"per_stock": 10, "per_knife": 0.1}, costs={"slitter_change": 1, "lateness": 600})
    job["orders"][2]["due"] = 21 if "weight" in job["orders"][2] else 35
    plan = solved(job, 0.3)
    making = ["c" in along(run) for run in plan.runs]
    assert plan.orders[2]["late"] == 0 or making == sorted(making, reverse=True)


@every_sort
def test_evaluate_sequence_and_replay(job, tmp_path):
    plan = solved(job(costs={"pattern_change": 50}), 0.02, audit=tmp_path / "trail")
    assert cutwright.verify(plan.job, plan, audit=tmp_path / "trail").cost == plan.objective
    assert cutwright.replay(tmp_path / "trail").to_dict() == plan.to_dict()
    for again in (cutwright.evaluate(plan.job, plan), cutwright.sequence(plan.job, plan)):
        assert (again.cost, again.breaches) == (plan.cost, [])


def test_explain_speaks_of_the_weight_ordered(tmp_path, capsys):
    job = {"stocks": [{"width": 1000, "weight": 5000}], "orders": [{"id": "d", "width": 400, "weight": 4000}]}
    solved(job, audit=tmp_path / "trail")
    assert main(["explain", str(tmp_path / "trail"), "--order", "d"]) == 0
    assert "Order d: 2 made for 4,000 kg" in capsys.readouterr().out


def test_the_outputs_show_tonnes_and_parents(tmp_path):
    from pypdf import PdfReader

    plan = solved(both(), 0.02)
    for ending in ("html", "svg", "csv", "xlsx", "pdf", "runs.pdf", "labels.pdf"):
        cutwright.save_plan(plan, tmp_path / f"plan.{ending}")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert all(text in page for text in ("17.000 t", "Parent R1", "Rewinder"))
    rows = list(csv.DictReader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig"))))
    assert all(row["Parent"] and row["Weight (kg)"] for row in rows if row["Order"] == "d")
    assert sum(row["Type"] == "parent" for row in rows) == sum(len(run.get("parents", ())) for run in plan.runs)
    assert any(page.extract_text().startswith("Rewinder") for page in PdfReader(tmp_path / "plan.runs.pdf").pages)


def test_a_job_with_neither_is_written_as_it_was():
    job = Job.from_dict({"stocks": [{"width": 9}], "orders": [{"width": 3, "quantity": 2}]})
    text = cutwright.solve(job).to_json()
    assert not any(word in text for word in ("weight", "parents", "rewinder", "web", "min_width"))
