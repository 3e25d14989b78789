"""The whole-number master (the survey's equations 1 to 3 and 16 to 19): how often to cut each of the given patterns.

With x[j] = run_multiple * z[j], it adds to the rows of `rows.py`, where the policy needs them,

    min_run * y[j] <= x[j] <= most[j] * y[j]        y[j] pays pattern_change, and sum(y) <= max_patterns
    sum(x[j] on stock k) <= most[k] * s[k]          s[k] pays the stock's change

Knife moves depend on the sequence, and are left out.

The bound allows for each solver's arithmetic. CP-SAT is exact, and is given whole costs that are never above the true
ones. SCIP's bound is lowered by its tolerance, and is dropped where quantities are so large that this spans a piece.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from attrs import evolve, frozen

from cutwright.basics.arrays import UNLIMITED, Floats
from cutwright.exchange.context import Context
from cutwright.problem.bounds import CostSteps
from cutwright.problem.demand import Demand
from cutwright.problem.problem import Problem
from cutwright.search.master.mip import Mip, MipResult
from cutwright.search.master.rows import Column, Rows

_SCIP_UNIT, _SCIP_ERROR, _SCIP_MOST_PIECES = 1000, 1e-9, 10**6
"""SCIP's tolerances are absolute, so a typical cost is scaled to a thousand to make them a smaller share of it."""
_EXACT_SUMS = 2.0**50


@frozen
class Choice:
    """What `choose_runs` found. If it is `finished`, no other counts of these columns cost less."""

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
    fees: Sequence[float] = (),
) -> Choice:
    """Find the cheapest way, at no more than `cutoff`, to meet a demand (the problem's own by default).

    `fees` has, for each column, what a run of it pays besides `pattern_change`. `solver` and `plain` are as
    for `Mip`. Checks.
    """
    problem = context.problem
    demand = demand or problem.demand
    mip = Mip(context, solver)
    pieces = int(demand.high.max())
    charges: list[tuple[float, float]] = []  # by variable: its cost in units, and its highest value

    def add(cost: float, entries: list[tuple[int, float]], high: float = math.inf) -> int:
        charges.append((cost, pieces if high == math.inf else high))
        return mip.add_column(0, entries, high)

    rows = Rows(mip, add, problem)
    rows.ask(demand)
    unit, multiple = rows.unit, problem.run_multiple
    change = float(problem.policy.costs.pattern_change) / unit
    switched = change or any(fees) or problem.max_patterns != UNLIMITED or problem.min_run > multiple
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
            used = add(change + (fees[at] / unit if fees else 0), run_limit, 1)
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
    costs, highs = np.array(charges, float).reshape(-1, 2).T
    if solver == "scip":
        result = _on_scip(mip, costs * unit, unit, cutoff, work, plain=plain)
        if pieces > _SCIP_MOST_PIECES:
            result = evolve(result, bound=-math.inf)
    else:
        result = _on_cp_sat(mip, *_in_whole_numbers(context, costs * unit, highs, unit), cutoff, work)
    bound = min(cutoff, result.bound)
    if result.values is None:
        return Choice(None, bound, result.finished)
    counts = {at: round(result.values[use]) * multiple for at, use in uses.items()}
    return Choice({at: count for at, count in counts.items() if count}, bound, result.finished)


def _on_scip(mip: Mip, costs: Floats, unit: float, cutoff: float, work: float, *, plain: bool) -> MipResult:
    _charge(mip, costs / unit, cutoff / unit, scale=_SCIP_UNIT)
    result = mip.solve(work, plain=plain)
    size = 0.0 if result.values is None else max(np.abs(costs) @ result.values, np.abs(costs).max(initial=0))
    return evolve(result, bound=result.bound * unit / _SCIP_UNIT - _SCIP_ERROR * float(size))


def _on_cp_sat(mip: Mip, costs: Floats, grid: float, cutoff: float, work: float) -> MipResult:
    _charge(mip, costs, float(np.floor(cutoff / grid + 1e-3 + 1e-15 * abs(cutoff / grid))), scale=1)
    result = mip.solve(work)
    return evolve(result, bound=result.bound * grid)


def _in_whole_numbers(context: Context, costs: Floats, highs: Floats, unit: float) -> tuple[Floats, float]:
    """The costs as multiples of a grid, and that: the job's step if they keep to it, or else they are rounded down."""
    if CostSteps not in context.memory:
        context.memory[CostSteps] = CostSteps(context.problem)
    step = float(context.memory[CostSteps].known)
    finest = max(float(np.abs(costs) @ highs) / _EXACT_SUMS, unit * 2.0**-36)
    if step >= finest and np.abs(costs / step - np.rint(costs / step)).max(initial=0) < 1e-4:
        return np.rint(costs / step), step
    grid = 2.0 ** math.ceil(math.log2(finest))
    return np.floor(costs / grid), grid


def _charge(mip: Mip, costs: Floats, cutoff: float, scale: float) -> None:
    entries = [(column, cost) for column, cost in enumerate(costs.tolist()) if cost]
    for column, cost in entries:
        mip.set_cost(column, cost * scale)
    if math.isfinite(cutoff):
        mip.add_row(high=cutoff, entries=entries)


def _mounting_cost(problem: Problem, k: int) -> float:
    stock = problem.stocks[k]
    return 0.0 if (stock.id, None) in problem.mounted else float(problem.tariff(stock).change)
