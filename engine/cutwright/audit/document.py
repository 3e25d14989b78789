"""Write runs out as a plan's document."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from attrs import frozen

from cutwright.audit.remnants import remnant_stocks
from cutwright.audit.weights import add_weights, surplus_weights
from cutwright.basics.arrays import Floats, Ints
from cutwright.fields.forms import json_data
from cutwright.layouts.scaled import ScaledStock
from cutwright.model.moments import StartForm
from cutwright.model.plan import PLAN_FORMAT
from cutwright.policy.checks import counted_in_stocks
from cutwright.problem.costing import knives_moved, plan_cost, run_cost
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.schedule import finishing_times, peaks

Document = dict[str, Any]
_ORDERS_NAMED = 5


@frozen(kw_only=True, eq=False)
class Outcome:
    """What a search ended with. `runs` begin with the `locked` ones."""

    runs: Sequence[Run]
    locked: int
    objective: Fraction
    bound: Fraction | None
    stop_reason: str
    effort: float
    warnings: Sequence[str]
    prices: Floats | None = None
    stock_prices: Floats | None = None
    certificate: Document | None = None


def plan_document(problem: Problem, outcome: Outcome) -> Document:
    job, runs, bound = problem.job, outcome.runs, outcome.bound
    made, used = problem.tally(runs)
    short = bool(problem.lacks(runs))
    counted = counted_in_stocks(job, problem.policy)
    moved = None if problem.kind.name == "sheet" else knives_moved(problem, runs)
    costs = [run_cost(problem, run) for run in runs]
    document = {
        "format": PLAN_FORMAT,
        "kind": job.kind,
        "name": job.name,
        "unit": job.unit,
        "status": "partial" if short else "optimal" if bound == outcome.objective else "feasible",
        "stop_reason": outcome.stop_reason,
        "objective": float(outcome.objective),
        "lower_bound": None if bound is None else float(bound),
        "gap": None if bound is None else float((outcome.objective - bound) / max(abs(outcome.objective), _TINY)),
        "bound_basis": None if bound is None else _basis(bound, outcome.certificate),
        "costs_in": "stocks" if counted else "money",
        "cost": _terms(plan_cost(problem, runs)),
        "warnings": [*outcome.warnings, *_locked_surplus(problem, runs[: outcome.locked])],
        "totals": _totals(problem, outcome, costs, made.tolist(), used.tolist(), moved),
        "locked_runs": outcome.locked,
        "runs": [_run(problem, run, costs[at], moved and moved[at]) for at, run in enumerate(runs)],
        "orders": list(_orders(problem, made.tolist(), _order_prices(problem, outcome, used))),
        "remnants": list(remnant_stocks(problem, runs, priced=not counted)),
        "effort": round(outcome.effort, 3),
        "certificate": outcome.certificate,
        "policy": problem.policy.to_dict(),
        "job_sha256": job.sha256(),
    }
    add_weights(document, problem, runs)
    if problem.schedule.active:
        _add_schedule(document, problem, runs)
    return document


def _locked_surplus(problem: Problem, locked: Sequence[Run]) -> Iterator[str]:
    """Locked runs are history, and no limit is held against them. But a count may have been mistyped."""
    made, high = problem.tally(locked)[0], problem.demand.high
    over = [i for i in (made > high).nonzero()[0].tolist() if not problem.orders[i].source.weight]
    yield from islice(surplus_weights(problem, locked), _ORDERS_NAMED)
    for i in over[:_ORDERS_NAMED]:
        yield (
            f'The locked runs make {made[i]:,} pieces of order "{problem.orders[i].id}", which allows at most '
            f"{high[i]:,}. If that is not what was cut, correct the locked runs."
        )
    if len(over) > _ORDERS_NAMED:
        yield f"The locked runs also make too many of {len(over) - _ORDERS_NAMED} more orders."


def _add_schedule(document: Document, problem: Problem, runs: Sequence[Run]) -> None:
    schedule, slots, totals = problem.schedule, problem.slots(runs), document["totals"]
    totals["by_machine"] = [{"machine": machine, "open_orders": peak} for machine, peak in peaks(slots).items()]
    if not schedule.timed:
        return
    if problem.job.start is not None:
        document["start"] = StartForm().write(problem.job.start)
    for entry, slot in zip(document["runs"], slots, strict=True):
        entry.update(machine=slot.machine, start=float(slot.start), end=float(slot.end))
    finished = finishing_times(slots)
    for entry in document["orders"]:
        end, due, release = (times.get(entry["id"]) for times in (finished, schedule.due, schedule.release))
        late = Fraction(0) if end is None or due is None or end < due else end - due
        stated = {"release": release, "due": due, "finished": end, "late": late}
        entry.update({key: None if time is None else float(time) for key, time in stated.items()})
    ends = {slot.machine: float(slot.end) for slot in slots}
    for entry in totals["by_machine"]:
        calendar, last = schedule.calendar(entry["machine"]), ends[entry["machine"]]
        stops = [{"from": float(a), "to": float(b)} for a, b in calendar.stops if b > 0 and a < last]
        entry.update(available_from=float(calendar.opens), end=last, stops=stops)
    totals.update(end=max(ends.values(), default=0.0), late_orders=sum(bool(o["late"]) for o in document["orders"]))


_TINY = Fraction(1, 10**9)


def certified(claimed: float | Fraction, proved: float | Fraction) -> bool:
    """Whether the proved bound reaches the claimed one, but for the rounding of an LP's floats."""
    return proved >= float(claimed) - 1e-8 * abs(float(claimed))


def _basis(bound: Fraction, certificate: Document | None) -> str:
    return "duals" if certificate and certified(bound, certificate["bound"]) else "search"


def _terms(cost: Mapping[str, Fraction]) -> dict[str, float]:
    return {"total": float(sum(cost.values())), **{name: float(amount) for name, amount in cost.items()}}


def _amount(problem: Problem, count: int) -> int | float:
    return problem.number(count) if problem.kind.continuous else count


def _run(problem: Problem, run: Run, cost: Mapping[str, Fraction], moved: Any) -> Document:
    pattern, continuous = run.pattern, problem.kind.continuous
    return {
        "pattern": pattern.id,
        "stock": pattern.stock,
        "length" if continuous else "count": _amount(problem, run.count),
        **pattern.layout.to_dict(problem, problem.stock(pattern.stock)),
        "trim": problem.number(pattern.trim, 1 if continuous else problem.kind.dimensions),
        **problem.kind.describe_run(problem, run),
        **({} if moved is None else {"knives_moved": moved}),
        "broken_rules": list(pattern.broken),
        "cost": _terms(cost),
    }


def _order_prices(problem: Problem, outcome: Outcome, used: Ints) -> Floats | None:
    """Prices that come from no LP take each stock for unlimited, which misleads once one of several has run out."""
    unpriced = True if outcome.stock_prices is None else np.isnan(outcome.stock_prices)
    if outcome.prices is None or (len(used) > 1 and (unpriced & (used == problem.demand.available)).any()):
        return None
    prices = outcome.prices.copy()
    # Only a whole grain-matched set has a price, which its orders share by size.
    for name in dict.fromkeys(order.source.grain_match for order in problem.orders if order.source.grain_match):
        rows, sizes = zip(*((o.index, o.size) for o in problem.orders if o.source.grain_match == name), strict=True)
        prices[list(rows)] = prices[list(rows)].sum() * np.array(sizes, float) / sum(sizes)
    return prices


def _price(prices: Floats | None, index: int) -> float | None:
    return None if prices is None else float(f"{prices.item(index):.9g}") + 0.0


def _orders(problem: Problem, made: list[int], prices: Floats | None) -> Iterator[Document]:
    low, high = problem.demand.low.tolist(), problem.demand.high.tolist()
    for i, order in enumerate(problem.orders):
        yield {
            "id": order.id,
            "quantity": order.source.quantity,
            "produced": made[i],
            "min_quantity": low[i],
            "max_quantity": high[i],
            "shortage": max(0, low[i] - made[i]),
            "shadow_price": _price(prices, i),
            **({"attributes": json_data(order.source.attributes)} if order.source.attributes else {}),
        }


def _totals(
    problem: Problem,
    outcome: Outcome,
    costs: Sequence[Mapping[str, Fraction]],
    made: list[int],
    used: list[int],
    moved: list[int] | None,
) -> Document:
    spent: defaultdict[str, Fraction] = defaultdict(Fraction)
    for run, cost in zip(outcome.runs, costs, strict=True):
        spent[run.pattern.stock] += sum(cost.values())
    sites: defaultdict[str | None, list[ScaledStock]] = defaultdict(list)
    for stock in problem.stocks:
        sites[stock.source.site].append(stock)
    consumed = sum((stock.width if stock.source.roll else stock.size) * used[stock.index] for stock in problem.stocks)
    cut: Counter[str | None] = Counter()
    for run in outcome.runs:
        cut[problem.stock(run.pattern.stock).source.site] += run.count
    good = sum(order.size * made[order.index] for order in problem.orders)
    kept = sum(run.pattern.layout.kept() * run.count for run in outcome.runs)
    return {
        "runs": len(outcome.runs),
        "used": _amount(problem, cut.total()),
        "yield": float(good / consumed) if consumed else 0.0,
        "trim": problem.number(consumed - good - kept, problem.kind.dimensions),
        **({} if moved is None else {"knives_moved": sum(moved)}),
        **problem.kind.describe_plan(problem, outcome.runs),
        "by_stock": [
            {
                "id": stock.id,
                "site": stock.source.site,
                "used": _supply(problem, stock, used[stock.index]),
                "available": _available(problem, stock),
                "cost": float(spent[stock.id]),
                "shadow_price": _stock_price(problem, outcome, stock, used[stock.index]),
            }
            for stock in problem.stocks
        ],
        "by_site": [
            {
                "site": site,
                "used": _amount(problem, cut[site]),
                "cost": float(sum(spent[stock.id] for stock in stocks)),
            }
            for site, stocks in sites.items()
        ],
    }


def _stock_price(problem: Problem, outcome: Outcome, stock: ScaledStock, used: int) -> float | None:
    """Where no LP priced a limited stock, all that is known is that one with some left over is not scarce."""
    if stock.source.available is None or stock.source.roll:
        return None
    if outcome.stock_prices is None or math.isnan(outcome.stock_prices[stock.index]):
        return 0.0 if used < problem.demand.available[stock.index] and not problem.kind.continuous else None
    return _price(outcome.stock_prices * (problem.scale if problem.kind.continuous else 1), stock.index)


def _available(problem: Problem, stock: ScaledStock) -> int | float | None:
    most = problem.demand.available.item(stock.index)
    return None if stock.source.available is None else _supply(problem, stock, most)


def _supply(problem: Problem, stock: ScaledStock, amount: int) -> int | float:
    return problem.number(amount) if stock.source.roll else _amount(problem, amount)
