"""A host's code for mypy. Each `ignore` marks a slip that must be caught: in strict mode, an unused one is an error."""

import datetime
from collections.abc import Mapping
from typing import Any, assert_type

import cutwright

job: cutwright.JobDict = {
    "stocks": [{"id": "PM1", "width": "5.6 m"}],
    "orders": [{"id": 17, "width": 1380, "quantity": 22, "due": datetime.date(2027, 1, 6), "attributes": {"a": 1}}],
    "policy": {"rules": [{"name": "few", "pieces": {"width": {"below": 400}}, "at_most": 2}]},
}
policy: cutwright.PolicyDict = {"extends": "paper-mill", "costs": {"plan_change": 150}, "remnants": None}
job["orders"][0]["quantity"] = 23
plan = cutwright.solve(cutwright.Job.from_dict(job), policy)
run = plan.runs[0]
assert_type(run["count"], int)
assert_type(run["pieces"][0]["order"], str)
assert_type(plan.orders[0]["produced"], int)
assert_type(cutwright.load_plan("plan.json", plan.job), cutwright.Plan)

run["cuont"]  # type: ignore[typeddict-item]
run["pieces"][0]["odrer"]  # type: ignore[typeddict-item]
plan.orders[0]["prodused"]  # type: ignore[typeddict-item]
plan.breaches[0]["mesage"]  # type: ignore[typeddict-item]
cutwright.InputError().problems[0]["pth"]  # type: ignore[typeddict-item]
done = plan.status == "optimla"  # type: ignore[comparison-overlap]
order: cutwright.OrderDict = {"widht": 1380, "quantity": 22}  # type: ignore[typeddict-unknown-key]
order = {"width": 1380, "quantity": 2.5}  # type: ignore[typeddict-item]
policy = {"limits": {"kref": 3}}  # type: ignore[typeddict-item]
policy = {"sheet": {"cuts": "gillotine"}}  # type: ignore[typeddict-item]
cutwright.solve(plan.job, pined=[1])  # type: ignore[call-arg]

# Code that takes them for plain mappings and text still passes.
plain: dict[str, Any] = {"orders": []}
mapping: Mapping[str, Any] = run
mappings: list[Mapping[str, Any]] = list(plan.runs)
status: str = plan.status
stored: dict[str, Any] = plan.to_dict()
cutwright.solve(cutwright.Job.from_dict(plain), plain, locked=[{**run, "count": 2}, dict(run, count=1), *plan.runs])
cutwright.evaluate(plan.job, {"runs": plan.runs})
