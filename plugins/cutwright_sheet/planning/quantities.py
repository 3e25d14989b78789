"""Plan large quantities: column generation and diving, value correction, and a whole-number choice among the pool."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from cutwright.sdk import UNLIMITED, Column, Context, Floats, Relaxation, Run, choose_runs, dive, finish_sequentially
from cutwright_sheet.geometry.shapes import saw_is_costed
from cutwright_sheet.planning import ruin_recreate
from cutwright_sheet.planning.value_correction import ValueCorrection, counts_runs
from cutwright_sheet.pricing import guillotine
from cutwright_sheet.pricing.procedures import SUMMARIES

_CHOICE_WORK = 1e8
_FIRST_CORRECTION = 3e7
_MOST_COLUMNS = 400
_PRICING_ROUNDS, _ROUNDS_A_DIVE_STEP = 80, 2


def rounds(context: Context) -> Iterator[None]:
    """Search until stopped, yielding after each step. It makes a first plan if there is none."""
    correction, by_the_run = ValueCorrection(context), counts_runs(context.problem)
    if not context.best:
        _first_plan(context, correction)
    # A procedure that runs alone gets no help with its patterns, unless the LP cannot see what the plan needs.
    alone = context.strategy in SUMMARIES and bool(context.best)
    share = 4.0 if by_the_run else 0.0 if alone else 0.25
    # The LP takes every book to be full, so its roundings are of little use.
    booked = by_the_run and saw_is_costed(context.problem) and not context.site_proposes
    # There and under a limit on trim, thorough pricing is dear and its bound too weak to end the search.
    late = booked or (by_the_run and context.problem.max_trim != UNLIMITED and not context.site_proposes)
    if alone:
        with context.phase("sequential"):
            context.submit(finish_sequentially(context))
    if by_the_run:
        with context.phase("value correction"):
            correction.improve(_FIRST_CORRECTION)
    for turn in itertools.count(1):
        began, doubled = context.work, turn & (turn - 1) == 0 and not (late and turn < 4)
        with context.phase("column generation"):
            relaxation = context.master.solve(rounds=_PRICING_ROUNDS, thorough=False)
        if not by_the_run or (turn == 1 and not booked):
            with context.phase("diving"):
                for runs in dive(context, relaxation, noise=0.3 * (turn > 1), rounds=_ROUNDS_A_DIVE_STEP):
                    context.submit(runs)
        yield
        if doubled:
            with context.phase("column generation"):
                relaxation = _raise_bound(context, relaxation, turn)
            yield
        if doubled or not by_the_run:
            context.round(relaxation)
            yield
        with context.phase("value correction"):
            work = share * max(context.work - began, _FIRST_CORRECTION * turn)
            correction.improve(work, _plain_prices(context, relaxation))
        yield
        if doubled and not by_the_run:
            with context.phase("choosing runs"):
                _choose(context, relaxation, _CHOICE_WORK * math.sqrt(turn))
            yield


def _raise_bound(context: Context, relaxation: Relaxation, turn: int) -> Relaxation:
    """A thorough round can cost as much as a dive, and is only worth it while the LP lies above the bound."""
    for _ in range(1 + turn):
        if context.bound - context.least_changes >= relaxation.objective - 1e-7 * abs(relaxation.objective):
            break
        before = relaxation.objective
        context.master.solve(rounds=1, thorough=True)
        relaxation = context.master.solve(rounds=_PRICING_ROUNDS, thorough=False)
        if relaxation.objective >= before:
            break
    return relaxation


def _plain_prices(context: Context, relaxation: Relaxation) -> Floats | None:
    """The prices, unless they hold a charge for something scarce that no run pays."""
    scarce = not relaxation.feasible or relaxation.stock_prices.any() or context.problem.rows
    return None if scarce else relaxation.prices


def _first_plan(context: Context, correction: ValueCorrection) -> None:
    with context.phase(guillotine.FIRST_PLAN):
        with context.essential():
            correction.complete()
        if context.best is None:  # other plugins' patterns, or the engine's ways round a veto, may yet make one
            context.submit(finish_sequentially(context))
    if context.best is None:
        ruin_recreate.of(context).start()


def _choose(context: Context, relaxation: Relaxation, work: float) -> None:
    """Solve the whole-number master over the best plan's patterns and those of least reduced cost."""
    problem = context.problem
    columns = {pattern: Column.of(problem, pattern) for pattern in context.pool}
    prices = relaxation.prices.tolist()
    context.spend(6000 * len(columns))

    def reduced_cost(column: Column) -> float:
        return column.cost + relaxation.stock_prices.item(column.stock) - sum(prices[i] * n for i, n in column.pieces)

    ranked = sorted(columns, key=lambda pattern: reduced_cost(columns[pattern]))
    patterns = list(dict.fromkeys([*(run.pattern for run in context.best or ()), *ranked[:_MOST_COLUMNS]]))
    choice = choose_runs(
        context, [columns[pattern] for pattern in patterns], work, cutoff=context.best_cost, plain=True
    )
    if choice.counts is not None:
        context.submit([Run(patterns[at], count) for at, count in choice.counts.items()])
