"""Read the previous plan and the pins of a solve, and refuse what cannot be kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from attrs import evolve, frozen

from cutwright.basics.errors import InputError, VerificationError
from cutwright.basics.faults import Fault
from cutwright.engine.given_plan import check_belongs, read_given_runs
from cutwright.fields.forms import json_data
from cutwright.fields.source import Faults, Refusal, listed, place_of
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs, make_pattern
from cutwright.registry.calls import brief
from cutwright.search.previous.changes import entry_of
from cutwright.search.previous.plan import OldRun
from cutwright.search.previous.replanning import OVERDRAWN


@frozen
class Previous:
    runs: Sequence[OldRun]
    """Those that the job still has the stock and some order for, less what the locked runs have cut of them."""
    patterns: list[dict[str, Any]]
    """The plan's field `previous`."""
    record: dict[str, Any]
    """What the trail keeps, from which a replay reads the same runs."""
    warnings: list[str]


def read_previous(
    problem: Problem, rest: Problem, plan: Mapping[str, Any] | None, pinned: Iterable[int], locked: Sequence[Run]
) -> Previous | None:
    """`rest` is the problem after the locked runs. Raises InputError."""
    if isinstance(pinned, str | Mapping) or not isinstance(pinned, Iterable):
        raise InputError(Fault(f"pinned must list run numbers, as in [2, 5], not {brief(pinned)}.", path="pinned"))
    pins = list(pinned)
    if plan is None:
        if pins:
            sentence = "runs are pinned, but there is no previous plan to take them from. Give one."
            raise InputError(Fault(sentence, "missing", "previous"))
        return None
    check_belongs(problem.job, plan, "previous", changed=True)
    gone: dict[int, list[str]] = {}
    given = read_given_runs(problem, plan, "previous", gone=gone)
    lacking = listed(list(dict.fromkeys(name for names in gone.values() for name in names)))
    if gone and not given:
        place = place_of(plan)
        sentence = f"the previous plan is for another job: this one has no {lacking}. Give a plan of this job."
        raise InputError(Fault(f"{place}: {sentence}" if place else sentence, "other_job", "previous"))
    numbers = _pin_numbers(pins, len(plan["runs"]), gone)
    runs = _not_yet_cut([OldRun(r.number, r.stock.id, r.layout, r.count, r.number in numbers) for r in given], locked)
    _check_pins(rest, [run for run in runs if run.pinned], numbers)
    whole = (entry_of(run.stock.id, run.layout.counts()) for run in given if run.number not in gone)
    return Previous(
        runs,
        list({repr(entry): entry for entry in whole}.values()),
        {"previous": {"runs": _recorded(plan["runs"])}, "pinned": sorted(numbers)},
        [f"The previous plan cuts what the job no longer has, which was left out: {lacking}."] if gone else [],
    )


def _pin_numbers(pins: Sequence[object], count: int, gone: Mapping[int, list[str]]) -> dict[int, int]:
    """Run number → its place among the pins."""
    faults = Faults()
    numbers: dict[int, int] = {}
    for at, pin in enumerate(pins):
        if isinstance(pin, bool) or not isinstance(pin, Integral) or not 1 <= int(pin) <= count:
            sentence = f"there is no run {brief(pin)}. The previous plan has {count}, counted from 1"
            faults.add("pinned", sentence, path=f"pinned[{at}]")
        elif names := gone.get(int(pin)):
            sentence = f"run {pin} cannot be kept: the job has no {names[0]}. Leave it unpinned"
            faults.add("pinned", sentence, code=f"unknown_{names[0].split()[0]}", path=f"pinned[{at}]")
        else:
            numbers.setdefault(int(pin), at)
    faults.check()
    return numbers


def _not_yet_cut(runs: list[OldRun], locked: Sequence[Run]) -> list[OldRun]:
    for cut in locked:
        left = cut.count
        for at, run in enumerate(runs):
            if left and (run.stock, run.layout.counts()) == (cut.pattern.stock, cut.pattern.counts):
                runs[at], left = evolve(run, count=max(0, run.count - left)), max(0, left - run.count)
    return [run for run in runs if run.count]


def _check_pins(problem: Problem, pins: Sequence[OldRun], places: Mapping[int, int]) -> None:
    faults, runs = Faults(), []
    for pin in pins:
        try:
            runs.append(Run(make_pattern(problem, problem.stock(pin.stock), pin.layout, ""), pin.count))
        except VerificationError as fault:
            sentence = f"run {pin.number} cannot be kept: {fault}. Leave it unpinned"
            faults.add("pinned", sentence, path=f"pinned[{places[pin.number]}]")
    faults.check()

    def breach(code: str, path: str, sentence: str) -> None:
        where = "pinned"
        if path.startswith("runs["):
            at = int(path[5 : path.index("]")])
            number = pins[at].number
            sentence, where = sentence.replace(f"run {at + 1}", f"run {number}", 1), f"pinned[{places[number]}]"
        if code in OVERDRAWN:
            faults.add("pinned", f"these runs cannot be kept: {sentence}. Pin fewer", code=code, path=where)

    if runs:
        check_runs(problem, runs, complete=False, breach=breach)
    faults.check()


def _recorded(documents: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The runs as JSON data, without what is worked out anew."""
    derived = ("cost", "cuts", "knives", "knives_moved", "broken_rules", "trim", "pattern")
    runs = [{key: value for key, value in run.items() if key not in derived} for run in documents]
    try:
        return list(json_data(runs))
    except Refusal as refusal:
        raise InputError(Fault(f"previous: its runs are a list, {refusal}.", path="previous.runs")) from None
