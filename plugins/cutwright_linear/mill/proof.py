"""List every pattern that a cheaper plan could use, and choose among them. A small job is so solved to the end."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from attrs import evolve

from cutwright.sdk import Column, Context, Pattern, Run
from cutwright_linear.mill.model import Amounts, Solution, choose
from cutwright_linear.mill.sets import best_sets, lay

_FIRST_LISTED, _MOST_LISTED = 400, 6400
_WORK_PER_LISTED, _WORK_PER_COLUMN = 40_000, 1e5
_RETRIES = 30
_CLOSE = 3e-9


def rounds(context: Context, amounts: Amounts, solution: Solution) -> Iterator[None]:
    """Try with ever more patterns and work, until the model is solved or is too large. Checks."""
    most, work = _FIRST_LISTED, _WORK_PER_COLUMN
    while math.isfinite(solution.bound):
        with context.phase("listing"):
            listed = _list(context, amounts, solution, most)
            if listed is not None and _settle(context, amounts, listed, work * max(len(listed), 200)):
                return
        if listed is not None:
            work *= 3
        elif (most := 4 * most) > _MOST_LISTED:
            return
        yield


def _list(
    context: Context, amounts: Amounts, solution: Solution, most: int
) -> list[tuple[Column, Sequence[int]]] | None:
    """Each with its pieces in sequence, at the least that any layout of them costs. None if there are too many."""
    problem, listed = context.problem, list[tuple[Column, Sequence[int]]]()
    gap = (context.best_cost - solution.bound - context.least_changes) / problem.min_run + 1e-7 * amounts.unit
    high = amounts.levels(problem.demand)[2]
    for stock, tariff in zip(problem.stocks, amounts.tariffs, strict=True):
        k = stock.index
        if problem.demand.available[k] < problem.min_run:
            continue
        values, caps = solution.values[k], amounts.caps(high, k, problem.min_run)
        task = partial(
            best_sets, problem, stock, values, caps, floor=solution.floors[k] - gap, limit=most - len(listed)
        )
        sets = context.run(task, _WORK_PER_LISTED * most)
        if not sets.complete:
            return None
        context.spend(8000 * len(sets.found))
        for value, pieces in sets.found:
            cost = tariff.rough_base - value + sum(values.item(i) + tariff.pieces.item(i) for i in pieces)
            listed.append((Column(k, list(Counter(pieces).items()), cost), pieces))
    return listed


def _settle(context: Context, amounts: Amounts, listed: list[tuple[Column, Sequence[int]]], work: float) -> bool:
    """Whether the model was solved. Only the chosen patterns meet the gate, so the first model's bound is true."""
    problem, faithful = context.problem, True
    for _ in range(_RETRIES):
        columns, cutoff = [column for column, _ in listed], context.best_cost + 1e-6 * amounts.unit
        counts, bound, finished = choose(context, amounts, problem, columns, work, cutoff)
        patterns = {at: _admit(context, *listed[at]) for at in counts or ()}
        if counts is not None and all(patterns.values()):
            context.submit([Run(pattern, counts[at]) for at, pattern in patterns.items() if pattern])
        if faithful:
            closed = finished and bound >= context.best_cost - _CLOSE * abs(context.best_cost)
            context.prove(context.best_cost if closed else min(bound, context.best_cost))
        costs = {at: pattern.cost if pattern else math.inf for at, pattern in patterns.items()}
        if all(cost <= columns[at].cost + 1e-9 * amounts.unit for at, cost in costs.items()):
            return finished
        known = (
            (evolve(column, cost=costs.get(at, column.cost)), pieces) for at, (column, pieces) in enumerate(listed)
        )
        listed, faithful = [entry for entry in known if entry[0].cost < math.inf], False
    return True


def _admit(context: Context, column: Column, pieces: Sequence[int]) -> Pattern | None:
    stock = context.problem.stocks[column.stock]
    line = lay(context, stock, pieces)
    return context.admit_any(stock, line) if line else None
