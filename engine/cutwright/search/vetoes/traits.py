"""What a veto might go by: the orders' fields and attributes, as numbers, as labels and as groups of orders."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cutwright.problem.problem import Problem
from cutwright.rules.measure import Measure
from cutwright.rules.selector import FIELDS

_MOST_FIELDS, _MOST_LABELS, _MOST_JOINED, _MOST_SINGLES = 24, 24, 8, 120
_SIZE_CUTS, _OTHER_CUTS = 60, 12
_MOST_GROUPS = 420


class Traits:
    """Every array has a row for each order."""

    def __init__(self, problem: Problem) -> None:
        orders = [order.source for order in problem.orders]
        attributes = dict.fromkeys(name for order in orders for name in order.attributes)
        names = dict.fromkeys(["width", "length", *attributes, *(name for name in FIELDS if "quantity" not in name)])
        columns = {name: [Measure(name, problem.job.unit).label(order) for order in orders] for name in names}
        if problem.kind.dimensions == 2:
            columns = {"area": [order.size for order in problem.orders], **columns}
        varied = [(name, column) for name, column in columns.items() if len(set(column)) > 1][:_MOST_FIELDS]
        numeric = [
            (name, column) for name, column in varied if all(isinstance(x, int | Fraction | None) for x in column)
        ]
        rows = [[np.nan if x is None else float(x) for x in column] for _, column in numeric]  # type: ignore[arg-type]
        self.numbers = np.array(rows, float).reshape(-1, len(orders)).T
        """A column for each field that is a number, with nan where an order has none."""
        self.labels = [_numbered(column) for _, column in varied]
        """For each field: a number from 1 up for each value, and 0 for none."""
        groups = [np.ones(len(orders), bool), *(group for labels in self.labels for group in _by_label(labels))]
        for (name, _), numbers in zip(numeric, self.numbers.T, strict=True):
            groups += _by_size(numbers, _SIZE_CUTS if name in ("width", "length") else _OTHER_CUTS)
        singles = list(np.eye(len(orders), dtype=bool)) if len(orders) <= _MOST_SINGLES else []
        distinct = {
            group.tobytes(): group for group in (*groups[: _MOST_GROUPS - len(singles)], *singles) if group.any()
        }
        self.groups = np.array(sorted(distinct.values(), key=np.count_nonzero)).T
        """A column for each group, the smallest first: whether the order is in it."""


def _numbered(column: list[Hashable]) -> NDArray[np.int64]:
    numbers: dict[Hashable, int] = {None: 0}
    return np.array([numbers.setdefault(value, len(numbers)) for value in column], np.int64)


def _by_label(labels: NDArray[np.int64]) -> Iterator[NDArray[np.bool_]]:
    values = np.unique(labels).tolist()
    if len(values) <= min(_MOST_LABELS, len(labels) // 2):
        yield from (labels == value for value in values)
        if len(values) <= _MOST_JOINED:
            yield from (labels != value for value in values)
            yield from (np.isin(labels, pair) for pair in combinations(values, 2))


def _by_size(numbers: NDArray[np.float64], cuts: int) -> Iterator[NDArray[np.bool_]]:
    values = np.unique(numbers[~np.isnan(numbers)])[1:]
    for value in values[:: -(-len(values) // cuts) or 1]:
        yield from (numbers < value, numbers >= value)
