"""Bound the cost of every plan by the measures of `measures.py`.

With n[k] sheets of stock k, on which y[w, k] pieces lie in way w, every plan obeys

    sum(measure[w, k] * y[w, k]) <= n[k]        for each measure

and keeps no more as remnants than its pieces leave. The least cost under these rows is a bound. The programme chooses
how pieces turn for all measures at once, which proves more than letting each measure see the way that suits it least.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cutwright.sdk import Context, Lp, Mip, Problem
from cutwright_sheet.bounds.measures import measures

_MOST_COLUMNS = 6000
_MOST_WHOLE_COLUMNS = 100
_MOST_ENTRIES = 40_000
_ROUNDS, _ROWS_A_ROUND = 30, 3
_QUICK_ROUNDS, _MOST_TURNS = 30, 24
_MIP_WORK = 5e7


def by_counting(context: Context) -> None:
    """Prove a bound without a solver, if there is one stock and only its count is open."""
    problem, low = context.problem, context.problem.demand.low
    if not _only_count_is_open(problem):
        return
    least = measures(context, problem.stocks[0]).least()
    materials = problem.materials[least.orders]

    def sheets(chosen: NDArray[np.bool_]) -> int:
        context.spend(least.table.size)
        return math.ceil(min(least.totals(low[least.orders] * chosen).max() * (1 - 1e-10), 2.0**62))

    apart = sum(sheets(materials == material) for material in sorted(set(materials.tolist()) - {0}))
    count, tariff = max(sheets(materials >= 0), apart), problem.tariff(problem.stocks[0])
    pieces = sum(cost * n for cost, n in zip(tariff.exact_pieces, low.tolist(), strict=True) if cost)
    context.prove(tariff.base * (count + -count % problem.run_multiple) + pieces, before_changes=True)


def by_programme(context: Context) -> Iterator[None]:
    """Prove the bound for any job. The LP takes in the rows that it breaks, and then sheets are made whole."""
    problem = context.problem
    if 2 * len(problem.orders) * len(problem.stocks) > _MOST_COLUMNS:
        return
    with context.phase("bounding"):
        lp = _Programme(context, Lp(context))
        rows = lp.tighten()
    yield
    if rows is not None and not _only_count_is_open(problem):
        with context.phase("bounding"):
            _Programme(context, Mip(context)).finish(rows)


def by_patterns(context: Context) -> Iterator[None]:
    """Prove the bound of the master LP, for as long as that may be higher. It takes exact pricing."""
    for turn in itertools.count(1):
        with context.phase("column generation"):
            relaxation = context.master.solve(rounds=_QUICK_ROUNDS, thorough=False)
        yield
        if relaxation.objective + context.least_changes <= context.bound + 1e-7 * abs(context.bound):
            return
        if turn % 2 == 0:
            with context.phase("column generation"):
                relaxation = context.master.solve(rounds=1, thorough=True)
            yield
            if relaxation.bound is None or turn == _MOST_TURNS:
                return


def _only_count_is_open(problem: Problem) -> bool:
    """Whether a plan's cost, changes and penalties aside, follows from its number of sheets."""
    tariff, demand = problem.tariff(problem.stocks[0]), problem.demand
    settled = (demand.low == demand.high).all() and (demand.low == demand.target).all()
    keeps = problem.min_remnant is not None and tariff.remnant > 0
    return bool(len(problem.stocks) == 1 and settled and problem.policy.costs.shortage is None and not keeps)


class _Programme:
    def __init__(self, context: Context, model: Lp | Mip) -> None:
        problem, demand, costs = context.problem, context.problem.demand, context.problem.policy.costs
        self._context, self._model = context, model
        self._measures = [measures(context, stock) for stock in problem.stocks]
        tariffs = [problem.tariff(stock) for stock in problem.stocks]
        self._unit = max(max(tariff.rough_base, np.abs(tariff.pieces).max()) for tariff in tariffs) or 1.0
        for order, low, target, high in zip(problem.orders, demand.low, demand.target, demand.high, strict=True):
            row = model.add_row(target, target)
            underrun = 0 if order.source.min_quantity == 0 else costs.underrun
            gaps = (costs.shortage, low, 1), (underrun, target - low, 1), (costs.overrun, high - target, -1)
            for rate, most, sign in gaps:
                if rate is not None and most > 0:
                    self._column(float(rate), [(row, sign)], most)
        whole = sum(len(each.orders) for each in self._measures) <= _MOST_WHOLE_COLUMNS
        self._sheets: list[int] = []
        self._made: list[list[int]] = []
        for stock, tariff, each in zip(problem.stocks, tariffs, self._measures, strict=True):
            most = min(demand.available.item(stock.index), int(demand.high.sum())) // problem.run_multiple
            self._sheets.append(self._column(tariff.rough_base * problem.run_multiple, [], most, whole=True))
            made = [self._column(tariff.pieces[i], [(i, 1)], demand.high[i], whole=whole) for i in each.orders.tolist()]
            self._made.append(made)
            # No remnant loses a smaller share to its kerf than one as large as the usable sheet.
            usable = max(0, stock.width - 2 * problem.edge) * max(0, stock.length - 2 * problem.edge)
            kept = [self._column(-float(tariff.remnant * usable), [], math.inf)] if problem.min_remnant else []
            self._add_row(stock.index, 0, *kept)

    def tighten(self) -> list[tuple[int, int]] | None:
        """Prove the LP's bound, and return the stock and the measure of each row added. None if it has no solution."""
        lp, entries = self._model, 0
        rows: list[tuple[int, int]] = []
        assert isinstance(lp, Lp)
        for _ in range(_ROUNDS):
            if not lp.solve():
                return None
            self._context.prove(lp.objective * self._unit, before_changes=True)
            values, before = lp.values(), len(rows)
            for k, each in enumerate(self._measures):
                sheets = values[self._sheets[k]] * self._context.problem.run_multiple
                totals = each.totals(values[self._made[k]])
                self._context.spend(each.table.size + 80 * len(totals))
                for measure in np.argsort(-totals, kind="stable")[:_ROWS_A_ROUND].tolist():
                    if totals[measure] > sheets * (1 + 1e-6) + 1e-6 and entries < _MOST_ENTRIES:
                        rows.append((k, measure))
                        entries += len(each.orders)
                        self._add_row(k, measure)
            if len(rows) == before:
                break
        return rows

    def finish(self, rows: list[tuple[int, int]]) -> None:
        assert isinstance(self._model, Mip)
        for row in rows:
            self._add_row(*row)
        self._context.prove(self._model.solve(_MIP_WORK, plain=True).bound * self._unit, before_changes=True)

    def _column(self, cost: float, entries: list[tuple[int, int]], high: float, *, whole: bool = False) -> int:
        if isinstance(self._model, Mip):
            return self._model.add_column(cost / self._unit, entries, high, integer=whole)
        return self._model.add_column(cost / self._unit, entries, high)

    def _add_row(self, k: int, measure: int, *others: int) -> None:
        shares = zip(self._made[k], self._measures[k].table[measure].tolist(), strict=True)
        entries = [(column, share) for column, share in shares if share] + [(column, 1.0) for column in others]
        self._model.add_row(high=0, entries=[(self._sheets[k], -self._context.problem.run_multiple), *entries])
        self._context.spend(1500 * len(entries))
