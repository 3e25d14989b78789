"""A bound on every line-up, from an LP in which any setup may run for any length, in any sequence.

    min  sum(cost[s] * x[s]) + quantity costs    subject to    sum(outs[i, s] / blank[i] * x[s]) >= made[i]
                                                               sum(x[s] on stock k) <= available[k]

A setup's cost per tick includes its pattern change, spread over the longest that it could run. Contiguity and the
minimum run are dropped, so this knows nothing of elements or chains. The bound is the Lagrangian one at the LP's
duals, with exact pricing, and so holds at every round, however the LP itself was solved.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from attrs import frozen

from cutwright.sdk import UNLIMITED, Budget, Context, Floats, Lp
from cutwright_corrugator.rates import Rates
from cutwright_corrugator.setups import SEARCH_WORK, Found, Web, pairs

_ROUNDS = 30
_CLOSE_ENOUGH = 2e-4
SAFETY = 1e-12
"""More than the error in a bound, as a share of its terms."""


@frozen(eq=False)
class Flow:
    """Prices of a piece of each order and of a tick of each stock, and the pieces that the stock cannot supply."""

    pieces: Floats
    stocks: Floats
    lacking: Floats


def untrimmed(rates: Rates) -> Flow:
    """The prices if nothing were lost: a start that needs no LP."""
    return Flow(rates.least_web + rates.least_piece, np.zeros_like(rates.base), np.zeros_like(rates.area))


class FlowLp:
    """Order i has row i, in units of its whole quantity. Costs are in units of a typical order's."""

    def __init__(self, context: Context, rates: Rates) -> None:
        self._context, self._rates, self._lp = context, rates, Lp(context)
        demand, lp = context.problem.demand, self._lp
        self._money, self._size = 100 * rates.unit, np.maximum(demand.high, 1)
        self._ticks = self._money / max(float(rates.base.mean() + rates.machine.mean()), self._money / 1e9)
        self._known: set[tuple[int, ...]] = set()
        lacking = np.where(rates.required, rates.prohibitive / self._size, rates.shortage)
        self._short = []
        for i, (low, high, size) in enumerate(zip(demand.low, demand.high, self._size, strict=True)):
            target, piece, scale = min(max(demand.target[i], low), high), rates.least_piece[i], size / self._money
            row = lp.add_row(low=low / size)
            self._short.append(lp.add_column((lacking[i] - piece) * scale if low else 0, [(row, 1)], low / size))
            lp.add_column((piece - rates.underrun[i]) * scale, [(row, -1)], (target - low) / size)
            lp.add_column((piece + rates.overrun) * scale, [(row, -1)], (high - target) / size)
        self._limited = np.flatnonzero((demand.available != UNLIMITED) & rates.caps.any(axis=1))
        self._stock_rows = {k: lp.add_row(high=demand.available[k] / self._ticks) for k in self._limited.tolist()}

    def solve(self) -> Flow:
        """Generate setups until the bound is near the LP's value, proving each bound on the way."""
        rates, lp, flow = self._rates, self._lp, untrimmed(self._rates)
        self._price(flow, everything=True)
        for _ in range(_ROUNDS):
            if not lp.solve():
                break
            duals = lp.duals()
            tolls = np.zeros_like(rates.base)
            tolls[self._limited] = np.maximum(-duals[len(self._size) :], 0) * self._money / self._ticks
            prices = np.maximum(duals[: len(self._size)], 0) * self._money / self._size + rates.least_piece
            flow, lacking = Flow(prices, tolls, flow.lacking), lp.values()[self._short] * self._size * rates.required
            value = lp.objective * self._money + rates.least_piece @ self._context.problem.demand.low
            value += rates.finish(self._context.problem.demand.low).sum()
            bound, added = self._price(flow, everything=False)
            if not added or value - bound <= _CLOSE_ENOUGH * abs(value):
                return Flow(prices, tolls, lacking)
        return flow

    def _price(self, flow: Flow, *, everything: bool) -> tuple[float, int]:
        """Add each order's best setups, and prove the bound at these prices. Returns it, and how many were added."""
        rates, floors = self._rates, self._rates.base + flow.stocks
        tasks = [
            partial(best_setups, rates, web, flow.pieces, -math.inf if everything else floor, 1)
            for web, floor in zip(rates.webs, floors, strict=True)
        ]
        results = self._context.run_all(tasks, SEARCH_WORK)
        gains = [
            ((value - floors[k]) / (floors[k] or 1), k, lanes, penalty)
            for k, (found, _) in enumerate(results)
            for value, lanes, penalty in found
        ]
        seen, before = [0] * len(self._size), len(self._known)
        for _, k, lanes, penalty in sorted(gains, reverse=True):
            if any(seen[i] < (4 if everything else 2) for i, _ in pairs(lanes)):
                self._add(k, pairs(lanes), penalty, flow)
                for i, _ in pairs(lanes):
                    seen[i] += 1
        self._context.spend(2500 * len(gains) + 9000 * (len(self._known) - before))
        bound = -math.inf
        if all(complete for _, complete in results):
            best = np.array([found[0][0] if found else 0.0 for found, _ in results])
            bound = prove(self._context, rates, flow, np.maximum(best - floors, 0))
        return bound, len(self._known) - before

    def _add(self, k: int, lanes: list[tuple[int, int]], penalty: float, flow: Flow) -> None:
        rates, high = self._rates, self._context.problem.demand.high
        making = [(i, outs / rates.length.item(i)) for i, outs in lanes if flow.pieces[i] >= rates.piece[k, i]]
        key = (k, *(n for lane in lanes for n in lane), *(i for i, _ in making))
        if key in self._known:
            return
        self._known.add(key)
        reach = min((high.item(i) // outs + 1) * rates.length.item(i) for i, outs in lanes)
        cost = rates.base[k] + max(rates.machine[i] for i, _ in lanes) + (rates.pattern_change + penalty) / reach
        cost += sum((rates.piece[k, i] - rates.least_piece[i]) * rate for i, rate in making)
        entries = [(i, rate * self._ticks / self._size[i]) for i, rate in making]
        entries += [(self._stock_rows[k], 1)] if k in self._stock_rows else []
        self._lp.add_column(cost * self._ticks / self._money, entries)


def best_setups(rates: Rates, web: Web, prices: Floats, floor: float, each: int, budget: Budget) -> tuple[Found, bool]:
    """Each order's best setups at these prices of a piece, and whether the search was completed."""
    # A run shorter than a blank may carry a lane that makes nothing, only to keep within max_trim.
    any_trim = rates.problem.min_run < int(rates.length.max())
    worth = rates.worth(web, prices)
    found = web.best(worth, budget, change=rates.pattern_change, floor=floor, each=each, any_trim=any_trim)
    return found, not budget.spent


def prove(context: Context, rates: Rates, flow: Flow, excess: Floats | float) -> float:
    """Prove the bound at these prices, at which a tick of each stock gains at most `excess`. Returns its LP part."""
    problem, tolls = rates.problem, flow.stocks
    # No run gains a larger share of its pieces' worth than the best setup does (Farley, 1990).
    share = float(np.max(excess / np.maximum(rates.base + tolls + excess, 1e-300)))
    worth = float(np.maximum(flow.pieces - rates.least_piece, 0) @ problem.demand.high)
    parts = [*rates.cheapest(flow.pieces)[1], -share * worth, *(-tolls * problem.demand.available)]
    size = math.fsum(map(abs, parts)) + float(np.abs(rates.least_piece) @ problem.demand.high)
    bound = math.fsum(parts) - SAFETY * size
    if not problem.policy.corrugator.scale_to_max_quantity:
        context.prove(bound + _least_changes(rates))
    elif (rates.piece + rates.area * (rates.base / [s.width for s in problem.stocks])[:, None]).min() >= 0:
        # No group of runs earns more than it costs, so scaling only raises it.
        context.prove(max(bound, _scaled_bound(rates)) + _least_changes(rates))
    return bound


def _scaled_bound(rates: Rates) -> float:
    """Every required order's area at its maximum, at the least cost of a unit of area."""
    per_area = ((rates.least_web + rates.least_piece) / rates.area)[rates.caps.any(axis=0)]
    area = float(rates.area @ (rates.problem.demand.high * rates.required))
    return area * max(0.0, float(per_area.min())) * (1 - SAFETY) if area and len(per_area) else 0.0


def _least_changes(rates: Rates) -> float:
    """Each material that must be made needs a mount of its own. Pattern changes are in the LP."""
    problem = rates.problem
    change = np.where([any(stock.id == on for on, _ in problem.mounted) for stock in problem.stocks], 0, rates.change)
    least = np.where(rates.caps > 0, change[:, None], np.inf).min(axis=0)
    needed: dict[int, float] = {}
    for material, cost in zip(rates.material[rates.required].tolist(), least[rates.required].tolist(), strict=True):
        needed[material] = max(needed.get(material, 0.0), cost if math.isfinite(cost) else 0.0)
    return max(needed.pop(0, 0.0), sum(needed.values())) * (1 - SAFETY)
