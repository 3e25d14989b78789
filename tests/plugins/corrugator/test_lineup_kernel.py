"""The native searches against exhaustive ones."""

import math
import random
from itertools import combinations, permutations, product

import numpy as np
import pytest

from cutwright.sdk import Budget
from cutwright_corrugator import _lineup

WEB = 20


def every_setup(widths, knives):
    """Each as (order, outs) pairs, by rising order."""
    for count in range(1, knives + 1):
        for orders in combinations(range(len(widths)), count):
            for outs in product(range(1, 5), repeat=count):
                if sum(widths[i] * n for i, n in zip(orders, outs, strict=True)) <= WEB:
                    yield list(zip(orders, outs, strict=True))


def padded(lanes):
    return [n for lane in [*lanes, (-1, 0), (-1, 0)][:3] for n in lane]


@pytest.mark.parametrize("seed", range(30))
def test_each_orders_best_setup_is_found(seed):
    chance = random.Random(seed)
    widths, knives = [chance.randint(3, 12) for _ in range(6)], chance.randint(1, 3)
    value, machine = [w * chance.uniform(0.5, 1.5) for w in widths], [chance.random() for _ in widths]
    material, least, most_outs = [chance.randint(0, 2) for _ in widths], chance.choice([0, 15]), chance.randint(2, 5)
    lanes = sorted(((i, n) for ((i, n),) in every_setup(widths, 1)), key=lambda lane: widths[lane[0]] * lane[1])
    sizes = np.array([(i, n, widths[i] * n, material[i]) for i, n in lanes])
    worth = np.array([(value[i] * n, machine[i], 10 / n) for i, n in lanes])
    apart = np.array([[1, 1, 4, 1, 2, 0, 0, 0, 0]])
    limits = least, WEB, knives, most_outs
    found = _lineup.best_setups(sizes, worth, apart, 1.0, *limits, 3.0, -math.inf, 1, False, Budget(1e9).cells)

    def gain(setup):
        change = 3 + 4 * ({0, 1} <= dict(setup).keys())
        slowest, reach = max(machine[i] for i, _ in setup), min(10 / n for _, n in setup)
        return sum(value[i] * n for i, n in setup) - slowest - change / reach

    allowed = [
        setup
        for setup in every_setup(widths, knives)
        if sum(widths[i] * n for i, n in setup) >= least
        and sum(n for _, n in setup) <= most_outs
        and len({material[i] for i, _ in setup} - {0}) <= 1
    ]
    for order in range(6):
        expected = max((gain(setup) for setup in allowed if order in dict(setup)), default=0)
        assert max((v for v, lanes, _ in found if order in lanes[::2]), default=0) == pytest.approx(expected)


class Elements:
    """A job of orders with blanks one tick long, and the cheapest element for each set of them."""

    def __init__(self, seed, size):
        chance = random.Random(seed)
        widths, self.low = [chance.randint(7, 13) for _ in range(size)], [chance.randint(2, 6) for _ in range(size)]
        self.setups, self.orders = list(every_setup(widths, 2)), list(range(size))
        self.job = _lineup.make_job(
            quantities=np.array([(1, n, n, n + 1, n) for n in self.low]),
            charges=np.array([(w, 0, 0, math.inf, 1e6) for w in widths]),
            setups=np.array([[0, *padded(lanes), 0, 1] for lanes in self.setups]),
            rates=np.array([(WEB, 15.0)] * len(self.setups)),
            piece=[[0.0] * size],
            rows=[],
            change=[0.0],
            min_run=1,
            slitter=0.0,
            scaled=False,
            most_runs=2,
            most_orders=3,
        )
        self.prices = _lineup.Prices([7.0 + w * n for w, n in zip(widths, self.low, strict=True)], [0.0], [])
        self.room = _lineup.Room([10**6], [], [0])
        self.cheapest = {}
        for runs in [*((lanes,) for lanes in self.setups), *permutations(self.setups, 2)]:
            self._try(runs)

    def _try(self, runs):
        orders = frozenset(i for lanes in runs for i, _ in lanes)
        if len(runs) == 2 and dict(runs[0]).keys().isdisjoint(dict(runs[1])):
            return
        for lengths in product(range(1, 8), repeat=len(runs)):
            made = {i: sum(dict(lanes).get(i, 0) * n for lanes, n in zip(runs, lengths, strict=True)) for i in orders}
            if all(0 <= made[i] - self.low[i] <= 1 for i in orders):
                cost = WEB * sum(lengths) + 15 * len(runs)
                self.cheapest[orders] = min(cost, self.cheapest.get(orders, math.inf))

    def least(self, left):
        fitting = ((own, cost) for own, cost in self.cheapest.items() if own <= left and min(left) in own)
        return min((cost + self.least(left - own) for own, cost in fitting), default=math.inf) if left else 0


@pytest.mark.parametrize("seed", range(10))
def test_the_cheapest_element_of_each_set_of_orders_is_listed(seed):
    known = Elements(seed, 4)
    start = known.job, known.prices, known.room, known.orders
    listed = _lineup.price_chains(*start, 0, 3, math.inf, 1000, 1000, Budget(1e9).cells)
    assert {frozenset(chain.orders): chain.cost for chain in listed} == known.cheapest


@pytest.mark.parametrize("seed", range(10))
def test_a_dive_finishes_each_order_once_and_the_neighbourhoods_reach_the_optimum(seed):
    known = Elements(seed, 7)
    start = known.job, known.prices, known.room, known.orders
    dived = _lineup.dive(*start, [], 3, 5.0, seed, Budget(1e9).cells)
    improved = _lineup.improve(*start, dived, 5.0, 50, seed, Budget(1e9).cells)
    for chains in (dived, improved):
        assert sorted(i for chain in chains for i in chain.orders) == known.orders
    assert sum(chain.cost for chain in improved) == known.least(frozenset(known.orders))
