import itertools
import random

import numpy as np
import pytest

from cutwright.kernels import _native
from cutwright.sdk import UNLIMITED, Budget


class Case:
    """A knapsack with random limits and rules, and every fill's value by enumeration."""

    def __init__(self, seed):
        rng = random.Random(seed)
        n, scale = rng.randint(1, 6), rng.choice([1, 1, 100_003])
        self.kerf = rng.choice([0, 2]) * scale
        self.widths = [rng.randint(8 * scale, 60 * scale) for _ in range(n)]
        self.values = [rng.randint(-10, 60) * scale for _ in range(n)]
        self.caps = [rng.randint(0, 4) for _ in range(n)]
        self.room = 100 * scale
        self.spare, self.pieces, self.orders = (rng.choice([UNLIMITED, x]) for x in (30 * scale, 3, 2))
        self.min_remnant, self.credit = rng.choice([(-1, 0), (25 * scale, 1)])
        at_most = [rng.randint(0, 2), rng.choice([-1, 9 * scale]), *(rng.randint(0, 1) for _ in range(n))]
        apart = [-1, rng.choice([-1, 9 * scale]), *(rng.choice([0, 1, 1, 2, -1]) for _ in range(n))]
        self.rules = [rule for rule in (at_most, apart) if rng.random() < 0.4]
        every = itertools.product(*(range(cap + 1) for cap in self.caps))
        self.worth = {fill: worth for fill in every if (worth := self.value(fill)) is not None}

    def value(self, fill):
        rest = self.room - int(np.dot(fill, self.widths))
        kept = rest - self.kerf if 0 <= self.min_remnant <= rest - self.kerf else 0
        trim = rest - kept + (sum(fill) - 1) * self.kerf
        if not 0 < sum(fill) <= self.pieces or rest < 0 or trim > self.spare or sum(map(bool, fill)) > self.orders:
            return None
        worth = int(np.dot(fill, self.values)) + self.credit * kept
        for limit, penalty, *tags in self.rules:
            held = {tag for tag, n in zip(tags, fill, strict=True) if n and tag}
            if np.dot(fill, tags) > limit if limit >= 0 else len(held) > 1 or -1 in held:
                if penalty < 0:
                    return None
                worth -= penalty
        return worth

    def search(self, limit, spread=0, refused=(), work=1e9):
        sizes = [self.room, self.kerf, self.spare, self.pieces, self.orders, self.min_remnant, self.credit]
        arrays = [np.array(row, np.int64) for row in (self.widths, self.values, self.caps, sizes)]
        rows = [[1, 1, *rest] if most < 0 else [0, most, *rest] for most, *rest in self.rules]
        rules = np.array(rows, np.int64).reshape(-1, len(self.widths) + 3)
        barred = [[(i, n) for i, n in enumerate(fill) if n] for fill in refused]
        found, bound, finished = _native.fills(*arrays, rules, barred, -1e200, limit, spread, Budget(work).cells)
        dense = [(tuple(dict(fill).get(i, 0) for i in range(len(self.widths))), value) for value, fill in found]
        return dense, bound, finished


@pytest.mark.parametrize("seed", range(150))
def test_the_kernel_agrees_with_enumeration(seed):
    case = Case(seed)
    ranked = sorted(case.worth.values(), reverse=True)
    everything, _, finished = case.search(10_000)
    assert finished
    assert dict(everything) == case.worth
    assert [value for _, value in case.search(3)[0]] == ranked[:3]
    if not ranked:
        return
    unlike, bound, _ = case.search(5, spread=2)
    assert unlike[0][1] == bound == ranked[0]
    assert all(case.worth[fill] == value for fill, value in unlike)
    second, bound, _ = case.search(1, refused=[unlike[0][0]])
    assert [value for _, value in second] == ranked[1:2]
    assert bound == ranked[0]
    assert case.search(1, work=1)[1] >= ranked[0]
