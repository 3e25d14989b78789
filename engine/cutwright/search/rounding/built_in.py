"""The built-in implementations of `round_solution`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve

from cutwright.exchange.context import Context
from cutwright.exchange.rounding import Relaxation
from cutwright.hooks import hookimpl
from cutwright.problem.pattern import Run
from cutwright.search.rounding.diving import dive
from cutwright.search.rounding.sequential import finish_sequentially, most_cuts


@hookimpl
def round_solution(relaxation: Relaxation, context: Context) -> Iterator[Sequence[Run]]:
    if context.problem.kind.continuous:  # these round to whole stocks
        return
    attempt = context.attempt
    if context.strategy == "lp-round" or (attempt == 0 and relaxation.demand is context.problem.demand):
        with context.phase("rounding"):
            runs = round_down_and_finish(context, relaxation)
        yield runs
    if context.strategy != "lp-round":
        with context.phase("diving"):
            yield from dive(context, relaxation, backtracks=min(4 * attempt, 40), noise=0.3 if attempt else 0.0)


def round_down_and_finish(context: Context, relaxation: Relaxation) -> list[Run]:
    """The survey's rounding: round every use down, raise it while quantities allow, and finish sequentially."""
    problem, demand = context.problem, relaxation.demand
    runs: dict[int, Run] = {}
    for at, (pattern, use) in enumerate(relaxation.usage):
        count = min(int(use + 1e-6) // problem.run_multiple * problem.run_multiple, most_cuts(problem, pattern, demand))
        if count >= problem.min_run:
            runs[at] = Run(pattern, count)
            demand = demand.less(*problem.tally([runs[at]]))
    for at in sorted(range(len(relaxation.usage)), key=lambda at: -(relaxation.usage[at][1] % 1)):
        pattern = relaxation.usage[at][0]
        rows = [problem.order(order).index for order in pattern.counts]
        step = problem.run_multiple if at in runs else problem.min_run
        while demand.low[rows].any() and most_cuts(problem, pattern, demand) >= step:
            runs[at] = evolve(runs[at], count=runs[at].count + step) if at in runs else Run(pattern, step)
            demand = demand.less(*problem.tally([Run(pattern, step)]))
            step = problem.run_multiple
    context.spend(30_000 * len(relaxation.usage))
    return [*runs.values(), *finish_sequentially(context, demand)]
