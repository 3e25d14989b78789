"""Find a few new patterns, each with its count, that known patterns complete to exactly what is wanted.

A vector has the pieces of each order and, last, the stocks cut. With known patterns K, a wanted vector t and runs
e[1] … e[m] of new patterns, counts x must solve

    x K = t - e[1] - … - e[m]

So every linear form that vanishes on K must vanish on the right side. One random such form, modulo 2**64, is a hash
that ignores x. The search meets in the middle: a table holds the hashes of t less m - 2 runs, and the sums of two runs
are looked up in it. A match is then solved for x, and kept if that is whole and not negative.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cutwright.basics.arrays import Ints
from cutwright.exchange.context import Context

_TABLE, _SAMPLED, _PAIRS, _MATCHES, _TWINS = 200_000, 4, 12_000_000, 600_000, 24
_TIGHTEST = 600, 2500
"""A sample is drawn from about so many runs. The less a match's runs waste, the likelier it is."""
_BITS = 23
_WORK_PER_ROW, _WORK_PER_PAIR, _WORK_PER_ENTRY, _WORK_PER_MATCH = 15_000, 9, 200, 120


class Matcher:
    """`known` must be independent: see `independent`. `runs` are sorted by their `waste`, the least first."""

    def __init__(self, context: Context, known: Ints, runs: Ints, waste: Ints) -> None:
        self._context, self._known, self._runs, self._waste = context, known, runs, waste
        self._chance = np.random.default_rng(context.random.getrandbits(64))
        forms = [(context.random.getrandbits(64), form) for form in _vanishing(known)[0]]
        weights = [sum(factor * form[i] for factor, form in forms) % 2**64 for i in range(runs.shape[1])]
        self._form = np.array(weights, np.uint64)
        self._hashes = self._hash(runs)

    def matches(self, wanted: Ints, spare: Ints, new: int) -> tuple[Ints, Ints, Ints]:
        """For each match found: its row of `wanted`, its `new` rows of the runs, and the known patterns' counts.

        `spare` is the waste that each wanted vector allows. Beyond three runs, only a sample is searched. Checks.
        """
        target, chosen = self._table(spare, new - 2)
        needed = self._hash(wanted)[target] - self._hashes[chosen].sum(axis=1, dtype=np.uint64)
        ranked = np.argsort(needed, kind="stable")
        first, second = self._pairs_near(needed, int(spare.max()), new)
        sums, needed = self._hashes[first] + self._hashes[second], needed[ranked]
        rising = np.argsort(sums, kind="stable")  # a sorted search stays in the cache
        first, second, sums = first[rising], second[rising], sums[rising]
        start = np.searchsorted(needed, sums)
        many = np.minimum(np.searchsorted(needed, sums, "right") - start, _TWINS)
        pair = np.repeat(np.arange(len(sums)), many)[:_MATCHES]
        entry = ranked[start[pair] + np.arange(len(pair)) - (np.cumsum(many) - many)[pair]]
        self._context.spend(_WORK_PER_ENTRY * (len(needed) + len(sums)) + _WORK_PER_MATCH * len(pair))
        solver = np.linalg.pinv(self._known)
        for column in solver.T:  # nearly every match has a negative count, which one count at a time shows soonest
            each = self._runs @ column
            count = (wanted @ column)[target[entry]] - each[chosen[entry]].sum(axis=1)
            sound = count - each[first[pair]] - each[second[pair]] > -0.25
            pair, entry = pair[sound], entry[sound]
        chosen = np.column_stack([first[pair], second[pair], chosen[entry]])
        left = wanted[target[entry]] - self._runs[chosen].sum(axis=1)
        counts = np.rint(left @ solver).astype(np.int64)
        whole = (counts >= 0).all(axis=1) & (counts @ self._known == left).all(axis=1)
        return target[entry][whole], chosen[whole], counts[whole]

    def _hash(self, vectors: Ints) -> NDArray[np.uint64]:
        return np.asarray(vectors.astype(np.uint64) @ self._form, np.uint64)

    def _table(self, spare: Ints, size: int) -> tuple[Ints, Ints]:
        """Wanted vectors, each with `size` runs: of all or a sample, those that leave the most to waste."""
        if size <= 1:
            grid = np.indices((len(spare), *[len(self._runs)] * size)).reshape(size + 1, -1)
            target, chosen = grid[0], grid[1:].T
        else:
            target = self._chance.integers(len(spare), size=_SAMPLED * _TABLE)
            chosen = self._chance.integers(
                min(len(self._runs), int(self._chance.integers(*_TIGHTEST))), size=(len(target), size)
            )
        left = spare[target] - self._waste[chosen].sum(axis=1)
        self._context.spend(20 * len(left))
        least = np.partition(left, -_TABLE)[-_TABLE] if len(left) > _TABLE else 0
        kept = np.flatnonzero(left >= max(least, 0))[:_TABLE]
        return target[kept], chosen[kept]

    def _pairs_near(self, needed: NDArray[np.uint64], spare: int, new: int) -> tuple[Ints, Ints]:
        """The pairs of runs whose hash starts as a needed one does. Only tight runs are paired.

        Of three runs, the two tightest always are, so none is missed for that.
        """
        shift, seen = np.uint64(64 - _BITS), np.zeros(2**_BITS, bool)
        seen[needed >> shift] = True
        share = new - 1 if new <= 3 else self._chance.choice((4, 6, 10))
        ends = np.searchsorted(self._waste, (spare - self._waste) // share, "right").tolist()
        firsts, seconds, pairs = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], 0
        for first in self._chance.permutation(sum(end > at for at, end in enumerate(ends))).tolist():
            found = first + np.flatnonzero(seen[(self._hashes[first : ends[first]] + self._hashes[first]) >> shift])
            firsts.append(np.full(len(found), first))
            seconds.append(found)
            self._context.spend(_WORK_PER_ROW + _WORK_PER_PAIR * (ends[first] - first))
            if (pairs := pairs + ends[first] - first + 8 * len(found)) > _PAIRS:
                break
        return np.concatenate(firsts), np.concatenate(seconds)


def independent(vectors: Ints) -> list[int]:
    """The rows that no earlier ones add up to."""
    return _vanishing(vectors)[1]


def _vanishing(vectors: Ints) -> tuple[list[list[int]], list[int]]:
    """A basis of the whole-number forms that vanish on every row, and the rows that each narrowed it."""
    forms, used = np.identity(vectors.shape[1], np.int64).tolist(), []
    for row, vector in enumerate(vectors.tolist()):
        values = [sum(a * b for a, b in zip(form, vector, strict=True)) for form in forms]
        if (pivot := next((at for at, value in enumerate(values) if value), None)) is not None:
            forms = list(_eliminated(forms, values, pivot))
            used.append(row)
    return forms, used


def _eliminated(forms: list[list[int]], values: list[int], pivot: int) -> Iterator[list[int]]:
    for at, (form, value) in enumerate(zip(forms, values, strict=True)):
        if at != pivot:
            mixed = [a * values[pivot] - b * value for a, b in zip(form, forms[pivot], strict=True)]
            yield [a // math.gcd(*mixed) for a in mixed]
