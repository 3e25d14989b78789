"""A first plan under tight limits on runs, by the kernel that keeps quantities and counts and mends the widths."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice

from cutwright.sdk import Budget, Context, Relaxation, Run
from cutwright_linear.setups import Cut, KernelJob

_FIRST_LAP, _LONGEST_LAP = 5e7, 3e8
_MOST_CELLS = 200_000
"""Runs times the largest quantity: the size of the kernel's table."""


def rounds(context: Context, relaxation: Relaxation, job: KernelJob) -> Iterator[None]:
    """Yield after each lap, until there is a plan.

    Where all quantities share a divisor, every other try keeps to counts that are multiples of it: there are far fewer.
    """
    problem, work = context.problem, _FIRST_LAP
    step = problem.run_multiple
    steps = dict.fromkeys([math.lcm(step, math.gcd(*problem.demand.target.tolist()) or 1), step])
    starts = {each: cuts for each in steps if (cuts := job.cuts(_rounded(context, relaxation, each)))}
    if not starts or max(map(len, starts.values())) * problem.demand.high.max() > _MOST_CELLS:
        return
    nearest, turns = dict(starts), cycle(starts)

    def balance(cuts: list[Cut], step: int, seed: int, budget: Budget) -> tuple[int, float, list[Cut]]:
        return step, *job.native.balance(cuts, step, seed, budget.cells)

    while context.best is None:
        with context.phase("balancing"):
            chance, tries = context.random, islice(turns, context.threads)
            begun = [((nearest if chance.random() < 0.5 else starts)[each], each) for each in tries]
            tasks = [partial(balance, cuts, each, chance.getrandbits(62)) for cuts, each in begun]
            for each, fault, cuts in sorted(context.run_all(tasks, work), key=lambda result: -result[1]):
                nearest[each] = cuts or starts[each]
                if not fault and (runs := job.runs(cuts)):
                    context.submit(runs)
        work = min(1.3 * work, _LONGEST_LAP)
        yield


def _rounded(context: Context, relaxation: Relaxation, step: int) -> list[Run]:
    """The LP's uses in multiples of the step, with a little more of each stock where there is more."""
    problem, runs = context.problem, []
    owed = dict.fromkeys((stock.id for stock in problem.stocks), 0.0)
    left = dict(zip(owed, problem.demand.available.tolist(), strict=True))
    for pattern, use in sorted(relaxation.usage, key=lambda entry: entry[1]):
        owed[pattern.stock] += 1.005 * use
        count = min(round(owed[pattern.stock] / step), left[pattern.stock] // step) * step
        if count > 0 and not problem.stock(pattern.stock).flaws:
            runs.append(Run(pattern, count))
            owed[pattern.stock] -= count
            left[pattern.stock] -= count
    return runs
