"""Split a pricing request into problems that the kernels can take: values, caps and hard rules.

A soft rule is obeyed in one family and paid for in another. A
remnant's credit is at most that of all the area that the pieces leave, so it comes off their values.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from random import Random

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from cutwright.sdk import UNLIMITED, Context, Floats, Ints, PricingRequest, Problem, ScaledStock, restriction_table
from cutwright_sheet.geometry.folding import cycle_cost
from cutwright_sheet.geometry.shapes import frame, grain_sets, saw_is_costed, shapes

SUM, GROUPS, RANGE, NEEDS = range(4)
"""The sorts of row in a `restriction_table` that are about counts."""
_MOST_SIDES, _MOST_CHOICES, _SAMPLES = 32, 8, 3
_MOST_ORDERS = 300


@frozen(eq=False)
class Family:
    """Patterns within `caps` and `rules`. Each is worth at most `offset` plus its pieces' `values`, if `covers`."""

    values: Floats
    caps: Ints
    rules: Ints
    """Rows of a `restriction_table`, all taken as hard."""
    offset: float = 0.0
    covers: bool = True
    """The covering families hold every pattern between them, so their bounds make one. Others only widen the search."""
    sampled: bool = False
    """Whether chance had a part in it."""
    pays: bool = False
    """Whether it may break the soft rules."""
    length: int | None = None
    """On a roll: the folded length to fill."""


def families(context: Context, request: PricingRequest) -> list[Family]:
    """Either some cover all patterns, or none is marked as covering."""
    problem, stock, random = context.problem, request.stock, context.random
    matched = [order.index for orders in grain_sets(problem) for order in orders]
    caps = request.caps.copy()
    caps[matched] = 0  # only the plan kernel can lay a set
    ruled = within_rules(problem, stock, request.values, caps, random)
    found = [each for family in ruled for each in _valued(problem, request, family)]
    if stock.source.roll:
        found = [each for family in found for each in _cut_to_lengths(problem, stock, family, random)]
    short = [_shortlisted(problem, family, random) for family in found]
    if request.caps[matched].any() or short != found:
        found = [evolve(family, covers=False) for family in short]
    return found


def within_rules(problem: Problem, stock: ScaledStock, values: Floats, caps: Ints, random: Random) -> list[Family]:
    """The families that keep to the materials, `max_pieces` and the rules, or pay for breaking soft ones."""
    table = restriction_table(problem, stock, 0)
    table = table[table[:, 0] <= NEEDS]
    if most := problem.policy.limits.max_pieces:
        table = np.vstack([table, [SUM, min(most, 2**40), -1, *[1] * len(caps)]])
    found = _obeying(Family(values, caps, table), random)
    if soft := [float(rule.penalty) for rule, _ in problem.tariff(stock).rules if rule.penalty is not None]:
        found += _obeying(Family(values, caps, table[table[:, 2] < 0], offset=-min(soft), pays=True), random)
    return found


def _obeying(whole: Family, random: Random) -> list[Family]:
    """The kernels keep orders apart by themselves, but do better when each side is a family of its own."""
    sorts, limits, tags = whole.rules[:, 0], whole.rules[:, 1:2], whole.rules[:, 3:]
    too_much = (tags > limits) & ((sorts == SUM) & (tags >= 0).all(axis=1))[:, None]
    too_many = ((tags < 0) | ((tags > 0) & (limits == 0))) & (sorts == GROUPS)[:, None]
    whole = evolve(whole, caps=whole.caps * ~(too_much | too_many).any(axis=0))
    choices: list[list[NDArray[np.bool_]]] = []
    for row in tags[(sorts == GROUPS) & (limits[:, 0] == 1)]:
        if len(sides := sorted(set(row[whole.caps > 0].tolist()) - {0})) > 1:
            choices.append([(row == side) | (row == 0) for side in sides])
    if math.prod(map(len, choices)) <= (_MOST_SIDES if len(choices) == 1 else _MOST_CHOICES):
        return [evolve(whole, caps=whole.caps * np.all(pick, axis=0)) for pick in itertools.product(*choices)]
    # Each sample is built around an order that is wanted, so that none comes out empty.
    wanted = np.flatnonzero((whole.caps > 0) & (whole.values > 0)).tolist()
    found = [whole]
    for leader in random.sample(wanted, min(len(wanted), _SAMPLES)):
        kept = whole.caps > 0
        for sides in random.sample(choices, len(choices)):
            open_sides = [side for side in sides if side[leader]]
            kept &= max(open_sides, key=lambda side: ((side & kept).sum(), random.random()))
        found.append(evolve(whole, caps=whole.caps * kept, covers=False, sampled=True))
    return found


def _valued(problem: Problem, request: PricingRequest, family: Family) -> Iterator[Family]:
    stock = request.stock
    if saw_is_costed(problem):  # parting n pieces takes at least n - 1 cuts
        cut = float(problem.policy.costs.cut or 0) / problem.book
        family = evolve(
            family, values=family.values - cut, offset=family.offset + cut - cycle_cost(problem, stock) / problem.book
        )
    rate = float(problem.tariff(stock).remnant) if problem.min_remnant and not stock.source.roll else 0.0
    wanted = (family.rules[family.rules[:, 0] == NEEDS, 3:] >> 1).any(axis=0)
    if not rate and problem.max_trim == UNLIMITED and not wanted.any():
        yield family
        return
    sizes = np.array([order.size for order in problem.orders], float)
    density = float(np.abs(family.values / sizes).max()) or 1.0
    yield evolve(family, values=family.values - rate * sizes, offset=family.offset + rate * frame(problem, stock).area)
    if rate:  # what is left may be too small to keep
        yield evolve(family, covers=False)
    if problem.max_trim != UNLIMITED:  # the kernels know no such limit, but can be paid to fill the sheet
        yield from (evolve(family, values=family.values + k * density * sizes, covers=False) for k in (1, 20))
    if wanted.any():  # nor do they seek the pieces that others need for company
        yield evolve(
            family,
            values=np.where(wanted, np.maximum(family.values, 0.95 * density * sizes), family.values),
            covers=False,
        )


def _cut_to_lengths(problem: Problem, stock: ScaledStock, family: Family, random: Random) -> Iterator[Family]:
    """A few lengths of a roll that some valuable piece fills exactly, and the longest run if that is short."""
    width, most = frame(problem, stock).room
    ways = shapes(problem, stock, np.flatnonzero((family.caps > 0) & (family.values > 0)).tolist())
    longest = max([width, *(way.length for way in ways)])
    lengths = {most} if most <= 4 * longest else set()
    for way in random.choices(ways, [family.values.item(way.order) for way in ways], k=2) if ways else ():
        lengths.add(way.length * random.randint(1, max(1, min(most, 3 * longest) // way.length)))
    yield from (evolve(family, length=length, covers=False) for length in sorted(lengths))


def _shortlisted(problem: Problem, family: Family, random: Random) -> Family:
    """Of very many orders, the densest and some others to fill the gaps."""
    wanted = np.flatnonzero((family.caps > 0) & (family.values > 0)).tolist()
    if len(wanted) <= _MOST_ORDERS:
        return family
    wanted.sort(key=lambda i: -family.values.item(i) / problem.orders[i].size)
    third = _MOST_ORDERS // 3
    chosen = wanted[:third] + random.sample(wanted[third:], third)
    caps = np.zeros_like(family.caps)
    caps[chosen] = family.caps[chosen]
    return evolve(family, caps=caps, sampled=True)
