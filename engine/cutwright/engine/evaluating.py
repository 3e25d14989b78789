"""Cost runs as they are given, and list all that they break. Nothing is searched for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from attrs import evolve

from cutwright.audit.document import Outcome, plan_document
from cutwright.audit.verify import whole_objective
from cutwright.basics.errors import InputError, VerificationError
from cutwright.basics.faults import Fault, ProblemDict, problem_of
from cutwright.engine.given_plan import GivenRun, check_belongs, read_given_runs
from cutwright.engine.vetoes import idle_search
from cutwright.exchange.acceptance import Rejection
from cutwright.model.doubts import doubt_warnings
from cutwright.model.plan import Plan
from cutwright.policy.sections import Policy
from cutwright.preparation.prepared import Prepared
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs, judge_layout
from cutwright.registry.registry import Registry
from cutwright.search.acceptance.verdicts import Verdicts
from cutwright.search.previous.changes import charging_changes

EVALUATED = "evaluated"


def evaluate_prepared(prepared: Prepared, plan: Mapping[str, Any], notes: Sequence[str] = ()) -> Plan:
    """The plan of these runs, with its `breaches`. `notes` join its warnings. Raises InputError or PluginError."""
    check_belongs(prepared.problem.job, plan)
    try:
        problem = charging_changes(prepared.problem, plan.get("previous"))
    except VerificationError as fault:
        raise InputError(Fault(f"{fault}. Correct it, or take it out.", "invalid", "previous")) from None
    given, locked = read_given_runs(problem, plan), locked_count(plan)
    breaches = _Breaches(given)
    sound = [breaches.check_layout(problem, run) for run in given]
    costed, warnings = problem, [*notes, *problem.policy.warnings]
    warnings += doubt_warnings(problem.job.doubts, [run.layout.counts() for run in given])
    if not all(sound) and problem.kind.name == "sheet" and problem.policy.sheet.cuts == "guillotine":
        costed = evolve(problem, policy=_without_saw(problem.policy))
        warnings.append("A sheet cannot be cut as it is laid out, so the plan lists no cuts, and charges for none.")
    names = Verdicts()
    runs = [
        Run(
            judge_layout(costed, run.stock, run.layout, names.identify((run.stock.id, run.layout)), breaches.of(run)),
            run.count,
        )
        for run in given
    ]
    # A plugin is promised a pattern that can be cut, and history is past refusing.
    asked = [(given[at], runs[at]) for at in range(locked, len(runs)) if sound[at]]
    breaches.ask_vetoes(problem, prepared.registry, asked)
    breaches.check_plan(costed, runs, locked)
    document = runs_document(costed, runs, locked, warnings)
    document.update(policy=problem.policy.to_dict(), breaches=breaches.records())
    if document["breaches"]:
        document["status"] = "invalid"
    if problem is not prepared.problem:
        document["previous"] = [{"stock": each["stock"], "counts": dict(each["counts"])} for each in plan["previous"]]
    return Plan(problem.job, document)


def _without_saw(policy: Policy) -> Policy:
    """The policy without all that needs a list of cuts."""
    sheet = evolve(policy.sheet, cuts="free", min_waste=None, max_crosscut=None, min_strip=None, max_strip=None)
    return evolve(policy, sheet=sheet, costs=evolve(policy.costs, cycle=None, cut=None, cut_length=None))


def locked_count(plan: Mapping[str, Any]) -> int:
    """How many of a plan's first runs are history. Raises InputError."""
    count = plan.get("locked_runs") or 0
    if type(count) is not int or not 0 <= count <= len(plan["runs"]):
        sentence = f"locked_runs must be a number of the plan's first runs, from 0 to {len(plan['runs'])}."
        raise InputError(Fault(sentence, "invalid", "locked_runs"))
    return count


def runs_document(problem: Problem, runs: Sequence[Run], locked: int, warnings: Sequence[str]) -> dict[str, Any]:
    """All of a plan that follows from its runs alone."""
    rest = problem.after(runs[:locked]) if locked else problem
    value = Fraction(whole_objective(problem, rest, runs[:locked], runs[locked:]))
    outcome = Outcome(
        runs=runs, locked=locked, objective=value, bound=None, stop_reason=EVALUATED, effort=0, warnings=warnings
    )
    return plan_document(problem, outcome)


class _Breaches:
    def __init__(self, given: Sequence[GivenRun]) -> None:
        self._given = given
        self._found: list[tuple[int, Fault]] = []

    def records(self) -> list[ProblemDict]:
        """Those of each run in turn, and then those of the whole plan."""
        return [problem_of(fault) for _, fault in sorted(dict.fromkeys(self._found), key=lambda found: found[0])]

    def of(self, run: GivenRun) -> Callable[[str, str, str], None]:
        def breach(code: str, key: str, sentence: str) -> None:
            self._add(run.number, run.at.place, code, run.at.address_of(key), f"run {run.number}: {sentence}")

        return breach

    def check_layout(self, problem: Problem, run: GivenRun) -> bool:
        try:
            run.layout.check(problem, run.stock)
        except VerificationError as fault:
            self.of(run)("layout", "", str(fault))
            return False
        if run.miscut:
            self.of(run)("cuts", "cuts", f"{run.miscut}. Take its cuts out, and they are worked out anew")
        return True

    def ask_vetoes(self, problem: Problem, registry: Registry, runs: Sequence[tuple[GivenRun, Run]]) -> None:
        context = idle_search(problem, registry)
        for given, run in runs:
            for judge in (judge for judge in registry["accept_pattern"] if not judge.built_in):
                rejection = judge.answer(Rejection, pattern=run.pattern, context=context)
                if rejection and rejection.final:
                    self.of(given)("veto", "", f'plugin "{judge.guard.plugin}" refuses it: {rejection.reason}')

    def check_plan(self, problem: Problem, runs: Sequence[Run], locked: int) -> None:
        def breach(code: str, path: str, sentence: str) -> None:
            name, _, rest = path.partition("[")
            index = int(rest.partition("]")[0] or 0)
            if name == "runs" and rest:
                run = self._given[locked + index]
                sentence = sentence.replace(f"run {index + 1}", f"run {run.number}", 1)
                self._add(run.number, run.at.place, code, run.at.address + rest.partition("]")[2], sentence)
            else:
                self._add(len(runs) + 1, "", code, path, sentence)

        check_runs(problem.after(runs[:locked]) if locked else problem, runs[locked:], breach=breach)

    def _add(self, rank: int, place: str, code: str, path: str, sentence: str) -> None:
        sentence = sentence if sentence.endswith((".", "?", "!")) else f"{sentence}."
        self._found.append((rank, Fault(f"{place}: {sentence}" if place else sentence, code, path)))
