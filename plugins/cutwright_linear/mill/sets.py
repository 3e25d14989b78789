"""Price and lay out sets in which some rolls are parents, which the rewinder slits again."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from attrs import frozen

from cutwright.sdk import (
    UNLIMITED,
    Budget,
    Context,
    Floats,
    Ints,
    LineLayout,
    Margin,
    Offer,
    PricingRequest,
    Problem,
    ScaledStock,
    best_fills,
    lay_along,
    restriction_table,
)
from cutwright_linear import _mill

_QUICK, _THOROUGH, _TABLES = 4e6, 2e8, 1e9
"""The work of a search, and the most for its tables."""
_COARSE, _FINE = 1500, 6000
"""Cells across the stock."""
_MOST_UNLIKE = 8
_SEQUENCES, _MOST_LOADS = 24, 2000
_WORK_PER_PIECE = 6000
_ROUNDING = 1e-12


@frozen
class Sets:
    found: Sequence[tuple[float, Sequence[int]]]
    """Each set's value, and the index of each piece's order, roll after roll."""
    bound: float
    complete: bool
    """Whether `found` holds every set above the floor."""


def penalty_table(problem: Problem, stock: ScaledStock) -> tuple[Ints, float]:
    """The stock's restrictions, and the money that a unit of their penalties stands for."""
    unit = 2.0**-40 * float(max((rule.penalty or 1 for rule in problem.policy.rules), default=1))
    return restriction_table(problem, stock, 1 / unit), unit


def best_sets(
    problem: Problem,
    stock: ScaledStock,
    values: Floats,
    caps: Ints,
    budget: Budget,
    *,
    floor: float,
    limit: int,
    unlike: bool = False,
    work: float = _TABLES,
    refused: Sequence[Mapping[str, int]] = (),
) -> Sets:
    """As `best_fills`, but less the cost of the parents. With a rewinder, rules on places are not seen."""
    rewinder, kerf, limits = problem.rewinding, problem.kerf, problem.policy.limits
    if rewinder is None or problem.policy.rewinder is None:
        fills = best_fills(problem, stock, values, caps, budget, floor=floor, limit=limit, refused=refused)
        found = [(value, [i for i, n in fill for _ in range(n)]) for value, fill in fills.found]
        return Sets(found, fills.bound, fills.complete)
    tariff = problem.tariff(stock)
    sizes = [
        stock.width - 2 * problem.edge + kerf, kerf, problem.max_trim - 2 * problem.edge,
        limits.max_pieces or UNLIMITED, limits.max_orders or UNLIMITED,
        problem.min_remnant[0] if problem.min_remnant else -1, problem.min_width + kerf, rewinder.max_width + kerf,
        2 * rewinder.edge, rewinder.max_pieces, _FINE if work > _QUICK else _COARSE,
    ]  # fmt: skip
    sets, bound, finished = _mill.best_sets(
        (problem.widths + kerf).tolist(), values.tolist(), (caps * tariff.allowed).tolist(), sizes,
        float(tariff.remnant) if problem.min_remnant else 0.0, float(problem.policy.rewinder.cost),
        *penalty_table(problem, stock), [[(problem.order(o).index, n) for o, n in each.items()] for each in refused],
        max(floor, -1e200), limit, unlike, int(work), budget.cells,
    )  # fmt: skip
    bound = bound + _ROUNDING * abs(bound) if bound > -1e200 else -math.inf
    return Sets(sets, bound, finished and len(sets) < limit and not unlike)


def price(request: PricingRequest, context: Context) -> Offer:
    problem, stock = context.problem, request.stock
    unlike = not (request.refused and request.thorough)
    sets = context.run(
        lambda budget: best_sets(
            problem,
            stock,
            request.values,
            request.caps,
            budget,
            floor=request.floor,
            limit=min(request.limit, _MOST_UNLIKE) if unlike else request.limit,
            unlike=unlike,
            work=_THOROUGH if request.thorough else _QUICK,
            refused=request.refused,
        ),
        _TABLES,
    )
    context.spend(60_000 + 300 * len(request.refused))
    return Offer([line for _, pieces in sets.found if (line := _most_of(context, request, pieces))], sets.bound)


def _most_of(context: Context, request: PricingRequest, pieces: Sequence[int]) -> LineLayout | None:
    """The pricer sees no flaws, so pieces are given up, the least valuable first, until the rest lie clear of them."""
    left = list(pieces)
    while left and not (line := lay(context, request.stock, left)):
        left.remove(min(left, key=request.values.item))
    return line if left else None


def lay(context: Context, stock: ScaledStock, pieces: Sequence[int]) -> LineLayout | None:
    """A layout of one piece for each order index: in this sequence, or in one that suits flaws and rules better."""
    problem = context.problem
    orders = [problem.orders[i].id for i in pieces]
    placing = [(rule, each) for rule, each in problem.tariff(stock).rules if each.kinds]
    context.spend(_WORK_PER_PIECE * len(orders))
    if not problem.rewinding and not stock.flaws:
        return lay_along(problem, stock, orders)
    parent_cost = float(problem.policy.rewinder.cost) if problem.policy.rewinder else 0.0

    def fault(line: LineLayout) -> tuple[int, float]:
        along, margins = line.along(), line.margins(problem, stock)
        broken = [
            rule.penalty
            for rule, each in placing
            if each.broken_along(along)
            or (
                isinstance(each, Margin) and any(o in each.orders and m < each.size * problem.scale for o, m in margins)
            )
        ]
        return broken.count(None), float(sum(filter(None, broken))) + parent_cost * len(line.parents)

    best: tuple[tuple[int, float], LineLayout] | None = None
    for line in islice(_layouts(context, stock, orders, placed=bool(placing)), _SEQUENCES):
        if best is None or fault(line) < best[0]:
            best = fault(line), line
        if best[0] == (0, parent_cost * len(best[1].parents)):
            break
    return best and best[1]


def stretches(problem: Problem, stock: ScaledStock) -> list[int]:
    """The room in each sound part of the usable width, with one kerf. Zones count as sound."""
    start, end, rooms = problem.edge, stock.width - problem.edge, []
    for x, width in [*sorted((flaw.x, flaw.width) for flaw in stock.flaws if flaw.grade is None), (end, 0)]:
        if min(x, end) > start:
            rooms.append(min(x, end) - start + problem.kerf)
            start = min(x, end) + problem.kerf
        start = max(start, x + width)
    return rooms


def _between_defects(problem: Problem, stock: ScaledStock, orders: Sequence[str]) -> list[str] | None:
    """A sequence in which each sound part in turn is filled as far as the pieces that are left can fill it."""
    left, sequence = list(orders), []
    for room in stretches(problem, stock):
        ways: dict[int, tuple[str, ...]] = {0: ()}
        for order in sorted(left, key=lambda order: -problem.order(order).width):
            width = problem.order(order).width + problem.kerf
            ways = {load + width: (*way, order) for load, way in ways.items() if load + width <= room} | ways
            if len(ways) > _MOST_LOADS:
                return None
        for order in ways[max(ways)]:
            left.remove(order)
            sequence.append(order)
    return None if left else sequence


def _layouts(context: Context, stock: ScaledStock, orders: list[str], *, placed: bool) -> Iterator[LineLayout]:
    problem = context.problem
    given = LineLayout.clear_of_flaws(problem, stock, orders)
    yield from filter(None, [given])
    if not given and (parted := _between_defects(problem, stock, orders)):
        yield from filter(None, [LineLayout.clear_of_flaws(problem, stock, parted)])
    if placed and (ruled := LineLayout.clear_of_flaws(problem, stock, lay_along(problem, stock, orders).along())):
        yield ruled
    for line in (given or LineLayout.packed(problem, stock, orders)).rearranged(problem, stock, context.random):
        context.spend(_WORK_PER_PIECE * len(orders))
        assert isinstance(line, LineLayout)
        if given or stock.flaws:
            yield line
