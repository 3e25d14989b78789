"""Regroup the pieces of each set among its parents, so that the rewinder and the winder are reset less often."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product

from cutwright.sdk import Context, LineLayout, Problem, Run, ScaledStock

Group = tuple[str, ...]
"""The orders of a parent's pieces, sorted."""

_MOST_GROUPINGS, _MOST_GROUPS, _SWEEPS = 60, 1500, 2
_WORK_PER_GROUP, _WORK_PER_RUN = 3000, 150_000


def regrouped(runs: Sequence[Run], context: Context) -> list[Run]:
    """The same pieces in as many parents, of as few kinds as are found. The commonest widths of roll lie first."""
    problem = context.problem
    parts = [_parts(problem, run) for run in runs]
    for at in [*range(len(runs))] * _SWEEPS:
        singles, groups = parts[at]
        others = {group for elsewhere, (_, each) in enumerate(parts) if elsewhere != at for group in each}
        room = _room(problem, problem.stock(runs[at].pattern.stock), singles)
        ways = _Groupings(problem, others)
        found = islice(
            ways.of(Counter(order for group in groups for order in group), len(groups), room), _MOST_GROUPINGS
        )
        parts[at] = singles, min([groups, *found], key=lambda way: len(set(way) - others))
        context.spend(_WORK_PER_GROUP * ways.tried + _WORK_PER_RUN // _SWEEPS)
    rolls = [
        [
            *((problem.order(order).width, (order,), False) for order in singles),
            *((_width(problem, g), g, True) for g in groups),
        ]
        for singles, groups in parts
    ]
    common = Counter(width for each in rolls for width in {width for width, _, _ in each})
    laid = []
    for run, each in zip(runs, rolls, strict=True):
        stock = problem.stock(run.pattern.stock)
        each.sort(key=lambda roll: (-common[roll[0]], -roll[0], roll[1]))
        pattern = None if stock.flaws else context.admit(stock, _laid(problem, stock, each))
        laid.append(Run(pattern, run.count) if pattern and pattern.cost <= run.pattern.cost else run)
    return laid


def _parts(problem: Problem, run: Run) -> tuple[list[str], list[Group]]:
    line = run.pattern.layout
    assert isinstance(line, LineLayout)
    groups = [tuple(sorted(order for order, _ in line.held(problem, parent))) for parent in line.parents]
    singles = Counter(run.pattern.counts) - Counter(order for group in groups for order in group)
    return list(singles.elements()), groups


def _room(problem: Problem, stock: ScaledStock, singles: Sequence[str]) -> int:
    """What is left for the parents, with a kerf for each."""
    taken = sum(problem.order(order).width + problem.kerf for order in singles)
    return stock.width - 2 * problem.edge + problem.kerf - taken


def _width(problem: Problem, group: Group) -> int:
    assert problem.rewinding is not None
    load = sum(problem.order(order).width + problem.kerf for order in group) - problem.kerf
    return max(load + 2 * problem.rewinding.edge, problem.min_width)


class _Groupings:
    def __init__(self, problem: Problem, known: set[Group]) -> None:
        self._problem, self._known, self.tried = problem, sorted(known), 0

    def of(self, pieces: Counter[str], parents: int, room: int) -> Iterator[list[Group]]:
        """Ways to put the pieces in at most so many parents, those with known or repeated groups first."""
        problem, rewinder = self._problem, self._problem.rewinding
        assert rewinder is not None
        if not pieces:
            yield []
        for group in self._groups(pieces, parents) if pieces and parents else ():
            self.tried += 1
            if self.tried > _MOST_GROUPS:
                return
            width, taken = _width(problem, group), Counter(group)
            if (
                len(group) <= rewinder.max_pieces
                and width <= min(rewinder.max_width, room - problem.kerf)
                and taken <= pieces
            ):
                yield from (
                    [group, *rest] for rest in self.of(pieces - taken, parents - 1, room - width - problem.kerf)
                )

    def _groups(self, pieces: Counter[str], parents: int) -> Iterator[Group]:
        if parents > 1:
            yield from filter(None, [tuple(sorted(order for order, n in pieces.items() for _ in range(n // parents)))])
            yield from (group for group in self._known if pieces.keys() >= set(group))
        orders = sorted(pieces)
        for counts in product(*(range(pieces[o], -1, -1) if parents > 1 else [pieces[o]] for o in orders)):
            if counts[0]:
                yield tuple(order for order, n in zip(orders, counts, strict=True) for _ in range(n))


def _laid(problem: Problem, stock: ScaledStock, rolls: Sequence[tuple[int, Group, bool]]) -> LineLayout:
    assert problem.rewinding is not None
    start, pieces, parents = problem.edge, [], []
    for width, group, rewound in rolls:
        x = start + problem.rewinding.edge * rewound
        for order in group:
            pieces.append((order, x))
            x += problem.order(order).width + problem.kerf
        if rewound:
            parents.append((start, width))
        start += width + problem.kerf
    rest = stock.width - problem.edge - start
    keep = problem.min_remnant is not None and rest >= problem.min_remnant[0]
    return LineLayout(tuple(pieces), ((start, rest),) if keep else (), parents=tuple(parents))
