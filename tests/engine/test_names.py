"""Unicode spells some names in two ways. Each goes out as it came, and the two count as one."""

import json

import cutwright
from support.embedding import solve

APART, JOINED, SURNAME = "Tu\u0308r", "T\u00fcr", "\ufa10\u672c"


def test_ids_leave_a_file_as_they_were_written(tmp_path):
    job = {"stocks": [{"id": SURNAME, "width": 100}], "orders": [{"id": APART, "width": 30, "quantity": 1}]}
    (tmp_path / "job.json").write_text(json.dumps(job, ensure_ascii=False), "utf-8")
    plan = cutwright.solve(cutwright.load_job(tmp_path / "job.json"), overrides={"search.effort": 0.01})
    assert (plan.runs[0]["stock"], plan.orders[0]["id"]) == (SURNAME, APART)
    given = {"runs": [{"stock": "\u585a\u672c", "count": 1, "pieces": [{"order": JOINED}]}]}
    assert cutwright.evaluate(plan.job, given).runs == plan.runs


def test_materials_rules_and_freight_match_across_spellings():
    order = {
        "id": APART,
        "width": 30,
        "quantity": 3,
        "material": APART,
        "destination": APART,
        "attributes": {APART: APART},
    }
    rules = [{"name": "one", "pieces": {"id": JOINED, JOINED: JOINED}, "at_most": 1}]
    job = {
        "stocks": [{"width": 100, "cost": 10, "material": JOINED, "site": "north"}],
        "orders": [order],
        "policy": {"rules": rules, "costs": {"freight": {"north": {JOINED: 1}}}},
    }
    plan = solve(job)
    assert (plan.objective, plan.warnings, plan.job.stocks[0].material) == (33, [], JOINED)
    assert cutwright.verify(cutwright.Job.from_dict(job), plan).cost == 33
