"""What rules out a plan before any search: an order that no stock can make, too little stock, too few runs."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

import numpy as np

from cutwright.basics.arrays import UNLIMITED
from cutwright.basics.errors import NoPlanError
from cutwright.layouts.scaled import ScaledOrder
from cutwright.problem.bounds import fewest_runs
from cutwright.problem.carryover import Carryover
from cutwright.problem.problem import Problem


def check_orders(problem: Problem) -> list[str]:
    """Raise NoPlanError for orders that cannot be made. Return warnings if they may go short."""
    begun = {order for run in problem.history for order in run.pattern.counts}
    wanted = [order for order in problem.orders if problem.demand.low[order.index] or order.id not in begun]
    faults = [(order, why) for order in wanted if (why := _why_impossible(problem, order))]
    needed = {order.id: f"{named(order)} {why}" for order, why in faults if problem.demand.low[order.index]}
    if needed and problem.policy.costs.shortage is None:
        raise NoPlanError("\n".join(needed.values()), proved=True, orders=needed)
    return [*(f"{named(order)} {why}" for order, why in faults), *Carryover(problem).warnings()]


def named(order: ScaledOrder) -> str:
    """The order and where it was read, to open a message."""
    return (f"{order.source.place}: " if order.source.place else "") + f'order "{order.id}"'


def listed(names: Iterable[str], most: int = 5) -> str:
    """The first few of the distinct names, quoted."""
    quoted = [f'"{name}"' for name in dict.fromkeys(names)]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")


def obstacle(problem: Problem) -> str | None:
    """Why the orders cannot all be made together, if counting alone shows it."""
    if problem.policy.costs.shortage is not None or problem.kind.name not in ("linear", "sheet", "corrugator"):
        return None
    if problem.max_patterns != UNLIMITED and (runs := fewest_runs(problem)) > problem.max_patterns:
        return f"the orders need at least {runs} runs, and limits.max_patterns leaves {problem.max_patterns}"
    return "there is too little stock" if _too_little_stock(problem) or _too_light(problem) else None


def _too_light(problem: Problem) -> bool:
    """Whether the orders that weigh their share of a stock outweigh all that is usable of the stocks."""
    shares = [o.id for o in problem.orders if o.source.weight and not (o.source.wound_length or o.source.diameter)]
    usable = (
        (stock.source.weight or 0) * max(0, stock.width - 2 * problem.edge) * most / stock.width
        for stock, most in zip(problem.stocks, problem.demand.available.tolist(), strict=True)
    )
    return bool(shares) and sum(problem.demand.quotas[order].low for order in shares) > sum(usable)


def _too_little_stock(problem: Problem) -> bool:
    """Whether the orders that depend on some set of limited stocks are larger than all of it."""
    limited = problem.demand.available != UNLIMITED
    if not limited.any():
        return False
    sources = np.array([problem.tariff(stock).allowed for stock in problem.stocks]).T
    needs = np.array([order.size for order in problem.orders], float) * problem.demand.low
    sizes = [stock.width if stock.source.roll else stock.size for stock in problem.stocks]
    holds = np.array(sizes, float) * problem.demand.available
    return any(
        needs[~sources[:, ~stocks].any(axis=1)].sum() > holds[stocks].sum() * (1 + 1e-12)
        for stocks in {each.tobytes(): each for each in (limited, *(sources & limited)[:200])}.values()
    )


def _why_impossible(problem: Problem, order: ScaledOrder) -> str | None:
    if order.width < problem.min_width and not problem.rewinding:
        return (
            f"is {problem.show(order.width)} wide, but the winder makes no roll under "
            f"{problem.show(problem.min_width)}. Give the policy a rewinder, or lower limits.min_width."
        )
    stocks = [stock for stock in problem.stocks if problem.tariff(stock).allowed[order.index]]
    if not stocks:
        return _unreachable(problem, order) or _barred_everywhere(problem, order)
    why = problem.kind.misfit(problem, order, stocks)
    if why is None:
        return _no_whole_run(problem, order)
    for stock in problem.stocks:
        if (barred := problem.tariff(stock).barred(order)) and not problem.kind.misfit(problem, order, [stock]):
            return f'{why} It would fit stock "{stock.id}", but {barred}.'
    return why


def _unreachable(problem: Problem, order: ScaledOrder) -> str | None:
    if any(problem.tariff(stock).freight(order) is not None for stock in problem.stocks):
        return None
    table, destination = problem.policy.costs.freight, order.source.destination or ""
    start = f'goes to "{destination}", which no site can reach:'
    sites = [stock.source.site for stock in problem.stocks if stock.source.site]
    if not sites:
        return f"{start} no stock has a `site`. Give each stock one of the sites in costs.freight: {listed(table)}."
    served = {town for site in sites for town in table.get(site, ())}
    near = difflib.get_close_matches(destination, sorted(served), 1)
    advice = f'Did you mean "{near[0]}"? If not, add a lane' if near else "Add a lane"
    return f"{start} costs.freight has no lane to it from {listed(sites)}. {advice}, with 0 if it is free."


def _barred_everywhere(problem: Problem, order: ScaledOrder) -> str:
    reasons = list(dict.fromkeys(problem.tariff(stock).barred(order) or "" for stock in problem.stocks))
    more = "; and so on" if len(reasons) > 3 else ""
    return f"can be cut from no stock: {'; '.join(reasons[:3])}{more}. Change that, or add a stock that suits it."


def _no_whole_run(problem: Problem, order: ScaledOrder) -> str | None:
    low, high = problem.demand.low.item(order.index), problem.demand.high.item(order.index)
    least = max(problem.min_run, low + -low % problem.run_multiple)
    if problem.kind.continuous or not low or least <= high:
        return None
    limit = "min_run" if least == problem.min_run > problem.run_multiple else "run_multiple"
    if order.source.weight:
        return f"has a weight of at most {high} pieces, but under limits.{limit} the fewest that cover it are {least}."
    return (
        f"may have at most {high} made, but under limits.{limit} the fewest that cover it are {least}. "
        f"Raise its max_quantity to {least}, allow that with tolerance.over, or lower limits.{limit}."
    )
