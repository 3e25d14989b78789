"""Search a restated problem in place of a context's own."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from cutwright.exchange.context import Context
from cutwright.problem.problem import Problem
from cutwright.search.parts.side_by_side import solve_in_parts
from cutwright.search.repair.completing import Completion
from cutwright.search.search import Search
from cutwright.search.vetoes.watch import under_vetoes


class _Proxy(Completion):
    """It takes the outer search's turns, and ends when that is finished."""

    def __init__(self, outer: Search, problem: Problem, work: float) -> None:
        super().__init__(outer, problem, work)
        self._began = outer.work

    @property
    def work(self) -> int:
        return self.outer.work - self._began

    def check(self) -> None:
        with self.outer.phase(self.phase_name):
            self.outer.check()
        super().check()


def search_instead(
    context: Context,
    problem: Problem,
    strategy: Callable[[Context], None],
    *,
    work: float = math.inf,
    proves: bool = False,
) -> None:
    """Run a strategy on another problem of the same stocks and orders, and submit its plans to the context. Checks.

    Say that it `proves` only if the two have the same plans, at costs that differ by a constant: its bounds then hold.
    """
    assert isinstance(context, Search)
    proxy, offset = _Proxy(context, problem, work), list[Fraction]()

    def pass_bound() -> None:
        if proves and offset and proxy.incumbent.bound is not None and not proxy.incumbent.refuted:
            context.prove(proxy.incumbent.bound + offset[0])

    def pass_plan() -> None:
        with context.essential():
            if (runs := proxy.runs_in(context)) is not None:
                offset[:] = [context.cost_of(runs) - proxy.cost_of(proxy.best or ())]
                context.submit(runs)
        pass_bound()

    proxy.incumbent.on_bound = pass_bound
    proxy.search(lambda inner: solve_in_parts(inner, under_vetoes(strategy)), pass_plan)
