"""The setups from which chains are made.

Most are private trials, and pass the gate only once a chain that uses them is chosen. A setup that the gate refuses
is dropped, and one that it charges for costs more from then on.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import permutations

import numpy as np

from cutwright.sdk import Budget, Context, Floats, Ints, LaneLayout, Pattern
from cutwright_corrugator.flow import Flow
from cutwright_corrugator.rates import Rates
from cutwright_corrugator.setups import SEARCH_WORK, Found, Web, knives, layout_of, pairs

_UNTRIED, _CLEARED, _REFUSED = range(3)
_OFFERS, _AMONG = 8, 100
_GATE_WORK = 60_000


class Candidates:
    """Setups keep their positions for good."""

    def __init__(self, context: Context, rates: Rates) -> None:
        self._context, self._rates = context, rates
        self._setups: list[tuple[int, ...]] = []
        self._position: dict[tuple[int, ...], int] = {}
        self._penalty: list[float] = []
        self._status: list[int] = []
        self._table: Ints = np.zeros((0, 8), np.int64)
        self._mounts: dict[int, int] = {}
        self.version = 0
        """Rises whenever `tables` would change."""

    def __len__(self) -> int:
        return len(self._setups)

    def stock(self, setup: int) -> int:
        return self._setups[setup][0]

    def orders(self) -> set[int]:
        """The orders that are in some setup, refused or not."""
        return {order for setup in self._setups for order in setup[1::2] if order >= 0}

    def layouts(self, setup: int) -> list[LaneLayout]:
        """Its lanes in every sequence across the web."""
        return [layout_of(self._context.problem, lanes) for lanes in permutations(pairs(self._setups[setup][1:]))]

    @property
    def mounts(self) -> list[tuple[int, int]]:
        """(stock index, material) by mount, as of the last call of `tables`."""
        return [divmod(code, len(self._rates.materials)) for code in self._mounts]

    def add_best(self, flow: Flow, each: int) -> None:
        """Add every setup of one order, and each order's `each` best others on each stock at these prices."""
        rates = self._rates

        def search(web: Web, orders: int, budget: Budget) -> Found:
            worth = rates.worth(web, flow.pieces)
            return web.best(worth, budget, change=rates.pattern_change, each=each, solos=True, orders=orders)

        # Setups of three orders would crowd out those of two, without which a chain seldom ends well.
        most = knives(rates.problem)
        searches = [(web, orders) for web in rates.webs for orders in range(min(2, most), most + 1)]
        results = self._context.run_all([partial(search, *pair) for pair in searches], SEARCH_WORK)
        for (web, _), found in zip(searches, results, strict=True):
            k = web.stock.index
            for _, lanes, penalty in found:
                self._add((k, *lanes), penalty)
            self._context.spend(3000 * len(found))

    def add_among(self, stock: int, orders: Sequence[int], flow: Flow) -> None:
        """Add the setups of just these orders on one stock, which might not rank among any order's best."""
        rates, caps = self._rates, np.zeros_like(self._rates.width)
        caps[orders] = rates.caps[stock, orders]
        (web,) = Web.each(rates.problem, [(rates.problem.stocks[stock], caps)])
        search = partial(web.best, rates.worth(web, flow.pieces), each=_AMONG)
        found = self._context.run(search, SEARCH_WORK)
        self.clear([self._add((stock, *lanes), penalty) for _, lanes, penalty in found])

    def ask_pricers(self, prices: Floats, tolls: Floats) -> None:
        """Add what `price_patterns` offers at these prices of a piece and tolls on a tick, over a typical run."""
        rates, problem = self._rates, self._context.problem
        for stock, caps, piece in zip(problem.stocks, rates.caps, rates.piece, strict=True):
            if not caps.any():
                continue
            ticks = max(problem.min_run, np.median((problem.demand.high * rates.length)[caps > 0] / caps[caps > 0]))
            values = (prices - piece) * ticks / rates.length
            floor = (rates.base[stock.index] + tolls[stock.index] + rates.machine.min()) * ticks
            # A setup that gains nothing by itself may still be the link that a chain lacks.
            offered = self._context.price(stock, values, caps, floor=0.9 * floor, limit=_OFFERS)
            for pattern in offered.patterns:
                lanes = sorted((problem.order(order).index, outs) for order, outs in pattern.counts.items())
                padded = [n for lane in [*lanes, (-1, 0), (-1, 0)][:3] for n in lane]
                self._judged(self._add((stock.index, *padded), pattern.cost), pattern)

    def pattern(self, setup: int) -> Pattern | None:
        """Take a setup through the gate, with its lanes in any sequence that is accepted."""
        stock = self._context.problem.stocks[self.stock(setup)]
        admitted = filter(None, (self._context.admit(stock, layout) for layout in self.layouts(setup)))
        pattern = next(admitted, None)
        if pattern and pattern.cost > self._penalty[setup] + 1e-9:
            pattern = min([pattern, *admitted], key=lambda each: each.cost)
        self._judged(setup, pattern)
        return pattern

    def clear(self, setups: Iterable[int]) -> bool:
        """Take those that are untried through the gate. True if all of them are accepted."""
        accepted = True
        for setup in setups:
            if self._status[setup] == _UNTRIED:
                self.pattern(setup)
                self._context.spend(_GATE_WORK)
            accepted &= self._status[setup] == _CLEARED
        return accepted

    def untried(self, flow: Flow, each: int) -> Iterator[int]:
        """For each order, its `each` best untried setups at these prices, and as many in which it runs alone."""
        rates, (table, costs) = self._rates, self.tables(cleared_only=False)
        stocks, lanes, outs = table[:, 0], table[:, 1:7:2], table[:, 2:7:2]
        gains = ((flow.pieces[lanes] - rates.piece[stocks[:, None], lanes]) * outs / rates.length[lanes]).sum(axis=1)
        seen = [[0, 0] for _ in rates.area]
        for setup in np.argsort(costs[:, 0] + flow.stocks[stocks] - gains, kind="stable").tolist():
            if self._status[setup] == _UNTRIED:
                orders = [order for order in self._setups[setup][1::2] if order >= 0]
                alone = len(orders) == 1
                if any(seen[order][alone] < each for order in orders):
                    for order in orders:
                        seen[order][alone] += 1
                    yield setup

    def tables(self, *, cleared_only: bool) -> tuple[Ints, Floats]:
        """The setups and their rates, as `_lineup.make_job` takes them."""
        rates = self._rates
        if fresh := self._setups[len(self._table) :]:
            rows = np.array(fresh, np.int64)
            named = np.where(rows[:, 2::2] > 0, rates.material[rows[:, 1::2]], 0).max(axis=1)
            codes = rows[:, 0] * len(rates.materials) + np.maximum(named, rates.stock_material[rows[:, 0]])
            mounts = [self._mounts.setdefault(code, len(self._mounts)) for code in codes.tolist()]
            self._table = np.vstack([self._table, np.column_stack([rows, mounts])])
        table, status = self._table, np.array(self._status, np.int64)
        machine = np.where(table[:, 2:7:2] > 0, rates.machine[table[:, 1:7:2]], 0).max(axis=1)
        costs = np.column_stack([rates.base[table[:, 0]] + machine, np.array(self._penalty) + rates.pattern_change])
        return np.column_stack([table, status == _CLEARED if cleared_only else status != _REFUSED]), costs

    def _add(self, setup: tuple[int, ...], penalty: float) -> int:
        position = self._position.setdefault(setup, len(self._setups))
        if position == len(self._setups):
            self._setups.append(setup)
            self._penalty.append(penalty)
            self._status.append(_UNTRIED)
            self.version += 1
        return position

    def _judged(self, setup: int, pattern: Pattern | None) -> None:
        status, penalty = (_CLEARED, pattern.cost) if pattern else (_REFUSED, 0.0)
        news = status != self._status[setup] and (status == _REFUSED or self._context.wary)
        self.version += news or abs(penalty - self._penalty[setup]) > 1e-9
        self._status[setup], self._penalty[setup] = status, penalty
