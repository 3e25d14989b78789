"""The lines that open and close a solve's trail. Those between come from the search."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from cutwright.audit.record import plan_sha256
from cutwright.audit.trail import TRAIL_FORMAT, Trail
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.registry.loading import Plugin
from cutwright.rules.restrictions import Apart, AtMost


@cache
def runtime_versions() -> Mapping[str, str]:
    """Of what else decides a search's course. Even Python's sums of floats differ between versions."""
    return {"python": "{}.{}".format(*sys.version_info), "numpy": np.__version__, "ortools": version("ortools")}


def write_opening(trail: Trail, problem: Problem, plugins: Iterable[Plugin], locked: Sequence[Run]) -> None:
    """All that a replay starts from, and what the rules mean for this job."""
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
    stocks: dict[tuple[str, AtMost | Apart], list[str]] = {}
    for stock in problem.stocks:
        for rule, restriction in problem.tariff(stock).restrictions:
            stocks.setdefault((rule.name, restriction), []).append(stock.id)
    penalties = {rule.name: None if rule.penalty is None else float(rule.penalty) for rule in problem.policy.rules}
    for (name, restriction), ids in stocks.items():
        if isinstance(restriction, AtMost):
            meaning: dict[str, Any] = {"orders": restriction.orders, "at_most": restriction.limit}
        else:
            meaning = {"apart": restriction.groups}
        trail.write("rule_applied", rule=name, penalty=penalties[name], stocks=ids, **meaning)


def write_ending(
    trail: Trail, problem: Problem, runs: Sequence[Run], plan: Mapping[str, Any], script: Mapping[str, Any]
) -> None:
    """The plan's runs, its digest, and the script by which a replay ends where this solve did."""
    for position, (run, entry) in enumerate(zip(runs, plan["runs"], strict=True), 1):
        stated = {
            key: entry[key] for key in ("pattern", "stock", "count", "length", "knives_moved", "cost") if key in entry
        }
        trail.write("run_committed", run=position, **stated, made=problem.made(run))
    trail.write(
        "solve_finished",
        **{key: plan[key] for key in ("status", "stop_reason", "objective", "lower_bound", "cost", "warnings")},
        shadow_prices={order["id"]: order["shadow_price"] for order in plan["orders"]},
        script=script,
        plan_sha256=plan_sha256(plan),
    )
