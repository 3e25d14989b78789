"""Rework the best plan at no cost: join runs, and move pieces between stocks so that leftovers come together.

Each step makes the same pieces from the same stocks, with patterns that pass the gate and cost no more. It has a small
budget in work and never looks at the clock, so a replay polishes alike.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, islice

from cutwright.basics.errors import VerificationError
from cutwright.problem.pattern import Run
from cutwright.problem.validity import check_runs
from cutwright.search.polish.resplit import Side, Split, Splitter
from cutwright.search.previous.changes import Mix, mix_of
from cutwright.search.previous.pins import sequence_matters
from cutwright.search.previous.plan import laid_anew
from cutwright.search.search import Search

_LEAST_WORK, _SHARE, _MOST_WORK = 1e7, 0.03, 1e8
_WORK_PER_TRY, _WORK_PER_PATTERN = 4000, 60_000
_SPLITS_TRIED = 3
_MOST_COUNTS = 40


def polish(search: Search, settled: Callable[[Run], bool]) -> None:
    """Leaves the `settled` runs alone. Where the sequence has a price, plans seldom cost the same: none is tried."""
    problem, incumbent = search.problem, search.incumbent
    if not incumbent.runs or incumbent.objective is None or sequence_matters(problem):
        return
    with search.phase("polish"), search.essential():
        runs = _twins_joined(incumbent.runs, settled)
        if problem.kind.name == "linear":
            runs = _Lines(search, runs, settled).polished()
        if tuple(runs) == incumbent.runs:
            return
        try:
            check_runs(problem, runs)
        except VerificationError:
            return
        cost = search.cost_of(runs)
        if not incumbent.offer(runs, cost) and cost == incumbent.objective and problem.kind.name == "linear":
            incumbent.runs = tuple(runs)  # as many runs as before, and their leftovers gathered
            incumbent.on_plan()


def _twins_joined(runs: Sequence[Run], settled: Callable[[Run], bool]) -> list[Run]:
    """Runs that differ only in their layout, as one."""
    joined: dict[tuple[Mix, float] | int, Run] = {}
    for at, run in enumerate(runs):
        key = at if settled(run) else (mix_of(run.pattern), run.pattern.cost)
        joined[key] = Run(joined[key].pattern, joined[key].count + run.count) if key in joined else run
    return list(joined.values())


class _Lines:
    def __init__(self, search: Search, runs: Sequence[Run], settled: Callable[[Run], bool]) -> None:
        problem = self._problem = search.problem
        self._search, self._runs = search, dict(enumerate(runs))
        self._widths = {order.id: order.width + problem.kerf for order in problem.orders}
        self._rooms = {stock.id: stock.width - 2 * problem.edge + problem.kerf for stock in problem.stocks}
        self._free = [at for at, run in enumerate(runs) if not (settled(run) or problem.stock(run.pattern.stock).flaws)]
        self._splitter = Splitter(self._widths)
        self._budget = min(_MOST_WORK, _LEAST_WORK + _SHARE * search.work)

    def polished(self) -> list[Run]:
        self._sweep(2, self._join, 0.2, lambda run: run.count)
        self._sweep(3, self._join, 0.6, lambda run: run.count)
        self._sweep(2, self._gather, 1, lambda run: -self._leftover(run))
        self._search.control.work += self._splitter.work
        return list(self._runs.values())

    def _sweep(
        self, size: int, step: Callable[[Sequence[int]], bool], share: float, rank: Callable[[Run], int]
    ) -> None:
        """Try the step on groups of runs, those that rank lowest first, until none gains or the work is done."""
        gained = True
        while gained:
            gained = False
            free = sorted((at for at in self._free if at in self._runs), key=lambda at: rank(self._runs[at]))
            for group in _groups(free, size):
                self._splitter.work += _WORK_PER_TRY
                if self._splitter.work > share * self._budget:
                    return
                gained |= all(at in self._runs for at in group) and step(group)

    def _join(self, group: Sequence[int]) -> bool:
        """Make two runs one, or three runs two."""
        runs = [self._runs[at] for at in group]
        stock, cuts = runs[0].pattern.stock, sum(run.count for run in runs)
        if any(run.pattern.stock != stock for run in runs):
            return False
        total = _total(runs)
        if len(group) == 2:
            even = not any(pieces % cuts for pieces in total.values())
            return even and self._replace(group, [(stock, cuts, {order: n // cuts for order, n in total.items()})])
        return any(
            self._replace(group, [(stock, first, split.first), (stock, cuts - first, split.second)])
            for first in self._shares(cuts, runs)
            for split in self._splits(total, (stock, first), (stock, cuts - first))
        )

    def _gather(self, group: Sequence[int]) -> bool:
        runs = [self._runs[at] for at in group]
        if not all(map(self._leftover, runs)):
            return False
        now, total = sum(run.count * self._leftover(run) ** 2 for run in runs), _total(runs)
        one, other = ((run.pattern.stock, run.count) for run in runs)
        return any(
            split.gathered > now and self._replace(group, [(*one, split.first), (*other, split.second)])
            for split in self._splits(total, one, other)
        )

    def _shares(self, cuts: int, runs: Sequence[Run]) -> list[int]:
        """Counts to try for the shorter of two runs: those that the runs have, and the smallest."""
        counts = range(self._problem.min_run, cuts // 2 + 1, self._problem.run_multiple)
        own = (min(run.count, cuts - run.count) for run in runs)
        return list(dict.fromkeys([*own, *counts[:_MOST_COUNTS]]))

    def _splits(self, total: Mapping[str, int], *sides: tuple[str, int]) -> Iterator[Split]:
        first, second = (Side(cuts, self._rooms[stock]) for stock, cuts in sides)
        return islice(self._splitter.splits(total, first, second), _SPLITS_TRIED)

    def _leftover(self, run: Run) -> int:
        load = sum(self._widths[order] * n for order, n in run.pattern.counts.items())
        return self._rooms[run.pattern.stock] - load

    def _replace(self, group: Sequence[int], wanted: Sequence[tuple[str, int, Mapping[str, int]]]) -> bool:
        problem, new = self._problem, []
        for stock_id, cuts, counts in wanted:
            self._splitter.work += _WORK_PER_PATTERN + 2000 * sum(counts.values())
            if (pattern := laid_anew(self._search, problem.stock(stock_id), counts)) is None:
                return False
            new.append(Run(pattern, cuts))
        before, after = (
            sum(r.pattern.cost * r.count for r in runs) for runs in ([self._runs[at] for at in group], new)
        )
        if after > before + 1e-12 * abs(before):
            return False
        self._runs.update(zip(group, new, strict=False))
        for at in group[len(new) :]:
            del self._runs[at]
        return True


def _groups(places: Sequence[int], size: int) -> Iterator[tuple[int, ...]]:
    """Every group of so many, with all those of the first few places before any that has a later one."""
    for last in range(size - 1, len(places)):
        yield from ((*others, places[last]) for others in combinations(places[:last], size - 1))


def _total(runs: Sequence[Run]) -> dict[str, int]:
    total: dict[str, int] = {}
    for run in runs:
        for order, n in run.pattern.counts.items():
            total[order] = total.get(order, 0) + n * run.count
    return total
