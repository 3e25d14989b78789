"""Turn a relaxation into plans by fixing runs and solving for the rest, depth first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from cutwright.exchange.context import Context
from cutwright.exchange.rounding import Relaxation
from cutwright.problem.pattern import Pattern, Run
from cutwright.search.pricing.stock_turns import are_many
from cutwright.search.rounding.sequential import most_cuts

_SLACK = 1e-6
_ALTERNATIVES = 3
_ROUNDS_WITH_MANY_STOCKS = 2


def dive(
    context: Context, relaxation: Relaxation, *, backtracks: int = 0, noise: float = 0.0, rounds: float = math.inf
) -> Iterator[list[Run]]:
    """Yield plans for the relaxation's demand. Checks.

    The first step keeps the whole part of every pattern's use; later ones also round one pattern up. A branch ends
    when its bound shows that it cannot beat the best plan, and the dive then takes up to `backtracks` other turns.
    `noise`, from 0 to 1, varies the choices. `rounds` limits the pricing at each step.
    """
    whole = relaxation.demand.low is context.problem.demand.low  # whatever the limits on stocks
    if are_many(context.problem, relaxation.demand):
        backtracks, rounds = backtracks // 8, min(rounds, _ROUNDS_WITH_MANY_STOCKS)
    stack: list[tuple[list[Run], list[list[Run]]]] = []
    fixed: list[Run] = []
    current = relaxation
    while True:
        least = current.objective if current.bound is None else current.bound
        alive = current.feasible and (not whole or _promising(context, fixed, _cost(fixed) + least))
        steps = _steps(context, current, noise) if alive else []
        if alive and (not current.demand.low.any() or not steps):
            yield fixed
        if steps:
            stack.append((fixed, steps))
        else:
            while stack and not stack[-1][1]:
                stack.pop()
            if not stack or backtracks <= 0:
                return
            backtracks -= 1
            # A dead end is usually decided well above where it shows, so every other turn goes further back.
            del stack[len(stack) - context.random.randrange(len(stack)) * (backtracks % 2) :]
            while stack and not stack[-1][1]:
                stack.pop()
            if not stack:
                return
        fixed = stack[-1][0] + stack[-1][1].pop(0)
        cutoff = context.best_cost - _cost(fixed) if whole else math.inf
        current = context.master.solve(relaxation.demand, fixed=fixed, rounds=rounds, cutoff=cutoff)


def _cost(runs: Sequence[Run]) -> float:
    return sum(run.pattern.cost * run.count for run in runs)


def _promising(context: Context, fixed: Sequence[Run], bound: float) -> bool:
    if len({run.pattern for run in fixed}) > context.problem.max_patterns:
        return False
    return context.could_improve(bound, before_changes=True)


def _steps(context: Context, relaxation: Relaxation, noise: float) -> list[list[Run]]:
    """The ways to go on, most promising first. Each is a list of runs to add."""
    problem, demand = context.problem, relaxation.demand
    multiple, least = problem.run_multiple, problem.min_run
    kept: list[Run] = []
    left = demand
    for pattern, use in sorted(relaxation.usage, key=lambda pair: -pair[1]):
        count = int(use + _SLACK) // multiple * multiple
        if noise and context.random.random() < noise:
            count -= multiple
        if count >= least and (count := min(count, most_cuts(problem, pattern, left))) >= least:
            kept.append(Run(pattern, count))
            left = left.less(*problem.tally(kept[-1:]))
    ranked: list[tuple[float, Pattern, int]] = []
    for pattern, use in relaxation.usage:
        count = min(max(least, round(use / multiple) * multiple), most_cuts(problem, pattern, demand))
        if count >= least:
            ranked.append((abs(count - use) / count + noise * context.random.random(), pattern, count))
    ranked.sort(key=lambda choice: choice[0])
    context.spend(8000 * len(relaxation.usage))
    singles = [[Run(pattern, count)] for _, pattern, count in ranked[:_ALTERNATIVES]]
    return [kept, *singles[: _ALTERNATIVES - 1]] if kept else singles
