"""The one place where a plan is priced, in exact arithmetic."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

import numpy as np
from attrs import evolve

from cutwright.basics.arrays import Ints
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.schedule import SCHEDULE_TERMS
from cutwright.problem.schedule import web_speed as web_speed
from cutwright.problem.sheet_sizes import band_cost

ZERO = Fraction(0)
BUILT_IN_TERMS = (
    "stock", "material", "trim", "freight", "machine_hour", "pattern_change", "slitter_change", "stock_change",
    "overrun", "underrun", "shortage", "rules", "remnants", "value",
)  # fmt: skip
MACHINE_TERMS = ("cycle", "cut", "cut_length", "banding", "rewinder")
"""A plugin's term may share one of these names, and then adds to it."""
Charges = Iterator[tuple[str, Fraction]]


def plan_cost(problem: Problem, runs: Sequence[Run]) -> dict[str, Fraction]:
    """Term → cost of these runs in this sequence. Terms that come to nothing are left out, but for `stock`."""
    made, _ = problem.tally(runs)
    return _summed(problem, _cutting(problem, runs), _changes(problem, runs), _quantities(problem, runs, made))


def run_cost(problem: Problem, run: Run) -> dict[str, Fraction]:
    """Term → the cost of one run, without what depends on the other runs: knife and stock changes, and quantities."""
    return _summed(problem, _cutting(problem, [run]))


def objective(problem: Problem, runs: Sequence[Run]) -> Fraction:
    """What the search minimises."""
    return problem.kind.objective(problem, runs, sum(plan_cost(problem, runs).values(), ZERO))


def knives_moved(problem: Problem, runs: Sequence[Run]) -> list[int]:
    """For each run, how many of its knives did not stand there in its machine's run before."""
    standing, moved = dict(problem.standing), []
    for run in runs:
        machine, knives = problem.stock(run.pattern.stock).machine, run.pattern.layout.knives(problem)
        moved.append(len(knives - standing.get(machine, frozenset())))
        standing[machine] = knives
    return moved


def deviations(problem: Problem, demand: Demand, made: Ints) -> dict[str, Ints]:
    """By order index, the pieces that `overrun`, `underrun` and `shortage` are charged for.

    An order by weight pays for kilograms instead, and has none here.
    """
    if demand.quotas:
        counted = np.array([order.id not in demand.quotas for order in problem.orders])
        return {name: n * counted for name, n in deviations(problem, evolve(demand, quotas={}), made).items()}
    pays_underrun = np.array([order.source.min_quantity != 0 for order in problem.orders], bool)
    return {
        "overrun": np.maximum(made - demand.target, 0),
        "underrun": np.maximum(demand.target - np.maximum(made, demand.low), 0) * pays_underrun,
        "shortage": np.maximum(demand.low - made, 0),
    }


def _summed(problem: Problem, *sources: Charges) -> dict[str, Fraction]:
    totals = dict.fromkeys(
        (*BUILT_IN_TERMS, *SCHEDULE_TERMS, *MACHINE_TERMS, *(term.name for term in problem.terms)), ZERO
    )
    for source in sources:
        for name, amount in source:
            if amount:
                totals[name] += amount
    return {name: amount for name, amount in totals.items() if amount or name == "stock"}


def _cutting(problem: Problem, runs: Sequence[Run]) -> Charges:
    by_stock: defaultdict[str, list[Run]] = defaultdict(list)
    for run in runs:
        by_stock[run.pattern.stock].append(run)
        yield from _own_charges(problem, run)
    yield "pattern_change", problem.policy.costs.pattern_change * len(runs)
    for stock_id, group in by_stock.items():
        stock = problem.stock(stock_id)
        tariff = problem.tariff(stock)
        made: Counter[str] = Counter()
        for run in group:
            made.update(problem.made(run))
        pieces = [(problem.order(order), n) for order, n in made.items()]
        size = sum(problem.kind.size_cut(stock, run.pattern.layout) * run.count for run in group)
        good = sum(order.size * n for order, n in pieces)
        kept = sum(run.pattern.layout.kept() * run.count for run in group)
        yield "stock", tariff.stock * size / stock.size
        yield "material", tariff.material * good
        yield "trim", tariff.trim * (size - good - kept)
        yield "remnants", -tariff.credit * kept
        for order, n in pieces:
            if freight := tariff.freight(order):
                yield "freight", freight * n
            if order.source.edges:
                yield "banding", band_cost(order.source, problem.policy) * n
            if order.source.value:
                yield "value", -tariff.value(order) * n
            for term in problem.terms:
                if term.per_piece:
                    yield term.name, Fraction(term.per_piece(stock.source, order.source)) * n


def _own_charges(problem: Problem, run: Run) -> Charges:
    pattern, times = run.pattern, 1 if problem.kind.continuous else run.count
    for rule in problem.policy.rules:
        if rule.penalty and rule.name in pattern.broken:
            yield "rules", rule.penalty * times
    if problem.kind.continuous and (speed := web_speed(problem, min(problem.order(o).length for o in pattern.counts))):
        yield "machine_hour", problem.policy.costs.machine_hour * run.count / speed / 60
    for name, amount in problem.kind.cycle_charges(problem, problem.stock(pattern.stock), pattern.layout).items():
        yield name, amount * -(-run.count // problem.book)
    for term in problem.terms:
        if term.per_pattern:
            yield term.name, Fraction(term.per_pattern(pattern)) * times
        if term.per_run:
            yield term.name, Fraction(term.per_run(run))


def _changes(problem: Problem, runs: Sequence[Run]) -> Charges:
    if rate := problem.policy.costs.slitter_change:
        yield "slitter_change", rate * sum(knives_moved(problem, runs))
    if problem.schedule.steers:
        yield from problem.schedule.charges(problem.past, problem.slots(runs))
    mounts = [problem.mount(run) for run in runs]
    if problem.kind.continuous:
        # A corrugator holds one roll at a time, so a mounted roll is free only if the line-up starts with it.
        changes = [mount for at, (mount, _) in enumerate(groupby(mounts)) if at or mount not in problem.mounted]
    else:
        changes = list(set(mounts) - problem.mounted)
    for stock_id, _ in changes:
        yield "stock_change", problem.tariff(problem.stock(stock_id)).change
    for term in problem.terms:
        if term.per_plan:
            yield term.name, Fraction(term.per_plan(runs))
        if term.per_change:
            last: dict[str | None, Run] = {}
            for run in runs:
                machine = problem.stock(run.pattern.stock).machine
                if machine in last:
                    yield term.name, Fraction(term.per_change(last[machine], run))
                last[machine] = run


def _quantities(problem: Problem, runs: Sequence[Run], made: Ints) -> Charges:
    for order, weight in zip(problem.orders, problem.weighs(runs), strict=True) if problem.weighed else ():
        if quota := problem.demand.quotas.get(order.id):
            for name, kilograms in quota.deviations(weight).items():
                yield name, (getattr(problem.policy.costs, name) or ZERO) * kilograms
    for name, pieces in deviations(problem, problem.demand, made).items():
        yield name, (getattr(problem.policy.costs, name) or ZERO) * int(pieces.sum())
