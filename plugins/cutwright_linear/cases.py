"""Bound a job, and solve a small one exactly, case by case: how many of each stock are cut, and in how many runs.

A case costs at least its mix's LP, its stock changes, its pattern changes and the fewest knives. The cheapest open
case is split, or searched until it is refuted and one more run is tried. So the bound rises as the work goes on.

The searches do not see knives, vetoes or plugins' charges. A plan that they find may therefore cost more than they
think, or be refused. What they think is then the most that can be proved.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve, frozen

from cutwright.sdk import Context, Ints, Problem, Relaxation, Run, lay_fill
from cutwright_linear.packing import is_packing
from cutwright_linear.settling import Case, Outcome, Settler

_MOST_STOCKS, _MOST_IN_LP = 6, 100
_MOST_ORDERS, _MOST_RUNS, _MOST_PIECES = 20, 20, 10**5
"""With more, no case is searched, and the bound is that of the cheapest mix."""
_STEP = 3e7
_FIRST_WORK, _MOST_WORK = 1e7, 1e9
"""In one attempt at a case, which grows threefold. A case that the last does not settle ends the search."""
_MOST_BOXES_WORK = 1e9
_ERROR = 5e-10


@frozen(eq=False)
class _Box:
    """The mixes within these limits, by stock index."""

    least: Ints
    most: Ints


def rounds(context: Context, relaxation: Relaxation, work: float = math.inf) -> Iterator[None]:
    """Yield after each step, for about so much work or until no more can be proved. A later call goes on from there."""
    if context.best is None:
        return
    if _Cases not in context.memory:
        suits = relaxation.feasible and relaxation.bound is not None and _suits(context.problem)
        context.memory[_Cases] = _Cases(context).steps() if suits else iter(())
    steps = context.memory[_Cases]
    while work > 0:
        before = context.work
        if next(steps, True):
            return
        work -= context.work - before
        yield


def _suits(problem: Problem) -> bool:
    """Where no case is searched, all that it adds is a whole mix. A packing's step, or the search over a choice of
    stocks, gives that already.
    """
    stocks = problem.stocks
    if len(stocks) > _MOST_STOCKS or any(stock.flaws for stock in stocks) or problem.rows:
        return False
    return _searchable(problem) or (len(stocks) == 1 and len(problem.orders) <= _MOST_IN_LP and not is_packing(problem))


def _searchable(problem: Problem) -> bool:
    small = len(problem.orders) <= _MOST_ORDERS and problem.demand.high.max() <= _MOST_PIECES
    return bool(small and problem.policy.costs.pattern_change)


class _Cases:
    def __init__(self, context: Context) -> None:
        problem = self._problem = context.problem
        self._context, self._settler = context, Settler(context)
        self._change = float(problem.policy.costs.pattern_change)
        self._mounting = np.array(
            [
                float(problem.tariff(stock).change) * ((stock.id, None) not in problem.mounted)
                for stock in problem.stocks
            ]
        )
        self._knives = float(problem.policy.costs.slitter_change) * _fewest_knives(problem)
        dearest = max(float(np.abs(t.pieces).max()) + t.rough_base for t in map(problem.tariff, problem.stocks))
        self._noise = 1e-14 * (dearest * float(problem.demand.high.sum()) + abs(context.best_cost))
        """More than the rounding error in a plan's cost."""
        self._open: list[tuple[float, int, _Box | Case]] = []
        self._ticket = itertools.count()
        self._ceiling = math.inf
        """The least that a plan which was found seemed to cost."""
        self._refuted_to = math.inf
        """No plan in a closed case costs this or less."""
        self._work: dict[Case, float] = {}
        self._boxes_work = 0

    def steps(self) -> Iterator[None]:
        context, problem = self._context, self._problem
        most = np.minimum(problem.demand.available, problem.demand.high.sum())
        self._push(-math.inf, _Box(np.zeros_like(most), most // problem.run_multiple * problem.run_multiple))
        going = True
        while going:
            end = context.work + _STEP
            with context.phase("cases"):
                while going and context.work < end:
                    going = self._advance()
                    least = min(self._refuted_to, self._open[0][0] if self._open else math.inf)
                    context.prove(context.best_cost if least >= context.cutoff else least)
            yield

    def _advance(self) -> bool:
        """Work on the cheapest open case. False if the bound can rise no further."""
        cutoff = self._cutoff()
        if not self._open or self._open[0][0] > cutoff:
            return False
        bound, _, node = self._open[0]
        if isinstance(node, _Box):
            if self._boxes_work > _MOST_BOXES_WORK:
                return False
            before = self._context.work
            children = list(self._split(bound, node))
            self._boxes_work += self._context.work - before
        else:
            work = self._work.setdefault(node, _FIRST_WORK)
            if not _searchable(self._problem) or node.runs > _MOST_RUNS or work > _MOST_WORK:
                return False
            changes = self._changes(node.mix) + self._change * node.runs
            if (outcome := self._settler.settle(node, cutoff - changes + self._noise, work)) is None:
                return False
            if not outcome.refuted:
                self._work[node] *= 1 if outcome.cuts else 3
                self._take(outcome, changes, cutoff)
                return True
            self._refuted_to = min(self._refuted_to, cutoff)
            more = node.runs < min(self._problem.max_patterns, node.mix.sum() // self._problem.min_run)
            children = [(bound + self._change, Case(node.mix, node.prices, node.runs + 1))] if more else []
        heapq.heappop(self._open)
        for child in children:
            self._push(*child)
        return True

    def _cutoff(self) -> float:
        """The most that a plan may seem to cost and be worth finding."""
        least = min(self._ceiling, self._context.best_cost)
        return min(self._context.cutoff, least - _ERROR * abs(least) - 10 * self._noise)

    def _take(self, outcome: Outcome, changes: float, cutoff: float) -> None:
        context, problem = self._context, self._problem
        if not outcome.cuts:
            return
        # A plan that is over the cutoff by the search's own tolerance must not be found again and again.
        seeming = outcome.cost + changes
        self._ceiling = seeming if seeming <= cutoff else cutoff - 1e6 * self._noise
        runs = []
        for k, fill, count in outcome.cuts:
            if pattern := context.admit_any(problem.stocks[k], lay_fill(problem, problem.stocks[k], fill)):
                runs.append(Run(pattern, count))
        if len(runs) == len(outcome.cuts):
            context.submit(runs)

    def _split(self, bound: float, box: _Box) -> Iterator[tuple[float, _Box | Case]]:
        """Solve the box's LP. Then divide it where the LP's mix is least whole, or open its one mix's first case."""
        context, problem, step = self._context, self._problem, self._problem.run_multiple
        runs = int(np.count_nonzero(box.least))
        changes = self._changes(box.least) + self._change * runs
        demand = evolve(problem.demand, available=box.most)
        relaxation = context.master.solve(demand, least=box.least, cutoff=context.best_cost - changes, thorough=True)
        if relaxation.bound is not None:
            bound = max(bound, relaxation.bound + changes - self._noise)
        if runs > problem.max_patterns:
            return
        if (box.least == box.most).all():
            yield bound, Case(box.least, relaxation.prices, runs)
            return
        used = np.zeros(len(box.least))
        for pattern, use in relaxation.usage:
            used[problem.stock(pattern.stock).index] += use / step
        k = int(np.where(box.least < box.most, np.abs(used - np.rint(used)), -1).argmax())
        count = min(max(math.floor(used[k] + 1e-6) * step, box.least.item(k)), box.most.item(k) - step)
        chosen = np.arange(len(used)) == k
        yield bound, _Box(box.least, np.where(chosen, count, box.most))
        yield bound, _Box(np.where(chosen, count + step, box.least), box.most)

    def _changes(self, mix: Ints) -> float:
        """The stock changes and the knives."""
        return float(self._mounting[mix > 0].sum()) + self._knives

    def _push(self, bound: float, node: _Box | Case) -> None:
        heapq.heappush(self._open, (bound, -next(self._ticket), node))


def _fewest_knives(problem: Problem) -> int:
    """A piece lies between two knives, or a knife and the edge. So n knives make at most n(n + 1) / 2 widths."""
    if problem.standing or problem.policy.costs.shortage is not None:
        return 0
    widths = len(set(problem.widths[problem.demand.low > 0].tolist()))
    return next(n for n in itertools.count() if n * (n + 1) >= 2 * widths)
