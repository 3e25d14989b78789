"""One-dimensional jobs: rolls, coils and bars."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module

from cutwright import Rejection, hookimpl
from cutwright.sdk import Context, Offer, Pattern, PricingRequest, Strategy
from cutwright_linear.goals import DUAL_PHASE, Goals

_STRATEGIES = {
    "auto": ("auto", "solve", "whatever gives the least whole cost"),
    "lp-round": ("auto", "lp_round", "column generation, rounded down and finished sequentially"),
    "shp": ("procedures", "shp", "Haessler's sequential procedure: one long run of low trim at a time"),
    "shp-then-lp": ("procedures", "shp_then_lp", "the sequential plan starts the LP, and the cheaper plan wins"),
    "dual-guided": ("procedures", "dual_guided", "sequential runs that pass the dual test, and the LP on the rest"),
    "exact": ("auto", "solve_exactly", "branch-and-price, or the whole-number model over every useful pattern"),
}


@hookimpl
def strategies() -> Iterator[Strategy]:
    for name, (module, function, summary) in _STRATEGIES.items():
        yield Strategy(name, "linear", _lazily(module, function), summary=summary)


@hookimpl
def price_patterns(request: PricingRequest, context: Context) -> Offer | None:
    if context.problem.rewinding:
        from cutwright_linear.mill import sets

        return sets.price(request, context)
    if context.problem.kind.name != "linear" or request.stock.flaws:
        return None
    from cutwright_linear.pricing import price

    return price(request, context)


@hookimpl
def accept_pattern(pattern: Pattern, context: Context) -> Rejection | None:
    if context.phase_name != DUAL_PHASE:
        return None
    from cutwright_linear.procedures import dual_test

    return dual_test(pattern, context)


@hookimpl
def policy_sections() -> dict[str, type]:
    return {"shp": Goals}


def _lazily(module: str, function: str) -> Callable[[Context], None]:
    def run(context: Context) -> None:
        if context.problem.weighed or context.problem.rewinding:
            from cutwright_linear.mill.strategy import solve

            return solve(context, run)
        from cutwright_linear.first import with_fallback

        with_fallback(context, getattr(import_module(f"cutwright_linear.{module}"), function))

    return run
