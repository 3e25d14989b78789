"""A first plan at once: first-fit decreasing, a pattern at a time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable

from cutwright.sdk import Context, LineLayout, Problem, Run, ScaledStock, finish_sequentially, lay_fill

_FEW_ORDERS, _FEW_PIECES = 300, 16


def with_fallback(context: Context, strategy: Callable[[Context], None]) -> None:
    """Run a strategy. Only if it ends with no plan of its own does the quick one stand in, or a mended rounding."""
    try:
        strategy(context)
    finally:
        if not context.best:
            first_plan(context)
    if context.best is None and context.strategy not in ("auto", "exact"):
        from cutwright_linear.changes import mend

        mend(context)


def first_plan(context: Context) -> None:
    """Submit a greedy plan, if greed can meet the limits and rules."""
    problem = context.problem
    with context.phase("first plan"), context.essential():
        runs = _first_fit(context)
        rest = problem.demand.less(*problem.tally(runs))
        if rest.low.any() and len(problem.orders) <= _FEW_ORDERS:
            runs += finish_sequentially(context, rest)
        context.submit(runs)


def _first_fit(context: Context) -> list[Run]:
    """Runs for as long as plain packing gives patterns that are accepted."""
    problem, runs = context.problem, []
    left, available = problem.demand.low.tolist(), problem.demand.available.tolist()
    widths = (problem.widths + problem.kerf).tolist()
    waiting = sorted((i for i, n in enumerate(left) if n), key=widths.__getitem__)
    stocks = sorted(problem.stocks, key=lambda stock: problem.tariff(stock).rough_base / max(_room(problem, stock), 1))
    if len(problem.orders) <= _FEW_ORDERS:  # the pricers are quick enough, and make better use of flawed stocks
        stocks = [stock for stock in stocks if not stock.flaws]
    while waiting and problem.min_run == 1:
        usable = (stock for stock in stocks if available[stock.index])
        stock, fill = next(((s, f) for s in usable if (f := _fill(context, s, waiting, widths, left))), (None, []))
        layout = stock and _laid(problem, stock, fill)
        pattern = stock and layout and context.admit_any(stock, layout)
        if not stock or not pattern:
            break
        count = min(available[stock.index], *(left[i] // n for i, n in fill))
        runs.append(Run(pattern, count))
        available[stock.index] -= count
        for i, n in fill:
            left[i] -= n * count
            if not left[i]:
                waiting.remove(i)
    return runs


def _room(problem: Problem, stock: ScaledStock) -> int:
    """The longest stretch that is free of flaws, and one kerf."""
    start, end, longest = problem.edge, stock.width - problem.edge, 0
    for flaw in sorted(stock.flaws, key=lambda flaw: flaw.x):
        start, longest = max(start, flaw.x + flaw.width), max(longest, min(flaw.x, end) - start)
    return max(longest, end - start) + problem.kerf


def _laid(problem: Problem, stock: ScaledStock, fill: list[tuple[int, int]]) -> LineLayout | None:
    if not stock.flaws:
        return lay_fill(problem, stock, fill)
    return LineLayout.clear_of_flaws(problem, stock, [problem.orders[i].id for i, n in fill for _ in range(n)])


def _fill(
    context: Context, stock: ScaledStock, waiting: list[int], widths: list[int], left: list[int]
) -> list[tuple[int, int]]:
    """The widest waiting order and then whatever fits and keeps the rules, or nothing if the widest cannot go here."""
    problem, limits = context.problem, context.problem.policy.limits
    allowed, materials = problem.tariff(stock).allowed, problem.materials
    room = _room(problem, stock)
    if widths[waiting[-1]] > room or not allowed[waiting[-1]]:
        return []
    rules = [
        each for rule, each in problem.tariff(stock).rules if rule.penalty is None and each.monotone and not each.kinds
    ]
    counts: dict[str, int] = {}
    fill: list[tuple[int, int]] = []
    pieces, material, end = limits.max_pieces or room, 0, len(waiting)
    while (
        pieces
        and len(fill) != limits.max_orders
        and (end := bisect_right(waiting, room, hi=end, key=widths.__getitem__))
    ):
        end -= 1
        i = waiting[end]
        if allowed[i] and (not material or materials[i] in (0, material)):
            n = min(left[i], room // widths[i], pieces)
            name = problem.orders[i].id
            while n and rules and any(rule.broken({**counts, name: n}) for rule in rules):
                n = n - 1 if n < _FEW_PIECES else n // 2
            if not n:
                continue
            counts[name] = n
            fill.append((i, n))
            room, pieces, material = room - n * widths[i], pieces - n, material or materials[i]
    return fill
