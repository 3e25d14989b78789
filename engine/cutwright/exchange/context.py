"""What a strategy or a hook can do during a solve. `search/search.py` implements it."""

from __future__ import annotations

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from typing import Any, Protocol, TypeVar

from attrs import field, frozen

from cutwright.basics.arrays import Floats, Ints
from cutwright.exchange.pricing import Priced
from cutwright.exchange.rounding import Relaxation
from cutwright.kernels.budget import Budget
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.costing import objective
from cutwright.problem.demand import Demand
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem

T = TypeVar("T")


class MasterLp(Protocol):
    """`cutwright.sdk.Master`, which describes the arguments."""

    def solve(
        self,
        demand: Demand | None = None,
        *,
        fixed: Sequence[Run] = (),
        caps: Ints | None = None,
        least: Ints | None = None,
        swaps: Sequence[tuple[int, int]] = (),
        cutoff: float = math.inf,
        rounds: float = math.inf,
        thorough: bool | None = None,
    ) -> Relaxation: ...


class Context(ABC):
    """One search for one problem. Use it only from the thread that called the hook.

    A search that takes time only through `run`, `call_solver` and `spend`, and chance only from `random`, can be
    replayed. Any method that checks may end the search by raising, which a plugin must let pass.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.random = random.Random(problem.policy.search.seed)
        self.phase_name = "start"
        self.attempt = 0
        """How many times `round` has been called before."""
        self.memory: dict[object, Any] = {}
        """For a plugin to keep things in during this search, under a key of its own."""

    @property
    def strategy(self) -> str:
        return self.problem.policy.search.strategy

    @property
    def threads(self) -> int:
        return self.problem.policy.search.threads

    @property
    @abstractmethod
    def pool(self) -> Sequence[Pattern]:
        """The accepted patterns, oldest first."""

    @property
    @abstractmethod
    def best(self) -> Sequence[Run] | None:
        """The best plan's runs."""

    @property
    @abstractmethod
    def best_cost(self) -> float:
        """The best plan's objective, or inf."""

    @property
    @abstractmethod
    def bound(self) -> float:
        """The best bound on the objective, or -inf."""

    @property
    @abstractmethod
    def cutoff(self) -> float:
        """The most that a plan can cost and still be cheaper than the best, or inf."""

    @property
    @abstractmethod
    def least_changes(self) -> float:
        """What any plan pays at least for pattern, slitter and stock changes."""

    @property
    @abstractmethod
    def work(self) -> int:
        """The work done so far."""

    @property
    @abstractmethod
    def vetoes(self) -> bool:
        """Whether a pattern may be refused or charged for a reason that pricing cannot see."""

    @property
    @abstractmethod
    def wary(self) -> bool:
        """Whether that has happened in this search, or a plugin charges by the pattern. If not, go at full speed."""

    @property
    @abstractmethod
    def customised(self) -> bool:
        """Whether a site plugin prices, judges or rounds patterns."""

    @property
    @abstractmethod
    def site_proposes(self) -> bool:
        """Whether a site plugin prices or rounds. A search that needs neither hook must then ask them first."""

    @property
    @abstractmethod
    def master(self) -> MasterLp:
        """The master LP that `relax` solves."""

    @abstractmethod
    def admit(self, stock: ScaledStock, layout: Layout) -> Pattern | None:
        """Take a layout through the gate. None if a limit, a hard rule or a plugin refuses it.

        It may end the search, but only if a site's veto is being asked well after the time limit.
        """

    @abstractmethod
    def admit_any(self, stock: ScaledStock, layout: Layout) -> Pattern | None:
        """Like `admit`, but if the layout is refused, try a few other arrangements of the same pieces."""

    @abstractmethod
    def refused(self, stock: ScaledStock) -> Sequence[Mapping[str, int]]:
        """The counts of the patterns that were refused for good on this stock."""

    @abstractmethod
    def judge_by(self, prices: Floats) -> None:
        """Have the trail record these prices, by order index, with the patterns to come. `price` does it itself."""

    @abstractmethod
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
        """Ask `price_patterns`, as PricingRequest describes, and admit what comes back. Checks."""

    def relax(self, demand: Demand | None = None) -> Relaxation:
        """Solve the master LP by column generation. For the problem's own demand, this proves its bound. Checks."""
        return self.master.solve(demand)

    @abstractmethod
    def round(self, relaxation: Relaxation, fixed: Sequence[Run] = ()) -> Sequence[Run] | None:
        """Submit every plan that `round_solution` makes, after the `fixed` runs. Return the cheapest valid one."""

    @abstractmethod
    def submit(self, runs: Sequence[Run]) -> bool:
        """Offer a plan. True if it is valid and the best so far. An invalid one is noted in the trail."""

    def cost_of(self, runs: Sequence[Run]) -> Fraction:
        """The exact objective of these runs in this sequence."""
        return objective(self.problem, runs)

    @abstractmethod
    def prove(self, bound: float | Fraction, *, before_changes: bool = False, prices: Floats | None = None) -> None:
        """Record a bound on the objective of every plan, which is rounded up to a cost that a plan could have.

        With `before_changes` it leaves out pattern, slitter and stock changes, and the least of those are added.
        If it follows from dual `prices` alone, by order index, give them: a linear plan then carries the proof.
        """

    @abstractmethod
    def state_prices(self, prices: Floats, stock_prices: Floats) -> None:
        """Give the plan its shadow prices, as in `Relaxation`, from an LP of your own. `relax` does it itself."""

    @abstractmethod
    def could_improve(self, bound: float | Fraction, *, before_changes: bool = False) -> bool:
        """Whether a plan that costs at least `bound`, as in `prove`, could be cheaper than the best."""

    @abstractmethod
    def check(self) -> None:
        """Ask `should_stop`, and end the search if there is a reason."""

    @abstractmethod
    def spend(self, work: float) -> None:
        """Count work that was done in Python, about one unit a nanosecond. Checks."""

    def run(self, task: Callable[[Budget], T], work: float, *, essential: bool = False) -> T:
        """Run a kernel on a budget of `work`, which the clock may cut short. Checks first."""
        return self.run_all([task], work, essential=essential)[0]

    @abstractmethod
    def run_all(self, tasks: Sequence[Callable[[Budget], T]], work: float, *, essential: bool = False) -> list[T]:
        """Like `run`, on `threads` threads. Each task has a budget of `work`, and must not use this context."""

    @abstractmethod
    def call_solver(self, solve: Callable[[float], tuple[T, float]], interrupt: Callable[[], object]) -> T:
        """Run a solver that has a repeatable limit of its own. Checks first.

        `solve` gets the seconds left, and returns its outcome as plain JSON data (lists, not tuples) and the work
        done. `interrupt` may be called from another thread. An outcome that was cut short is kept in the trail.
        With an outcome of None there is nothing to keep, so being cut short ends the search at the next check.
        """

    @abstractmethod
    def essential(self) -> AbstractContextManager[None]:
        """A block that nothing can end: for the first plan, and for finishing one. Keep it short."""

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """A block in which `phase_name` is this, in the trail and for `accept_pattern`."""
        before, self.phase_name = self.phase_name, name
        try:
            yield
        finally:
            self.phase_name = before

    @abstractmethod
    def note(self, event: str, /, **fields: Any) -> None:
        """Write a line of your own to the trail."""


@frozen
class Strategy:
    """A value of `search.strategy` for one kind of job. `run` submits plans to the context until done or stopped."""

    name: str
    kind: str
    run: Callable[[Context], None]
    summary: str = field(default="", kw_only=True)
