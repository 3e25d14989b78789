"""Split a pricing request into problems that the kernels can take: values, caps and limits on groups of orders.

Keeping orders apart is a choice between families. A soft rule is obeyed in one family and paid for in another. A
remnant's credit is at most that of all the area that the pieces leave, so it comes off their values.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from random import Random

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import NDArray

from cutwright.sdk import UNLIMITED, Apart, AtMost, Context, Floats, Ints, PricingRequest, Problem, ScaledStock
from cutwright_sheet.pricing.vetoes import Lessons

_MOST_CHOICES = 32
_MOST_ORDERS = 300


@frozen(eq=False)
class Family:
    """Patterns within `caps` and `groups`. Each is worth at most `offset` plus its pieces' `values`, if `covers`."""

    values: Floats
    caps: Ints
    groups: tuple[tuple[int, NDArray[np.bool_]], ...] = ()
    """The most pieces, and by order index which count."""
    offset: float = 0.0
    covers: bool = True
    """The covering families hold every pattern between them, so their bounds make one. Others only widen the search."""
    sampled: bool = False
    """Whether chance left out patterns that it should have held."""
    ways: Mapping[int, bool] = field(factory=dict)
    """Order index → whether its pieces must be rotated, or must not be."""
    max_orders: int = 0


def families(context: Context, request: PricingRequest) -> list[Family]:
    """Either some cover all patterns, or none is marked as covering."""
    problem, random = context.problem, context.random
    ruled = within_rules(problem, request.stock, request.values, request.caps, random)
    found = [each for family in ruled for each in _valued(problem, request, family)]
    found = [_shortlisted(problem, family, random) for family in found]
    if any(family.sampled for family in found):
        found = [evolve(family, covers=False) for family in found]
    wary = clear_of_vetoes(context, request.stock, found)
    # What the vetoes have taught is a guess, so it is put to the test now and then.
    return wary + found if not wary or request.thorough or random.random() < 0.2 else wary


def lessons(context: Context) -> Lessons:
    """What this search has learnt from vetoes."""
    learnt: Lessons = context.memory.setdefault(Lessons, Lessons(context))
    return learnt


def clear_of_vetoes(context: Context, stock: ScaledStock, found: Sequence[Family]) -> list[Family]:
    """The families, narrowed to avoid what was refused before, or none if nothing is known to be refused."""
    if not context.vetoes:
        return []
    taboos, random = lessons(context).taboos(), context.random
    clashes = [pieces for at, exact, pieces in taboos.patterns if at == stock.index and not exact]
    if not (clashes or taboos.ways):
        return []
    if taboos.max_pieces or taboos.max_orders:
        clashes = [pieces for pieces in clashes if sum(pieces.values()) == 1]
    context.spend(3000 * len(clashes) * len(found))
    wary = []
    for family in found:
        caps = family.caps * (family.values > 0)
        for pieces in sorted(clashes, key=lambda pieces: (len(pieces) > 1, random.random())):
            if all(caps[i] >= n for i, n in pieces.items()):
                i = random.choice(list(pieces))
                caps[i] = pieces[i] - 1
        groups = (*family.groups, (taboos.max_pieces, caps > 0)) if taboos.max_pieces else family.groups
        wary.append(
            evolve(family, caps=caps, groups=groups, covers=False, ways=taboos.ways, max_orders=taboos.max_orders)
        )
    return wary


def within_rules(problem: Problem, stock: ScaledStock, values: Floats, caps: Ints, random: Random) -> list[Family]:
    """The families that keep to the materials, `max_pieces` and the rules, or pay for breaking soft ones."""
    restrictions = problem.tariff(stock).restrictions
    hard = [restriction for rule, restriction in restrictions if rule.penalty is None]
    soft = [(restriction, float(rule.penalty)) for rule, restriction in restrictions if rule.penalty is not None]
    materials: dict[str, set[str]] = {}
    for order in problem.orders:
        if order.source.material:
            materials.setdefault(order.source.material, set()).add(order.id)
    hard.append(Apart(tuple(map(frozenset, materials.values()))))
    most = problem.policy.limits.max_pieces
    whole = Family(values, caps, ((most, caps > 0),) if most else ())
    found = _obeying(problem, whole, hard + [restriction for restriction, _ in soft], random)
    if soft:
        found += _obeying(problem, evolve(whole, offset=-min(penalty for _, penalty in soft)), hard, random)
    return found


def _obeying(problem: Problem, whole: Family, rules: Sequence[AtMost | Apart], random: Random) -> list[Family]:
    def mask(orders: frozenset[str]) -> NDArray[np.bool_]:
        return np.array([order.id in orders for order in problem.orders])

    caps, groups = whole.caps, list(whole.groups)
    for rule in rules:
        if isinstance(rule, AtMost) and rule.limit:
            groups.append((rule.limit, mask(rule.orders)))
        elif isinstance(rule, AtMost):
            caps = caps * ~mask(rule.orders)
    choices = []
    for rule in rules:
        if isinstance(rule, Apart) and len(rule.groups) > 1:
            sides = [side for side in map(mask, rule.groups) if caps[side].any()]
            if len(sides) > 1:
                member_of = np.sum(sides, axis=0)
                choices.append([member_of == side for side in sides])
    whole = evolve(whole, groups=tuple(groups))
    if math.prod(map(len, choices)) <= _MOST_CHOICES:
        picks = [list(pick) for pick in itertools.product(*choices)]
    else:
        # Each sample is built around an order that is wanted, so that none comes out empty.
        wanted = np.flatnonzero((caps > 0) & (whole.values > 0)).tolist()
        leaders = random.sample(wanted, min(len(wanted), 8))
        picks = [[random.choice([s for s in sides if s[i]] or sides) for sides in choices] for i in leaders]
        whole, picks = evolve(whole, sampled=True), picks or [[sides[0] for sides in choices]]
    return [evolve(whole, caps=caps * np.all(pick, axis=0)) for pick in picks]


def _valued(problem: Problem, request: PricingRequest, family: Family) -> Iterator[Family]:
    rate = float(problem.tariff(request.stock).remnant) if problem.min_remnant else 0.0
    if not rate and problem.max_trim == UNLIMITED:
        yield family
        return
    sizes = np.array([order.size for order in problem.orders], float)
    usable = max(0, request.stock.width - 2 * problem.edge) * max(0, request.stock.length - 2 * problem.edge)
    yield evolve(family, values=family.values - rate * sizes, offset=family.offset + rate * usable)
    if rate:  # what is left may be too small to keep
        yield evolve(family, covers=False)
    if problem.max_trim != UNLIMITED:  # the kernels know no such limit, but can be paid to fill the sheet
        density = float(np.abs(family.values / sizes).max()) or 1.0
        yield from (evolve(family, values=family.values + k * density * sizes, covers=False) for k in (1, 20))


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
