"""Read the runs that `sequence` is given, and refuse what no sequence could mend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from cutwright.basics.errors import InputError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.engine.given_plan import check_belongs, read_given_runs
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs, make_pattern
from cutwright.search.acceptance.verdicts import Verdicts

_MENDED_BY_SEQUENCE = ("sequence", "late", "max_open_orders")
_WAY_OUT = "No sequence mends that: correct the plan or the job, or plan anew with solve --previous."


def runs_to_sequence(problem: Problem, plan: Mapping[str, Any]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A plan's runs, written out in full, as the `locked` and `given` of a solve. Raises InputError."""
    from cutwright.engine.evaluating import locked_count

    check_belongs(problem.job, plan)
    written, faults, verdicts = [], [], Verdicts()
    for run in read_given_runs(problem, plan):
        name = verdicts.identify((run.stock.id, run.layout))
        try:
            if run.miscut:
                raise VerificationError(run.miscut)
            written.append(written_run(problem, Run(make_pattern(problem, run.stock, run.layout, name), run.count)))
        except VerificationError as fault:
            faults.append(Fault(f"run {run.number}: {fault}. {_WAY_OUT}", "invalid", f"runs[{run.number - 1}]"))
    if faults:
        raise InputError(*faults)
    locked = locked_count(plan)
    return written[:locked], written[locked:]


def written_run(problem: Problem, run: Run) -> dict[str, Any]:
    pattern = run.pattern
    amount = {"length": problem.number(run.count)} if problem.kind.continuous else {"count": run.count}
    layout = pattern.layout.to_dict(problem, problem.stock(pattern.stock))
    return {"pattern": pattern.id, "stock": pattern.stock, **amount, **layout}


def check_given(problem: Problem, runs: Sequence[Run]) -> None:
    """Raise InputError if the runs break a limit in whatever sequence."""
    faults: list[Fault] = []

    def breach(code: str, path: str, sentence: str) -> None:
        if code not in _MENDED_BY_SEQUENCE:
            faults.append(Fault(f"the plan is not valid: {sentence}. {_WAY_OUT}", code, path))

    check_runs(problem, runs, breach=breach)
    if faults:
        raise InputError(*faults)
