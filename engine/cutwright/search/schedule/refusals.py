"""Say why no plan keeps the due dates or the limits on open orders, and what would help."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from cutwright.basics.errors import NoPlanError
from cutwright.layouts.scaled import ScaledOrder, ScaledStock
from cutwright.model.moments import show_duration, tell_moment
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.schedule import ZERO, web_speed
from cutwright.problem.validity import check_runs
from cutwright.search.stopping.built_in import EFFORT_LIMIT
from cutwright.search.stopping.control import TIME_LIMIT

_ORDERS_NAMED = 20
_WAYS_OUT = {
    "late": "To plan them late, set a lateness cost: costs.lateness, or an order's late_cost, per hour. "
    "Or move their due dates.",
    "max_open_orders": "Raise limits.max_open_orders, or set costs.open_orders in its place.",
    "runs_at_most": "Raise the rule's runs_at_most, or make it soft with a penalty.",
}


def impossible_dates(problem: Problem) -> NoPlanError | None:
    """If hard due dates could not be met even with no trim and one setup on each machine."""
    schedule = problem.schedule
    if problem.policy.costs.shortage is not None or problem.kind.name not in ("linear", "sheet", "corrugator"):
        return None
    dated = (o for o in problem.orders if o.id in schedule.due and schedule.late_cost[o.id] is None)
    firm = sorted((o for o in dated if problem.demand.low[o.index]), key=lambda order: schedule.due[order.id])
    if late := [order for order in firm if _earliest(problem, [order]) > schedule.due[order.id]]:
        lines = ["no plan exists: these orders cannot be finished by their due dates, even if nothing else is cut."]
    else:
        ends = sorted({schedule.due[order.id]: at + 1 for at, order in enumerate(firm)}.items())
        for due, end in ends[:: 1 + len(ends) // 50]:
            if (together := _earliest(problem, late := firm[:end])) > due:
                when = (_when(problem, minutes) for minutes in (due, together))
                lines = [f"no plan exists: the orders due by {next(when)} take until {next(when)} at the earliest."]
                break
        else:
            return None
    lines += [*_listed([_alone(problem, order) for order in late]), _WAYS_OUT["late"]]
    return NoPlanError("\n".join(lines), proved=True, orders=[order.id for order in late])


def none_found(problem: Problem, closest: Sequence[Run], stop_reason: str) -> NoPlanError | None:
    """`closest` is the plan that oversteps least. None if the schedule is not what it oversteps."""
    found = list(problem.schedule.oversteps(problem.past, problem.slots(closest)))
    if not found:
        return None
    key = {TIME_LIMIT: "search.time_limit", EFFORT_LIMIT: "search.effort"}.get(stop_reason)
    kept = {"late": "the due dates", "max_open_orders": "limits.max_open_orders", "runs_at_most": "runs_at_most"}
    codes = list(dict.fromkeys(overstep.code for overstep in found))
    lines = [f"no plan was found that keeps {' and '.join(map(kept.__getitem__, codes))}, but one may exist."]
    told = []
    for overstep in found:
        told.append(overstep.message + ".")
        if overstep.code == "late":
            earliest = _earliest(problem, [problem.order(overstep.orders[0])])
            told[-1] += f" Alone, the earliest that it could finish is {_when(problem, earliest)}."
    lines += ["In the closest plan found:", *_listed(told), *map(_WAYS_OUT.__getitem__, codes)]
    lines += [f"A higher {key} may find a plan."] if key else []
    orders = dict.fromkeys(order for overstep in found for order in overstep.orders)
    return NoPlanError("\n".join(lines), orders=orders)


def no_sequence(problem: Problem, closest: Sequence[Run], stop_reason: str) -> NoPlanError:
    """For given runs, of which `closest` is the sequence that oversteps least."""
    found: list[tuple[str, str]] = []
    check_runs(problem, closest, breach=lambda code, path, sentence: found.append((code, f"{sentence}.")))
    lines = ["no sequence of these runs was found that keeps the limits. In the closest one:"]
    lines += _listed([sentence for _, sentence in found])
    lines += dict.fromkeys(_WAYS_OUT[code] for code, _ in found if code in _WAYS_OUT)
    lines.append("With other patterns there may be a plan: try solve.")
    oversteps = problem.schedule.oversteps(problem.past, problem.slots(closest))
    return NoPlanError("\n".join(lines), orders=dict.fromkeys(order for each in oversteps for order in each.orders))


def _listed(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_ORDERS_NAMED])
    if len(lines) > _ORDERS_NAMED:
        yield f"  and {len(lines) - _ORDERS_NAMED} more"


def _when(problem: Problem, minutes: Fraction) -> str:
    return tell_moment(problem.job.start, minutes)


def _alone(problem: Problem, order: ScaledOrder) -> str:
    due, earliest = problem.schedule.due[order.id], _earliest(problem, [order])
    line = f'order "{order.id}" is due at {_when(problem, due)}. '
    line += f"Alone, the earliest that it could finish is {_when(problem, earliest)}"
    return f"{line}, {show_duration(earliest - due)} late." if earliest > due else f"{line}."


def _earliest(problem: Problem, orders: Sequence[ScaledOrder]) -> Fraction:
    """No plan finishes these orders sooner. Each machine makes them at its best pace, after one setup."""
    schedule, time = problem.schedule, problem.policy.time
    assert time is not None
    released = min(schedule.release.get(order.id, ZERO) for order in orders)
    size = sum(order.size * int(problem.demand.low[order.index]) for order in orders)
    indices = [order.index for order in orders]
    ways: dict[str | None, list[tuple[Fraction, Fraction]]] = {}
    for stock in problem.stocks:
        if problem.tariff(stock).allowed[indices].any() and (pace := _pace(problem, stock, orders))[0]:
            ways.setdefault(stock.machine, []).append(pace)
    free = {slot.machine: slot.end for slot in problem.past}
    ready = {machine: max(released, free.get(machine, schedule.calendar(machine).opens)) for machine in ways}

    def end(machine: str | None, work: Fraction) -> Fraction:
        return schedule.calendar(machine).place(ready[machine], time.per_run + work)[1]

    def alone(machine: str | None) -> Fraction:
        held, minutes = min(ways[machine], key=lambda way: way[1] / way[0])
        whole = len(ways[machine]) == 1 and not problem.kind.continuous
        return end(machine, minutes * (math.ceil(size / held) if whole else size / held))

    if len(ways) < 2 or any(not minutes for own in ways.values() for _, minutes in own):
        return min(map(alone, ways), default=ZERO) if len(ways) < 2 else min(end(machine, ZERO) for machine in ways)
    rates = {machine: float(max(held / minutes for held, minutes in own)) for machine, own in ways.items()}

    def made_by(moment: float) -> float:
        total = 0.0
        for machine, rate in rates.items():
            begin, stops = float(ready[machine]), schedule.calendar(machine).stops
            idle = sum(max(0.0, min(float(b), moment) - max(float(a), begin)) for a, b in stops)
            total += rate * max(0.0, moment - begin - idle - float(time.per_run))
        return total

    low, high = 0.0, float(min(map(alone, ways)))
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (low, middle) if made_by(middle) >= size * (1 - 1e-9) else (middle, high)
    return Fraction(low)


def _pace(problem: Problem, stock: ScaledStock, orders: Sequence[ScaledOrder]) -> tuple[Fraction, Fraction]:
    """The most of these orders' size that one stock holds, and its minutes. On a corrugator, of one tick of web."""
    time, usable = problem.policy.time, stock.width - 2 * problem.edge
    assert time is not None
    most = stock.size if problem.kind.name == "sheet" else max(0, usable)
    if len(orders) == 1:
        order, kerf = orders[0], problem.kerf
        pieces = most // order.size if problem.kind.name == "sheet" else (most + kerf) // (order.width + kerf)
        most = min(pieces, problem.most_pieces or pieces) * (order.width if problem.kind.continuous else order.size)
    if problem.kind.continuous:
        return Fraction(most), 1 / (web_speed(problem, max(order.length for order in orders)) or Fraction(1))
    return Fraction(most), time.per_stock if stock.source.time is None else stock.source.time
