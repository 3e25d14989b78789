"""A previous plan as the search gets it, and its runs mended for the job as it is now."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from cutwright.basics.errors import VerificationError
from cutwright.exchange.context import Context
from cutwright.kernels.restrictions import lay_along
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.layouts.sheet.layout import SheetLayout
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem
from cutwright.search.previous.laying import laid_in_turn

_WORK_PER_LAYOUT = 30_000


@frozen
class OldRun:
    """A run of the previous plan, less the pieces of orders that have gone. It may no longer be valid."""

    number: int
    stock: str
    layout: Layout
    count: int
    pinned: bool = False


def admitted(context: Context, stock: ScaledStock, layout: Layout, *, exactly: bool = True) -> Pattern | None:
    """`Context.admit` or, unless it must stay `exactly` so, `admit_any`, for a layout that may not fit."""
    try:
        layout.check(context.problem, stock)
    except VerificationError:
        return None
    return context.admit(stock, layout) if exactly else context.admit_any(stock, layout)


def laid_anew(context: Context, stock: ScaledStock, counts: Mapping[str, int]) -> Pattern | None:
    """A pattern of these pieces on a line, the widest first where rules and vetoes allow."""
    problem = context.problem
    orders = sorted(Counter(counts).elements(), key=lambda order: -problem.order(order).width)
    return admitted(context, stock, lay_along(problem, stock, orders), exactly=False)


def revived(context: Context, old: OldRun) -> Run | None:
    """The run as it was or, if that is no longer allowed, the nearest one that is."""
    stock = context.problem.stock(old.stock)
    for layout in _variants(context.problem, stock, old.layout):
        context.spend(_WORK_PER_LAYOUT)
        if pattern := admitted(context, stock, layout, exactly=layout is old.layout):
            return Run(pattern, old.count)
    return None


def _variants(problem: Problem, stock: ScaledStock, layout: Layout) -> Iterator[Layout]:
    """The layout, the same pieces laid afresh, and then with one piece fewer."""
    yield layout
    if isinstance(layout, LineLayout):
        orders = layout.along()
        yield laid_in_turn(problem, stock, [(order, None) for order in orders])
        for left_out in sorted(dict.fromkeys(orders), key=lambda order: problem.order(order).width):
            fewer = list(orders)
            fewer.remove(left_out)
            if fewer:
                yield laid_in_turn(problem, stock, [(order, None) for order in fewer])
        return
    if isinstance(layout, SheetLayout):
        yield (layout := SheetLayout(layout.pieces, length=layout.length))
    counts = layout.counts()
    for order in counts if len(counts) > 1 else ():
        if without := layout.keeping({**counts, order: 0}, problem, stock):
            yield without


def within_limits(problem: Problem, runs: Sequence[Run]) -> list[Run]:
    """The runs in their sequence, each cut short where it would overdraw an order or its stock. Long runs go first."""
    high, available = problem.demand.high.tolist(), problem.demand.available.tolist()
    kept: dict[int, Run] = {}
    room = {order: quota.high for order, quota in problem.demand.quotas.items()}
    for at, run in sorted(enumerate(runs), key=lambda entry: -entry[1].count):
        stock = problem.stock(run.pattern.stock)
        k, count = stock.index, run.count
        for order, n in ((problem.order(name), n) for name, n in run.pattern.counts.items()):
            most = high[order.index] // n
            if order.id in room and (weight := problem.tariff(stock).weights[order.index]):
                most = room[order.id] // (weight * n)
            count = min(count, (most + 1) * order.length - 1 if problem.kind.continuous else most)
        each = problem.kind.size_cut(stock, run.pattern.layout) // stock.width if stock.source.roll else 1
        count = int(min(count, available[k] // each))
        count -= count % problem.run_multiple
        if count >= problem.min_run and len(kept) < problem.max_patterns:
            kept[at] = Run(run.pattern, count)
            available[k] -= count * each
            for name, n in problem.made(kept[at]).items():
                high[problem.order(name).index] -= n
                if name in room:
                    room[name] -= n * problem.tariff(stock).weights[problem.order(name).index]
    return [kept[at] for at in sorted(kept)]


def linked(runs: Sequence[Run]) -> list[list[Run]]:
    """A corrugator's line-up in stretches. Within one, each run shares an order with the one before it."""
    groups: list[list[Run]] = []
    for run in runs:
        if not groups or run.pattern.counts.keys().isdisjoint(groups[-1][-1].pattern.counts):
            groups.append([])
        groups[-1].append(run)
    return groups


def lined_up(problem: Problem, runs: Sequence[Run]) -> list[Run]:
    """On a corrugator, the runs with those of each roll together. Any other kind's stay as they are."""
    if not problem.kind.continuous:
        return list(runs)
    turns = {mount: at for at, mount in enumerate(dict.fromkeys(map(problem.mount, runs)))}
    return sorted(runs, key=lambda run: turns[problem.mount(run)])
