import pytest

import cutwright
from cutwright.cli import main
from support.embedding import solve

JOB = {
    "start": "2027-01-04T06:00+01:00",
    "machines": [{"id": "PM1", "available_from": 10, "stops": [{"from": 150, "to": 180}]}],
    "stocks": [{"id": "reel", "width": 100, "cost": 50, "machine": "PM1"}],
    "orders": [
        {"id": "urgent", "width": 100, "quantity": 6, "due": 70},
        {"id": "tardy", "width": 99, "quantity": 9, "due": 120, "release": 100, "late_cost": 30},
    ],
    "policy": {"time": {"per_stock": 10}},
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    path = tmp_path_factory.mktemp("time") / "t"
    return solve(JOB, audit=path), path


@pytest.mark.parametrize(
    ("part", "edit", "message"),
    [
        ("runs", {"start": 70}, 'run 2: it states "start" as 70 minutes, but that is 100'),
        ("runs", {"end": "soon"}, "not a number"),
        ("runs", {"machine": "PM2"}, "not cut on machine"),
        ("orders", {"late": 0}, 'order "tardy": it states "late" as 0 minutes, but that is 100'),
        ("orders", {"due": 220}, '"due" as 220'),
        ("orders", {"finished": 120}, '"finished" as 120'),
    ],
)
def test_a_false_time_is_named(solved, part, edit, message):
    document = solved[0].to_dict()
    document[part][1].update(edit)
    with pytest.raises(cutwright.VerificationError, match=message):
        cutwright.verify(solved[0].job, document)


def test_a_timed_plan_is_replayed(solved):
    assert cutwright.replay(solved[1]).to_dict() == solved[0].to_dict()


def test_a_late_order_is_told_what_ran_before_it_and_why(solved, capsys):
    assert main(["explain", str(solved[1]), "--order", "tardy"]) == 0
    told = capsys.readouterr().out
    steps = [
        "Order tardy is 1 h 40 min late, which costs 50",
        "it is due at 2027-01-04 08:00, and finished at 2027-01-04 09:40",
        "06:00 to 06:10  the machine is not yet available",
        "06:10 to 07:10  run 1 fills the time until this order is released",
        "07:10 to 07:40  it waits until tardy is released",
        "07:40 to 09:40  run 2 makes this order",
        "08:30 to 09:00  the machine is stopped",
    ]
    assert sorted(steps, key=told.index) == steps


def test_a_run_before_a_late_order_names_the_order_that_was_due_sooner(tmp_path):
    urgent, tardy = JOB["orders"]
    solve({**JOB, "orders": [urgent, {**tardy, "release": None}]}, audit=tmp_path / "t")
    (late,) = cutwright.explain(tmp_path / "t")["late"]
    assert [(run["why"], run["for"]["order"]) for run in late["runs"]] == [("due_sooner", "urgent"), ("own", "tardy")]


def test_a_sequencing_has_a_trail_that_replays(solved, tmp_path):
    job, runs = solved[0].job, solved[0].runs[::-1]
    plan = cutwright.sequence(job, {"runs": runs}, audit=tmp_path / "t")
    assert cutwright.replay(tmp_path / "t").to_dict() == plan.to_dict()
    assert [late["order"] for late in cutwright.explain(tmp_path / "t")["late"]] == ["tardy"]
