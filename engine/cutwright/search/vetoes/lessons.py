"""What a search has learned of its vetoes: the restrictions that they stated, and those that are guessed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from attrs import evolve

from cutwright.problem.problem import Problem
from cutwright.problem.rulings import breaks
from cutwright.search.acceptance.verdicts import Answer, Lesson
from cutwright.search.search import Search
from cutwright.search.vetoes.inference import Inference
from cutwright.search.vetoes.traits import Traits

_FEW_STOCKS = 8
"""With more, nothing is guessed of one stock alone."""
_LATEST = 3000


class Lessons:
    """`guesses` are as of the last `update`."""

    def __init__(self, search: Search) -> None:
        self._search, self._read = search, 0
        problem, traits = search.problem, Traits(search.problem)
        self._orders, self._stocks = {order.id for order in problem.orders}, {stock.id for stock in problem.stocks}
        scopes = [None, *(stock.id for stock in problem.stocks if 1 < len(problem.stocks) <= _FEW_STOCKS)]
        self._inferences = {scope: Inference(problem, traits, search.gate.charge) for scope in scopes}
        self._unread: defaultdict[str, list[Answer]] = defaultdict(list)
        self.guesses: list[Lesson] = []
        self.conflicts: list[Lesson] = []
        """Further guesses, each about one order."""

    @property
    def stated(self) -> list[Lesson]:
        return list(self._search.gate.verdicts.stated)

    @property
    def all(self) -> list[Lesson]:
        return [*self.stated, *self.guesses, *self.conflicts]

    def update(self) -> None:
        """Read the new answers, and guess again."""
        fresh, whole = self.answers(self._read), self._inferences[None]
        self._read = len(self._search.gate.verdicts.answers)
        whole.read(fresh)
        for answer in fresh:
            self._unread[answer.stock].append(answer)
        refused = self.unexplained(whole.refused[-_LATEST:], self.stated)
        self.guesses = [Lesson(guess) for guess in whole.guesses(refused)]
        refused = self.unexplained(refused, self.guesses)
        for scope, inference in self._inferences.items():
            if scope is not None and (here := [answer for answer in refused if answer.stock == scope]):
                inference.read(self._unread.pop(scope, []))
                self.guesses += [Lesson(guess, frozenset([scope])) for guess in inference.guesses(here)]
        self.conflicts = [Lesson(each) for each in whole.conflicts(refused)]

    def answers(self, since: int) -> list[Answer]:
        """Those about this search's own orders and stocks."""
        answers = self._search.gate.verdicts.answers[since:]
        return [a for a in answers if a.stock in self._stocks and self._orders.issuperset(a.layout.counts())]

    def unexplained(self, answers: Iterable[Answer], lessons: Sequence[Lesson]) -> list[Answer]:
        """The answers about layouts that break none of the lessons."""
        problem, left = self._search.problem, list(answers)
        for lesson in lessons:
            self._search.gate.charge(5000 * len(left))
            left = [
                answer
                for answer in left
                if (lesson.stocks is not None and answer.stock not in lesson.stocks)
                or not breaks(
                    problem, problem.stock(answer.stock), answer.layout, answer.layout.counts(), lesson.restriction
                )
            ]
        return left


def taught(problem: Problem, lessons: Sequence[Lesson]) -> Problem:
    """The problem whose pricers and searches obey these lessons."""
    learned = {
        stock.id: tuple(restriction for restriction, where in lessons if where is None or stock.id in where)
        for stock in problem.stocks
    }
    return evolve(problem, learned=learned)
