"""Join pinned runs and newly planned ones into a plan, in which each pinned run is exactly as it was."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from cutwright.basics.errors import VerificationError
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.problem.validity import check_runs
from cutwright.search.previous.changes import mix_of
from cutwright.search.previous.plan import lined_up, linked
from cutwright.search.search import Search

_WORK_PER_RUN = 40_000
_MOST_RUNS_COSTED = 3000
"""In all the trials of other places for the pinned runs of one plan."""


def offer_as_it_stands(search: Search, runs: Sequence[Run]) -> bool:
    """Offer accepted runs in this very sequence, neither merged nor arranged. Returns whether they are a valid plan."""
    cost = _cost(search, runs)
    if cost is not None:
        search.incumbent.offer(runs, cost)
    return cost is not None


def join(search: Search, pinned: Sequence[Run], kept: Sequence[Run], new: Sequence[Run]) -> float:
    """Offer the `kept` runs, among which are the `pinned` ones, with the `new` ones. Returns the cost, or inf."""
    problem = search.problem
    runs = lined_up(problem, [*kept, *new])
    choices, matters = [runs], sequence_matters(problem)
    if matters and (judged := search.submissions.judge(runs)) and (arranged := _restored(judged[1], pinned)):
        choices.append(arranged)
    cost, runs = _cheapest(search, choices)
    if matters and not problem.kind.continuous and len(pinned) * len(runs) ** 2 <= _MOST_RUNS_COSTED:
        for pin in pinned:
            others = [run for run in runs if run is not pin]
            cost, runs = _cheapest(search, [runs, *([*others[:at], pin, *others[at:]] for at in range(len(runs)))])
    if cost is None:
        return math.inf
    search.incumbent.offer(runs, cost)
    return float(cost)


def ways_to_keep(problem: Problem, old: Sequence[Run], pinned: Sequence[Run]) -> Iterator[tuple[list[Run], bool]]:
    """Runs to keep for the sake of the pinned ones, and whether the rest is to be planned as following them."""

    def pins(runs: Sequence[Run]) -> list[int]:
        return [at for at, run in enumerate(runs) if any(run is pin for pin in pinned)]

    if not problem.kind.continuous:
        yield list(pinned), False
        if problem.schedule.steers:
            yield list(pinned), True
            yield list(old[: pins(old)[-1] + 1]), True
        return
    # An order is made in one go. So all that is linked to a pinned run stays, but for one end that goes on anew.
    groups = [group for group in linked(old) if pins(group)]
    yield [run for group in groups for run in group], False
    for loose in groups:
        others = [run for group in groups if group is not loose for run in group]
        others.sort(key=lambda run: problem.mount(run) == problem.mount(loose[0]))
        for group in (loose, loose[::-1]):
            yield [*others, *group[: pins(group)[-1] + 1]], True
    yield list(pinned), True


def sequence_matters(problem: Problem) -> bool:
    terms = any(term.per_change or term.per_plan for term in problem.terms)
    return terms or bool(problem.policy.costs.slitter_change) or problem.schedule.steers or problem.kind.continuous


def _cheapest(search: Search, choices: Sequence[list[Run]]) -> tuple[Fraction | None, list[Run]]:
    valid = [(cost, runs) for runs in choices if (cost := _cost(search, runs)) is not None]
    return min(valid, key=lambda choice: choice[0]) if valid else (None, choices[0])


def _cost(search: Search, runs: Sequence[Run]) -> Fraction | None:
    search.control.work += _WORK_PER_RUN * (len(runs) + 3)
    try:
        check_runs(search.problem, runs)
    except VerificationError:
        return None
    return search.cost_of(runs)


def _restored(arranged: Sequence[Run], pinned: Sequence[Run]) -> list[Run] | None:
    """Arranging may have laid a pinned run out anew, or joined it to another. None if it was split."""
    runs = list(arranged)
    for pin in pinned:
        free = (at for at, run in enumerate(runs) if not any(run is each for each in pinned))
        places = [at for at in free if mix_of(runs[at].pattern) == mix_of(pin.pattern) and runs[at].count >= pin.count]
        if not places:
            return None
        at = min(places, key=lambda at: runs[at].count)
        more = runs[at].count - pin.count
        runs[at : at + 1] = [pin, Run(pin.pattern, more)] if more else [pin]
    return runs
