"""Short searches of a changed problem, which show what stands in the way of a plan. The trail does not see them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np
from attrs import evolve, frozen

from cutwright.audit.trail import Audit, Trail
from cutwright.basics.arrays import UNLIMITED
from cutwright.exchange.context import Strategy
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.registry.registry import Registry
from cutwright.search.inner import Inner
from cutwright.search.master.rows import cost_unit
from cutwright.search.parts.side_by_side import solve_in_parts
from cutwright.search.search import Search
from cutwright.search.stopping.control import Stopped
from cutwright.search.vetoes.watch import under_vetoes

_SHORTFALL_WORK = 4e8
_REMEDY_WORK = 1e8
_HUNTING_WORK = 1e8
MORE_STOCK = "with more stock (raise `available`, or add a stock)"


class _Trial(Inner):
    """It is finished by the first plan that makes every order, or by its limit of work."""

    def __init__(self, outer: Search, problem: Problem, work: float, registry: Registry | None = None) -> None:
        super().__init__(outer, problem, registry or outer.registry, Trail(Audit()), None)
        self.complete = False
        self.most_work = work
        self.incumbent.on_plan = self._plan_improved

    @property
    def finished(self) -> bool:
        return self.complete or super().finished

    def search(self) -> None:
        """Run the kind's `auto`, if it has one. If the solve is stopped, what was found by then stands."""
        kind = self.problem.kind.name
        known = {s.name: (g, s) for g, s in self.registry.collect("strategies", Strategy) if s.kind == kind}
        if (name := "auto" if "auto" in known else self.strategy) in known:
            guard, strategy = known[name]
            with suppress(Stopped), self.gate.on_behalf_of(guard):
                self.perform(lambda trial: solve_in_parts(trial, under_vetoes(strategy.run)))

    def _plan_improved(self) -> None:
        self.complete = not self.problem.lacks(self.best or ())


@frozen
class Shortfall:
    """The plan that makes the most, as far as a trial got."""

    runs: tuple[Run, ...]
    lacks: Mapping[str, int | Fraction]
    """Order id → pieces, or kilograms, below its minimum."""
    certain: bool
    """Whether every plan is proved to lack something."""


def find_shortfall(search: Search, work: float = _SHORTFALL_WORK, problem: Problem | None = None) -> Shortfall:
    """Allow a shortage, at a price above that of any whole plan. A bound above that too shows that there is none."""
    problem = problem or search.problem
    policy = problem.policy
    dearest, unit = _dearest_plan(problem), cost_unit(problem)
    if problem.kind.continuous:
        unit *= max(problem.min_run, *(order.length for order in problem.orders))
    price = Fraction(math.ceil(min(20 * dearest, 1e5 * unit)))
    allowing = evolve(policy, costs=evolve(policy.costs, shortage=price), search=evolve(policy.search, strategy="auto"))
    trial = _Trial(search, evolve(problem, policy=allowing), work)
    trial.search()
    runs = tuple(trial.best or ())
    lacks = problem.lacks(runs)
    return Shortfall(runs, lacks, bool(lacks) and trial.bound > dearest and not trial.incumbent.refuted)


def _dearest_plan(problem: Problem) -> float:
    """No plan that makes every order costs more."""
    costs, demand = problem.policy.costs, problem.demand
    if problem.kind.name not in ("linear", "sheet") or problem.terms or costs.cycle or costs.cut or costs.cut_length:
        return math.inf
    tariffs = [problem.tariff(stock) for stock in problem.stocks]
    pieces = float(demand.high.sum())
    stocks = min(pieces, demand.available.sum(dtype=float))
    penalties = sum(rule.penalty or 0 for rule in problem.policy.rules)
    per_stock = max(tariff.rough_base for tariff in tariffs) + penalties + costs.pattern_change
    per_piece = max(np.abs(tariff.pieces).max() for tariff in tariffs) + costs.overrun + costs.underrun
    changes = 2 * pieces * costs.slitter_change + sum(tariff.change for tariff in tariffs)
    per_piece += problem.policy.rewinder.cost if problem.policy.rewinder else 0
    changes += sum(quota.high for quota in demand.quotas.values()) * (costs.overrun + costs.underrun)
    return 1 + float(stocks * per_stock + pieces * per_piece + changes)


def all_refused(search: Search, order_id: str) -> bool:
    """Whether the pricers run out of patterns for a linear order before one is accepted."""
    problem = search.problem
    trial = _Trial(search, problem, _HUNTING_WORK)
    values = np.full(len(problem.orders), 1e-9)
    values[problem.order(order_id).index] = 1
    exhausted = []

    def hunt(trial: Search) -> None:
        caps = problem.demand.high // problem.min_run
        for stock in problem.stocks:
            before = -1
            while before < (before := len(trial.refused(stock))):
                # Scaled so that no remnant's credit and no penalty decides what is above the floor.
                worth = 1e3 * (1 + _dearest_pattern(problem, stock.index))
                found = trial.price(stock, values * worth, caps, floor=worth / 2, limit=64, thorough=True)
                if found.patterns:
                    return
        exhausted.append(True)

    with suppress(Stopped):
        trial.perform(hunt)
    search.gate.verdicts.refusals += trial.gate.verdicts.refusals
    return bool(exhausted)


def _dearest_pattern(problem: Problem, stock: int) -> float:
    penalties = sum(rule.penalty or 0 for rule in problem.policy.rules)
    return problem.tariff(problem.stocks[stock]).rough_base + float(penalties)


def remedies(search: Search) -> Iterator[str]:
    """Each single change with which a plan was found, in words that follow "A plan exists"."""
    for advice, problem, registry in _changes(search):
        if search.control.reason:
            return
        trial = _Trial(search, problem, _REMEDY_WORK, registry)
        trial.search()
        if trial.complete:
            yield advice


def _changes(search: Search) -> Iterator[tuple[str, Problem, Registry | None]]:
    policy = evolve(search.problem.policy, search=evolve(search.problem.policy.search, strategy="auto"))
    problem, demand, limits = evolve(search.problem, policy=policy), search.problem.demand, policy.limits
    if (demand.available != UNLIMITED).any():
        plenty = evolve(demand, available=np.full_like(demand.available, UNLIMITED))
        yield MORE_STOCK, evolve(problem, demand=plenty), None
    for name in ("max_trim", "max_pieces", "max_orders", "min_run", "run_multiple", "max_patterns"):
        absent = 1 if name == "run_multiple" else None
        if getattr(limits, name) != absent:
            changed = evolve(problem, policy=evolve(policy, limits=evolve(limits, **{name: absent})))  # type: ignore[arg-type]
            runs = UNLIMITED if name == "max_patterns" else problem.max_patterns
            yield f"without limits.{name}", evolve(changed, max_patterns=runs), None
    for plugin in dict.fromkeys(refusal.plugin for refusal in search.gate.verdicts.refusals):
        plugins = search.registry.plugins
        if len(others := [each for each in plugins if each.built_in or each.name != plugin]) < len(plugins):
            yield f'without plugin "{plugin}"', problem, Registry(others)
    for rule in policy.rules:
        if rule.penalty is None:
            kept = evolve(policy, rules=tuple(other for other in policy.rules if other is not rule))
            yield f'without rule "{rule.name}" (a `penalty` makes it soft)', evolve(problem, policy=kept), None
    for row in problem.rows:
        rows = tuple(other for other in problem.rows if other is not row)
        yield f'without the limit "{row.name}"', evolve(problem, rows=rows), None
    if policy.costs.freight:
        anywhere = evolve(policy, costs=evolve(policy.costs, freight={}))
        yield "if every site could ship everywhere (add lanes to costs.freight)", evolve(problem, policy=anywhere), None
    if problem.max_trim != UNLIMITED or problem.min_run > 1 or problem.max_patterns != UNLIMITED or search.vetoes:
        spare = evolve(demand, high=2 * demand.high + (0 if problem.kind.continuous else 10 * problem.min_run))
        yield "if more may be made (raise tolerance.over or max_quantity)", evolve(problem, demand=spare), None
