"""Ask each `round_solution` for plans."""

from collections.abc import Sequence
from fractions import Fraction

from cutwright.exchange.context import Context
from cutwright.exchange.rounding import Relaxation
from cutwright.problem.pattern import Run
from cutwright.registry.calls import Implementation
from cutwright.search.acceptance.gate import Gate
from cutwright.search.submission import Submissions


def cheapest_rounding(
    context: Context,
    rounders: Sequence[Implementation],
    gate: Gate,
    submissions: Submissions,
    relaxation: Relaxation,
    fixed: Sequence[Run],
) -> Sequence[Run] | None:
    """As `Context.round`."""
    cheapest: tuple[Fraction, Sequence[Run]] | None = None
    for rounder in rounders:
        with gate.on_behalf_of(rounder.guard):
            for runs in rounder.items(Sequence, relaxation=relaxation, context=context):
                if plan := submissions.judge([*fixed, *runs]):
                    submissions.incumbent.offer(plan[1], plan[0])
                    cheapest = plan if cheapest is None or plan[0] < cheapest[0] else cheapest
                context.check()
    context.attempt += 1
    context.spend(100_000)
    return None if cheapest is None else cheapest[1]
