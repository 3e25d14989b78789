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

from cutwright.sdk import Context, Floats, Lp, Mip, Problem
from cutwright_sheet.bounds.measures import measures
from cutwright_sheet.geometry.folding import cycle_cost
from cutwright_sheet.geometry.shapes import frame, shapes

_MOST_COLUMNS = 6000
_MOST_WHOLE_COLUMNS = 100
_MOST_ENTRIES, _FEW_ENTRIES = 40_000, 2000
_ROUNDS, _ROWS_A_ROUND = 30, 3
_QUICK_ROUNDS, _MOST_TURNS = 30, 24
_MIP_WORK = 5e7
_SCIP_SCALE, _SCIP_ERROR, _SCIP_MOST_PIECES = 1000, 1e-9, 10**6
"""SCIP's tolerances are absolute: costs are scaled up, its bound is lowered, and it is not asked about vast numbers."""


def by_counting(context: Context) -> None:
    """Prove a bound without a solver, if there is one stock and only its count is open."""
    problem, low = context.problem, context.problem.demand.low
    if not _only_count_is_open(problem):
        return
    stock = problem.stocks[0]
    least, tariff = measures(context, stock).least(), problem.tariff(stock)
    materials = problem.materials[least.orders]

    def units(chosen: NDArray[np.bool_]) -> int:
        """Sheets, or ticks of a roll."""
        context.spend(least.table.size)
        sheets = least.totals(low[least.orders] * chosen).max() * (1 - 1e-10)
        return math.ceil(min(sheets * (stock.length if stock.source.roll else 1), 2.0**62))

    apart = sum(units(materials == material) for material in sorted(set(materials.tolist()) - {0}))
    count = max(units(materials >= 0), apart)
    pieces = sum(cost * n for cost, n in zip(tariff.exact_pieces, low.tolist(), strict=True) if cost)
    if stock.source.roll:
        cost = tariff.base * _least_length(problem, count) / stock.length
    else:
        count += -count % problem.run_multiple
        cost = tariff.base * count + (problem.policy.costs.cycle or 0) * -(-count // problem.book)
    context.prove(cost + pieces, before_changes=True)


def _least_length(problem: Problem, measured: int) -> int:
    """A roll gives at least what its measures say and one pair of ends, and at least what any one piece takes."""
    stock = problem.stocks[0]
    if not measured or problem.policy.sheet.cuts == "tilted":
        return measured
    ends, shortest = frame(problem, stock).ends, dict[int, int]()
    for way in shapes(problem, stock, np.flatnonzero(problem.demand.low).tolist()):
        shortest[way.order] = min(way.length, shortest.get(way.order, way.length))
    return max([measured + max(ends, 0), *(length + ends for length in shortest.values())])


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
        typical = max(max(tariff.rough_base, np.abs(tariff.pieces).max()) for tariff in tariffs) or 1.0
        self._unit = typical / (1 if isinstance(model, Lp) else _SCIP_SCALE)
        self._costs: list[float] = []
        self._highs: list[float] = []
        self._entries: list[tuple[int, int, float]] = []  # row, column and coefficient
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
            left, roll = demand.available.item(stock.index), bool(stock.source.roll)
            most = min(left / stock.length if roll else left, int(demand.high.sum())) / problem.run_multiple
            each_cost = tariff.rough_base + (0 if roll else cycle_cost(problem, stock) / problem.book)
            self._sheets.append(
                self._column(each_cost * problem.run_multiple, [], most if roll else int(most), whole=not roll)
            )
            made = [self._column(tariff.pieces[i], [(i, 1)], demand.high[i], whole=whole) for i in each.orders.tolist()]
            self._made.append(made)
            # No remnant loses a smaller share to its kerf than one as large as the usable sheet.
            credit = float(tariff.remnant * (stock.size if roll else frame(problem, stock).area))
            kept = [self._column(-credit, [], most * problem.run_multiple)] if problem.min_remnant else []
            self._add_row(stock.index, 0, *kept)

    def tighten(self) -> list[tuple[int, int]] | None:
        """Prove the LP's bound, and return the rows that matter, by stock and measure. None if it has no solution."""
        lp, entries = self._model, 0
        rows: list[tuple[int, int]] = []
        assert isinstance(lp, Lp)
        for _ in range(_ROUNDS):
            if not lp.solve():
                return None
            self._context.prove(self._dual_bound(duals := lp.duals()) * self._unit, before_changes=True)
            values, before = lp.values(), len(rows)
            binding = [row for row, dual in zip(rows, duals[len(duals) - len(rows) :], strict=True) if dual]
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
        return rows if entries <= _FEW_ENTRIES else binding

    def finish(self, rows: list[tuple[int, int]]) -> None:
        assert isinstance(self._model, Mip)
        for row in rows:
            self._add_row(*row)
        if max(self._highs) > _SCIP_MOST_PIECES or len(self._entries) > 3 * _FEW_ENTRIES:
            return
        result, costs = self._model.solve(_MIP_WORK, plain=True), np.abs(self._costs)
        size = costs.max() if result.values is None else max(costs.max(), float(np.einsum("c,c", costs, result.values)))
        self._context.prove((result.bound - _SCIP_ERROR * size) * self._unit, before_changes=True)

    def _dual_bound(self, duals: Floats) -> float:
        """Lagrange's bound, which holds at any duals, whatever the solver's tolerances let pass."""
        targets = self._context.problem.demand.target
        duals = np.concatenate([duals[: len(targets)], np.minimum(duals[len(targets) :], 0)])
        rows, columns, coefficients = np.array(self._entries).T
        charges = np.bincount(columns.astype(int), duals[rows.astype(int)] * coefficients, len(self._costs))
        terms = np.concatenate([duals[: len(targets)] * targets, np.minimum(self._costs - charges, 0) * self._highs])
        return math.fsum(terms) - 1e-13 * math.fsum(np.abs(terms))

    def _column(self, cost: float, entries: list[tuple[int, int]], high: float, *, whole: bool = False) -> int:
        self._entries += [(row, len(self._costs), coefficient) for row, coefficient in entries]
        self._costs.append(cost / self._unit)
        self._highs.append(high)
        if isinstance(self._model, Mip):
            return self._model.add_column(cost / self._unit, entries, high, integer=whole)
        return self._model.add_column(cost / self._unit, entries, high)

    def _add_row(self, k: int, measure: int, *others: int) -> None:
        shares = zip(self._made[k], self._measures[k].table[measure].tolist(), strict=True)
        entries = [(column, share) for column, share in shares if share] + [(column, 1.0) for column in others]
        entries.append((self._sheets[k], -self._context.problem.run_multiple))
        row = self._model.add_row(high=0, entries=entries)
        self._entries += [(row, column, coefficient) for column, coefficient in entries]
        self._context.spend(1500 * len(entries))
