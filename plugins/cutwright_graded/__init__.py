"""Rolls and bars with zones of a lower grade and with defects."""

from __future__ import annotations

from collections.abc import Iterator

from cutwright import hookimpl
from cutwright.sdk import Context, Offer, PricingRequest, Strategy


@hookimpl
def price_patterns(request: PricingRequest, context: Context) -> Offer | None:
    if context.problem.kind.name != "linear" or not request.stock.flaws or context.problem.rewinding:
        return None
    from cutwright_graded.pricing import price

    return price(request, context)


@hookimpl
def strategies() -> Iterator[Strategy]:
    yield Strategy("two-phase", "linear", _two_phase, summary="flawed rolls one by one, then first quality by LP")


def _two_phase(context: Context) -> None:
    from cutwright_graded.two_phase import solve

    solve(context)
