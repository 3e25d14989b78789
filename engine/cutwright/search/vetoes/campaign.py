"""Run a strategy under vetoes that have begun to refuse.

They are interviewed, and the strategy starts again from the best plan, on a problem that has what they taught as rules.
So every kernel works at full speed, and few of its patterns are refused. It starts again whenever the lessons have
changed much. Once it has nothing more to find under guesses, it goes on without them, and edits accepted patterns.
"""

from __future__ import annotations

from enum import Enum, auto

from attrs import evolve

from cutwright.audit.trail import Audit, Trail
from cutwright.basics.errors import NoPlanError
from cutwright.problem.pattern import Pattern
from cutwright.registry.registry import Registry
from cutwright.rules.restrictions import described
from cutwright.rules.rule import Rule
from cutwright.search.acceptance.verdicts import Lesson
from cutwright.search.inner import Inner, Nested, Procedure
from cutwright.search.parts.side_by_side import solve_in_parts
from cutwright.search.search import Search
from cutwright.search.vetoes.interview import interview, outdated
from cutwright.search.vetoes.lessons import Lessons, taught

_REFUSALS = 8
"""Fewer new refusals are not worth guessing again."""
_FIRST_INTERVIEW, _LATER_INTERVIEW, _BLIND_WORK = 4e8, 6e7, 2e8
_FIRST_REVIEW, _PATIENCE = 1e8, 1.5e9
_MOST_SEEDED, _MOST_NOTED = 3000, 40


class _End(Enum):
    """Why a stage ended."""

    EXHAUSTED = auto()
    STALLED = auto()
    OUTDATED = auto()


class Campaign:
    def __init__(self, search: Search, procedure: Procedure) -> None:
        self._search, self._procedure = search, procedure
        search.check()
        self._lessons = Lessons(search)
        self._review, self._patience = _FIRST_REVIEW, _PATIENCE
        self._proved = False
        self._noted: list[Lesson] = []

    def run(self) -> None:
        search, lessons = self._search, self._lessons
        interview(search, lessons, _FIRST_INTERVIEW)
        while True:
            self._note()
            guessing = lessons.all != lessons.stated
            if guessing and self._stage(lessons.all) is _End.OUTDATED:
                continue
            if self._stage(lessons.stated) is _End.EXHAUSTED:
                return
            self._patience *= 2

    def _stage(self, obeyed: list[Lesson]) -> _End:
        """Run the strategy from the best plan, under these lessons, and review them now and then."""
        search, lessons, verdicts = self._search, self._lessons, self._search.gate.verdicts
        stage, known, since = Nested(search, taught(search.problem, obeyed)), lessons.all, len(verdicts.answers)
        stage.random.seed(search.random.getrandbits(62))
        sure, end, due, improved = obeyed == lessons.stated, _End.EXHAUSTED, self._review, 0

        def found() -> None:
            nonlocal improved
            with search.phase(stage.phase_name):
                if search.incumbent.offer(stage.best or (), stage.incumbent.objective):
                    improved = stage.work

        def review() -> None:
            nonlocal end, due, since
            if stage.work < due or stage.ended:
                return
            if search.best is not None:
                self._prove_blindly()
            answers = lessons.answers(since)
            refusals = sum(not answer.accepted for answer in answers)
            idle = stage.work - improved > self._patience
            if idle and not sure:
                interview(search, lessons, _LATER_INTERVIEW)
            elif refusals >= _REFUSALS or len(known) != len(lessons.all):
                lessons.update()
            if outdated(lessons, known, lessons.answers(since)) or (sure and obeyed != lessons.stated):
                stage.ended, end = True, _End.OUTDATED
            elif idle and known != lessons.stated and (sure or refusals > len(answers) / 4 or search.best is None):
                stage.ended, end = True, _End.STALLED
            due, since = 2 * stage.work, len(verdicts.answers)

        stage.incumbent.on_plan = found
        if sure:
            stage.incumbent.on_bound = lambda: _pass_bound(stage, search)
        stage.watchers.append(review)
        before = len(verdicts.answers)
        try:
            stage.perform(lambda inner: solve_in_parts(inner, self._from_the_best))
        except NoPlanError:
            if sure:
                raise
        self._prove_blindly()
        search.incumbent.shadow = stage.incumbent.shadow or search.incumbent.shadow
        if end is _End.EXHAUSTED:
            interview(search, lessons, _LATER_INTERVIEW)
            if outdated(lessons, known, lessons.answers(before)) or (sure and obeyed != lessons.stated):
                end = _End.OUTDATED
        self._review *= 1.5
        search.check()
        return end

    def _from_the_best(self, search: Search) -> None:
        """The procedure, given what is known of this part of the problem."""
        orders, stocks = {each.id for each in search.problem.orders}, {each.id for each in search.problem.stocks}

        def belongs(pattern: Pattern) -> bool:
            return pattern.stock in stocks and orders.issuperset(pattern.counts)

        for pattern in filter(belongs, list(search.gate.verdicts.accepted.values())[-_MOST_SEEDED:]):
            search.gate.adopt(pattern)
        if runs := [run for run in self._search.best or () if belongs(run.pattern)]:
            for run in runs:
                search.gate.adopt(run.pattern)
            search.submit(runs)
        self._procedure(search)

    def _note(self) -> None:
        for lesson in [*self._lessons.stated, *self._lessons.guesses]:
            if lesson not in self._noted and len(self._noted) < _MOST_NOTED:
                self._noted.append(lesson)
                stated = lesson in self._lessons.stated
                self._search.note("veto_learned", stated=stated, stocks=lesson.stocks, **described(lesson.restriction))

    def _prove_blindly(self) -> None:
        """A bound of the job without its vetoes holds with them. It is sought once."""
        if self._proved or self._lessons.stated:
            return
        self._proved = True
        search, policy = self._search, self._search.problem.policy
        rules = tuple(rule for rule in policy.rules if type(rule).broken is Rule.broken)
        judges = {judge.guard.plugin for judge in search.registry["accept_pattern"] if not judge.built_in}
        registry = Registry(plugin for plugin in search.registry.plugins if plugin.name not in judges)
        blind = Inner(
            search, evolve(search.problem, policy=evolve(policy, rules=rules)), registry, Trail(Audit()), None
        )
        blind.most_work = _BLIND_WORK
        try:
            blind.perform(lambda inner: solve_in_parts(inner, self._procedure))
        finally:
            _pass_bound(blind, search)


def _pass_bound(inner: Search, outer: Search) -> None:
    if (proved := inner.incumbent.proved) is not None and not inner.incumbent.refuted:
        outer.incumbent.prove(proved, before_changes=False, duals=inner.incumbent.duals)
