"""Two-dimensional jobs: panels, glass and plate."""

from __future__ import annotations

from collections.abc import Iterator

from cutwright import hookimpl
from cutwright.sdk import Context, Offer, PricingRequest, Strategy
from cutwright_sheet.pricing.procedures import SUMMARIES


@hookimpl
def strategies() -> Iterator[Strategy]:
    yield Strategy("auto", "sheet", _auto, summary="ruin and recreate, column generation and exact search, as suits")
    yield Strategy(
        "exact", "sheet", _exact, summary="best-first search or CP-SAT, under a model of every mix of pieces"
    )
    yield from (Strategy(name, "sheet", _alone, summary=summary) for name, summary in SUMMARIES.items())


@hookimpl
def price_patterns(request: PricingRequest, context: Context) -> Offer | None:
    if context.problem.kind.name != "sheet":
        return None
    from cutwright_sheet.pricing import free

    return free.price(request, context)


def _auto(context: Context) -> None:
    from cutwright_sheet.auto import solve

    solve(context)


def _alone(context: Context) -> None:
    from cutwright_sheet.planning import quantities, single

    for _ in (single if single.applies(context.problem) else quantities).rounds(context):
        context.check()


def _exact(context: Context) -> None:
    from cutwright_sheet.auto import solve_exactly

    solve_exactly(context)
