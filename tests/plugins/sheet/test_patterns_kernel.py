"""The guillotine kernels against brute force."""

import random

import numpy as np
import pytest

from cutwright.kernels.budget import Budget
from cutwright.layouts.sheet.guillotine import can_saw
from cutwright.policy.sections import Sheet
from cutwright_sheet._patterns import search
from support.sheetpatterns import possible_counts

GREEDY, RECURSION, BOUND, BEST_FIRST, WANG, DEPTH_FIRST, AREA_FIRST = range(7)
SUM, GROUPS, RANGE = range(3)
SAWS = [(0, True), (1, True), (1, False), (2, True), (2, False), (3, True), (3, False), (4, True)]


class Case:
    def __init__(self, seed, stages, trimming, *, flawed=False, scale=1):
        rng = random.Random(seed)
        self.stages, self.trimming, self.scale = stages, trimming, scale
        self.sheet = rng.randint(7, 13), rng.randint(7, 13)
        sizes = [(rng.randint(2, 7), rng.randint(2, 7)) for _ in range(rng.randint(2, 5))]
        self.shapes = [(i, *size) for i, size in enumerate(sizes)]
        self.shapes += [(i, h, w) for i, (w, h) in enumerate(sizes) if rng.random() < 0.4]
        self.values = [w * h + rng.randint(0, 9) for w, h in sizes]
        self.caps = [rng.randint(1, 3) for _ in sizes]
        self.max_orders = rng.choice([0, 0, 2])
        limits = {SUM: (3, 8), GROUPS: (1, 2), RANGE: (0, 1)}
        sorts = rng.sample(sorted(limits), rng.randint(0, 2))
        self.rules = [(sort, rng.randint(*limits[sort]), [rng.randint(0, 3) for _ in sizes]) for sort in sorts]
        x, y = rng.randint(0, 6), rng.randint(0, 6)
        self.flaws = [[x, y, x + 1, y + 2, 9]] if flawed else []

    def allows(self, counts):
        def measure(sort, tags):
            held = {tag for tag, n in zip(tags, counts, strict=True) if tag and n}
            return np.dot(tags, counts) if sort == SUM else len(held) if sort == GROUPS else np.ptp([*held] or [0])

        within = all(measure(sort, tags) <= limit for sort, limit, tags in self.rules)
        return (
            within and np.count_nonzero(counts) <= (self.max_orders or 99) and max(np.subtract(counts, self.caps)) <= 0
        )

    def best(self):
        counts = possible_counts(self.sheet, self.shapes, self.caps, self.stages, self.trimming)
        return max(np.dot(self.values, each) for each in counts if self.allows(each))

    def run(self, method, *, points=50, trials=0, work=1e9, refused=(), floor=-1):
        """The counts of each pattern found, all checked, and the bound."""
        n, k = len(self.caps), self.scale
        # Scaled sizes fall a little short, which lets nothing more fit but gives them no common step.
        shapes = [(i, w * k - (k > 1) * i, h * k - (k > 1) * i) for i, w, h in self.shapes]
        sheet = [side * k for side in self.sheet]
        orders = [(value, cap, 1, 0) for value, cap in zip(self.values, self.caps, strict=True)]
        tables = [orders, shapes, [[sort, limit, -1, *tags] for sort, limit, tags in self.rules], self.flaws, refused]
        arrays = [np.array(t, np.int64).reshape(-1, w) for t, w in zip(tables, (4, 3, n + 3, 5, n), strict=True)]
        saw = np.array([*sheet, self.stages, self.trimming, self.max_orders, 0])
        patterns, bound = search(method, saw, *arrays, floor, 10, points, trials, 1, Budget(work).cells)
        found = []
        for pattern in patterns:
            pieces = [(*shapes[shape], x, y) for shape, x, y in np.reshape(pattern, (-1, 3)).tolist()]
            boxes = [(x, y, x + w, y + h) for _, w, h, x, y in pieces]
            assert all(min(box) >= 0 and box[2] <= sheet[0] and box[3] <= sheet[1] for box in boxes)
            assert can_saw(
                boxes, 0, Sheet(stages=self.stages or None, trimming=self.trimming, first_cut="along_length")
            )
            assert not any(
                b[0] < f[2] and f[0] < b[2] and b[1] < f[3] and f[1] < b[3] for b in boxes for f in self.flaws
            )
            found.append(np.bincount([piece[0] for piece in pieces], minlength=n).tolist())
            assert self.allows(found[-1])
        return found, bound


@pytest.mark.parametrize(("stages", "trimming"), SAWS)
def test_the_exact_searches_find_and_prove_the_optimum_and_the_others_enclose_it(stages, trimming):
    for seed in range(25):
        case = Case(seed, stages, trimming)
        best = case.best()
        for method in (BEST_FIRST, WANG, DEPTH_FIRST):
            found, bound = case.run(method)
            assert np.dot(case.values, found[0]) == best == bound, (seed, method)
            assert case.run(method, work=3000)[1] >= best
            assert case.run(method, points=4)[1] >= best
            assert case.run(method, floor=best) == ([], best)
        for method in (GREEDY, RECURSION, BOUND, AREA_FIRST):
            for points in (3, 50):
                found, bound = case.run(method, trials=30, points=points)
                assert np.dot(case.values, found[0]) <= best <= bound, (seed, method)


@pytest.mark.parametrize(("stages", "trimming"), SAWS)
def test_the_recursion_is_exact_where_caps_do_not_bind(stages, trimming):
    for seed in range(12):
        case = Case(seed, stages, trimming)
        case.shapes = [(i, max(w, 3), max(h, 3)) for i, w, h in case.shapes]
        case.caps, case.rules, case.max_orders = [99] * len(case.caps), [], 0
        found, bound = case.run(BOUND)
        assert np.dot(case.values, found[0]) == bound == case.best()


@pytest.mark.parametrize(("stages", "trimming"), SAWS)
def test_every_method_keeps_off_a_defect(stages, trimming):
    runs = [Case(seed, stages, trimming, flawed=True).run(m, trials=40)[0] for seed in range(20) for m in range(7)]
    assert sum(map(bool, runs)) > 0.8 * len(runs)


def test_sizes_too_fine_for_exact_tables_still_get_the_optimum_and_a_true_bound():
    for seed in range(20):
        case = Case(seed, 0, True, scale=10_000_000)
        found, bound = case.run(BEST_FIRST, points=40)
        assert np.dot(case.values, found[0]) == bound == case.best()
        assert case.run(BOUND, points=40)[1] >= bound


def test_a_refused_pattern_is_not_offered_but_counts_in_the_bound():
    case = Case(3, 0, True)
    found, bound = case.run(BEST_FIRST)
    others, still = case.run(BEST_FIRST, refused=found[:1])
    assert others
    assert found[0] not in others
    assert still == bound


def test_a_shape_that_does_not_fit_is_an_error():
    case = Case(0, 0, True)
    case.sheet = 1, 1
    with pytest.raises(ValueError, match="does not fit"):
        case.run(GREEDY)
