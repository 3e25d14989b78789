"""Put given runs in their cheapest sequence, for every cost and limit that depends on it.

Those are knives, a corrugator's mounts, plugins' `per_change`, lateness, open orders and spread. Open orders get a
search of their own, over the sequence in which orders close. Annealing then weighs everything together.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

from cutwright.exchange.context import Context
from cutwright.kernels.budget import Budget
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.schedule import Slot, open_counts
from cutwright.search.schedule import _native
from cutwright.search.schedule.shop import Row, Shop

_MOST_PRICED = 200
"""On one machine. Plugins are asked about the change between every two of its runs."""
_WORK_PER_PAIR, _WORK_PER_RUN = 8000, 8000
_STEPS_PER_RUN, _QUICK_WORK = 60, 3e7
_MOST_ORDERS_CLOSED = 1000
_WIDEST_BEAM = 4e6
"""Divided by the number of orders, which keeps its memory to tens of megabytes."""
_LONGEST_STEP = 4e9
_HARD = 1e6
"""The price of a unit of fault, in typical steps of cost."""


def sequence_matters(problem: Problem) -> bool:
    charged = problem.policy.costs.slitter_change or any(term.per_change for term in problem.terms)
    return bool(charged or problem.schedule.steers)


def in_production_order(problem: Problem, runs: Sequence[Run]) -> list[Run]:
    """A timed plan lists all machines' runs by their start, so that its first runs are those that are past."""
    if not problem.schedule.timed or problem.kind.continuous:
        return list(runs)
    starts = [slot.start for slot in problem.slots(runs)]
    return [runs[at] for at in sorted(range(len(runs)), key=starts.__getitem__)]


class Sequencer:
    """Of one search. It keeps each run's stock, pieces and count, and may lay the pieces in another sequence."""

    def __init__(self, context: Context) -> None:
        self._context, self._problem = context, context.problem
        self._charges: dict[tuple[Run, Run], float] = {}

    def arrange(self, runs: Sequence[Run]) -> list[Run]:
        """A good sequence, for work that suits a candidate plan. It may still break a limit."""
        if not runs:
            return []
        context = self._context
        with context.essential():
            rows = self._rows(runs)
            if self._closes and len(rows) > 2:
                for line in self._lines(rows):
                    for closed in self._close(rows, line, widest=4, work=_QUICK_WORK / 10):
                        rows = self._better(rows, closed)
            steps = _STEPS_PER_RUN * (len(runs) + 5) * (8 if self._problem.schedule.steers else 1)
            return self._runs(runs, self._anneal(rows, steps, _QUICK_WORK, tries=1))

    def improvements(self, runs: Sequence[Run]) -> Iterator[list[Run]]:
        """Ever better sequences, until one is proved best or more work has long been in vain. Checks."""
        problem, rows = self._problem, self._rows(runs)
        if self._closes and len(rows) > 2:
            for line in self._lines(rows):
                yield from (self._runs(runs, rows := self._better(rows, each)) for each in self._close(rows, line))
        costs = problem.policy.costs
        others = problem.schedule.due or costs.order_spread or costs.slitter_change or problem.terms or problem.past
        if self._closes and not others:
            return
        steps, idle = _STEPS_PER_RUN * (len(runs) + 5), 0
        while idle < 4 or steps < 400 * len(runs) ** 2:
            steps = int(1.6 * steps)
            found = self._anneal(rows, steps, _LONGEST_STEP / 4, tries=self._context.threads)
            idle = idle + 1 if found is rows else 0
            if not idle:
                yield self._runs(runs, rows := found)

    @cached_property
    def _shop(self) -> Shop:
        """On a corrugator, knives decide between line-ups even where they cost nothing."""
        costs, problem = self._problem.policy.costs, self._problem
        if not problem.kind.continuous or costs.slitter_change:
            return Shop(self._context)
        charged = problem.schedule.steers or any(term.per_change for term in problem.terms)
        return Shop(self._context, knife=1e-7 if charged else 1.0)

    @property
    def _closes(self) -> bool:
        policy = self._problem.policy
        return bool(policy.costs.open_orders or policy.limits.max_open_orders) and not self._problem.kind.continuous

    def _rows(self, runs: Sequence[Run]) -> list[Row]:
        self._context.spend(_WORK_PER_RUN * len(runs))
        self._shop.native.changes = self._changes = self._priced_changes(runs)
        return [self._shop.row(run, at) for at, run in enumerate(runs)]

    def _runs(self, given: Sequence[Run], rows: Sequence[Row]) -> list[Run]:
        self._context.spend(_WORK_PER_RUN * len(rows))
        runs = [Run(self._shop.relaid(given[row[0]].pattern, row), row[2]) for row in rows]
        return in_production_order(self._problem, runs)

    def _priced_changes(self, runs: Sequence[Run]) -> list[list[float]]:
        problem, known = self._problem, self._charges
        charges = [term.per_change for term in problem.terms if term.per_change]
        machines = [problem.stock(run.pattern.stock).machine for run in runs]
        if not charges or max(map(machines.count, set(machines))) > _MOST_PRICED:
            return []
        if len(known) > 4 * _MOST_PRICED**2:
            known.clear()
        table = [[0.0] * len(runs) for _ in runs]
        for a, before in enumerate(runs):
            asked = len(known)
            for b, after in enumerate(runs):
                if a != b and machines[a] == machines[b]:
                    if (before, after) not in known:
                        known[before, after] = float(sum(charge(before, after) for charge in charges))
                    table[a][b] = known[before, after]
            self._context.spend(_WORK_PER_PAIR * (len(known) - asked) + 1000 * len(runs))
        return table

    def _step_of_cost(self) -> float:
        """About what one move changes the cost by."""
        shop, problem = self._shop, self._problem
        costs, schedule = problem.policy.costs, problem.schedule
        priced = [charge for row in self._changes for charge in row if charge]
        rates = [float(rate) for order in schedule.due if (rate := schedule.late_cost[order])]
        steps = [
            shop.knife, float(costs.order_spread or 0), 0.3 * float(costs.open_orders or 0),
            0.3 * sum(priced) / max(len(priced), 1), 0.3 * sum(rates) / max(len(rates), 1),
        ]  # fmt: skip
        return max(steps)

    def _anneal(self, rows: list[Row], steps: int, work: float, *, tries: int) -> list[Row]:
        """The best sequence found, or `rows` itself if none is better."""
        context, step = self._context, self._step_of_cost()
        fault, cost = self._score(rows)
        # A walk that starts beyond the limits must be free to cross them.
        hot, weight = (0.3 * step, _HARD * step) if step and not fault else (0.5 * (step or 1), 2 * (step or 1))
        if not fault and not step:
            return rows

        def walk(seed: int, budget: Budget) -> tuple[float, float, list[Row]]:
            found = _native.walk(self._shop.native, rows, False, False, hot, 0.0, weight, steps, seed, budget.cells)
            return round(found[3], 6), found[4], found[2]

        found = context.run_all([partial(walk, context.random.getrandbits(62)) for _ in range(tries)], work)
        *score, best = min(found, key=lambda each: each[:2])
        return best if tuple(score) < (fault, cost - 1e-11 * abs(cost)) else rows

    def _score(self, rows: Sequence[Row]) -> tuple[float, float]:
        found = _native.walk(self._shop.native, rows, False, False, 0.0, 0.0, 0.0, -1, 0, Budget(0).cells)
        return round(found[3], 6), found[4]

    def _better(self, rows: list[Row], line: list[Row]) -> list[Row]:
        """The rows with one machine's in this sequence, if that is no worse."""
        tags = {row[0] for row in line}
        return min([*(row for row in rows if row[0] not in tags), *line], rows, key=self._score)

    def _lines(self, rows: Sequence[Row]) -> list[str | None]:
        return list(dict.fromkeys(self._problem.stocks[row[1]].machine for row in rows))

    def _close(
        self, rows: Sequence[Row], machine: str | None, widest: float = _WIDEST_BEAM, work: float = _LONGEST_STEP
    ) -> Iterator[list[Row]]:
        """One machine's rows in sequences of ever fewer open orders, by ever wider beams."""
        problem, context = self._problem, self._context
        line = [row for row in rows if problem.stocks[row[1]].machine == machine]
        numbers = {i: at for at, i in enumerate(dict.fromkeys(i for row in line for i, _ in row[3]))}
        if len(numbers) > _MOST_ORDERS_CLOSED:
            return
        runs = [[numbers[i] for i, _ in row[3]] for row in line]
        past = {order for slot in problem.past if slot.machine == machine for order in slot.orders}
        begun = [at for i, at in numbers.items() if problem.orders[i].id in past]

        def peak(sequence: Sequence[int]) -> int:
            made = [begun, *(runs[at] for at in sequence)]
            return max(open_counts([Slot(None, tuple(map(str, orders))) for orders in made])[1:])

        def search(most: int, width: int, seed: int, budget: Budget) -> tuple[list[int], bool]:
            return _native.close_orders(runs, len(numbers), begun, most, width, seed, budget.cells)

        enough = 0 if problem.policy.costs.open_orders else problem.policy.limits.max_open_orders or 0
        best, width = peak(range(len(runs))), 1
        while best > max(enough, *map(len, runs)) and width <= min(widest, _WIDEST_BEAM / len(numbers)):
            # The first, greedy step falls a long way at once, and the narrow beams after it are cheap.
            found, proved = context.run(partial(search, best - 1, width, context.random.getrandbits(62)), work)
            if proved:
                return
            if found:
                best = peak(found)
                yield [line[at] for at in found]
            else:
                width *= 3
