"""The flawed-roll kernel against an oracle that tries every place for every piece and remnant."""

import math
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

import cutwright
from cutwright.preparation.prepared import prepare
from cutwright.problem.validity import BreachError, make_pattern
from cutwright.registry.loading import built_in_plugins
from cutwright.registry.registry import Registry
from cutwright.sdk import Budget, LineLayout, PricingRequest
from cutwright_graded.pricing import price_roll


def problem_of(job):
    return prepare(cutwright.Job.from_dict(job), Registry(built_in_plugins()), None, None).problem


def small_roll(rng, stretch=1):
    """With a `stretch`, the same roll in far finer ticks."""

    def size(low, high):
        return rng.randint(low, high) * stretch

    def flaws(most, **more):
        return [{"x": size(0, 19), "width": size(1, 5), **more} for _ in range(rng.randint(0, most))]

    limits = {"kerf": size(0, 2), "edge_trim": size(0, 1)}
    optional = {"max_trim": size(4, 12), "max_pieces": rng.randint(1, 3), "max_orders": rng.randint(1, 2)}
    limits |= {name: value for name, value in optional.items() if rng.random() < 0.25}
    rules = [
        {"name": "few", "pieces": {"width": {"below": 7 * stretch}}, "at_most": 1},
        {"name": "apart", "apart": [{"grade": 1}, {"width": {"above": 6 * stretch}}]},
    ]
    rules = [rule | rng.choice([{}, {"penalty": 2}]) for rule in rules if rng.random() < 0.3]
    policy = {"limits": limits, "rules": rules}
    if rng.random() < 0.5:
        policy["remnants"] = {"min_width": size(2, 7), "value": "50%"}
    stock = {"width": 26 * stretch, "cost": 26, "zones": flaws(2, grade=2) + flaws(1, grade=3), "defects": flaws(2)}
    orders = [
        {
            "width": size(3, 10),
            "quantity": 3,
            "grade": rng.randint(1, 3),
            "material": rng.choice([None, None, "a", "b"]),
        }
        for _ in range(3)
    ]
    if stretch > 1:
        # One tick that is never worth cutting, so that the sizes have no common divisor.
        orders.append({"width": 26 * stretch - 1, "quantity": 1})
    return problem_of({"kind": "linear", "stocks": [stock], "orders": orders, "policy": policy})


def worth(problem, request, layout):
    pattern = make_pattern(problem, request.stock, layout, "p")
    assert all(n <= request.caps[problem.order(order).index] for order, n in pattern.counts.items())
    pieces = sum(request.values[problem.order(order).index] * n for order, n in pattern.counts.items())
    return pieces + 26 - pattern.cost


def every_pattern(problem, request):
    """Sorted order ids → the most that a pattern of those pieces is worth."""
    stock, end = request.stock, request.stock.width - problem.edge

    def clear(x, width, grade):
        spoilt = [flaw for flaw in stock.flaws if flaw.grade is None or flaw.grade > grade]
        return x + width <= end and all(x + width <= flaw.x or flaw.x + flaw.width <= x for flaw in spoilt)

    @cache
    def onwards(x):
        if x >= end:
            return {(): LineLayout(())}
        layouts = list(onwards(x + 1).values())
        for order in problem.orders:
            if clear(x, order.width, order.source.grade):
                rests = onwards(x + order.width + problem.kerf).values()
                layouts += [LineLayout(((order.id, x), *rest.pieces), rest.remnants) for rest in rests]
        for width in range(problem.min_remnant[0], end) if problem.min_remnant else ():
            if clear(x, width, 9):
                rests = onwards(x + width + problem.kerf).values()
                layouts += [LineLayout(rest.pieces, ((x, width), *rest.remnants)) for rest in rests]
        return {key(layout): layout for layout in sorted(layouts, key=LineLayout.kept)}

    values = {}
    for pieces, layout in onwards(problem.edge).items():
        if pieces and all(pieces.count(order.id) <= request.caps[order.index] for order in problem.orders):
            try:
                values[pieces] = worth(problem, request, layout)
            except BreachError:
                continue
    return values


def key(layout):
    return tuple(sorted(order for order, _ in layout.pieces))


def request_for(problem, seed, **fields):
    rng, more = random.Random(seed), len(problem.orders) - 3
    values = np.array([rng.uniform(-2, 11) for _ in range(3)] + [-99.0] * more)
    caps = np.array([rng.randint(0, 3) for _ in range(3)] + [1] * more) * problem.tariff(problem.stocks[0]).allowed
    fields = {"floor": -math.inf, "limit": 1, "thorough": True, **fields}
    return PricingRequest(stock=problem.stocks[0], values=values, caps=caps, **fields)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_a_thorough_search_finds_the_best_pattern_and_proves_it(first):
    for seed in range(first, first + 100):
        problem = small_roll(random.Random(seed))
        request = request_for(problem, seed)
        best = max(every_pattern(problem, request).values(), default=-math.inf)
        offer = price_roll(problem, request, Budget(1e9))
        found = max((worth(problem, request, layout) for layout in offer.layouts), default=-math.inf)
        assert found == pytest.approx(best), seed
        assert offer.bound == pytest.approx(best), seed


def test_the_bound_holds_for_a_quick_search_and_on_a_coarse_table():
    for seed in range(150):
        problem = small_roll(random.Random(seed))
        best = max(every_pattern(problem, request_for(problem, seed)).values(), default=-math.inf)
        for each in (problem, small_roll(random.Random(seed), stretch=100_003)):
            request = request_for(each, seed, thorough=False)
            offer = price_roll(each, request, Budget(1e9))
            assert offer.bound >= best - 1e-9, seed
            assert all(worth(each, request, layout) <= max(best, -99) + 1e-9 for layout in offer.layouts), seed


def test_refused_patterns_are_skipped_but_still_bound():
    compared = 0
    for seed in range(60):
        problem = small_roll(random.Random(seed))
        ranked = sorted(every_pattern(problem, request_for(problem, seed)).items(), key=lambda pair: -pair[1])
        if len(ranked) > 3:
            request = request_for(problem, seed, refused=[Counter(ranked[0][0])], limit=2)
            offer = price_roll(problem, request, Budget(1e9))
            values = [worth(problem, request, layout) for layout in offer.layouts]
            assert values == pytest.approx([ranked[1][1], ranked[2][1]]), seed
            assert offer.bound >= ranked[0][1] - 1e-9
            compared += 1
    assert compared > 10


def test_a_kernel_that_is_out_of_work_claims_no_bound():
    problem = small_roll(random.Random(1))
    assert price_roll(problem, request_for(problem, 1), Budget(1)).bound is None
