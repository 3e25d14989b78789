"""The corrugator kind: runs are lengths of web, and an order stays on the machine until it is finished."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING, Any

from cutwright.basics.errors import VerificationError
from cutwright.layouts.lanes import LaneLayout
from cutwright.problem.carryover import Carryover
from cutwright.problem.costing import ZERO, deviations, knives_moved, run_cost, web_speed
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Kind

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledOrder, ScaledStock
    from cutwright.problem.problem import Problem


class CorrugatorKind(Kind):
    name = "corrugator"
    layout = LaneLayout
    dimensions = 2
    continuous = True

    def read_layout(self, run: Mapping[str, Any], problem: Problem, stock: ScaledStock) -> LaneLayout:
        return LaneLayout(tuple((lane["order"], lane["outs"]) for lane in run["lanes"]))

    def misfit(self, problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
        fitting = [stock for stock in stocks if order.width <= stock.width - 2 * problem.edge]
        if not fitting:
            return _too_wide(problem, order, max(stock.width for stock in stocks))
        return _too_small(problem, order) or _beyond_the_paper(problem, order, fitting)

    def check_sequence(self, problem: Problem, runs: Sequence[Run]) -> None:
        mounted = set()
        for mount, _ in groupby(map(problem.mount, runs)):
            if mount in mounted:
                board = f' with material "{mount[1]}"' if mount[1] else ""
                raise VerificationError(f'stock "{mount[0]}"{board} is mounted twice: its runs must be adjacent')
            mounted.add(mount)
        last: dict[str, int] = {}
        for position, run in enumerate(runs):
            for order in run.pattern.counts:
                if order in last and last[order] != position - 1:
                    raise VerificationError(
                        f'order "{order}" stops after run {last[order] + 1} and starts again in run {position + 1}: '
                        "its runs must be adjacent"
                    )
                if order in last and runs[position - 1].pattern.stock != run.pattern.stock:
                    raise VerificationError(f'order "{order}" is split over two stocks, at run {position + 1}')
                last[order] = position
        if problem.history:
            Carryover(problem).check(runs)

    def objective(self, problem: Problem, runs: Sequence[Run], total: Fraction) -> Fraction:
        """With `scale_to_max_quantity`, each linked group of runs counts as if it made all that its orders allow."""
        if not problem.policy.corrugator.scale_to_max_quantity:
            return total
        costs, (made, _), moved = problem.policy.costs, problem.tally(runs), knives_moved(problem, runs)
        charged = deviations(problem, problem.demand, made)
        for group in _linked(runs):
            orders = {problem.order(order) for at in group for order in runs[at].pattern.counts}
            cost = sum(sum(run_cost(problem, runs[at]).values(), costs.slitter_change * moved[at]) for at in group)
            for term, pieces in charged.items():
                cost += (getattr(costs, term) or ZERO) * sum(int(pieces[order.index]) for order in orders)
            if area := sum(order.size * int(made[order.index]) for order in orders):
                most = sum(order.size * int(problem.demand.high[order.index]) for order in orders)
                total += cost * Fraction(most - area, area)
        return total

    def preference(self, problem: Problem, runs: Sequence[Run]) -> tuple[float, ...]:
        return len(runs), sum(knives_moved(problem, runs))

    def describe_run(self, problem: Problem, run: Run) -> dict[str, Any]:
        made, speed = problem.made(run), _speed(problem, run)
        return {
            "width": problem.number(problem.stock(run.pattern.stock).width),
            "material": problem.mount(run)[1],
            "side_trim": problem.number(run.pattern.trim),
            "speed": speed and _rounded(speed / problem.scale),
            "minutes": speed and _rounded(run.count / speed),
            "lanes": [{"order": order, "outs": n, "pieces": made[order]} for order, n in run.pattern.counts.items()],
            "knives": [problem.number(x) for x in sorted(run.pattern.layout.knives(problem))],
        }

    def describe_plan(self, problem: Problem, runs: Sequence[Run]) -> dict[str, Any]:
        length = sum(run.count for run in runs)
        area = sum(run.count * problem.stock(run.pattern.stock).width for run in runs)
        good = sum(n * problem.order(order).size for run in runs for order, n in problem.made(run).items())
        minutes = [run.count / speed for run in runs if (speed := _speed(problem, run))]
        return {
            "trim_percent": _rounded(Fraction(100 * (area - good), area or 1)),
            "average_width": _rounded(Fraction(area, (length or 1) * problem.scale)),
            "minutes": None if problem.policy.corrugator.speed is None else _rounded(sum(minutes, ZERO)),
        }


def _rounded(value: Fraction) -> float:
    return round(float(value), 6)


def _speed(problem: Problem, run: Run) -> Fraction | None:
    return web_speed(problem, min(problem.order(order).length for order in run.pattern.counts))


def _linked(runs: Sequence[Run]) -> Iterator[range]:
    """The positions of each group of runs that orders link. An order's runs are adjacent, so a group is a stretch."""
    start = 0
    for at in range(1, len(runs) + 1):
        if at == len(runs) or runs[at].pattern.counts.keys().isdisjoint(runs[at - 1].pattern.counts):
            yield range(start, at)
            start = at


def _too_wide(problem: Problem, order: ScaledOrder, widest: int) -> str:
    wide = f"is {problem.show(order.width)} wide, but the widest roll"
    if not problem.edge:
        return f"{wide} is {problem.show(widest)}. Check the size or add a wider roll."
    return (
        f"{wide} leaves {problem.show(max(widest - 2 * problem.edge, 0))} after {problem.show(problem.edge)} edge trim "
        "on each side. Lower limits.edge_trim or add a wider roll."
    )


def _too_small(problem: Problem, order: ScaledOrder) -> str | None:
    least, high = problem.min_run // order.length, int(problem.demand.high[order.index])
    if not 0 < high < least:
        return None
    return (
        f"may have at most {high} blanks, but one out over the minimum run of {problem.show(problem.min_run)} makes "
        f"{least}. Raise its max_quantity to {least}, or lower limits.min_run to {problem.show(high * order.length)}."
    )


def _beyond_the_paper(problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
    """Compare what is left of each roll with the shortest run that would do, at as many outs as fit."""
    low = int(problem.demand.low[order.index]) if problem.policy.costs.shortage is None else 1
    lacking = []
    for stock in stocks:
        outs = (stock.width - 2 * problem.edge) // order.width
        outs = min(outs, problem.policy.limits.max_pieces or outs)
        needed = max(-(-low // outs) * order.length, problem.min_run)
        left = int(problem.demand.available[stock.index])
        if needed <= left:
            return None
        lacking.append((needed - left, needed, left, stock.id))
    _, needed, left, stock_id = min(lacking)
    return (
        f'needs at least {problem.show(needed)} of stock "{stock_id}", which has {problem.show(left)}, and no other '
        "roll has enough either: an order runs on one stock. Raise `available`, split the order or add a stock"
        + (", or set costs.shortage to make a part of it." if low > 1 and left >= problem.min_run else ".")
    )
