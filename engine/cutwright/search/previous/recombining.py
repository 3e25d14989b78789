"""Make do with fewer new patterns in a linear plan, by cutting the previous plan's patterns other numbers of times.

Where little is wasted, one more piece upsets every run, and no small step mends that. This takes some runs of one
stock, few enough orders that all their patterns can be listed, and has `Matcher` search all counts at once.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from cutwright.basics.arrays import Floats, Ints
from cutwright.layouts.scaled import ScaledOrder, ScaledStock
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem
from cutwright.search.previous.changes import Mix, mix_of
from cutwright.search.previous.matching import Matcher, independent
from cutwright.search.previous.plan import laid_anew
from cutwright.search.search import Search

_MOST_ORDERS, _MOST_PATTERNS, _MOST_RUNS, _MOST_WANTED = 14, 20_000, 12_000, 24
_SIZES = (3, 4, 2, 4, 5, 4)
"""How many new runs to try for, in turn."""
_LEAST_FORMS = 4
"""With fewer forms that vanish on the known patterns, nearly every sum would match."""
_PLANS_TRIED, _SPLITS_TRIED = 4, 40


def recombine(search: Search, known: Mapping[Mix, Pattern], attempt: int) -> None:
    """Try once on the best plan, and submit what is found. Checks."""
    problem, chance, best = search.problem, search.random, search.best or ()
    new = [run for run in best if mix_of(run.pattern) not in known and not problem.stock(run.pattern.stock).flaws]
    if problem.kind.name != "linear" or not new:
        return
    stock = problem.stock(chance.choice(new).pattern.stock)
    names: set[str] = set()
    for run in sorted(best, key=lambda run: (mix_of(run.pattern) in known) + 1.5 * chance.random()):
        if run.pattern.stock == stock.id and len(names | set(run.pattern.counts)) <= _MOST_ORDERS:
            names.update(run.pattern.counts)
    orders = [order for order in problem.orders if order.id in names]
    old = [pattern for pattern in known.values() if pattern.stock == stock.id and names.issuperset(pattern.counts)]
    chance.shuffle(old)
    vectors = np.array([[*(pattern.counts.get(order.id, 0) for order in orders), 1] for pattern in old], np.int64)
    rows = independent(vectors)[: max(0, len(orders) + 1 - _LEAST_FORMS)] if old else []
    free_new = [run for run in new if run.pattern.stock == stock.id and names.issuperset(run.pattern.counts)]
    if not rows:
        return
    mixes = {mix_of(old[row]) for row in rows}
    kept = [run for run in best if run not in free_new and mix_of(run.pattern) not in mixes]
    cuts = sum(run.count for run in best) - sum(run.count for run in kept)
    part, sizes = _Part(search, stock, orders, kept, cuts - problem.run_multiple), list(_SIZES)
    if attempt % 3 == 2 or not part.has_room():  # a stock saved is worth several new runs
        part, sizes = _Part(search, stock, orders, kept, cuts), [size for size in _SIZES if size <= len(free_new)]
    # Up to three new runs are searched nearly in full, so once is enough for one part.
    done = search.memory.setdefault(recombine, set())
    task = stock.id, part.cuts, frozenset(mixes), frozenset((mix_of(run.pattern), run.count) for run in kept)
    if sizes := [size for size in sizes if size > 3 or (size, task) not in done]:
        done.add((size := sizes[attempt % len(sizes)], task))
        part.replace([old[row] for row in rows], vectors[rows], size, known)


class _Part:
    """What so many `cuts` of the stock must make of these orders, beside the `kept` runs."""

    def __init__(
        self, search: Search, stock: ScaledStock, orders: Sequence[ScaledOrder], kept: Sequence[Run], cuts: int
    ) -> None:
        problem = search.problem
        self._search, self._stock, self._orders, self._kept, self.cuts = search, stock, orders, kept, cuts
        self._demand = problem.demand.less(*problem.tally(kept))
        self._widths = np.array([order.width + problem.kerf for order in orders], np.int64)
        self._room = stock.width - 2 * problem.edge + problem.kerf

    def has_room(self) -> bool:
        least = (self._demand.low.item(order.index) for order in self._orders)
        return sum(map(int.__mul__, least, self._widths.tolist())) <= self.cuts * self._room

    def replace(self, old: Sequence[Pattern], vectors: Ints, new: int, known: Mapping[Mix, Pattern]) -> None:
        search, problem = self._search, self._search.problem
        if self.cuts * self._room >= 2**60:
            return
        wanted, costs = self._wanted()
        spare = self.cuts * self._room - wanted @ self._widths
        if not len(wanted) or not len(runs := self._runs(int(spare.max()), wanted.max(axis=0))):
            return
        matcher = Matcher(search, vectors, runs, self._waste(runs))
        target, chosen, counts = matcher.matches(np.column_stack([wanted, np.full(len(wanted), self.cuts)]), spare, new)
        allowed = ((counts == 0) | ((counts >= problem.min_run) & (counts % problem.run_multiple == 0))).all(axis=1)
        rough = costs[target] + float(problem.policy.costs.pattern_change) * (counts > 0).sum(axis=1)
        tried: set[bytes] = set()
        for at in [at for at in np.argsort(rough, kind="stable").tolist() if allowed[at]][:_SPLITS_TRIED]:
            if len(tried) < _PLANS_TRIED and (key := np.sort(chosen[at]).tobytes()) not in tried:
                made = [run for row in chosen[at] if (run := self._run(runs[row], known))]
                if len(made) == new:
                    tried.add(key)
                    search.submit([*self._kept, *map(Run, old, counts[at].tolist()), *made])

    def _wanted(self) -> tuple[Ints, Floats]:
        """The cheapest amounts of the orders that their ranges allow and the stock has room for, and their costs."""
        wanted, costs = np.zeros((1, 0), np.int64), np.zeros(1)
        to_come = sum(
            self._demand.low[order.index] * width for order, width in zip(self._orders, self._widths, strict=True)
        )
        for at, order in enumerate(self._orders):
            amounts, charges = _amounts(self._search.problem, self._demand, self._stock, order)
            to_come -= self._demand.low[order.index] * self._widths[at]
            wanted = np.column_stack([np.repeat(wanted, len(amounts), axis=0), np.tile(amounts, len(wanted))])
            costs = (costs[:, None] + charges).ravel()
            fitting = np.flatnonzero(wanted @ self._widths[: at + 1] + to_come <= self.cuts * self._room)
            cheapest = fitting[np.argsort(costs[fitting], kind="stable")[:_MOST_WANTED]]
            wanted, costs = wanted[cheapest], costs[cheapest]
        return wanted, costs

    def _runs(self, spare: int, most: Ints) -> Ints:
        """The least wasteful runs that fit within `most`, as vectors, or none if there are too many patterns."""
        problem, limits = self._search.problem, self._search.problem.policy.limits
        fills = np.zeros((1, 0), np.int64)
        for at, width in enumerate(self._widths.tolist()):
            counts = np.arange(min(most[at], self._room // width, limits.max_pieces or self._room) + 1)
            if len(fills) > _MOST_PATTERNS or len(fills) * len(counts) > 20 * _MOST_PATTERNS:
                return np.zeros((0, 0), np.int64)
            fills = np.column_stack([np.repeat(fills, len(counts), axis=0), np.tile(counts, len(fills))])
            self._search.spend(20_000 + 10 * fills.size)
            fills = fills[fills @ self._widths[: at + 1] <= self._room]
        pieces, kinds = fills.sum(axis=1), (fills > 0).sum(axis=1)
        within = (pieces > 0) & (pieces <= (limits.max_pieces or pieces)) & (kinds <= (limits.max_orders or kinds))
        fills = np.column_stack([fills, np.ones(len(fills), np.int64)])[within]
        runs = fills[:0]
        for count in range(problem.min_run, self.cuts + 1, problem.run_multiple)[:200]:
            fills = fills[(count * fills[:, :-1] <= most).all(axis=1) & (count * self._waste(fills) <= spare)]
            if not len(fills):
                break
            runs = np.concatenate([runs, count * fills])
            runs = runs[np.argsort(self._waste(runs), kind="stable")[:_MOST_RUNS]]
            self._search.spend(20_000 + 10 * fills.size + 5 * runs.size)
        return np.asarray(runs, np.int64)

    def _waste(self, runs: Ints) -> Ints:
        return np.asarray(runs[:, -1] * self._room - runs[:, :-1] @ self._widths, np.int64)

    def _run(self, vector: Ints, known: Mapping[Mix, Pattern]) -> Run | None:
        *pieces, count = vector.tolist()
        self._search.spend(50_000)
        counts = {order.id: n // count for order, n in zip(self._orders, pieces, strict=True)}
        pattern = laid_anew(self._search, self._stock, counts)
        return None if pattern is None else Run(known.get(mix_of(pattern), pattern), count)


def _amounts(problem: Problem, demand: Demand, stock: ScaledStock, order: ScaledOrder) -> tuple[Ints, Floats]:
    """Those nearest the quantity ordered, and what each costs."""
    low, target, high = (limit.item(order.index) for limit in (demand.low, demand.target, demand.high))
    amounts, costs = np.arange(max(low, target - 6), min(high, target + 6) + 1), problem.policy.costs
    over, under = np.maximum(amounts - target, 0), np.maximum(target - amounts, 0)
    piece = problem.tariff(stock).pieces.item(order.index)
    return amounts, piece * amounts + float(costs.overrun) * over + float(costs.underrun) * under
