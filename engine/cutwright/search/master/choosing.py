"""The whole-number master (the survey's equations 1 to 3 and 16 to 19): how often to cut each of the given patterns.

With x[j] = run_multiple * z[j], it adds to the rows of `rows.py`, where the policy needs them,

    min_run * y[j] <= x[j] <= most[j] * y[j]        y[j] pays pattern_change, and sum(y) <= max_patterns
    sum(x[j] on stock k) <= most[k] * s[k]          s[k] pays the stock's change

Knife moves depend on the sequence, and are left out.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

from attrs import frozen

from cutwright.basics.arrays import UNLIMITED
from cutwright.exchange.context import Context
from cutwright.problem.demand import Demand
from cutwright.problem.problem import Problem
from cutwright.search.master.mip import Mip
from cutwright.search.master.rows import Column, Rows


@frozen
class Choice:
    counts: Mapping[int, int] | None
    """A column's place in the list → how often to cut it, or None if nothing under the cutoff was found."""
    bound: float
    """No plan of these columns alone costs less; it is never above the cutoff."""
    finished: bool


def choose_runs(
    context: Context,
    columns: Sequence[Column],
    work: float,
    *,
    demand: Demand | None = None,
    cutoff: float = math.inf,
    solver: Literal["scip", "cp-sat"] = "scip",
    plain: bool = False,
) -> Choice:
    """Find the cheapest way, at no more than `cutoff`, to meet a demand (the problem's own by default).

    `solver` and `plain` are as for `Mip`. Checks.
    """
    problem = context.problem
    demand = demand or problem.demand
    mip = Mip(context, solver)
    costs: dict[int, float] = {}

    def add(cost: float, entries: list[tuple[int, float]], high: float = math.inf) -> int:
        column = mip.add_column(cost, entries, high)
        costs[column] = cost
        return column

    rows = Rows(mip, add, problem)
    rows.ask(demand)
    unit, multiple = rows.unit, problem.run_multiple
    change = float(problem.policy.costs.pattern_change) / unit
    switched = change or problem.max_patterns != UNLIMITED or problem.min_run > multiple
    run_limit = [(mip.add_row(high=problem.max_patterns), 1.0)] if problem.max_patterns != UNLIMITED else []
    uses: dict[int, int] = {}
    by_stock: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for at, column in enumerate(columns):
        most = min(demand.available.item(column.stock), *(demand.high.item(i) // n for i, n in column.pieces))
        if most < problem.min_run:
            continue
        most //= multiple
        entries = [(row, n * multiple) for row, n in rows.entries(column)]
        uses[at] = add(column.cost * multiple / unit, entries, most)
        by_stock[column.stock].append((uses[at], most))
        if switched:
            used = add(change, run_limit, 1)
            mip.add_row(high=0, entries=[(uses[at], 1), (used, -most)])
            mip.add_row(low=0, entries=[(uses[at], 1), (used, -(problem.min_run // multiple))])
    for k, group in by_stock.items():
        if mounting := _mounting_cost(problem, k):
            most = min(demand.available.item(k), int(demand.high.sum()), sum(most for _, most in group))
            mip.add_row(high=0, entries=[*((use, 1) for use, _ in group), (add(mounting / unit, [], 1), -most)])
        if len(group) > 1:
            # Branching on how many of a stock are cut closes a gap far sooner than branching on patterns alone.
            total = add(0, [], sum(most for _, most in group))
            mip.add_row(0, 0, [*((use, 1) for use, _ in group), (total, -1)])
    if math.isfinite(cutoff):
        mip.add_row(high=cutoff / unit, entries=[(column, cost) for column, cost in costs.items() if cost])
    result = mip.solve(work, plain=plain)
    bound = min(cutoff, result.bound * unit)
    if result.values is None:
        return Choice(None, bound, result.finished)
    counts = {at: round(result.values[use]) * multiple for at, use in uses.items()}
    return Choice({at: count for at, count in counts.items() if count}, bound, result.finished)


def _mounting_cost(problem: Problem, k: int) -> float:
    stock = problem.stocks[k]
    return 0.0 if (stock.id, None) in problem.mounted else float(problem.tariff(stock).change)
