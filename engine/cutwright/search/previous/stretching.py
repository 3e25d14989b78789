"""Mend a corrugator's line-up by running the same setups for other lengths.

An order is made in one go, so what it lacks cannot be added at the end. For each stretch of linked runs that misses a
quantity, a small whole-number model finds lengths L[j], with b[i, j] blanks in each lane of order i:

    length[i] * b[i, j] <= L[j] < length[i] * (b[i, j] + 1)        low[i] <= sum(outs[i, j] * b[i, j]) <= high[i]

If there are none, an order that is short gets a run to itself, beside its others.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from cutwright.exchange.context import Context
from cutwright.layouts.lanes import LaneLayout
from cutwright.problem.costing import run_cost
from cutwright.problem.pattern import Run
from cutwright.search.master.mip import Mip
from cutwright.search.previous.plan import admitted, linked

_WORK = 2e7


def stretched(context: Context, runs: Sequence[Run], pinned: Sequence[Run] = ()) -> list[Run]:
    """The line-up, with each stretch mended that can be. Any other kind's runs stay as they are. Checks."""
    problem = context.problem
    if not problem.kind.continuous:
        return list(runs)
    (made, used), demand = problem.tally(runs), problem.demand
    mended = []
    for group in linked(runs):
        orders = [problem.order(name) for name in dict.fromkeys(o for run in group for o in run.pattern.counts)]
        if any(not demand.low[order.index] <= made[order.index] <= demand.high[order.index] for order in orders):
            k, own = problem.stock(group[0].pattern.stock).index, sum(run.count for run in group)
            room, longer = int(demand.available[k] - used[k]) + int(own), group
            for order in (order for order in orders if made[order.index] < demand.low[order.index]):
                longer = _with_own_run(context, longer, order.id)
            found = _lengths(context, group, pinned, room)
            if found is None and longer is not group:
                found = _lengths(context, longer, pinned, room)
            group = found or group
            used[k] += sum(run.count for run in group) - own
        mended += group
    return mended


def _with_own_run(context: Context, group: list[Run], name: str) -> list[Run]:
    """The run goes where it interrupts no other order."""
    problem = context.problem
    stock, order = problem.stock(group[0].pattern.stock), problem.order(name)
    held = [set(), *(set(run.pattern.counts) for run in group), set()]
    places = [
        at for at in range(len(group) + 1) if name in held[at] | held[at + 1] and held[at] & held[at + 1] <= {name}
    ]
    for outs in range(min((stock.width - 2 * problem.edge) // order.width, 40) if places else 0, 0, -1):
        if pattern := admitted(context, stock, LaneLayout(((name, outs),))):
            return [*group[: places[0]], Run(pattern, max(problem.min_run, order.length)), *group[places[0] :]]
    return group


def _lengths(context: Context, group: Sequence[Run], pinned: Sequence[Run], room: int) -> list[Run] | None:
    """The cheapest lengths that meet the quantities within so much of the roll. A pinned run keeps its own."""
    problem, mip = context.problem, Mip(context)
    unit = max(problem.order(name).length for run in group for name in run.pattern.counts)
    costs, demand = problem.policy.costs, problem.demand
    lanes: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
    blanks: list[dict[str, int]] = []
    lengths = []
    for run in group:
        rate = float(sum(run_cost(problem, run).values()) - costs.pattern_change) / run.count
        lengths.append(length := mip.add_column(max(rate, 0) * unit, integer=False))
        fixed = any(run is pin for pin in pinned)
        mip.add_row(
            (run.count if fixed else problem.min_run) / unit, (run.count if fixed else room) / unit, [(length, 1)]
        )
        blanks.append({name: mip.add_column(0) for name in run.pattern.counts})
        for name, column in blanks[-1].items():
            blank = problem.order(name).length
            mip.add_row(0, (blank - 1) / unit, [(length, 1), (column, -blank / unit)])
            lanes[name].append((column, run.pattern.counts[name]))
    mip.add_row(high=room / unit, entries=[(length, 1) for length in lengths])
    for name, entries in lanes.items():
        low, target, high = (
            limit.item(problem.order(name).index) for limit in (demand.low, demand.target, demand.high)
        )
        over = mip.add_column(float(costs.overrun), high=high - target, integer=False)
        under = mip.add_column(float(costs.underrun), high=target - low, integer=False)
        mip.add_row(target, target, [*entries, (over, -1), (under, 1)])
    if (values := mip.solve(_WORK, plain=True).values) is None:
        return None
    return [
        run
        if any(run is pin for pin in pinned)
        else Run(
            run.pattern, max(problem.min_run, *(round(values[c]) * problem.order(o).length for o, c in own.items()))
        )
        for run, own in zip(group, blanks, strict=True)
    ]
