"""Solve a small job exactly: list every mix of pieces that might fit a sheet, and test only those that a plan wants.

The whole-number model over the list is a relaxation, so its cost is a bound. A mix that turns out not to fit is cut
down to the few pieces that clash, and every mix with those is struck off. When all chosen mixes fit, the plan is best.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from cutwright.sdk import Column, Context, Floats, Ints, Layout, PricingRequest, Run, ScaledStock, choose_runs
from cutwright_sheet.bounds.measures import measures
from cutwright_sheet.geometry.mixes import penalty
from cutwright_sheet.geometry.shapes import frame, grain_sets, saw_is_costed
from cutwright_sheet.pricing import cp_model, free, guillotine
from cutwright_sheet.pricing.steps import Method, Step

_FIRST_LIMIT, _FIRST_WORK, _GROWTH = 1000, 5e7, 4
_MOST_WORK = 2e10
_MEASURES = 24
_WORK_PER_STEP = 40_000
_HEURISTIC_SHARE = 0.02


def rounds(context: Context, most: int) -> Iterator[None]:
    """Yield after each step. It ends when the job is settled, or has more than `most` mixes."""
    limit, listing = min(most, _FIRST_LIMIT), _Listing(context)
    problem = context.problem
    # The model takes a mix to cost the same however it lies, and has no exact test of a tilt or a set.
    unfit = problem.policy.sheet.cuts == "tilted" or grain_sets(problem) or saw_is_costed(problem)
    while not (unfit or any(stock.source.roll for stock in problem.stocks)):
        with context.phase("pattern model"):
            complete = listing.fill(limit)
        yield
        if complete:
            yield from listing.solve()
        if complete or limit >= most:
            return
        limit = min(most, _GROWTH * limit)


class _Listing:
    def __init__(self, context: Context) -> None:
        self._context, self._problem = context, context.problem
        self._columns: list[Column] = []
        self._layouts: dict[tuple[int, bytes], Layout | bool] = {}
        self._work = _FIRST_WORK

    def fill(self, limit: int) -> bool:
        """List the mixes, unless there are more than `limit`."""
        problem, self._columns = self._problem, []
        if len(problem.orders) ** 2 > 2 * limit:
            return False
        for stock in problem.stocks:
            if problem.demand.available[stock.index] >= problem.min_run:
                for seen, counts in enumerate(self._mixes(stock), len(self._columns)):
                    if seen >= limit:
                        return False
                    self._columns += self._column(stock, counts)
        return True

    def solve(self) -> Iterator[None]:
        context, true_bound = self._context, True
        while self._work < _MOST_WORK:
            with context.phase("pattern model"):
                columns = self._columns
                context.spend(_WORK_PER_STEP * len(columns))
                choice = choose_runs(context, columns, self._work, cutoff=context.cutoff, plain=True)
                if true_bound:
                    context.prove(context.best_cost if choice.finished and choice.counts is None else choice.bound)
                runs = []
                for at, count in (choice.counts or {}).items():
                    stock, counts = self._problem.stocks[columns[at].stock], self._counts(columns[at])
                    layout = self._fit(stock, counts)
                    if layout is False:
                        self._strike(stock, self._clash(stock, counts))
                    elif layout is not True and (pattern := context.admit_any(stock, layout)):
                        runs.append(Run(pattern, count))
                    elif layout is not True:  # another layout of the same pieces might pass
                        self._columns, true_bound = [c for c in self._columns if c is not columns[at]], False
                whole = len(runs) == len(choice.counts or ())
                if whole and choice.counts is not None:
                    context.submit(runs)
            if whole and choice.finished:
                return
            if len(self._columns) == len(columns):
                self._work *= _GROWTH
                self._layouts = {key: known for key, known in self._layouts.items() if known is not True}
            yield

    def _mixes(self, stock: ScaledStock) -> Iterator[dict[str, int]]:
        """Every mix within the caps, the strongest measures, and the rules that no further piece can mend."""
        problem = self._problem
        caps = problem.demand.high // problem.min_run
        least = measures(self._context, stock).least()
        table = least.strongest(caps, -problem.tariff(stock).pieces, _MEASURES).table.T
        todo: list[tuple[int, dict[str, int], Floats]] = [(0, {}, np.zeros(table.shape[1]))]
        while todo:
            first, counts, used = todo.pop()
            self._context.spend(_WORK_PER_STEP)
            for at in (first + np.flatnonzero((used + table[first:]).max(axis=1) <= 1 + 1e-9)).tolist():
                order = problem.orders[least.orders[at]]
                more = {**counts, order.id: counts.get(order.id, 0) + 1}
                if more[order.id] <= caps[order.index] and penalty(problem, stock, more) < math.inf:
                    yield more
                    todo.append((at, more, used + table[at]))

    def _column(self, stock: ScaledStock, counts: dict[str, int]) -> list[Column]:
        """The mix at its least cost, as if all that it leaves were kept. Nothing if trim or a rule forbids it."""
        problem, tariff, kerf = self._problem, self._problem.tariff(stock), self._problem.kerf
        pieces = [(problem.order(order), n) for order, n in counts.items()]
        width, length = frame(problem, stock).room
        left = width * length - sum((order.width + kerf) * (order.length + kerf) * n for order, n in pieces)
        keeps = problem.min_remnant and left >= math.prod(side + kerf for side in problem.min_remnant)
        kept = left * (1 - kerf / width) * (1 - kerf / length) if keeps else 0
        charge = penalty(problem, stock, counts, complete=True)
        if stock.size - sum(o.size * n for o, n in pieces) - kept * (1 + 1e-9) > problem.max_trim or charge == math.inf:
            return []
        cost = tariff.rough_base + charge + sum(tariff.pieces.item(order.index) * n for order, n in pieces)
        return [Column(stock.index, [(order.index, n) for order, n in pieces], cost - float(tariff.remnant) * kept)]

    def _counts(self, column: Column) -> Ints:
        counts = np.zeros(len(self._problem.orders), np.int64)
        for order, n in column.pieces:
            counts[order] = n
        return counts

    def _clash(self, stock: ScaledStock, counts: Ints) -> Ints:
        """As few of these pieces as still do not fit."""
        for order in sorted(np.flatnonzero(counts).tolist(), key=lambda i: self._problem.orders[i].size):
            while counts[order] and counts.sum() > 1:
                fewer = counts - (np.arange(len(counts)) == order)
                if self._fit(stock, fewer) is not False:
                    break
                counts = fewer
        return counts

    def _strike(self, stock: ScaledStock, clash: Ints) -> None:
        size, least = int(clash.sum()), clash.tolist()
        self._context.spend(1000 * len(self._columns))
        self._columns = [
            c for c in self._columns if c.stock != stock.index or sum(min(n, least[i]) for i, n in c.pieces) < size
        ]

    def _fit(self, stock: ScaledStock, counts: Ints) -> Layout | bool:
        """A layout of just these pieces; or else whether there may be one."""
        key = stock.index, counts.tobytes()
        if key not in self._layouts:
            self._layouts[key] = self._search(stock, counts)
        return self._layouts[key]

    def _search(self, stock: ScaledStock, counts: Ints) -> Layout | bool:
        context, problem = self._context, self._problem
        # The least piece outweighs any remnant or penalty, so only a layout of them all is above the floor.
        side = problem.tariff(stock).remnant * stock.size + sum(
            rule.penalty or 0 for rule, _ in problem.tariff(stock).rules
        )
        step, sizes = 100 * math.ceil(side + 1), np.array([order.size for order in problem.orders], float)
        values = np.rint(step * sizes / sizes[counts > 0].min())
        floor = float((values * counts).sum()) - step / 2
        request = PricingRequest(stock=stock, values=values, caps=counts, floor=floor, limit=1, thorough=True)
        layouts, value = free.recreated([], request, context, _HEURISTIC_SHARE * self._work, tries=1, enough=floor)
        if value > floor:
            return layouts[0]
        if problem.policy.sheet.cuts == "free":
            return cp_model.fit(context, stock, counts, self._work) if cp_model.suits(context, stock, counts) else True
        offer = guillotine.offer(request, context, [[Step(Method.BEST_FIRST, self._work)]])
        return offer.layouts[0] if offer.layouts else offer.bound is None or offer.bound > floor + step / 4
