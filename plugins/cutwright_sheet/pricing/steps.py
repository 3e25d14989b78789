"""Run the guillotine kernels on one family of patterns, and turn what they find into pieces on the sheet."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cutwright.sdk import Budget, Floats, Ints, Problem, ScaledStock, SheetPiece
from cutwright_sheet import _patterns
from cutwright_sheet.geometry.shapes import frame, heeds_cuts, kernel_grade, place, shapes
from cutwright_sheet.pricing.families import Family

MOST_LAYERS = 8
"""Each stage takes a table, and patterns of more stages than this are hardly ever better."""
_STAGES_FOR_FEW_CUTS = 3
_MOST_CELLS = 4_000_000
_WORK_PER_CELL = 150
_MOST_POWER = 46
_MOST_REFUSED = 300


class Method(IntEnum):
    GREEDY = 0
    RECURSION = 1
    """Tables that obey the caps."""
    BOUND = 2
    """Tables that ignore the caps. Their patterns are repaired."""
    BEST_FIRST = 3
    WANG = 4
    DEPTH_FIRST = 5
    AREA_FIRST = 6


class Step(NamedTuple):
    """One run of a kernel."""

    method: Method
    work: float
    points: int | None = None
    """The most places for a cut along each axis. None means as many as the work and the memory allow."""
    trials: int = 0
    """How often to empty and refill part of a pattern."""
    stages: int | None = None
    """Keep to so many stages, even if the saw has more."""


Schedule = Sequence[Sequence[Step]]
"""Waves of steps. Those of one wave run side by side, and a later wave looks only for better patterns."""


def exactly(method: Method, start: Step, thorough: bool) -> Schedule:
    """An exact search, which has the recursion's pattern to beat."""
    return [[start._replace(points=128)], [Step(method, start.work / (1 if thorough else 8), start.points)]]


def ways(problem: Problem, step: Step | None = None) -> list[tuple[int, int]]:
    """The stage limits (0 for none) and first axes to search. Without a step, those that a bound has to cover."""
    saw = problem.policy.sheet
    sawn = saw.cuts == "guillotine"
    stages = min(filter(None, (saw.stages if sawn else None, step.stages if step else None)), default=0)
    if not stages and step and step.method <= Method.RECURSION and heeds_cuts(problem):
        stages = _STAGES_FOR_FEW_CUTS
    if stages > MOST_LAYERS:
        stages = MOST_LAYERS if step and step.method <= Method.RECURSION else 0
    axes = {"along_length": [0], "along_width": [1]}.get(saw.first_cut if sawn else "any", [0, 1])
    return [(stages, axis) for axis in axes] if stages else [(0, 0)]


class Finding(NamedTuple):
    patterns: list[list[int]]
    bound: int


class Knapsack:
    """A family as the kernels take it: only the orders that can add value, with whole-number values."""

    def __init__(
        self,
        problem: Problem,
        stock: ScaledStock,
        family: Family,
        floor: float = -math.inf,
        refused: Sequence[Mapping[str, int]] = (),
    ) -> None:
        self._problem, self.stock, self.family = problem, stock, family
        self._shapes = shapes(problem, stock, np.flatnonzero((family.caps > 0) & (family.values > 0)).tolist())
        self._frame = within = frame(problem, stock)
        self._room = within.room[0], family.length or within.room[1]
        if family.length:
            self._shapes = [s for s in self._shapes if s.length <= family.length]
        self.empty = not self._shapes
        if self.empty:
            return
        table = np.array([shape[:3] for shape in self._shapes], np.int64)
        orders, first, table[:, 0] = np.unique(table[:, 0], return_index=True, return_inverse=True)
        self._table, self.orders = table, orders
        values = family.values[orders]
        most = float((values / (table[first, 1] * table[first, 2])).max()) * math.prod(self._room)
        self._unit, whole, slack = whole_numbers(values, most)
        self._floor = -1
        if family.covers and floor > family.offset:
            self._floor = int(min((floor - family.offset) / self._unit + slack, 2**58))
        grades = [kernel_grade(problem.orders[i].source.grade) for i in orders]
        margins = np.array(within.hard_margins if family.pays else within.all_margins)[orders]
        self._orders = np.column_stack([whole, family.caps[orders], grades, margins])
        self._values: list[int] = whole[table[:, 0]].tolist()
        rules = family.rules[:, [0, 1, 2, *(orders + 3)]]
        self._rules = np.ascontiguousarray(rules[rules[:, 3:].any(axis=1)])
        self._flaws = _table(list(map(list, within.flaws(margins.tolist()))), 5)
        ids = [problem.orders[i].id for i in orders]
        known = set(ids)
        rows = [[counts.get(o, 0) for o in ids] for counts in refused[-_MOST_REFUSED:] if known.issuperset(counts)]
        self._refused = _table(rows, len(ids))

    def arrays(self, stages: int, axis: int) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """For patterns of at most so many stages (0: any number), the first parting the sheet along this axis."""
        policy = self._problem.policy
        trimming = policy.sheet.trimming or policy.sheet.cuts != "guillotine"
        widest = min(filter(None, (policy.sheet.max_strip, policy.sheet.max_crosscut)), default=None)
        limits = (
            min(policy.limits.max_orders or 0, 2**30),
            self._problem.ticks(widest) + self._problem.kerf if widest and stages else 0,
        )
        sheet = np.array([*self._room[:: -1 if axis else 1], stages, trimming, *limits], np.int64)
        table, marks = self._table, self._flaws
        if axis:
            table, marks = np.ascontiguousarray(table[:, [0, 2, 1]]), np.ascontiguousarray(marks[:, [1, 0, 3, 2, 4]])
        return sheet, self._orders, table, self._rules, marks

    def search(self, step: Step, stages: int, axis: int, limit: int, seed: int, budget: Budget) -> Finding:
        points = step.points or math.isqrt(int(min(_MOST_CELLS / (stages or 1), step.work / _WORK_PER_CELL)) + 1)
        arrays = *self.arrays(stages, axis), self._refused
        found = _patterns.search(step.method, *arrays, self._floor, limit, points, step.trials, seed, budget.cells)
        return Finding(*found)

    def value(self, pattern: list[int]) -> int:
        return sum(map(self._values.__getitem__, pattern[::3]))

    def beat(self, value: int) -> None:
        """Let later searches look only for what is better than this."""
        self._floor = max(self._floor, value)

    def worth(self, value: int) -> float:
        """A whole-number value in the request's terms."""
        return value * self._unit + self.family.offset

    def pieces(self, pattern: list[int], axis: int) -> list[SheetPiece]:
        spots = zip(pattern[::3], pattern[1 + axis :: 3], pattern[2 - axis :: 3], strict=True)
        return [place(self._problem, self._frame, self._shapes[shape], x, y) for shape, x, y in spots]


def _table(rows: list[list[int]], columns: int) -> Ints:
    return np.array(rows, np.int64).reshape(len(rows), columns)


def whole_numbers(values: Floats, most: float) -> tuple[float, Ints, float]:
    """A unit, the values in it, and how many units of a pattern's value may be rounding.

    Values with a common decimal step stay exact, so that a search can tell that nothing lies between two of them.
    Others are rounded up, which keeps a bound true. `most` is more than any pattern is worth.
    """
    millionths = values * 1e6
    nearest = np.rint(millionths)
    if nearest.max() < 2**62 and (np.abs(millionths - nearest) <= 1e-14 * millionths).all():
        whole = nearest.astype(np.int64)
        step = int(np.gcd.reduce(whole))
        if most * 1e6 / step < 2**_MOST_POWER:
            return step / 1e6, whole // step, 1e-6
    unit = most / 2**_MOST_POWER
    return unit, np.ceil(values / unit).astype(np.int64), 1000
