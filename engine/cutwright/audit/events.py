"""The lines that open and close a solve's trail. Those between come from the search."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from cutwright.audit.lines import TRAIL_FORMAT
from cutwright.audit.trail import Trail
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.registry.loading import Plugin
from cutwright.rules.restrictions import Restriction, described

_OF_A_RUN = ("pattern", "stock", "count", "length", "knives_moved", "machine", "start", "end", "cost")
_TIMES = ("release", "due", "finished", "late")


@cache
def runtime_versions() -> Mapping[str, str]:
    """Of what else decides a search's course. Even Python's sums of floats differ between versions."""
    return {"python": "{}.{}".format(*sys.version_info), "numpy": np.__version__, "ortools": version("ortools")}


def write_opening(
    trail: Trail, problem: Problem, plugins: Iterable[Plugin], locked: Sequence[Run], **more: Any
) -> None:
    """All that a replay starts from, `more` included, and what the rules mean for this job."""
    layouts = [run.pattern.layout.to_dict(problem, problem.stock(run.pattern.stock)) for run in locked]
    amounts = [
        {"length": problem.number(run.count)} if problem.kind.continuous else {"count": run.count} for run in locked
    ]
    trail.write(
        "solve_started",
        format=TRAIL_FORMAT,
        job=problem.job.to_dict(),
        policy=problem.policy.to_dict(),
        plugins=[{"name": plugin.name, "version": plugin.version, "built_in": plugin.built_in} for plugin in plugins],
        runtime=runtime_versions(),
        locked=[
            {"pattern": run.pattern.id, "stock": run.pattern.stock, **amount, **layout}
            for run, amount, layout in zip(locked, amounts, layouts, strict=True)
        ],
        **({"caller": trail.audit.caller} if trail.audit.caller else {}),
        **more,
    )
    if problem.policy.rules:
        _write_rules(trail, problem)
    for pattern, layout in zip((run.pattern for run in locked), layouts, strict=True):
        trail.write(
            "pattern_accepted", pattern=pattern.id, stock=pattern.stock, counts=pattern.counts, layout=layout,
            proposer="caller", phase="locked", prices=None, cost=pattern.cost, broken_rules=pattern.broken,
        )  # fmt: skip


def _write_rules(trail: Trail, problem: Problem) -> None:
    """Pricing never proposes what these rules forbid, so no `pattern_rejected` would tell of them."""
    stocks: dict[tuple[str, Restriction], list[str]] = {}
    for stock in problem.stocks:
        for rule, restriction in problem.tariff(stock).declared:
            stocks.setdefault((rule.name, restriction), []).append(stock.id)
    penalties = {rule.name: None if rule.penalty is None else float(rule.penalty) for rule in problem.policy.rules}
    for (name, restriction), ids in stocks.items():
        trail.write("rule_applied", rule=name, penalty=penalties[name], stocks=ids, **described(restriction))


def write_ending(
    trail: Trail, problem: Problem, runs: Sequence[Run], plan: dict[str, Any], script: Mapping[str, Any]
) -> None:
    """The plan's runs, its digest, and the script by which a replay ends where this solve did.

    The plan gets its `trail_hash`, and a warning if a timestamp could not be had.
    """
    trail.sum_up()
    for position, (run, entry) in enumerate(zip(runs, plan["runs"], strict=True), 1):
        stated = {key: entry[key] for key in _OF_A_RUN if key in entry}
        trail.write("run_committed", run=position, **stated, made=problem.made(run))
    fields = {key: plan[key] for key in ("status", "stop_reason", "objective", "lower_bound", "cost", "warnings")}
    fields["shadow_prices"] = {order["id"]: order["shadow_price"] for order in plan["orders"]}
    if problem.schedule.timed:
        fields["orders"] = {order["id"]: {key: order[key] for key in _TIMES} for order in plan["orders"]}
        fields["machines"] = plan["totals"]["by_machine"]
    trail.finish({**fields, "script": script}, plan)
