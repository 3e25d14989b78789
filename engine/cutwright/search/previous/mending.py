"""Make a plan for the job as it is now out of the previous plan's runs, and then lower its `plan_change`.

A step keeps most of a plan's runs, perhaps shortened, and has the job's own strategy plan what is then missing. So it
suits every kind, and keeps every rule and veto. Between steps, the whole-number master chooses anew how often to cut
each pattern seen so far, in which the previous plan's patterns pay no `plan_change`. A linear plan is also
recombined. The three share the work.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

from cutwright.problem.pattern import Pattern, Run
from cutwright.search.inner import Procedure
from cutwright.search.master.choosing import choose_runs
from cutwright.search.master.rows import Column
from cutwright.search.previous.changes import TERM, Mix, mix_of
from cutwright.search.previous.plan import lined_up, linked, within_limits
from cutwright.search.previous.recombining import recombine
from cutwright.search.previous.stretching import stretched
from cutwright.search.repair.completing import Completion, beside
from cutwright.search.search import Search

_FIRST_WORK, _STEP_WORK, _CHOICE_WORK = 6e7, 1.5e7, 3e7
_FIRST_TRIES = 6
_WORK_PER_STEP = 200_000
_PATIENCE = 3e7
"""Times the square of the number of runs: the work without a saving after which `improve` gives up."""
_MOST_COLUMNS = 40


class Mender:
    """Of one search. `old` are the previous runs that it accepts, and `solve` searches a whole problem."""

    def __init__(self, search: Search, old: Sequence[Run], solve: Procedure) -> None:
        self._search, self._solve = search, solve
        self._given, self._old = old, within_limits(search.problem, old)
        self._charge = next((term.per_run for term in search.problem.terms if term.name == TERM), None)
        self._known = {mix_of(run.pattern): run.pattern for run in old}
        self._attempts = count()
        self._seen: dict[Mix, Pattern] = {}

    def mend(self) -> None:
        """Submit the previous runs with whatever they lack. Checks."""
        search = self._search
        with search.phase("mending"):
            self._old = within_limits(search.problem, stretched(search, self._given))
            kept = self._whole_groups(self._old)
            for _ in range(_FIRST_TRIES):
                if not kept or self._complete(kept, _FIRST_WORK):
                    return
                kept = self._ruined(kept, max(1, len(kept) // 4))

    def improve(self, work: float = math.inf) -> None:
        """Look for a cheaper plan among those that keep previous patterns, if new ones are charged for. Checks."""
        search = self._search
        end, saved, patience = search.work + work, search.work, _PATIENCE * (len(self._old) + 1) ** 2
        steps = {self._recut: 1.0, self._recount: 0.3, self._recombine: 4.0}
        spent = dict.fromkeys(steps, 0.0) | {self._recount: _CHOICE_WORK}
        with search.phase("fewer new patterns"):
            while self._charge and self._known and search.work < min(end, saved + patience):
                step, began, before = min(spent, key=spent.__getitem__), search.work, search.best_cost
                search.spend(_WORK_PER_STEP)
                step()
                spent[step] += max(search.work - began, _STEP_WORK) / steps[step]
                if search.best_cost < before:
                    saved = search.work

    def _recut(self) -> None:
        search = self._search
        base = search.best if search.best and search.random.random() < 0.6 else self._old
        self._complete(self._ruined(base, search.random.choice((0, 1, 1, 2, 2, 3))), _STEP_WORK)

    def _recombine(self) -> None:
        recombine(self._search, self._known, next(self._attempts))

    def _complete(self, kept: Sequence[Run], work: float) -> bool:
        """Whether the kept runs were completed to a valid plan, which was then submitted."""
        search = self._search
        rest = Completion(search, beside(search.problem, kept), work)
        rest.search(self._solve)
        if (runs := rest.runs_in(search)) is None:
            return False
        for run in runs:
            self._seen[mix_of(run.pattern)] = self._seen.pop(mix_of(run.pattern), run.pattern)
        # A pattern that the floor knows stays as it was laid out, and so joins any run of it that is kept.
        runs = [Run(self._known.get(mix_of(run.pattern), run.pattern), run.count) for run in runs]
        judged = search.submissions.judge(lined_up(search.problem, [*kept, *runs]))
        if judged is not None:
            search.incumbent.offer(judged[1], judged[0])
        return judged is not None

    def _ruined(self, runs: Sequence[Run], dropped: int) -> list[Run]:
        """Without so many runs, often without all new ones too, and with a few of the others shorter or longer."""
        problem, chance = self._search.problem, self._search.random
        groups = linked(runs) if problem.kind.continuous else [[run] for run in runs]
        if chance.random() < 0.5:
            groups = [group for group in groups if all(mix_of(run.pattern) in self._known for run in group)]
        for _ in range(min(dropped, len(groups))):
            del groups[chance.randrange(len(groups))]
        kept = [run for group in groups for run in group]
        if problem.kind.continuous:
            return self._whole_groups(kept)
        for _ in range(chance.randint(0, 3) if kept else 0):
            at, step = chance.randrange(len(kept)), chance.choice((-3, -2, -1, -1, -1, 1)) * problem.run_multiple
            kept[at] = Run(kept[at].pattern, kept[at].count + step)
        return within_limits(problem, kept)

    def _whole_groups(self, runs: Sequence[Run]) -> list[Run]:
        """A corrugator's order is made in one go, so a stretch of runs that leaves one unfinished cannot be kept."""
        problem = self._search.problem
        if not problem.kind.continuous:
            return list(runs)
        while True:
            short = problem.tally(runs)[0] < problem.demand.low
            groups = [
                g for g in linked(runs) if not any(short[problem.order(o).index] for r in g for o in r.pattern.counts)
            ]
            if sum(map(len, groups)) == len(runs):
                return list(runs)
            runs = [run for group in groups for run in group]

    def _recount(self) -> None:
        search, problem = self._search, self._search.problem
        if problem.kind.continuous or self._charge is None:
            return
        latest = dict(list(self._seen.items())[-_MOST_COLUMNS:])
        patterns = list(
            (latest | {mix_of(run.pattern): run.pattern for run in search.best or ()} | self._known).values()
        )
        fees = [float(self._charge(Run(pattern, 1))) for pattern in patterns]
        choice = choose_runs(
            search, [Column.of(problem, pattern) for pattern in patterns], _CHOICE_WORK, fees=fees, plain=True
        )
        if choice.counts is not None:
            turns = {mix: at for at, mix in enumerate(self._known)}
            runs = [Run(patterns[at], count) for at, count in choice.counts.items()]
            search.submit(sorted(runs, key=lambda run: turns.get(mix_of(run.pattern), len(turns))))
