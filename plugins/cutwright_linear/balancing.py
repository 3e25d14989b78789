"""A first plan under tight limits on runs, by the kernel that keeps quantities and counts and mends the widths."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from cutwright.sdk import Budget, Context, Relaxation, Run
from cutwright_linear.setups import Cut, KernelJob

_FIRST_LAP, _LONGEST_LAP = 5e7, 3e8
_MOST_CELLS = 200_000
"""Runs times the largest quantity: the size of the kernel's table."""


def rounds(context: Context, relaxation: Relaxation, job: KernelJob) -> Iterator[None]:
    """Yield after each lap, until there is a plan. One thread goes on from the nearest miss; the others start anew."""
    start, work = job.cuts(_rounded(context, relaxation)), _FIRST_LAP
    if not start or len(start) * context.problem.demand.high.max() > _MOST_CELLS:
        return
    nearest = start

    def balance(cuts: list[Cut], seed: int, budget: Budget) -> tuple[float, list[Cut]]:
        return job.native.balance(cuts, seed, budget.cells)

    while context.best is None:
        with context.phase("balancing"):
            starts = [nearest if context.random.random() < 0.7 else start, *[start] * (context.threads - 1)]
            results = context.run_all([partial(balance, cuts, context.random.getrandbits(62)) for cuts in starts], work)
            for fault, cuts in results:
                if not fault and (runs := job.runs(cuts)):
                    context.submit(runs)
        nearest, work = min(results, key=lambda result: result[0])[1] or start, min(1.3 * work, _LONGEST_LAP)
        yield


def _rounded(context: Context, relaxation: Relaxation) -> list[Run]:
    """The LP's uses in whole numbers, with a little more of each stock where there is more."""
    problem, runs = context.problem, []
    step, owed = problem.run_multiple, dict.fromkeys((stock.id for stock in problem.stocks), 0.0)
    left = dict(zip(owed, problem.demand.available.tolist(), strict=True))
    for pattern, use in sorted(relaxation.usage, key=lambda entry: entry[1]):
        owed[pattern.stock] += 1.005 * use
        count = min(round(owed[pattern.stock] / step), left[pattern.stock] // step) * step
        if count > 0 and not problem.stock(pattern.stock).flaws:
            runs.append(Run(pattern, count))
            owed[pattern.stock] -= count
            left[pattern.stock] -= count
    return runs
