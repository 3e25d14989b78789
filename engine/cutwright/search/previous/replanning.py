"""The course of a search that starts from a previous plan.

Without pinned runs, each part of the job is mended and then searched as ever. With them, that is done to what is left
beside them, and each better plan of that is joined to them. The bound is always one over all plans of the job.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from cutwright.basics.errors import InputError, NoPlanError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs
from cutwright.search.inner import Procedure
from cutwright.search.previous.changes import mix_of
from cutwright.search.previous.mending import Mender
from cutwright.search.previous.pins import join, offer_as_it_stands, ways_to_keep
from cutwright.search.previous.plan import OldRun, admitted, revived
from cutwright.search.previous.stretching import stretched
from cutwright.search.repair.completing import Completion, beside
from cutwright.search.search import Search
from cutwright.search.stopping.control import WORK_PER_EFFORT, Stopped

_MENDING_SHARE, _BOUNDING_SHARE, _TRYING_SHARE = 0.5, 0.1, 0.3
_MOST_BOUNDING, _MOST_TRYING = 5e8, 3e8


class Replanning:
    """`solve(search, procedure)` is how a whole problem is searched, and `strategy` is the policy's."""

    def __init__(
        self, search: Search, old: Sequence[OldRun], solve: Callable[[Search, Procedure], None], strategy: Procedure
    ) -> None:
        self._search, self._old, self._solve, self._strategy = search, old, solve, strategy
        limits = search.problem.policy.search
        self._budget = float(min(limits.time_limit, limits.effort or math.inf)) * WORK_PER_EFFORT
        """About the work that the solve has time for. The clock may not be asked, or a replay would differ."""
        self._mixes = {(run.stock, frozenset(run.layout.counts().items())) for run in old}
        self.pinned: list[Run] = []

    def run(self, procedure: Procedure) -> None:
        """`procedure` is the strategy as the solve itself runs it. Raises InputError if a pinned run is refused."""
        search = self._search
        with search.phase("previous plan"), search.essential():
            proposer, search.gate.proposer = search.gate.proposer, "caller"
            runs = [run for old in self._old if (run := self._pin(old) if old.pinned else revived(search, old))]
            search.gate.proposer = proposer
            search.note("previous_plan", runs=len(self._old), usable=len(runs), pinned=len(self.pinned))
            offer_as_it_stands(search, runs)
        if self.pinned:
            self._around_pins(runs)
        else:
            self._start_from(search, runs, procedure, self._budget)

    def places_in(self, runs: Sequence[Run]) -> list[int]:
        """Where the pinned runs stand in a plan of this search, from 0."""
        return [at for at, run in enumerate(runs) if any(run is pin for pin in self.pinned)]

    def settles(self, run: Run) -> bool:
        """Whether the run is to be left as it is, if a change would save nothing."""
        return mix_of(run.pattern) in self._mixes

    def error(self) -> NoPlanError | None:
        """For a search that ends without a plan, if pinned runs may be the cause."""
        if not self.pinned:
            return None
        return NoPlanError(
            "no plan was found that keeps the pinned runs, but one may exist. Pin fewer, or raise search.time_limit."
        )

    def _pin(self, old: OldRun) -> Run:
        search = self._search
        if (pattern := admitted(search, search.problem.stock(old.stock), old.layout)) is None:
            why = "".join(f' by plugin "{r.plugin}": {r.reason}' for r in search.gate.verdicts.refusals[-1:])
            sentence = f"pinned: run {old.number} of the previous plan is refused{why}. Leave it unpinned."
            raise InputError(Fault(sentence, "veto", f"previous.runs[{old.number - 1}]"))
        self.pinned.append(Run(pattern, old.count))
        return self.pinned[-1]

    def _plain(self, search: Search) -> None:
        self._solve(search, self._strategy)

    def _start_from(self, whole: Search, runs: Sequence[Run], procedure: Procedure, budget: float) -> None:
        """`runs` have passed the gate of `whole`."""
        accepted = list(whole.pool)

        def mend_and_search(search: Search) -> None:
            orders, stocks = ({each.id for each in part} for part in (search.problem.orders, search.problem.stocks))
            own = {p for p in accepted if p.stock in stocks and orders.issuperset(p.counts)}
            held = set(search.pool)
            search.gate.pool += [p for p in accepted if p in own and p not in held]  # or a part's LP would lack them
            old = [run for run in runs if run.pattern in own]
            mender = Mender(search, old, self._plain)
            with suppress(Stopped):  # the strategy makes its first plan even then, and ends at its next check
                if not offer_as_it_stands(search, old):
                    mender.mend()
                mender.improve(_MENDING_SHARE * budget * len(orders) / len(whole.problem.orders))
            procedure(search)
            mender.improve()

        self._solve(whole, mend_and_search)

    def _around_pins(self, runs: Sequence[Run]) -> None:
        search, problem = self._search, self._search.problem
        with search.phase("mending"):
            runs = stretched(search, runs, self.pinned)
        ways = [way for way in ways_to_keep(problem, runs, self.pinned) if _may_begin(problem, way[0])]
        trial = min(_MOST_TRYING, _TRYING_SHARE * self._budget / max(len(ways), 1))
        chosen, best = next(iter(ways), None), math.inf
        for way in ways:
            cost = self._complete(runs, *way, trial)
            if cost < best:
                chosen, best = way, cost
        unpinned = Completion(search, problem, min(_MOST_BOUNDING, _BOUNDING_SHARE * self._budget))
        unpinned.search(self._plain)
        if unpinned.incumbent.proved is not None and not unpinned.incumbent.refuted:
            search.prove(unpinned.incumbent.proved)
        search.check()
        if chosen:
            self._complete(runs, *chosen, math.inf)

    def _complete(self, old: Sequence[Run], kept: Sequence[Run], first: bool, work: float) -> float:
        """Plan the rest, from the other previous runs. Returns the cost of the rest's best plan with the kept runs."""
        search, problem = self._search, self._search.problem
        rest = Completion(search, problem.after(kept) if first else beside(problem, kept), work, recorded=True)
        least = math.inf

        def improved() -> None:
            nonlocal least
            with search.essential():
                if (new := rest.runs_in(search)) is not None:
                    least = min(least, join(search, self.pinned, kept, new))

        def from_previous(inner: Search) -> None:
            others = (run for run in old if not any(run is each for each in kept))
            with inner.phase("previous plan"), inner.essential():
                found = [(inner.admit(inner.problem.stock(r.pattern.stock), r.pattern.layout), r.count) for r in others]
            runs = [Run(pattern, count) for pattern, count in found if pattern]
            self._start_from(inner, runs, self._strategy, min(work, self._budget))

        rest.search(from_previous, improved)
        return least


def _may_begin(problem: Problem, runs: Sequence[Run]) -> bool:
    """Whether the runs keep within the job's amounts. Their sequence is not yet settled."""

    def breach(code: str, path: str, sentence: str) -> None:
        if code in OVERDRAWN:
            raise VerificationError(sentence)

    try:
        check_runs(problem, runs, complete=False, breach=breach)
    except VerificationError:
        return False
    return True


OVERDRAWN = frozenset({"max_patterns", "min_run", "run_multiple", "too_many", "available", "runs_at_most"})
"""The breaches of some runs that no further run can make good."""
