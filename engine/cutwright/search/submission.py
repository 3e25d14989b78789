"""Take a candidate plan: verify it, put it in sequence, let plugins arrange it, and cost it."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from cutwright.basics.errors import VerificationError
from cutwright.exchange.context import Context
from cutwright.problem.costing import plan_cost
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem
from cutwright.problem.schedule import SCHEDULE_TERMS
from cutwright.problem.validity import check_runs
from cutwright.registry.calls import Implementation, brief
from cutwright.search.acceptance.gate import Gate
from cutwright.search.incumbent import Incumbent, merged
from cutwright.search.schedule.sequencer import Sequencer, sequence_matters
from cutwright.search.stopping.control import Control

_WORK_PER_RUN = 30_000


class Submissions:
    def __init__(
        self, context: Context, arrangers: Sequence[Implementation], control: Control, gate: Gate, incumbent: Incumbent
    ) -> None:
        self._context, self._arrangers, self._control, self._gate = context, arrangers, control, gate
        self.incumbent = incumbent

    @cached_property
    def sequencer(self) -> Sequencer:
        return Sequencer(self._context)

    def judge(self, given: Sequence[Run]) -> tuple[Fraction, Sequence[Run]] | None:
        """The plan's objective and its runs as arranged, or None if it is not valid."""
        problem, incumbent = self._context.problem, self.incumbent
        runs = self._tidied(given)
        fault = self._fault(runs)
        if arranged_already := bool(fault and problem.schedule.steers):
            fault = self._fault(runs := self._tidied(self.sequencer.arrange(runs)))
        if fault:
            self._context.note("plan_rejected", proposer=self._gate.proposer, reason=fault)
            return None
        cost = plan_cost(problem, runs)
        total = sum(cost.values(), Fraction(0))
        value = problem.kind.objective(problem, runs, total)
        sequenced = [
            "slitter_change",
            *SCHEDULE_TERMS,
            *(term.name for term in problem.terms if term.per_change or term.per_plan),
        ]
        at_stake = sum(cost.get(name, 0) for name in sequenced)
        best = incumbent.objective
        promising = bool(at_stake) and (best is None or value - at_stake < best)
        # A corrugator's knives stay where they are set, so its line-ups are sequenced even where moves cost nothing.
        lined_up = problem.kind.name == "corrugator" and (best is None or value <= best)
        if not arranged_already and (lined_up or (promising and sequence_matters(problem))):
            ordered = self._tidied(self.sequencer.arrange(runs))
            if not self._fault(ordered) and (new := self._context.cost_of(ordered)) <= value:
                runs, value = ordered, new
        if promising:
            for arranger in self._arrangers:
                with self._gate.on_behalf_of(arranger.guard), self._context.essential():
                    offered = arranger(runs=tuple(runs), context=self._context)
                    arranged = None if offered is None else self._valid(offered)
                if arranged is not None and (new := self._context.cost_of(arranged)) <= value:
                    runs, value = arranged, new
        return value, runs

    def _valid(self, given: Sequence[Run]) -> list[Run] | None:
        runs = self._tidied(given)
        if fault := self._fault(runs):
            self._context.note("plan_rejected", proposer=self._gate.proposer, reason=fault)
        return None if fault else runs

    def _tidied(self, given: Sequence[Run]) -> list[Run]:
        """Anything but a list of runs is the plugin's fault."""
        for run in given:
            if not (isinstance(run, Run) and isinstance(run.pattern, Pattern)):
                raise TypeError(f"a plan is a list of Run(pattern, count), but holds {brief(run)}")
            if not isinstance(run.count, numbers.Integral) or run.count < 0:
                raise TypeError(f"a run's count must be a whole number, and not negative, but is {brief(run.count)}")
        self._control.work += 100_000 + _WORK_PER_RUN * len(given)
        problem, runs = self._context.problem, [Run(run.pattern, int(run.count)) for run in given]
        return _adjacent_merged(problem, runs) if problem.schedule.steers else merged(problem, runs)

    def _fault(self, runs: Sequence[Run]) -> str | None:
        """Why the runs are no valid plan."""
        try:
            for run in runs:
                if not self._gate.verdicts.holds(run.pattern):
                    raise VerificationError(
                        f"pattern {run.pattern.id} was not accepted: get patterns from Context.admit"
                    )
            check_runs(self._context.problem, runs)
        except VerificationError as fault:
            return str(fault)
        return None


def _adjacent_merged(problem: Problem, runs: Sequence[Run]) -> list[Run]:
    """Where time counts, a pattern may be worth cutting twice. Only runs that follow each other are joined."""
    joined: list[Run] = []
    last: dict[str | None, int] = {}
    for run in filter(lambda run: run.count, runs):
        machine = problem.stock(run.pattern.stock).machine
        if machine in last and joined[last[machine]].pattern is run.pattern and not problem.kind.continuous:
            joined[last[machine]] = Run(run.pattern, joined[last[machine]].count + run.count)
        else:
            last[machine] = len(joined)
            joined.append(run)
    return joined
