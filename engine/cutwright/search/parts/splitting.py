"""Find the parts of a problem whose plans add up: no pattern, stock limit, change or knife links one to another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cutwright.basics.arrays import UNLIMITED, Ints
from cutwright.problem.problem import Problem
from cutwright.problem.tariff import Tariff
from cutwright.rules.restrictions import Apart


def split(problem: Problem) -> list[Problem]:
    """The parts, in the sequence of their first orders. A problem that holds together is its own only part."""
    if not _adds_up(problem):
        return [problem]
    allowed = np.array([problem.tariff(stock).allowed for stock in problem.stocks])
    labels = np.arange(len(problem.orders))
    for orders in _linked(problem):
        if len(orders):
            labels[np.isin(labels, labels[orders])] = labels[orders].min()
    cuttable = allowed.any(axis=0)
    if len(set(labels[cuttable].tolist())) < 2:
        return [problem]
    labels[~cuttable] = labels[cuttable].min()  # these go short, which some part has to pay for
    groups = [(labels == label).nonzero()[0] for label in sorted(set(labels.tolist()))]
    return [problem.part(orders.tolist(), np.flatnonzero(allowed[:, orders].any(axis=1)).tolist()) for orders in groups]


def _adds_up(problem: Problem) -> bool:
    return (
        problem.kind.name in ("linear", "sheet", "corrugator")
        and problem.max_patterns == UNLIMITED
        and not problem.rows
        and not any(term.per_change or term.per_plan for term in problem.terms)
        and not (problem.kind.continuous and problem.mounted)
    )


def _linked(problem: Problem) -> Iterator[Ints]:
    """Sets of orders, by index, that must be planned together."""
    continuous = problem.kind.continuous
    plenty = UNLIMITED if continuous else problem.demand.high.sum()
    by_machine: defaultdict[str | None, list[Ints]] = defaultdict(list)
    for stock in problem.stocks:
        tariff = problem.tariff(stock)
        orders = tariff.allowed.nonzero()[0]
        by_machine[stock.machine].append(orders)
        # A corrugator pays its stock change for each material, so that links none.
        scarce = problem.demand.available[stock.index] < (UNLIMITED if stock.source.roll else plenty)
        if scarce or (tariff.change and not continuous):
            yield orders
        else:
            yield from _classes(problem, tariff, orders)
    if problem.policy.costs.slitter_change:
        yield from map(np.concatenate, by_machine.values())


def _classes(problem: Problem, tariff: Tariff, orders: Ints) -> list[Ints]:
    """The orders, in classes that never share a pattern: by material, and by each hard rule that puts all in groups.

    On a corrugator the setups of one material run together on each roll, so there no rule parts them.
    """
    labels = [problem.materials[orders]]
    for rule, restriction in () if problem.kind.continuous else tariff.restrictions:
        if rule.penalty is None and isinstance(restriction, Apart) and sum(map(len, restriction.groups)) >= len(orders):
            group = {order: at for at, members in enumerate(restriction.groups, 1) for order in members}
            labels.append(np.array([group.get(problem.orders[i].id, 0) for i in orders.tolist()], np.int64))
    classes: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for order, *marks in zip(orders.tolist(), *(each.tolist() for each in labels if each.all()), strict=True):
        classes[tuple(marks)].append(order)
    return list(map(np.array, classes.values()))
