"""The corrugator's two strategies. They differ in the chains that they allow, and in how they choose among them."""

from __future__ import annotations

from functools import partial
from itertools import count

import numpy as np

from cutwright.sdk import Budget, Context, Pattern, Relaxation
from cutwright_corrugator import _lineup
from cutwright_corrugator._lineup import Chain
from cutwright_corrugator.branching import raise_bound
from cutwright_corrugator.diagnosis import impossible
from cutwright_corrugator.flow import FlowLp, prove
from cutwright_corrugator.master import Master, partition
from cutwright_corrugator.planner import Family, Planner

ELEMENTS = Family(runs=2, orders=3)
"""One order alone; two in one pattern; two in two patterns; three in two patterns."""
CHAINS = Family(runs=16, orders=16)

_CANDIDATES = 60_000
"""About how many setups a large job has as candidates."""
_MOST_EACH = 40
_FEW_ORDERS = 8
"""Up to so many orders, every setup is a candidate."""
_LONGEST_PRICED = 7
"""The most orders in a chain of the master's. Longer ones come from the search of neighbourhoods."""
_COMPLETIONS = 5
_STEP = 1e9
"""The most work in one call of a kernel."""
_BEFORE_BOUNDING = 2e9
"""A short search spends nothing on a better bound."""


def auto(context: Context) -> None:
    """Price chains from the master's duals, dive, then search neighbourhoods for as long as that pays."""
    planner = _start(context, CHAINS)
    size = len(planner.orders)
    with context.phase("chains"):
        master = _generate(planner, width=4, rounds=8)
        planner.dive(master.chains, orders=200, longest=6, work=3 * _STEP)
    with context.phase("neighbourhoods"):
        improved, bounding = 0, raise_bound(context, planner.rates, planner.flow)
        for done in count():
            if done - improved > 2 + size // 2:
                break
            before = planner.cost(planner.chains)
            if context.wary:
                planner.vet(3)
                _price(planner, 4, planner.rates.unit, 50 * size, each=4 + 2 * done)
            planner.improve(steps=size * min(3 * size, 40), work=_STEP * min(0.1 * (1 + done), 0.4))
            improved = done if planner.cost(planner.chains) < before else improved
            if context.work > _BEFORE_BOUNDING:
                next(bounding, None)
    for _ in bounding:
        pass


def elements(context: Context) -> None:
    """List the elements that could be in a better line-up, the likeliest first, and choose by set partitioning."""
    planner = _start(context, ELEMENTS)
    size = len(planner.orders)
    with context.phase("elements"):
        _generate(planner, width=0, rounds=30)
        planner.improve(steps=20 * size, work=_STEP / 4)
    with context.phase("partition"):
        for doubling in range(8):
            limit = 15 * size << doubling
            listed = _price(planner, 0, _gap(planner), limit, each=limit)
            chains, proved = partition(
                context, planner.rates, planner.chains, listed, planner.changes(), _STEP * 2**doubling
            )
            version = planner.candidates.version
            planner.offer(chains)
            if proved and len(listed) < limit and version == planner.candidates.version:
                break


def _start(context: Context, family: Family) -> Planner:
    """Make a first plan, prove the bound, and list candidate setups at the bound's prices."""
    with context.essential(), context.phase("first plan"):
        planner = Planner(context, family)
        prove(context, planner.rates, planner.flow, 0.0)
        planner.candidates.add_best(planner.flow, 3)
        planner.vet(3)
        planner.construct()
    if not planner.orders:
        return planner
    with context.phase("bound"):
        planner.follow(FlowLp(context, planner.rates).solve())
    if error := impossible(planner):
        raise error
    context.state_prices(planner.flow.pieces, planner.flow.stocks)
    each = min(max(_CANDIDATES // int(np.count_nonzero(planner.rates.caps)), 6), _MOST_EACH)
    with context.phase("setups"):
        planner.candidates.add_best(planner.flow, 2000 if len(planner.orders) <= _FEW_ORDERS else each)
        planner.candidates.ask_pricers(planner.flow.pieces, planner.flow.stocks)
        planner.vet(10)
        planner.dive([], orders=64, longest=4, work=_STEP)
    for attempt in range(_COMPLETIONS):
        if planner.missing():
            with context.phase("completing"):
                _complete(planner, each << 2 * min(attempt + 1, 3), family, attempt)
    return planner


def _complete(planner: Planner, each: int, family: Family, attempt: int) -> None:
    """Limits or vetoes may leave an order only setups that rank low, and few chains that fit together."""
    context, size = planner.context, len(planner.orders)
    planner.candidates.add_best(planner.flow, each)
    planner.vet(each)
    planner.improve(steps=10 * size, work=_STEP / 20 * (1 + attempt))
    if planner.missing():
        prices = planner.prices
        master = _generate(planner, width=(8 << attempt) * (family is CHAINS), rounds=40)
        chains, _ = partition(context, planner.rates, planner.chains, master.chains, planner.changes(), _STEP / 10)
        planner.offer(chains)
        planner.prices = prices


def _generate(planner: Planner, width: int, rounds: int) -> Master:
    """Column generation, for the prices that it leaves with the planner."""
    rates, context = planner.rates, planner.context
    master = Master(context, rates, planner.prices)
    master.add([*planner.chains, *_price(planner, width, rates.unit, 200 * len(planner.orders), each=10)])
    for done in range(rounds):
        if (prices := master.solve()) is None:
            break
        planner.prices = prices
        if done % 4 == 0:
            planner.candidates.ask_pricers(planner.piece_prices(), np.array(prices.stock))
        added = master.add(_price(planner, width, -1e-3 * rates.unit, 100 * len(planner.orders), each=4))
        if not added and master.settled:
            break
    if context.site_proposes and master.solve():
        context.round(_relaxation(planner, master))
    return master


def _relaxation(planner: Planner, master: Master) -> Relaxation:
    """The master's solution as a length of each setup, in ticks, for a site plugin to round."""
    problem, rates = planner.problem, planner.rates
    lengths: dict[Pattern, float] = {}
    covered, cost = np.zeros(len(problem.orders)), 0.0
    for chain, use in master.usage():
        covered[chain.orders] += use
        for setup, length in chain.steps:
            if pattern := planner.candidates.pattern(setup):
                lengths[pattern] = lengths.get(pattern, 0.0) + use * length
        cost += use * (chain.cost - rates.pattern_change * len(chain.steps))
    unmet = np.where(rates.required & (covered < 1 - 1e-6), (1 - covered) * problem.demand.low, 0.0)
    return Relaxation(
        demand=problem.demand,
        usage=list(lengths.items()),
        objective=cost,
        bound=None,
        prices=planner.piece_prices(),
        stock_prices=np.array(planner.prices.stock),
        unmet=unmet,
    )


def _price(planner: Planner, width: int, cutoff: float, limit: int, each: int) -> list[Chain]:
    """Chains whose reduced cost is below the cutoff."""
    search = partial(
        _lineup.price_chains, planner.job(hopeful=True), planner.prices, planner.whole().room, planner.orders
    )

    def task(budget: Budget) -> list[Chain]:
        return search(width, _LONGEST_PRICED, cutoff, max(limit, 1), each, budget.cells)

    chains = planner.context.run(task, _STEP)
    return planner.accepted(chains) if planner.context.wary else chains


def _gap(planner: Planner) -> float:
    """How far the line-up is above the master's prices: no element of a better one has a higher reduced cost."""
    prices, available = planner.prices, planner.problem.demand.available
    worth = sum(prices.order) - np.dot(prices.stock, available) - np.dot(prices.row, planner.rates.limits)
    return float(planner.cost(planner.chains) - worth + planner.rates.unit)
