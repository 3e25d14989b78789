"""The master problem in amounts: kilograms for an order by weight, and pieces for any other.

    sum(amount[i, k] * a[i, j] * x[j]) + short[i] + under[i] - over[i] = ordered[i]      for pattern j on stock k

A piece's amount depends on its stock, so each stock is priced at values of its own. The solvers see each row in
heaviest pieces, and costs in typical stocks.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from cutwright.sdk import UNLIMITED, Column, Context, Demand, Floats, Ints, Lp, Mip, Pattern, Problem

Entries = list[tuple[int, float]]
_LACKING = 1e4
"""In typical stocks for a piece: the price of a shortage that is not allowed, and the most for one that is."""
_SCIP_UNIT, _SCIP_ERROR = 1000, 1e-9
_TINY = 1e-7


class Amounts:
    """What each piece counts for, and what a miss costs."""

    def __init__(self, problem: Problem) -> None:
        self.problem, costs, quotas = problem, problem.policy.costs, problem.demand.quotas
        tariffs = self.tariffs = [problem.tariff(stock) for stock in problem.stocks]
        self.each: Floats = np.array(
            [[float(t.weights[o.index]) if o.id in quotas else 1.0 for o in problem.orders] for t in tariffs]
        ) * np.array([tariff.allowed for tariff in tariffs])
        """By stock and order. 0 where the order is barred."""
        self.heaviest: Floats = np.where(self.each.any(axis=0), self.each.max(axis=0), 1.0)
        self.unit = max(max(tariff.rough_base, float(np.abs(tariff.pieces).max())) for tariff in tariffs) or 1.0
        self.overrun = float(costs.overrun)
        self.underrun: Floats = np.array([float(costs.underrun) * (o.source.min_quantity != 0) for o in problem.orders])
        self.shortage = math.inf if costs.shortage is None else float(costs.shortage)

    def levels(self, demand: Demand) -> Floats:
        """The low, target and high amounts, each by order."""
        levels = np.array([demand.low, demand.target, demand.high], float)
        for order in self.problem.orders:
            if quota := demand.quotas.get(order.id):
                levels[:, order.index] = float(quota.low), float(quota.target), float(quota.high)
        return levels

    def caps(self, high: Floats, k: int, count: int) -> Ints:
        """The most pieces of each order in a pattern that is cut so often from stock k."""
        each = self.each[k] * count
        return np.asarray(np.divide(high * (1 + 1e-13), each, np.zeros(len(high)), where=each > 0), np.int64)

    def least_charges(self, levels: Floats, prices: Floats) -> float:
        """Each order's least quantity costs plus its worth at these prices, summed. It errs low."""
        low, target, _ = levels
        totals = [
            prices * made + self.overrun * np.maximum(made - target, 0) + self.underrun * np.maximum(target - made, 0)
            for made in levels
        ]
        if self.shortage < math.inf:
            totals.append(self.shortage * low + self.underrun * (target - low))
        least = np.minimum.reduce(totals)
        return float(least.sum() - 1e-13 * np.abs(least).sum())


def rough_prices(amounts: Amounts) -> tuple[Floats, Floats, float]:
    """With no LP: prices for orders and stocks, and the bound that they prove, as if every stock could be filled.

    Each order is priced at its usual share of a stock's cost, times the one factor that gives the best bound.
    """
    problem, tariffs = amounts.problem, amounts.tariffs
    levels, widths = amounts.levels(problem.demand), problem.widths + problem.kerf
    rooms = np.array([max(1, stock.width - 2 * problem.edge + problem.kerf) for stock in problem.stocks], float)
    bases, pieces = np.array([t.rough_base for t in tariffs]), np.array([t.pieces for t in tariffs])
    credits = np.array([float(t.remnant) if problem.min_remnant else 0.0 for t in tariffs])
    most, cuttable = np.minimum(problem.demand.available, problem.demand.high.sum()), amounts.each > 0
    total = np.maximum(amounts.each.sum(axis=0), 1e-300)
    own = (pieces * cuttable).sum(axis=0) / total
    share = (np.outer(np.where(bases > 0, bases, 1e-3 * amounts.unit) / rooms, widths) * cuttable).sum(axis=0) / total

    def priced(factor: float) -> tuple[Floats, Floats, float]:
        prices = own + factor * share
        densest = ((amounts.each * prices - pieces) * cuttable / widths).max(axis=1)
        gains = np.maximum(rooms * np.maximum(densest, credits) * (1 + 1e-13) - bases, 0)
        return prices, gains, amounts.least_charges(levels, prices) - float(most @ gains)

    low, high = 0.0, 3.0
    for _ in range(40):
        left, right = low + 0.49 * (high - low), low + 0.51 * (high - low)
        low, high = (left, high) if priced(left)[2] < priced(right)[2] else (low, right)
    return priced(low)


class _Rows:
    def __init__(
        self, model: Lp | Mip, add: Callable[[float, Entries, float], int], amounts: Amounts, *, feasible: bool
    ) -> None:
        """With `feasible`, any shortage is allowed, at a price."""
        problem, unit = amounts.problem, amounts.unit
        self._model, self._amounts = model, amounts
        self.slacks = []
        for i, heaviest in enumerate(amounts.heaviest.tolist()):
            model.add_row()
            short = amounts.shortage * heaviest / unit
            rates = (
                min(short, _LACKING) if feasible or short == math.inf else short,
                *(rate * heaviest / unit for rate in (amounts.underrun.item(i), amounts.overrun)),
            )
            self.slacks.append([add(rate, [(i, sign)], 0) for rate, sign in zip(rates, (1, 1, -1), strict=True)])
        self._short = feasible or amounts.shortage < math.inf
        self.stocks = [model.add_row() for _ in problem.stocks]
        self.added = [model.add_row() for _ in problem.rows]

    def ask(self, left: Problem) -> None:
        model, amounts = self._model, self._amounts
        for i, (low, target, high) in enumerate((amounts.levels(left.demand) / amounts.heaviest).T.tolist()):
            model.set_row(i, target, target)
            for column, most in zip(self.slacks[i], (low * self._short, target - low, high - target), strict=True):
                model.set_bounds(column, 0, most)
        for row, most in zip(self.stocks, left.demand.available.tolist(), strict=True):
            model.set_row(row, -math.inf, math.inf if most == UNLIMITED else most)
        for row, added in zip(self.added, left.rows, strict=True):
            model.set_row(row, -math.inf, added.limit)

    def entries(self, column: Column) -> Entries:
        amounts, k = self._amounts, column.stock
        problem = amounts.problem
        entries = [(i, n * amounts.each.item(k, i) / amounts.heaviest.item(i)) for i, n in column.pieces]
        for row, added in zip(self.added, problem.rows, strict=True):
            pieces = sum(added.orders.get(problem.orders[i].id, 0) * n for i, n in column.pieces)
            entries.append((row, added.stocks.get(problem.stocks[k].id, 0) + pieces))
        return [*entries, (self.stocks[k], 1)]


@frozen(eq=False)
class Solution:
    usage: Sequence[tuple[Pattern, float]]
    objective: float
    feasible: bool
    prices: Floats
    """By order, for a unit of its amount."""
    stock_prices: Floats
    values: Floats
    """By stock and order: a piece's price less its cost."""
    floors: Floats
    """By stock: the value at which a pattern breaks even."""
    bound: float
    """A plan costs this much, changes aside, and what its patterns fall short of the floors. May be -inf."""

    def loss(self, column: Column, amounts: Amounts) -> float:
        """The reduced cost of one cut."""
        k, tariff = column.stock, amounts.tariffs[column.stock]
        worth = sum(n * (self.values.item(k, i) + tariff.pieces.item(i)) for i, n in column.pieces)
        return max(0.0, column.cost - tariff.rough_base + self.floors.item(k) - worth)


class Relaxer:
    """One LP over the context's pool, by column generation."""

    def __init__(self, context: Context, amounts: Amounts) -> None:
        self._context, self._amounts, self._lp = context, amounts, Lp(context)
        self._rows = _Rows(self._lp, self._lp.add_column, amounts, feasible=True)
        self.patterns: list[Pattern] = []
        self.columns: list[Column] = []
        self._places: list[int] = []
        self._open: list[bool] = []
        self._known: dict[tuple[str, frozenset[tuple[str, int]]], float] = {}
        self._seen = 0

    def solve(self, left: Problem, rounds: float = math.inf, work: float = math.inf) -> Solution | None:
        """For what is left of the problem. Of the whole, it proves the bound. None if the LP fails. Checks."""
        context, amounts, lp, rows = self._context, self._amounts, self._lp, self._rows
        problem, levels, end = context.problem, amounts.levels(left.demand), context.work + work
        caps = [amounts.caps(levels[2], k, problem.min_run) for k in range(len(problem.stocks))]
        usable = [stock for stock in problem.stocks if left.demand.available[stock.index] >= problem.min_run]
        most = np.minimum(left.demand.available, left.demand.high.sum())
        limit, thorough = max(2, math.ceil(20 / math.sqrt(len(usable) or 1))), False
        rows.ask(left)
        self._take_new(caps, first=0)
        while lp.solve():
            duals, objective = lp.duals() * amounts.unit, lp.objective * amounts.unit
            prices, stock_prices = duals[: len(problem.orders)] / amounts.heaviest, np.maximum(-duals[rows.stocks], 0)
            values = amounts.each * prices - np.array([tariff.pieces for tariff in amounts.tariffs])
            bases, bound = np.array([tariff.rough_base for tariff in amounts.tariffs]), 0.0
            for toll, row in zip(np.maximum(-duals[rows.added], 0).tolist(), left.rows, strict=True):
                values -= toll * np.array([row.orders.get(order.id, 0) for order in problem.orders])
                bases += toll * np.array([row.stocks.get(stock.id, 0) for stock in problem.stocks])
                bound -= toll * row.limit
            floors = bases + stock_prices + 1e-11 * amounts.unit
            tops = floors.copy()
            uses = lp.values(self._places)
            short = lp.values(slacks[0] for slacks in rows.slacks).max() > 1e-6 and amounts.shortage == math.inf
            for stock in usable if rounds > 0 or short else ():
                k = stock.index
                priced = context.price(stock, values[k], caps[k], floor=floors[k], limit=limit, thorough=thorough)
                tops[k] = math.inf if priced.bound is None else max(priced.bound, floors[k])
            bounded = rounds > 0 and np.isfinite(tops).all()
            bound += amounts.least_charges(levels, prices) - float(most @ (tops - bases)) if bounded else -math.inf
            if left is problem:
                context.prove(bound, before_changes=True)
            usage = [(self.patterns[at], uses.item(at)) for at in np.flatnonzero(uses > _TINY).tolist()]
            found, rounds = self._take_new(caps, first=len(self.columns)), rounds - 1
            unsettled = bound < objective - _TINY * abs(objective) and (short or context.work < end)
            if not found and unsettled and left is problem and not thorough:
                thorough = True
            elif not (found and unsettled):
                return Solution(
                    usage, objective, not short, prices, stock_prices, values, tops if bounded else floors, bound
                )
        return None

    def _take_new(self, caps: Sequence[Ints], first: int) -> bool:
        """Add the pool's new patterns, and from the `first` on open just those within the caps. True if any is new."""
        context, before = self._context, len(self.columns)
        for pattern in context.pool[self._seen :]:
            key = pattern.stock, frozenset(pattern.counts.items())
            if pattern.cost < self._known.get(key, math.inf):
                self._known[key], column = pattern.cost, Column.of(context.problem, pattern)
                self.patterns.append(pattern)
                self.columns.append(column)
                self._places.append(self._lp.add_column(column.cost / self._amounts.unit, self._rows.entries(column)))
                self._open.append(True)
        self._seen, most = len(context.pool), [each.tolist() for each in caps]
        for at, column in enumerate(self.columns[first:], first):
            if (fits := all(n <= most[column.stock][i] for i, n in column.pieces)) != self._open[at]:
                self._open[at] = fits
                self._lp.set_bounds(self._places[at], 0, math.inf if fits else 0)
        context.spend(100_000 + 1200 * (len(self.columns) - first) + 20_000 * (len(self.columns) - before))
        return len(self.columns) > before


def most_cuts(amounts: Amounts, left: Problem, high: Floats, column: Column) -> int:
    """How often the column can be cut, in multiples of `run_multiple`. `high` are the amounts that may yet be made."""
    k = column.stock
    most = min(int(high.item(i) * (1 + 1e-13) / (n * amounts.each.item(k, i))) for i, n in column.pieces)
    most = min(most, left.demand.available.item(k))
    return most - most % left.run_multiple


def choose(
    context: Context, amounts: Amounts, left: Problem, columns: Sequence[Column], work: float, cutoff: float
) -> tuple[dict[int, int] | None, float, bool]:
    """As `choose_runs`: each column's count, a bound that is at most the cutoff, and whether the search ended."""
    mip, unit, multiple = Mip(context), amounts.unit, left.run_multiple
    costs: Entries = []

    def add(cost: float, entries: Entries, high: float, *, integer: bool = False) -> int:
        costs.append((mip.add_column(cost * _SCIP_UNIT, entries, high, integer=integer), cost))
        return costs[-1][0]

    rows = _Rows(mip, add, amounts, feasible=False)
    rows.ask(left)
    high, change = amounts.levels(left.demand)[2], float(left.policy.costs.pattern_change) / unit
    run_limit = [(mip.add_row(high=left.max_patterns), 1.0)] if left.max_patterns != UNLIMITED else []
    uses: dict[int, int] = {}
    reach: Counter[int] = Counter()
    for at, column in enumerate(columns):
        if (most := most_cuts(amounts, left, high, column) // multiple) * multiple < left.min_run:
            continue
        entries, cost = [(row, n * multiple) for row, n in rows.entries(column)], column.cost * multiple / unit
        reach[column.stock] += most
        if most == 1:
            uses[at] = add(cost + change, entries + run_limit, 1, integer=True)
            continue
        uses[at] = add(cost, entries, most, integer=True)
        if change or run_limit or left.min_run > multiple:
            used = add(change, run_limit, 1, integer=True)
            mip.add_row(high=0, entries=[(uses[at], 1), (used, -most)])
            mip.add_row(low=0, entries=[(uses[at], 1), (used, -(left.min_run // multiple))])
    for k, most in reach.items():
        most = min(most, left.demand.available.item(k), int(left.demand.high.sum()))
        total = add(0, [], most, integer=True)  # branching on how many of a stock are cut closes a gap sooner
        mip.add_row(0, 0, [*((use, 1) for at, use in uses.items() if columns[at].stock == k), (total, -1)])
        if amounts.tariffs[k].change and (left.stocks[k].id, None) not in left.mounted:
            mounted = add(float(amounts.tariffs[k].change) / unit, [], 1, integer=True)
            mip.add_row(high=0, entries=[(total, 1), (mounted, -most)])
    if math.isfinite(cutoff):
        mip.add_row(high=cutoff / unit, entries=[entry for entry in costs if entry[1]])
    result = mip.solve(work, plain=len(columns) > 200)
    bound = result.bound * unit / _SCIP_UNIT
    bound = min(cutoff, bound - _SCIP_ERROR * abs(bound) if math.isfinite(bound) else bound)
    if result.values is None:
        return None, bound, result.finished
    counts = {at: round(result.values[use]) * multiple for at, use in uses.items()}
    return {at: count for at, count in counts.items() if count}, bound, result.finished
