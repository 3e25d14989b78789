"""List every pattern that could be part of a cheaper plan, and solve the whole-number model over them.

A plan costs at least the LP's bound plus the reduced costs of its patterns. So a pattern whose reduced cost exceeds
the gap to the best plan is of no use, and if all others can be listed, the model's bound holds for the job.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from cutwright.sdk import (
    UNLIMITED,
    Column,
    Context,
    Pattern,
    Problem,
    Relaxation,
    Run,
    best_fills,
    choose_runs,
    lay_fill,
    priced_bound,
)
from cutwright_linear import cases
from cutwright_linear.gating import through_the_gate

_LISTING_WORK = 3e8
_LEEWAY = 1e-6
"""The list reaches this share further than the gap, for the LP's tolerance."""
_CASES_SHARE = 4
"""The work that the search case by case gets for each unit of the model's. Either may be much the quicker."""
_FEW = 500
_FEW_FLAWED = 20
"""Flawed stocks cannot be listed. With more of them the model proves nothing, and is the whole pool."""


def rounds(context: Context, relaxation: Relaxation) -> Iterator[None]:
    """Solve ever larger models, yielding after each, until one settles the job."""
    if context.strategy == "auto" and sum(bool(stock.flaws) for stock in context.problem.stocks) > _FEW_FLAWED:
        return
    limit, work, last = 600, 1e8, None
    while True:
        with context.phase("pattern model"):
            settled, solved = _attempt(context, relaxation, limit, work)
        if settled or (solved is not None and solved == last):
            break
        yield
        yield from cases.rounds(context, relaxation, _CASES_SHARE * work)
        limit, work, last = min(3 * limit, 200_000), 3 * work, solved
    yield from cases.rounds(context, relaxation)


def whole_rounds(context: Context, relaxation: Relaxation) -> Iterator[None]:
    """Like `rounds`, but only if the useful patterns are so few that the model may prove a plan the best."""
    work = 5e7
    while True:
        with context.phase("pattern model"):
            if _attempt(context, relaxation, _FEW, work, whole_only=True)[0]:
                break
        yield
        yield from cases.rounds(context, relaxation, _CASES_SHARE * work)
        work *= 4
    yield from cases.rounds(context, relaxation)


def has_switches(problem: Problem) -> bool:
    """Whether the model must know which patterns are used at all. Its LP is then weak, which suits CP-SAT."""
    limited = problem.min_run > problem.run_multiple or problem.max_patterns != UNLIMITED
    return limited or bool(problem.policy.costs.pattern_change)


def _attempt(
    context: Context, relaxation: Relaxation, limit: int, work: float, *, whole_only: bool = False
) -> tuple[bool, int | None]:
    """Whether another attempt could do no better, and the model's number of columns if it was solved to the end."""
    problem, cutoff = context.problem, context.cutoff
    if whole_only and any(stock.flaws for stock in problem.stocks):
        return True, None
    columns, least_left_out = _useful_columns(context, relaxation, limit)
    if whole_only and least_left_out < math.inf:
        return True, None
    columns, faithful = through_the_gate(context, columns)
    known = {(column.stock, frozenset(column.pieces)) for column in columns}
    accepted = {len(columns) + at: pattern for at, pattern in enumerate(_extras(context, relaxation, known))}
    columns += [Column.of(problem, pattern) for pattern in accepted.values()]
    choice = choose_runs(context, columns, work, cutoff=cutoff, solver="cp-sat" if has_switches(problem) else "scip")
    if faithful:
        bound = min(choice.bound, least_left_out)
        context.prove(context.best_cost if bound >= cutoff else bound)
    runs = []
    context.judge_by(relaxation.prices)
    for at, count in (choice.counts or {}).items():
        stock = problem.stocks[columns[at].stock]
        pattern = accepted.get(at) or context.admit_any(stock, lay_fill(problem, stock, columns[at].pieces))
        if pattern is None:
            return False, None
        runs.append(Run(pattern, count))
    if choice.counts is not None:
        context.submit(runs)
    return choice.finished and least_left_out == math.inf, len(columns) if choice.finished else None


def _extras(
    context: Context, relaxation: Relaxation, known: set[tuple[int, frozenset[tuple[int, int]]]]
) -> list[Pattern]:
    """The patterns of the best plan, of the LP and of flawed stocks that the list lacks."""
    problem = context.problem
    flawed = [pattern for pattern in context.pool if problem.stock(pattern.stock).flaws]
    patterns = dict.fromkeys([*(run.pattern for run in context.best or ()), *(p for p, _ in relaxation.usage), *flawed])
    return [p for p in patterns if ((c := Column.of(problem, p)).stock, frozenset(c.pieces)) not in known]


def _useful_columns(context: Context, relaxation: Relaxation, limit: int) -> tuple[list[Column], float]:
    """Up to `limit` columns of least reduced cost, and the least that a cheaper plan with any other would cost."""
    problem, prices = context.problem, relaxation.prices
    base = relaxation.objective if relaxation.bound is None else relaxation.bound
    leeway = _LEEWAY * (abs(base) + float(np.abs(prices) @ problem.demand.low))
    base -= 2 * max(0.0, relaxation.objective - base) + leeway
    gap = max(0.0, context.cutoff - base - context.least_changes) / problem.min_run
    found: list[tuple[float, Column]] = []
    # By stock: the most that a pattern gains at these prices, and the most that one gains which is not listed.
    gains, left_out = np.zeros(len(problem.stocks)), np.full(len(problem.stocks), -math.inf)
    for stock in problem.stocks:
        if problem.demand.available[stock.index] < problem.min_run or stock.flaws:
            continue
        tariff, listed = problem.tariff(stock), prices.tolist()
        values = prices - tariff.pieces
        price = tariff.rough_base + relaxation.stock_prices.item(stock.index)
        caps = problem.demand.high // problem.min_run
        floor = price - gap - 1e-9 * abs(price) - 1e-12
        refused = context.refused(stock) if context.wary else ()
        task = partial(best_fills, problem, stock, values, caps, floor=floor, limit=limit, refused=refused)
        fills = context.run(task, _LISTING_WORK)
        context.spend(3000 * len(fills.found))
        for value, fill in fills.found:
            cost = tariff.rough_base + sum(listed[i] * n for i, n in fill) - value
            found.append((price - value, Column(stock.index, fill, cost)))
        gains[stock.index] = fills.bound - tariff.rough_base * (1 - 1e-13)
        left_out[stock.index] = fills.cleared - tariff.rough_base * (1 - 1e-13)
    found.sort(key=lambda entry: entry[0])
    columns = [column for _, column in found[:limit]]
    flawed = any(stock.flaws and problem.demand.available[stock.index] >= problem.min_run for stock in problem.stocks)
    if flawed or problem.rows or not relaxation.feasible:
        return columns, -math.inf
    if len(found) > limit:
        left_out = np.maximum(left_out, relaxation.stock_prices - found[limit][0])
    # The LP only chose what to list. What follows is Lagrange's bound, which holds however exact the LP was.
    least = float(priced_bound(problem, problem.demand, prices, gains)) + context.least_changes
    least += float((np.maximum(gains, 0) - left_out).min()) * problem.min_run
    return columns, math.inf if least >= context.cutoff else least
