"""A job and its policy, scaled to whole numbers: all that a strategy needs to know.

A problem, its kind and its rows are defined by each other, so they share this module.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from attrs import evolve, field, frozen

from cutwright.basics.arrays import UNLIMITED, Ints
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledJob, ScaledOrder, ScaledStock
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Run
from cutwright.problem.schedule import Schedule, Slot
from cutwright.problem.tariff import Tariff
from cutwright.problem.terms import CostTerm
from cutwright.problem.weights import piece_weights
from cutwright.rules.restrictions import Restriction


@frozen(eq=False, slots=False, kw_only=True)
class Problem(ScaledJob):
    """What a search has to solve. Sizes are in ticks, of which `scale` make one of the job's unit.

    It may be only a part of the job, or what is left of it after some runs. So read quantities and availability
    from `demand`, never from the job.
    """

    kind: Kind
    terms: tuple[CostTerm, ...]
    demand: Demand
    max_patterns: int
    """The most runs in a plan, or UNLIMITED."""
    rows: tuple[MasterRow, ...] = ()
    """The limits that plugins put on the whole plan."""
    standing: Mapping[str | None, frozenset[int]] = field(factory=dict)
    """Machine → where its knives stand before the first run."""
    mounted: frozenset[tuple[str, str | None]] = frozenset()
    """The (stock, material) pairs whose change is already paid for. The material is None but on a corrugator."""
    learned: Mapping[str, tuple[Restriction, ...]] = field(factory=dict)
    """Stock id → what vetoes have taught. It joins `Tariff.rules` to steer the search, but refuses no pattern."""
    past: tuple[Slot, ...] = ()
    """The runs before the first, if the `schedule` is active."""
    history: tuple[Run, ...] = ()
    """On a corrugator, the runs before the first."""

    @cached_property
    def schedule(self) -> Schedule:
        """Dates, calendars, and the costs and limits on open orders."""
        return Schedule(self.job, self.policy)

    def slots(self, runs: Sequence[Run]) -> list[Slot]:
        """Where and when these runs are cut, in this sequence."""
        return self.schedule.slots(self, runs, self.standing, self.past)

    def tariff(self, stock: ScaledStock) -> Tariff:
        """What may be cut from the stock, and what that costs."""
        if stock.id not in self._tariffs:
            self._tariffs[stock.id] = Tariff(
                self,
                stock,
                self.terms,
                self.kind.dimensions,
                self.kind.continuous,
                self._largest_stock,
                self.learned.get(stock.id, ()),
            )
        return self._tariffs[stock.id]

    @cached_property
    def widths(self) -> Ints:
        """By order index."""
        return np.array([order.width for order in self.orders], np.int64)

    @cached_property
    def materials(self) -> Ints:
        """By order index: 0 for no material, and otherwise one number from 1 up for each."""
        numbers: dict[str | None, int] = {None: 0}
        return np.array([numbers.setdefault(order.source.material, len(numbers)) for order in self.orders], np.int64)

    @cached_property
    def max_trim(self) -> int:
        """The most trim in a pattern (on a sheet, an area), or UNLIMITED."""
        limit = self.policy.limits.max_trim
        power = 1 if self.kind.continuous else self.kind.dimensions
        return UNLIMITED if limit is None else min(UNLIMITED, math.floor(limit * self.scale**power))

    @cached_property
    def min_run(self) -> int:
        """The least count of a run, rounded up to `run_multiple`; on a corrugator, the least length."""
        least = (self.policy.limits.min_run or 0) * (self.scale if self.kind.continuous else 1)
        return max(1, math.ceil(Fraction(least) / self.run_multiple)) * self.run_multiple

    @property
    def run_multiple(self) -> int:
        return self.policy.limits.run_multiple

    @property
    def book(self) -> int:
        """The most stocks that are cut in one cycle."""
        return self.policy.sheet.book or 1

    def made(self, run: Run) -> dict[str, int]:
        """Order id → pieces that the run makes."""
        if self.kind.continuous:
            return {o: outs * (run.count // self.order(o).length) for o, outs in run.pattern.counts.items()}
        return {order: n * run.count for order, n in run.pattern.counts.items()}

    def tally(self, runs: Iterable[Run]) -> tuple[Ints, Ints]:
        """The pieces made, by order index, and the stock used, by stock index: of a roll, its length."""
        made, used = [0] * len(self.orders), [0] * len(self.stocks)
        for run in runs:
            stock = self.stock(run.pattern.stock)
            each = self.kind.size_cut(stock, run.pattern.layout) // stock.width if stock.source.roll else 1
            used[stock.index] += run.count * each
            for order, n in self.made(run).items():
                made[self.order(order).index] += n
        return np.array(made, np.int64), np.array(used, np.int64)

    def weighs(self, runs: Iterable[Run]) -> list[Fraction]:
        """The kilograms made, by order index. A piece whose weight is not known adds nothing."""
        made = [Fraction(0)] * len(self.orders)
        for run in runs:
            weights = self.tariff(self.stock(run.pattern.stock)).weights
            for order, n in run.pattern.counts.items():
                made[self.order(order).index] += weights[self.order(order).index] * (n * run.count)
        return made

    def lacks(self, runs: Sequence[Run]) -> dict[str, int | Fraction]:
        """Order id → the pieces, or for an order by weight the kilograms, by which these runs miss its minimum."""
        short: list[int | Fraction] = (self.demand.low - self.tally(runs)[0]).tolist()
        for order, made in zip(self.orders, self.weighs(runs), strict=True) if self.demand.quotas else ():
            if quota := self.demand.quotas.get(order.id):
                short[order.index] = quota.low - made
        return {order.id: amount for order, amount in zip(self.orders, short, strict=True) if amount > 0}

    @cached_property
    def piece_weights(self) -> Mapping[str, Sequence[Fraction]]:
        """For each order by weight, by its id: the different weights that its piece may have."""
        stocks, weighed = (
            [stock.source for stock in self.stocks],
            (o for o in self.orders if o.id in self.demand.quotas),
        )
        return {order.id: piece_weights(order.source, stocks, self.job, self.policy) for order in weighed}

    @cached_property
    def weighed(self) -> bool:
        """Whether counting pieces cannot tell if a plan makes the weights ordered, or what it pays for missing them."""
        costs = self.policy.costs
        charged = bool(costs.overrun or costs.underrun or costs.shortage is not None)
        return any(charged or len(weights) > 1 for weights in self.piece_weights.values())

    def mount(self, run: Run) -> tuple[str, str | None]:
        """What a stock change is charged for: the stock, and on a corrugator the material too."""
        stock = self.stock(run.pattern.stock)
        if not self.kind.continuous:
            return stock.id, None
        materials = (stock.source.material, *(self.order(order).source.material for order in run.pattern.counts))
        return stock.id, next(filter(None, materials), None)

    def after(self, runs: Sequence[Run]) -> Problem:
        """What is left to plan once these runs are cut. The knives stay where the runs leave them."""
        knives = {self.stock(run.pattern.stock).machine: run.pattern.layout.knives(self) for run in runs}
        if self.kind.continuous:
            mounted = frozenset(map(self.mount, runs[-1:])) or self.mounted
        else:
            mounted = self.mounted.union(map(self.mount, runs))
        return evolve(
            self,
            demand=_requoted(self, self.demand.less(*self.tally(runs)), runs),
            max_patterns=self.max_patterns if self.max_patterns == UNLIMITED else self.max_patterns - len(runs),
            rows=tuple(evolve(row, limit=row.limit - row.load(self, runs)) for row in self.rows),
            standing={**self.standing, **knives},
            mounted=mounted,
            history=(*self.history, *runs) if self.kind.continuous else (),
            past=(*self.past, *self.slots(runs)) if self.schedule.active else (),
        )

    def part(self, orders: Sequence[int], stocks: Sequence[int]) -> Problem:
        """The problem of only these orders and stocks, by index. Its runs are runs of the whole too."""
        rows, whole = list(orders), self.demand
        part = evolve(
            self,
            orders=tuple(evolve(self.orders[i], index=at) for at, i in enumerate(orders)),
            stocks=tuple(evolve(self.stocks[k], index=at) for at, k in enumerate(stocks)),
            demand=Demand(
                whole.low[rows],
                whole.target[rows],
                whole.high[rows],
                whole.available[list(stocks)],
                quotas=whole.quotas,
            ),
        )
        return evolve(part, demand=_requoted(part, part.demand, ())) if whole.quotas else part

    @cached_property
    def _largest_stock(self) -> Fraction:
        return max(stock.width * (stock.length or 1) for stock in self.job.stocks)

    @cached_property
    def _tariffs(self) -> dict[str, Tariff]:
        return {}


def _requoted(problem: Problem, demand: Demand, runs: Sequence[Run]) -> Demand:
    """With its quotas less what the runs weigh, and the pieces that could meet those on the problem's stocks."""
    if not demand.quotas:
        return demand
    quotas, made, levels = {}, problem.weighs(runs), np.array([demand.low, demand.target, demand.high])
    for order, weights in problem.piece_weights.items():
        i = problem.order(order).index
        quotas[order] = demand.quotas[order].less(made[i])
        levels[:, i] = quotas[order].pieces(weights)
    return Demand(levels[0], levels[1], levels[2], demand.available, quotas=quotas)


class Kind(ABC):
    """A kind of job: its layout type and its geometry."""

    name: ClassVar[str]
    layout: ClassVar[type[Layout]]
    dimensions: ClassVar[int] = 1
    """1 if a piece's size is its width, 2 if it is its area."""
    continuous: ClassVar[bool] = False
    """Whether a run is a length of web rather than a number of stocks."""

    @abstractmethod
    def read_layout(self, run: Mapping[str, Any], problem: Problem, stock: ScaledStock) -> Layout:
        """The inverse of `Layout.to_dict`. Raises VerificationError if the run's fields contradict each other."""

    def misfit(self, problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
        """If no piece of the order fits any of these stocks: why, and what would help, to follow `order "x" `."""
        return None

    def size_cut(self, stock: ScaledStock, layout: Layout) -> int:
        """The size of stock that one cut of the layout uses up. Only a roll's differs from `stock.size`."""
        return stock.size

    def breach(self, problem: Problem, stock: ScaledStock, layout: Layout) -> str | None:
        """Why a limit of this kind's own forbids a layout that passes its `check`."""
        return None

    def cycle_charges(self, problem: Problem, stock: ScaledStock, layout: Layout) -> Mapping[str, Fraction]:
        """Term → what each cycle of the machine costs. A cycle cuts up to `problem.book` stocks."""
        return {}

    def outs(self, problem: Problem, layout: Layout) -> int:
        """What `limits.max_pieces` counts."""
        return sum(layout.counts().values())

    def check_sequence(self, problem: Problem, runs: Sequence[Run]) -> None:  # noqa: B027
        """Raise VerificationError if the runs may not follow each other like this."""

    def objective(self, problem: Problem, runs: Sequence[Run], total: Fraction) -> Fraction:
        """What the search minimises, given the plan's total cost."""
        return total

    def preference(self, problem: Problem, runs: Sequence[Run]) -> tuple[float, ...]:
        """Decides between plans of equal cost: the smaller wins."""
        return (len(runs),)

    def describe_run(self, problem: Problem, run: Run) -> dict[str, Any]:
        """Further fields for this run in the plan."""
        return {}

    def describe_plan(self, problem: Problem, runs: Sequence[Run]) -> dict[str, Any]:
        """Further fields for the plan's `totals`."""
        return {}


@frozen
class MasterRow:
    """A limit in the master LP that every valid plan obeys: the sum of each stock cut's weight is at most `limit`.

    A cut's weight is its stock's entry in `stocks` plus its pieces' entries in `orders`. All are by id.
    """

    name: str
    limit: float
    stocks: Mapping[str, float] = field(factory=dict, kw_only=True)
    orders: Mapping[str, float] = field(factory=dict, kw_only=True)

    def load(self, problem: Problem, runs: Sequence[Run]) -> float:
        """The weight of these runs. On a corrugator, a stock's entry is per unit of length."""
        per_count = 1 / problem.scale if problem.kind.continuous else 1
        return sum(
            self.stocks.get(run.pattern.stock, 0) * run.count * per_count
            + sum(self.orders.get(order, 0) * n for order, n in problem.made(run).items())
            for run in runs
        )
