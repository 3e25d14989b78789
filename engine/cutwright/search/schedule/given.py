"""Put the runs of a given plan in their cheapest sequence, and change nothing else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from cutwright.basics.errors import InputError, NoPlanError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs
from cutwright.search.schedule.refusals import no_sequence
from cutwright.search.schedule.sequencer import in_production_order
from cutwright.search.search import Search


def put_in_sequence(search: Search, given: Sequence[Run], first: int = 1) -> None:
    """`first` is the number of the first given run in its plan. Raises InputError if a plugin refuses one. Checks."""
    problem, sequencer = search.problem, search.submissions.sequencer

    def offer(runs: Sequence[Run]) -> None:
        search.memory[NoPlanError] = lambda reason: no_sequence(problem, runs, reason)
        try:
            check_runs(problem, runs)
        except VerificationError:
            return
        search.incumbent.offer(runs)

    with search.phase("sequence"):
        with search.essential():
            runs = [_admitted(search, run, number) for number, run in enumerate(given, first)]
            offer(in_production_order(problem, runs))
            if search.best is None and problem.kind.continuous:
                runs = _chained(problem, runs)
            offer(runs := sequencer.arrange(runs))
        for better in sequencer.improvements(runs) if len(runs) > 1 else ():
            offer(better)


def _admitted(search: Search, run: Run, number: int) -> Run:
    pattern = search.admit(search.problem.stock(run.pattern.stock), run.pattern.layout)
    if pattern is None:
        why = "".join(f' by plugin "{r.plugin}": {r.reason}' for r in search.gate.verdicts.refusals[-1:])
        sentence = f"run {number} is refused{why}. No sequence mends that: change the run, or plan anew with solve."
        raise InputError(Fault(sentence, "veto", f"runs[{number - 1}]"))
    return Run(pattern, run.count)


def _chained(problem: Problem, runs: Sequence[Run]) -> list[Run]:
    """A corrugator's runs by mount, each followed where it can be by one that goes on with its orders."""
    makers: defaultdict[str, set[int]] = defaultdict(set)
    for at, run in enumerate(runs):
        for order in run.pattern.counts:
            makers[order].add(at)
    turns = {mount: at for at, mount in enumerate(dict.fromkeys(map(problem.mount, runs)))}
    left, line = set(range(len(runs))), list[Run]()

    def reach(at: int) -> tuple[int, int, int]:
        """The run that leaves fewest orders open is the end of a chain."""
        return turns[problem.mount(runs[at])], sum(len(makers[o] & left) > 1 for o in runs[at].pattern.counts), at

    while left:
        going_on = [own for order in line[-1].pattern.counts if (own := makers[order] & left)] if line else []
        at = min(set.intersection(*going_on) or going_on[0] if going_on else left, key=reach)
        left.remove(at)
        line.append(runs[at])
    return line
