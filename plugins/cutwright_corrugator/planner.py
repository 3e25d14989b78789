"""The state of one corrugator search: candidate setups, prices, the best line-up, and the steps that better them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import partial

import numpy as np
from attrs import frozen

from cutwright.sdk import Budget, Context, Floats, Ints, Run
from cutwright_corrugator import _lineup
from cutwright_corrugator._lineup import Chain, CorrugatorJob, Prices
from cutwright_corrugator.candidates import Candidates
from cutwright_corrugator.flow import Flow, untrimmed
from cutwright_corrugator.opening import Opening
from cutwright_corrugator.rates import Rates
from cutwright_corrugator.shares import Share, by_grade, by_thread, share_out

_QUICK_TO_SUBMIT = 200
_PLACING_WORK = 1e6
"""The most work in placing one order."""


@frozen
class Family:
    """The chains that a strategy allows."""

    runs: int
    orders: int


class Planner:
    """`chains` is the best line-up by the kernels' reckoning. It may leave out orders that must be made."""

    def __init__(self, context: Context, family: Family) -> None:
        self.context, self.problem, self._family = context, context.problem, family
        self.rates = Rates(self.problem)
        self.candidates = Candidates(context, self.rates)
        self.orders: list[int] = np.flatnonzero(self.rates.caps.any(axis=0)).tolist()
        self.chains: list[Chain] = []
        self._jobs: dict[bool, tuple[int, CorrugatorJob]] = {}
        self._opening = Opening(self.rates)
        self.follow(untrimmed(self.rates))
        if len(self._opening.unfinished) > 1:
            self.candidates.add_among(self._opening.stock, self._opening.running, self.flow)

    def follow(self, flow: Flow) -> None:
        """Take prices from the flow, and from them the quantity of each order to aim for."""
        rates, demand = self.rates, self.problem.demand
        self.flow, self._jobs = flow, {}
        made, cost = rates.cheapest(flow.pieces)
        scaled = self.problem.policy.corrugator.scale_to_max_quantity
        self.goal: Ints = (
            demand.high if scaled else np.where(made > 0, made, np.where(demand.low > 0, demand.low, demand.high))
        )
        if scaled:
            cost = flow.pieces * demand.high + rates.finish(demand.high)
        worth = np.minimum(cost + rates.pattern_change / 2, rates.skip)
        self.prices = Prices(worth.tolist(), flow.stocks.tolist(), [0.0] * len(rates.rows))

    def job(self, *, hopeful: bool = False) -> CorrugatorJob:
        """Where a plugin may refuse any setup, only a `hopeful` job has those that have not passed the gate."""
        cleared_only = self.context.wary and not hopeful
        version, job = self._jobs.get(cleared_only, (None, None))
        if job is None or version != self.candidates.version:
            rates, problem, demand = self.rates, self.problem, self.problem.demand
            setups, run_costs = self.candidates.tables(cleared_only=cleared_only)
            setups[:, -1] &= ~np.isin(setups[:, 1:7:2], self._opening.dropped).any(axis=1)
            ranges = demand.low, demand.target, demand.high
            quantities = np.column_stack([rates.length, *ranges, self.goal, self._opening.marks()])
            charges = np.column_stack(
                np.broadcast_arrays(rates.area, rates.overrun, rates.underrun, rates.shortage, rates.skip)
            )
            job = _lineup.make_job(
                quantities=quantities,
                charges=charges,
                setups=setups,
                rates=run_costs,
                piece=rates.piece.tolist(),
                rows=rates.rows,
                change=self.changes(),
                min_run=problem.min_run,
                slitter=float(problem.policy.costs.slitter_change),
                scaled=problem.policy.corrugator.scale_to_max_quantity,
                most_runs=self._family.runs,
                most_orders=self._family.orders,
            )
            self._jobs[cleared_only] = self.candidates.version, job
            self.context.spend(400 * len(self.candidates))
        return job

    def changes(self) -> list[float]:
        """By mount: what it costs to use it at all."""
        return [0.0 if self._mounted(k, material) else self.rates.change[k] for k, material in self.candidates.mounts]

    def cost(self, chains: Sequence[Chain]) -> float:
        changes, mounts = self.changes(), sorted({chain.mount for chain in chains})
        skipped = self.rates.skip[self.left_out(chains)].tolist()
        return math.fsum([*(chain.cost for chain in chains), *(changes[mount] for mount in mounts), *skipped])

    def left_out(self, chains: Iterable[Chain]) -> list[int]:
        return sorted(set(range(len(self.problem.orders))).difference(*(chain.orders for chain in chains)))

    def missing(self) -> list[int]:
        """The orders that must be made and that the best line-up leaves out."""
        return [i for i in self.left_out(self.chains) if self.rates.required[i]]

    def piece_prices(self) -> Floats:
        """What a piece of each order is worth at the present prices."""
        return np.asarray((self.prices.order - self.rates.finish(self.goal)) / np.maximum(self.goal, 1), float)

    def whole(self, chains: Sequence[Chain] = ()) -> Share:
        return share_out(self.rates, [self.orders], chains, len(self.candidates.mounts))[0]

    def construct(self) -> None:
        """Add the orders that the line-up lacks, greedily."""
        self.offer(self._complete(self.job(), self.chains))

    def dive(self, known: Sequence[Chain], *, orders: int, longest: int, work: float) -> None:
        """Make a new line-up by diving, for at most so many `orders` at a time and `longest` in a chain."""
        job = self.job()
        shares = share_out(self.rates, by_grade(self.rates, self.orders, orders), [], len(self.candidates.mounts))

        def task(share: Share, seed: int, budget: Budget) -> list[Chain]:
            start = share.room, share.orders, known
            return _lineup.dive(job, self.prices, *start, longest, self.rates.unit, seed, budget.cells)

        self.offer(self._complete(job, self._side_by_side(task, shares, work)))

    def improve(self, steps: int, work: float) -> None:
        """Search the neighbourhoods of the best line-up, on every thread."""
        job, context = self.job(), self.context
        groups = by_thread(self.rates, self.orders, self.chains, context.threads, context.random)
        shares = share_out(self.rates, groups, self.chains, len(self.candidates.mounts))
        chains = self._side_by_side(partial(self._improve, job, steps), shares, work)
        # What a search that was cut short has found is worth keeping, if that takes no time to speak of.
        with context.essential() if len(self.orders) <= _QUICK_TO_SUBMIT else nullcontext():
            self.offer(chains)

    def vet(self, each: int) -> None:
        """Where a plugin may refuse any setup, take each order's `each` likeliest untried ones through the gate."""
        if self.context.wary:
            self.context.spend(1500 * len(self.candidates))
            for setup in self.candidates.untried(self.flow, each):
                self.candidates.clear([setup])

    def accepted(self, chains: Iterable[Chain]) -> list[Chain]:
        """Those whose setups pass the gate, at the cost that it gives them."""
        passed = [chain for chain in chains if self.candidates.clear(setup for setup, _ in chain.steps)]
        job = self.job()
        return [job.chain(chain.steps) for chain in passed]

    def offer(self, found: Sequence[Chain]) -> None:
        """Take a line-up through the gate, mend it if setups are refused, and keep it if it is the best."""
        while len(chains := self.accepted(found)) < len(found):
            found = self._complete(self.job(), chains)
        if self.context.best is None or self.cost(chains) < self.cost(self.chains) - 1e-6 * self.rates.unit:
            self.chains = min(chains, self.chains, key=self.cost)
            if not self.missing():
                self._submit()

    def _side_by_side(
        self, task: Callable[[Share, int, Budget], list[Chain]], shares: Sequence[Share], work: float
    ) -> list[Chain]:
        """The shares' chains together. Threads that have no share of their own race on the only one."""
        racing = len(shares) == 1
        copies = [*shares] * (self.context.threads if racing else 1)
        tasks = [partial(task, share, self.context.random.getrandbits(63)) for share in copies]
        found = self.context.run_all(tasks, work)
        return min(found, key=self.cost) if racing else [chain for chains in found for chain in chains]

    def _improve(self, job: CorrugatorJob, steps: int, share: Share, seed: int, budget: Budget) -> list[Chain]:
        start = share.room, share.orders, share.chains
        return _lineup.improve(job, self.prices, *start, self.rates.unit, steps, seed, budget.cells)

    def _complete(self, job: CorrugatorJob, chains: Sequence[Chain]) -> list[Chain]:
        """Place the orders that these chains leave out."""
        task = partial(self._improve, job, 0, self.whole(chains), self.context.random.getrandbits(63))
        return self.context.run(task, _PLACING_WORK * max(len(self.orders), 100))

    def _mounted(self, k: int, material: int) -> bool:
        return (self.problem.stocks[k].id, list(self.rates.materials)[material]) in self.problem.mounted

    def _submit(self) -> None:
        """Each mount's chains together, and first what is on the machine. The engine then sequences them for knives."""
        mounts = self.candidates.mounts
        first = {chain.mount for chain in self.chains if self._opening.opens(chain)}
        first = first or {mount for mount, each in enumerate(mounts) if self._mounted(*each)}

        def turn(chain: Chain) -> tuple[object, ...]:
            return (
                not self._opening.opens(chain),
                chain.mount not in first,
                mounts[chain.mount][::-1],
                min(chain.orders),
            )

        runs = []
        for setup, length in (step for chain in sorted(self.chains, key=turn) for step in chain.steps):
            if (pattern := self.candidates.pattern(setup)) is None:  # refused in a later phase
                self.chains = [c for c in self.chains if all(other != setup for other, _ in c.steps)]
                return
            runs.append(Run(pattern, length))
        self.context.submit(runs)
        self.context.spend(10_000 * len(runs))
