"""Measures of patterns on which a veto may have a limit, each with the restriction that would state that limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutwright.layouts.line import LineLayout
from cutwright.problem.problem import Problem
from cutwright.problem.rulings import turned
from cutwright.rules.restrictions import (
    Apart,
    AtMost,
    Margin,
    Needs,
    NotBeside,
    Position,
    Restriction,
    SumAtMost,
    Within,
)
from cutwright.search.acceptance.verdicts import Answer
from cutwright.search.vetoes.traits import Traits

Array = NDArray[Any]
NONE = -np.inf
"""The measure of a pattern that has no piece which it bears on."""


class Family(NamedTuple):
    """`values` has a row for each pattern and a column for each measure.

    `restriction(column, value)` forbids that value of the measure, and any above it.
    """

    values: Array
    restriction: Callable[[int, float], Restriction]
    halving: bool = False
    """Pricers go right up to such a limit, so it is guessed halfway between what passed and what did not."""


class Pairing(NamedTuple):
    """A pattern has group g on its `left` and group h on its `right` if some row that it `owns` has both.

    `restriction(g, h)` forbids that.
    """

    left: Array
    right: Array
    owner: Array
    restriction: Callable[[int, int], Restriction]


class Measured:
    """Some patterns, as entries: a piece each along a line, and otherwise an order each."""

    def __init__(self, problem: Problem, traits: Traits, answers: Sequence[Answer]) -> None:
        self._problem, self._traits = problem, traits
        self._line = problem.kind.layout is LineLayout
        rows = [(at, *entry) for at, answer in enumerate(answers) for entry in self._entries(answer)]
        table = np.array(rows, float).reshape(-1, 4)
        self._owner, self._order = table[:, :2].T.astype(np.int64)
        self._pieces, self._margin = table[:, 2], table[:, 3]
        self._starts = np.flatnonzero(np.diff(self._owner, prepend=-1))
        self._first = np.diff(self._owner, prepend=-1) > 0
        self._in = traits.groups[self._order]
        self.counts = np.zeros((len(answers), len(problem.orders)), np.float32)
        """By pattern and order."""
        np.add.at(self.counts, (self._owner, self._order), self._pieces)
        self.turned = np.zeros_like(self.counts, bool)
        """Whether the pattern turns a piece of the order."""
        for at, answer in enumerate(answers):
            self.turned[at, [problem.order(order).index for order in turned(answer.layout)]] = True
        self._by_group = self.counts @ traits.groups.astype(np.float32)
        self.work = 300_000 + len(rows) * (2500 + 12 * traits.groups.shape[1])

    def families(self) -> list[Family]:
        """The simplest first. The list is alike for any patterns of one problem."""
        held, numbers = self._by_group, self._traits.numbers[self._order]
        sums = np.add.reduceat(np.nan_to_num(numbers) * self._pieces[:, None], self._starts)
        ranges = np.fmax.reduceat(numbers, self._starts) - np.fmin.reduceat(numbers, self._starts)
        labels = self._traits.labels
        distinct = [((self.counts @ np.eye(each.max() + 1, dtype=np.float32)[each, 1:]) > 0).sum(1) for each in labels]
        found = [
            Family(held, lambda g, n: AtMost(self._group(g), int(n) - 1)),
            Family(np.array(distinct, float).reshape(-1, len(held)).T, self._distinct),
            Family(np.where(held > 0, -held, NONE), lambda g, n: Needs(self._group(g), self._group(g), 1 - int(n))),
        ]
        if self._line:
            found += self._places(numbers)
        found += [
            Family(np.nan_to_num(ranges), lambda f, x: Within(self._values(f), _under(x))),
            Family(sums, lambda f, x: SumAtMost(self._values(f), _under(x))),
            Family(-sums, lambda f, x: SumAtMost(self._values(f, -1), _under(x))),
        ]
        if not self._problem.kind.continuous:
            nearness = np.where(self._in, -self._margin[:, None].astype(np.float32), np.float32(NONE))
            found.append(Family(self._most(nearness), self._keep_off, halving=True))
        return found

    def pairings(self) -> list[Pairing]:
        present, patterns = self._by_group > 0, np.arange(len(self._by_group))
        found = [
            Pairing(present, present, patterns, lambda g, h: Apart((self._group(g), self._group(h)))),
            Pairing(present, ~present, patterns, lambda g, h: Needs(self._group(g), self._group(h))),
        ]
        if self._line:
            after = np.flatnonzero(~self._first)
            here, there = np.r_[after, after - 1], np.r_[after - 1, after]
            beside = lambda g, h: NotBeside(self._group(g), self._group(h))  # noqa: E731
            found.append(Pairing(self._in[here], self._in[there], self._owner[here], beside))
        return found

    def _places(self, numbers: Array) -> Iterator[Family]:
        at_an_end = (self._first | np.roll(self._first, -1))[:, None]
        for inside in (True, False):
            placed = partial(lambda g, _, inside: Position(self._group(g), inside=inside), inside=inside)
            yield Family(self._most(self._in & (at_an_end == inside)).astype(np.float32), placed)
        steps = np.nan_to_num(np.abs(numbers - np.roll(numbers, 1, axis=0))) * ~self._first[:, None]
        yield Family(self._most(steps), lambda f, x: Within(self._values(f), _under(x), neighbours=True))

    def _entries(self, answer: Answer) -> Iterator[tuple[int, int, float]]:
        """(order index, pieces, how near they come to the stock's edge)."""
        problem, layout = self._problem, answer.layout
        margins = layout.margins(problem, problem.stock(answer.stock))
        if isinstance(layout, LineLayout):
            along = sorted(range(len(margins)), key=lambda at: layout.pieces[at][1])
            return ((problem.order(margins[at][0]).index, 1, margins[at][1]) for at in along)
        least = dict(sorted(margins, key=lambda entry: -entry[1]))
        return ((problem.order(order).index, n, least.get(order, 0)) for order, n in layout.counts().items())

    def _most(self, by_entry: Array) -> Array:
        return np.maximum.reduceat(by_entry, self._starts)

    def _group(self, g: int) -> frozenset[str]:
        return self._ids(self._traits.groups[:, g])

    def _ids(self, chosen: Array) -> frozenset[str]:
        return frozenset(self._problem.orders[i].id for i in np.flatnonzero(chosen).tolist())

    def _values(self, f: int, sign: int = 1) -> dict[str, Fraction]:
        numbers = zip(self._problem.orders, self._traits.numbers[:, f].tolist(), strict=True)
        return {order.id: sign * Fraction(str(x)) for order, x in numbers if not math.isnan(x)}

    def _distinct(self, f: int, n: float) -> Apart:
        labels = self._traits.labels[f]
        return Apart(tuple(self._ids(labels == label) for label in range(1, labels.max() + 1)), limit=int(n) - 1)

    def _keep_off(self, g: int, margin: float) -> Margin:
        return Margin(self._group(g), Fraction(math.floor(-margin) + 1, self._problem.scale))


def _under(value: float) -> Fraction:
    return Fraction(f"{value - 1e-7 * abs(value) - 1e-9:.10g}")
