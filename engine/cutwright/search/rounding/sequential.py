"""Meet a demand one pattern at a time, each the fullest for its cost and cut as often as it can be."""

from __future__ import annotations

import numpy as np

from cutwright.basics.arrays import Floats
from cutwright.exchange.context import Context
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem

_STOCKS_TRIED = 4


def most_cuts(problem: Problem, pattern: Pattern, demand: Demand) -> int:
    """How often the pattern can be cut within the demand's maxima and its stock, in multiples of `run_multiple`."""
    most = min(demand.high.item(problem.order(order).index) // n for order, n in pattern.counts.items())
    most = min(most, demand.available.item(problem.stock(pattern.stock).index))
    return most - most % problem.run_multiple


def finish_sequentially(context: Context, demand: Demand | None = None, values: Floats | None = None) -> list[Run]:
    """Runs that meet every minimum of a demand (the problem's own by default), or as many as they can. Checks.

    Pieces count by their `values`, by order index. The default is a little more than their size, so that large
    pieces go first and small ones are left to fill gaps.
    """
    problem, runs = context.problem, []
    demand = demand or problem.demand
    if values is None:
        sizes = np.array([order.size for order in problem.orders], float)
        values = (sizes / sizes.max()) ** 1.05
    while demand.low.any() and (pattern := _next_pattern(context, demand, values)):
        rows = [(problem.order(order).index, n) for order, n in pattern.counts.items()]
        wanted = min(max(1, demand.low.item(i) // n) for i, n in rows if demand.low[i])
        count = max(problem.min_run, wanted - wanted % problem.run_multiple)
        runs.append(Run(pattern, min(count, most_cuts(problem, pattern, demand))))
        demand = demand.less(*problem.tally(runs[-1:]))
    return runs


def _next_pattern(context: Context, demand: Demand, values: Floats) -> Pattern | None:
    problem, least = context.problem, context.problem.min_run
    needed = demand.low > 0
    stocks = [stock for stock in problem.stocks if demand.available[stock.index] >= least]
    stocks.sort(key=lambda stock: problem.tariff(stock).rough_base / stock.size)
    # A remnant's credit is money, and must not outweigh a piece that is needed.
    worth = values * max(1.0, *(1e3 * problem.tariff(stock).rough_base / values.max() for stock in stocks), 1.0)
    only_needed = np.minimum(-(-demand.low // least), demand.high // least)
    # Spare pieces come in only when a limit or a veto leaves no pattern without them.
    for caps in (only_needed, demand.high // least):
        choices: list[tuple[float, Pattern]] = []
        for stock in stocks:
            for pattern in context.price(stock, worth * needed, caps).patterns[:1]:
                rows = [(problem.order(order).index, n) for order, n in pattern.counts.items()]
                if gain := sum(values[i] * min(n, demand.low[i]) for i, n in rows):
                    choices.append((pattern.cost / gain, pattern))
            if len(choices) == _STOCKS_TRIED:
                break
        if choices:
            return min(choices, key=lambda choice: choice[0])[1]
    return None
