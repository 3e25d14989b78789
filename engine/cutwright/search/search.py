"""One search for one problem: it puts the parts together, and is the `Context` that plugins see."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from cutwright.audit.trail import Trail
from cutwright.basics.arrays import Floats, Ints
from cutwright.exchange.context import Context
from cutwright.exchange.pricing import Priced
from cutwright.exchange.rounding import Relaxation
from cutwright.exchange.stopping import Progress
from cutwright.kernels.budget import Budget
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem
from cutwright.registry.registry import Registry
from cutwright.rules.rule import Rule
from cutwright.search.acceptance.arrangements import admit_any
from cutwright.search.acceptance.gate import Gate
from cutwright.search.acceptance.verdicts import Verdicts
from cutwright.search.incumbent import Incumbent
from cutwright.search.master.generation import Master
from cutwright.search.pricing.asking import Pricing
from cutwright.search.rounding.asking import cheapest_rounding
from cutwright.search.stopping.control import WORK_PER_EFFORT, Control
from cutwright.search.submission import Submissions

T = TypeVar("T")
RESERVED_EVENTS = frozenset(
    {
        "solve_started",
        "pattern_accepted",
        "pattern_rejected",
        "run_committed",
        "solve_finished",
        "solve_failed",
        "rule_applied",
        "refusals_summed",
        "trail_signed",
        "trail_stamped",
    }
)


class Search(Context):
    """`Context` describes what plugins may use. The other members are for the engine alone."""

    def __init__(
        self, problem: Problem, registry: Registry, control: Control, trail: Trail, verdicts: Verdicts | None = None
    ) -> None:
        super().__init__(problem)
        self.registry, self.control, self.trail = registry, control, trail
        self.incumbent = Incumbent(problem)
        self.gate = Gate(self, registry["accept_pattern"], control, trail, verdicts or Verdicts())
        self.pricing = Pricing(self, registry["price_patterns"], self.gate)
        self.submissions = Submissions(self, registry["arrange_runs"], control, self.gate, self.incumbent)
        self.watchers: list[Callable[[], None]] = []
        """Called at each check outside an essential block."""

    @property
    def pool(self) -> Sequence[Pattern]:
        return self.gate.pool

    @property
    def best(self) -> Sequence[Run] | None:
        return self.incumbent.runs

    @property
    def best_cost(self) -> float:
        return math.inf if self.incumbent.objective is None else float(self.incumbent.objective)

    @property
    def bound(self) -> float:
        bound = self.incumbent.bound
        return -math.inf if bound is None else float(bound)

    @property
    def cutoff(self) -> float:
        step = float(self.incumbent.steps.whole)
        return self.best_cost - 0.99 * step if step else self.best_cost

    @property
    def least_changes(self) -> float:
        return float(self.incumbent.steps.least_changes)

    @property
    def work(self) -> int:
        return self.control.work

    @cached_property
    def vetoes(self) -> bool:
        return (
            any(not judge.built_in for judge in self.registry["accept_pattern"])
            or any(type(rule).broken is not Rule.broken for rule in self.problem.policy.rules)
            or any(term.per_pattern for term in self.problem.terms)
        )

    @cached_property
    def customised(self) -> bool:
        hooks = ("price_patterns", "accept_pattern", "round_solution")
        return any(not implementation.built_in for hook in hooks for implementation in self.registry[hook])

    @cached_property
    def site_proposes(self) -> bool:
        return any(not each.built_in for hook in ("price_patterns", "round_solution") for each in self.registry[hook])

    @property
    def wary(self) -> bool:
        return bool(self.gate.vetoed) or any(term.per_pattern for term in self.problem.terms)

    def admit_any(self, stock: ScaledStock, layout: Layout) -> Pattern | None:
        return admit_any(self, self.gate, stock, layout)

    def admit(self, stock: ScaledStock, layout: Layout) -> Pattern | None:
        return self.gate.admit(stock, layout)

    def refused(self, stock: ScaledStock) -> Sequence[Mapping[str, int]]:
        return self.gate.refused_on(stock)

    def judge_by(self, prices: Floats) -> None:
        self.gate.judge_by(prices)

    def prove(self, bound: float | Fraction, *, before_changes: bool = False, prices: Floats | None = None) -> None:
        if math.isfinite(bound):
            self.incumbent.prove(_plain(bound), before_changes=before_changes, duals=prices)

    def state_prices(self, prices: Floats, stock_prices: Floats) -> None:
        self.incumbent.shadow = prices, stock_prices

    def could_improve(self, bound: float | Fraction, *, before_changes: bool = False) -> bool:
        if self.incumbent.objective is None or not math.isfinite(bound):
            return bound < math.inf
        return self.incumbent.could_improve(_plain(bound), before_changes=before_changes)

    def check(self) -> None:
        self.control.check(self.progress())
        self.call_watchers()

    def call_watchers(self) -> None:
        if not self.control.essential:
            for watcher in self.watchers:
                watcher()

    def spend(self, work: float) -> None:
        self.control.work += int(work)
        self.check()

    def run_all(self, tasks: Sequence[Callable[[Budget], T]], work: float, *, essential: bool = False) -> list[T]:
        if essential:
            with self.essential():
                return self.run_all(tasks, work)
        self.check()
        return self.control.run_all(tasks, work)

    def call_solver(self, solve: Callable[[float], tuple[T, float]], interrupt: Callable[[], object]) -> T:
        self.check()
        return self.control.call_solver(solve, interrupt)

    @contextmanager
    def essential(self) -> Iterator[None]:
        before, self.control.essential = self.control.essential, True
        try:
            yield
        finally:
            self.control.essential = before

    def note(self, event: str, /, **fields: Any) -> None:
        if event in RESERVED_EVENTS:
            raise ValueError(f'only the engine writes "{event}" to the trail')
        self.trail.write(event, **{"phase": self.phase_name, **fields})

    @cached_property
    def master(self) -> Master:
        return Master(self, self.pricing, self.control, self.gate, self.incumbent)

    def price(
        self,
        stock: ScaledStock,
        values: Floats,
        caps: Ints,
        *,
        floor: float = -math.inf,
        limit: int = 1,
        thorough: bool = False,
    ) -> Priced:
        values = np.asarray(values, float)
        self.judge_by(values)
        return self.pricing.price(stock, values, caps, floor, limit, thorough)

    def round(self, relaxation: Relaxation, fixed: Sequence[Run] = ()) -> Sequence[Run] | None:
        return cheapest_rounding(self, self.registry["round_solution"], self.gate, self.submissions, relaxation, fixed)

    def submit(self, runs: Sequence[Run]) -> bool:
        plan = self.submissions.judge(runs)
        return plan is not None and self.incumbent.offer(plan[1], plan[0])

    def progress(self) -> Progress:
        best, bound, control = self.incumbent.objective, self.incumbent.bound, self.control
        offset = self.incumbent.offset
        return Progress(
            control.clock.elapsed,
            control.work / WORK_PER_EFFORT,
            None if best is None else float(best + offset if offset else best),
            None if bound is None else float(bound + offset if offset else bound),
            len(self.gate.verdicts.accepted),
            self.phase_name,
        )


def _plain(number: float | Fraction) -> float | Fraction:
    return Fraction(int(number)) if isinstance(number, int | np.integer) else number
