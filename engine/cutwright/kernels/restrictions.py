"""A stock's restrictions as the kernels take them, and pieces laid along a line so that they keep them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from cutwright.basics.arrays import Ints
from cutwright.kernels import _native
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.problem import Problem
from cutwright.problem.tariff import Tariff
from cutwright.rules.restrictions import (
    Apart,
    AtMost,
    Margin,
    Needs,
    NotBeside,
    Position,
    Restriction,
    SumAtMost,
    Unturned,
    Within,
)

_SUM, _GROUPS, _RANGE, _NEEDS, _STEP, _NOT_BESIDE, _INSIDE, _OUTSIDE, _MARGIN, _UNTURNED = range(10)
_HARD = -1
_FINEST = 2**40
_tables: WeakKeyDictionary[Tariff, Ints] = WeakKeyDictionary()
_placers: WeakKeyDictionary[Tariff, _native.Placer | None] = WeakKeyDictionary()


def restriction_table(problem: Problem, stock: ScaledStock, scale: float) -> Ints:
    """`Tariff.rules`, and the ban on mixing materials, as rows of sort, limit, penalty and a tag for each order.

    The header `rules.hpp` reads it, and describes the sorts. A penalty is multiplied by `scale` and rounded down, or
    is -1 for a hard rule. No row forbids more than its restriction does, so a bound that rests on the table is true.
    """
    tariff = problem.tariff(stock)
    if tariff not in _tables:
        rows = [_row(problem, restriction) for _, restriction in tariff.rules]
        if problem.materials.max() > 1:
            rows.append((_GROUPS, 1, problem.materials.tolist()))
        cells = [[sort, limit, _HARD, *tags] for sort, limit, tags in rows]
        _tables[tariff] = np.array(cells, np.int64).reshape(-1, len(problem.orders) + 3)
    table = _tables[tariff].copy()
    for at, (rule, _) in enumerate(tariff.declared):
        if rule.penalty is not None:
            table[at, 2] = math.floor(rule.penalty * Fraction(scale))
    return table


def on_counts(table: Ints) -> Ints:
    """The rows that do not depend on where pieces lie."""
    return table[table[:, 0] < _STEP]


def rule_table(problem: Problem, stock: ScaledStock, scale: float) -> Ints:
    """A simpler table, of `Tariff.restrictions` and the ban on mixing materials: limit, penalty, a tag per order.

    With a limit, at most so many pieces are tagged 1. With a limit of -1, a pattern holds one positive tag at most,
    and none of -1. The penalty is multiplied by `scale` and rounded down, or is -1 for a hard rule.
    """
    table = restriction_table(problem, stock, scale)
    counted = (table[:, 0] == _SUM) & np.isin(table[:, 3:], (0, 1)).all(axis=1)
    apart = (table[:, 0] == _GROUPS) & (table[:, 1] == 1)
    table[apart, 1] = -1
    return table[counted | apart, 1:].copy()


def lay_along(problem: Problem, stock: ScaledStock, orders: Sequence[str]) -> LineLayout:
    """One piece for each id: in this sequence if the rules allow, or else in one that does. Flaws are not seen."""
    tariff = problem.tariff(stock)
    if tariff not in _placers:
        _placers[tariff] = _placer(problem, stock)
    placer = _placers[tariff]
    placed = placer and placer.lay([problem.order(order).index for order in orders])
    if not placed:
        return LineLayout.packed(problem, stock, orders)
    return LineLayout.at(problem, stock, [(problem.orders[i].id, problem.edge + x) for i, x in placed])


def _placer(problem: Problem, stock: ScaledStock) -> _native.Placer | None:
    rules = problem.tariff(stock).rules
    if not any(restriction.kinds for _, restriction in rules):
        return None
    table = restriction_table(problem, stock, _FINEST / float(max(rule.penalty or 1 for rule, _ in rules)))
    return _native.Placer(table, problem.widths + problem.kerf, stock.width - 2 * problem.edge + problem.kerf)


def _row(problem: Problem, restriction: Restriction) -> tuple[int, int, list[int]]:
    ids = [order.id for order in problem.orders]

    def marks(*groups: frozenset[str]) -> list[int]:
        return [sum(1 << bit for bit, group in enumerate(groups) if order in group) for order in ids]

    match restriction:
        case AtMost():
            return _SUM, min(restriction.limit, _FINEST), marks(restriction.orders)
        case SumAtMost():
            limit, values, _ = _whole(restriction.limit, restriction.values)
            return _SUM, limit, [values.get(order, 0) for order in ids]
        case Apart():
            return _GROUPS, restriction.limit, list(_groups(ids, restriction))
        case Within():
            limit, values, exact = _whole(restriction.limit, restriction.values)
            below = min(values.values(), default=0) - 1
            tags = [values.get(order, below) - below for order in ids]
            return _STEP if restriction.neighbours else _RANGE, limit + (not exact), tags
        case Needs():
            return _NEEDS, restriction.least, marks(restriction.orders, restriction.others)
        case NotBeside():
            return _NOT_BESIDE, 0, marks(restriction.orders, restriction.others)
        case Position():
            return _INSIDE if restriction.inside else _OUTSIDE, 0, marks(restriction.orders)
        case Unturned():
            return _UNTURNED, 0, marks(restriction.orders)
        case Margin():
            edge = problem.edge if problem.kind.dimensions == 1 else 0
            return _MARGIN, max(0, problem.ticks(restriction.size) - edge), marks(restriction.orders)
    raise TypeError(f"{restriction!r} is none of the restrictions in cutwright.sdk")


def _groups(ids: Sequence[str], restriction: Apart) -> Iterator[int]:
    """An order in more groups than the limit breaks the rule alone. One in several counts only for its first."""
    held: dict[str, list[int]] = {}
    for tag, group in enumerate(restriction.groups, 1):
        for order in group:
            held.setdefault(order, []).append(tag)
    for order in ids:
        yield 0 if order not in held else -1 if len(held[order]) > restriction.limit else held[order][0]


def _whole(limit: Fraction, values: Mapping[str, Fraction]) -> tuple[int, dict[str, int], bool]:
    """In one small unit, rounded down, and whether that was exact."""
    amounts = [limit, *values.values()]
    scale, largest = Fraction(math.lcm(*(amount.denominator for amount in amounts))), max(map(abs, amounts))
    if not (exact := largest * scale <= _FINEST):
        scale = _FINEST / largest
    return math.floor(limit * scale), {order: math.floor(value * scale) for order, value in values.items()}, exact
