"""Infer restrictions from a veto's answers: constraint acquisition.

A guess is a limit on some measure that no accepted pattern exceeds, or a pairing that none has. It explains the
refusals that exceed or have it. The guess that explains most is taken, then the best for what is left, for as long as
chance would not have explained as many. A guess may be wrong either way, so it steers the search and never a bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cutwright.layouts.line import LineLayout
from cutwright.problem.problem import Problem
from cutwright.rules.restrictions import Apart, Restriction, SumAtMost, Unturned
from cutwright.search.acceptance.verdicts import Answer
from cutwright.search.vetoes.measures import NONE, Array, Family, Measured, Pairing
from cutwright.search.vetoes.traits import Traits
from cutwright.search.vetoes.weights import LIMIT, fit_weights

_MOST_GUESSES, _MOST_CONFLICTS = 8, 150
_SAMPLE, _BATCH = 600, 1000
_MOST_WEIGHED, _MOSTLY = 200, 0.9
_DOUBT = 0.9
"""What a refusal counts for if it is explained by a pairing, or by classes that no field shows."""


class _Guess(NamedTuple):
    score: float
    explains: Array
    """By refusal."""
    restriction: Callable[[Array], Restriction]
    """The loosest that forbids these refusals."""


class Inference:
    """It keeps what the accepted patterns have shown, and the refusals."""

    def __init__(self, problem: Problem, traits: Traits, charge: Callable[[int], None]) -> None:
        self._problem, self._traits, self._charge = problem, traits, charge
        self._most: list[Array] = []
        self._paired: list[Array] = []
        self._met = np.zeros((len(problem.orders),) * 2, bool)
        self._turned = np.zeros(len(problem.orders), bool)
        self._accepted = 0
        self._counts = np.zeros((0, len(problem.orders)), np.float32)
        self.refused: list[Answer] = []

    def read(self, answers: Sequence[Answer]) -> None:
        self.refused += [answer for answer in answers if not answer.accepted]
        accepted = [answer for answer in answers if answer.accepted]
        for start in range(0, len(accepted), _BATCH):
            measured = self._measured(accepted[start : start + _BATCH])
            most = [family.values.max(axis=0, initial=NONE) for family in measured.families()]
            paired = [self._together(pairing.left, pairing.right) > 0 for pairing in measured.pairings()]
            self._most = list(map(np.maximum, most, self._most or most))
            self._paired = list(map(np.logical_or, paired, self._paired or paired))
            self._met |= self._together(measured.counts > 0, measured.counts > 0) > 0
            self._turned |= measured.turned.any(axis=0)
            if len(self._met) <= _MOST_WEIGHED:
                self._counts = np.vstack([self._counts, measured.counts])[-2 * _BATCH :]
        self._accepted += len(accepted)

    def guesses(self, refused: Sequence[Answer]) -> list[Restriction]:
        """For these of the refusals."""
        if not (refused and self._accepted):
            return []
        older, newest = refused[: -_SAMPLE // 2], refused[-_SAMPLE // 2 :]
        measured = self._measured([*older[:: -(-len(older) // (_SAMPLE // 2)) or 1], *newest])
        families, pairings = measured.families(), measured.pairings()
        share = min(max(len(self.refused) / (len(self.refused) + self._accepted), 0.1), 0.6)
        left, taken = np.ones(len(measured.counts), bool), list[_Guess]()
        while len(taken) < _MOST_GUESSES and left.any():
            rivals = [*self._limits(families, left), *self._pairs(pairings, left), *self._classes(measured, left)]
            rivals += self._turning(measured, left)
            rivals += (
                self._weights(measured, left)
                if not any(guess.explains[left].mean() > _MOSTLY for guess, _ in rivals)
                else []
            )
            # Chance alone lets one of so many guesses explain a run of refusals this long.
            likely = [guess for guess, among in rivals if guess.score * -math.log(share) > math.log(among) + 2]
            if not likely:
                break
            taken.append(max(likely, key=lambda guess: guess.score))
            left &= ~taken[-1].explains
        causes = np.sum([guess.explains for guess in taken], axis=0)
        found = []
        for guess in taken:
            if (own := guess.explains & (causes == 1)).any():
                found.append(guess.restriction(own))
            else:  # later guesses have made it needless
                causes -= guess.explains
        return found

    def conflicts(self, refused: Sequence[Answer]) -> Iterator[Restriction]:
        """For each order, those that it seems never to meet: where a refusal holds one pair that has not yet met."""
        if self._problem.kind.layout is LineLayout:  # there the pair may only be bad neighbours
            return
        problem, foes = self._problem, dict[int, set[int]]()
        for answer in refused:
            orders = np.array([problem.order(order).index for order in answer.layout.counts()])
            strangers = np.argwhere(~self._met[np.ix_(orders, orders)])
            if len(strangers) == 2 and strangers[0, 0] != strangers[0, 1]:
                foes.setdefault(orders[strangers[0]].min().item(), set()).add(orders[strangers[0]].max().item())
        self._charge(15_000 * len(refused))
        for i in sorted(foes, key=lambda i: -len(foes[i]))[:_MOST_CONFLICTS]:
            yield Apart((problem.orders[i].id, [problem.orders[j].id for j in foes[i]]))

    def _measured(self, answers: Sequence[Answer]) -> Measured:
        measured = Measured(self._problem, self._traits, answers)
        self._charge(measured.work)
        return measured

    def _together(self, left: Array, right: Array) -> Array:
        self._charge(len(left) * left.shape[1] * right.shape[1] // 20)
        return np.asarray(left.T.astype(np.float32) @ right.astype(np.float32))

    def _limits(self, families: list[Family], left: Array) -> Iterator[tuple[_Guess, int]]:
        homed = self._most[0] > 0
        for family, most in zip(families, self._most, strict=True):
            over = family.values > most + 1e-9 * np.abs(np.nan_to_num(most, neginf=0))
            if len(most) == len(homed):  # a guess must not leave a group no pattern at all
                over &= homed
            if (scores := over[left].sum(axis=0)).any():
                at = int(scores.argmax())
                yield _Guess(scores[at], over[:, at], partial(_limit, family, at, most[at])), len(most)
        self._charge(8 * sum(family.values.size for family in families))

    def _pairs(self, pairings: list[Pairing], left: Array) -> Iterator[tuple[_Guess, int]]:
        homed, groups = self._most[0] > 0, self._traits.groups
        for sort, (pairing, seen) in enumerate(zip(pairings, self._paired, strict=True)):
            rows = left[pairing.owner]
            scores = self._together(pairing.left[rows], pairing.right[rows]) * ~seen * np.outer(homed, homed)
            if not sort:  # groups that are kept apart cannot overlap
                scores *= self._together(groups, groups) == 0
            if scores.any():
                g, h = divmod(int(scores.argmax()), len(scores))
                explains = np.bincount(pairing.owner, pairing.left[:, g] & pairing.right[:, h], len(left)) > 0
                restriction = partial(_constant, pairing.restriction(g, h))
                yield _Guess(_DOUBT * (explains & left).sum(), explains, restriction), scores.size

    def _classes(self, measured: Measured, left: Array) -> Iterator[tuple[_Guess, int]]:
        """The veto may keep classes apart by data of its own. They show as orders that accepted patterns link."""
        labels = np.arange(len(self._met))
        while (labels != (least := np.where(self._met, labels, labels[:, None]).min(axis=1))).any():
            labels = least
        classes = [labels == label for label in np.unique(labels) if (labels == label).sum() > 1]
        self._charge(20 * self._met.size)
        if len(classes) > 1:
            explains = ((measured.counts @ np.array(classes, np.float32).T) > 0).sum(axis=1) > 1
            ids = np.array([order.id for order in self._problem.orders], object)
            apart = Apart(tuple(ids[members].tolist() for members in classes))
            yield _Guess(_DOUBT * (explains & left).sum(), explains, partial(_constant, apart)), len(labels) ** 2

    def _turning(self, measured: Measured, left: Array) -> Iterator[tuple[_Guess, int]]:
        """Orders that were never accepted turned. If no order was, that goes for those not yet tried too."""
        suspects = ~self._turned & (measured.turned[left].any(axis=0) | ~self._turned.any())
        explains = np.asarray(measured.turned[:, suspects].any(axis=1))
        if explains[left].mean() > _MOSTLY:
            unturned = Unturned(frozenset(self._problem.orders[i].id for i in np.flatnonzero(suspects).tolist()))
            yield _Guess(_DOUBT * explains[left].sum(), explains, partial(_constant, unturned)), len(suspects)

    def _weights(self, measured: Measured, left: Array) -> Iterator[tuple[_Guess, int]]:
        """It is fitted to the answers, so it must explain nearly all of them, and more than it has weights."""
        accepted, orders = self._counts, self._problem.orders
        if not len(accepted) or left.sum() < len(orders):
            return
        self._charge((len(accepted) + len(left)) * len(orders) * (100 + len(orders)))
        if (weights := fit_weights(accepted, measured.counts[left])) is None:
            return
        explains, wronged = measured.counts @ weights > LIMIT, (accepted @ weights > LIMIT).sum()
        if explains[left].mean() > _MOSTLY and wronged < (1 - _MOSTLY) / 2 * min(len(accepted), left.sum()):
            limit = SumAtMost({order.id: int(weight) for order, weight in zip(orders, weights, strict=True)}, LIMIT)
            yield _Guess(_DOUBT * explains[left].sum() - len(orders) / 4, explains, partial(_constant, limit)), 2


def _limit(family: Family, column: int, passed: float, refusals: Array) -> Restriction:
    refused = float(family.values[refusals, column].min())
    return family.restriction(column, math.ceil((refused + passed) / 2) if family.halving else refused)


def _constant(restriction: Restriction, refusals: Array) -> Restriction:
    return restriction
