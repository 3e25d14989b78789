"""Price under a veto by editing accepted patterns: what is near an accepted pattern is likely to be accepted too.

Take one of the best at these prices, drop a piece or two, and fill the gap with what is worth most. Ask only if the
result would be wanted, and the less often the more it is blamed. An order with no pattern yet finds its home so too:
alone, twice over, or between the pieces of another pattern.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from attrs import evolve

from cutwright.basics.arrays import Floats, Ints
from cutwright.exchange.context import Context
from cutwright.exchange.pricing import PricingRequest
from cutwright.kernels.restrictions import lay_along
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.problem.pattern import Pattern
from cutwright.search.acceptance.gate import Gate

_TRIES, _THOROUGH_TRIES = 120, 1500
_PRICER_CALLS, _THOROUGH_PRICER_CALLS = 6, 30
_ENOUGH = 8
_PAIRED, _TRIPLED = 48, 14
"""Among how many of the best orders two pieces, and three, are chosen to fill a gap."""


class Editing:
    """Of one search. `offered` asks the pricers."""

    def __init__(self, context: Context, gate: Gate, offered: Callable[[PricingRequest], list[Layout]]) -> None:
        self._context, self._gate, self._offered = context, gate, offered
        self._cells, self._read = np.zeros((0, 3), np.int64), 0

    def patterns(self, request: PricingRequest) -> list[Pattern]:
        """A few accepted patterns that seem to be worth more than the floor."""
        if not request.caps.any():
            return []
        context, found = self._context, list[Pattern]()
        edit = self._along_a_line if context.problem.kind.layout is LineLayout else self._through_pricers
        for layout in edit(request, self._parents(request)):
            if self._gate.has_refused(request.stock, layout):
                continue
            self._gate.charge(25_000)
            if context.random.random() * (1 + self._gate.verdicts.blame.of(layout)) ** 2 > 1:
                continue
            admit = context.admit_any if len(layout.counts()) <= 2 else context.admit  # it may be an order's only home
            if (pattern := admit(request.stock, layout)) and pattern not in found:
                found.append(pattern)
                if len(found) == min(request.limit + 2, _ENOUGH):
                    break
        return found

    def _parents(self, request: PricingRequest) -> list[Pattern]:
        """The pool's patterns that are worth most within the caps, best first. They may be of any stock."""
        problem, pool = self._context.problem, self._context.pool
        fresh = enumerate(pool[self._read :], self._read)
        cells = [(at, problem.order(order).index, n) for at, pattern in fresh for order, n in pattern.counts.items()]
        self._cells, self._read = np.vstack([self._cells, np.array(cells, np.int64).reshape(-1, 3)]), len(pool)
        at, orders, pieces = self._cells.T
        worth = np.bincount(at, np.minimum(pieces, request.caps[orders]) * request.values[orders], len(pool))
        self._gate.charge(40_000 + 30 * len(at))
        best = np.argsort(-worth, kind="stable")[: 20 + 2 * np.count_nonzero(request.caps)]
        return [pool[at] for at in best.tolist()]

    def _through_pricers(self, request: PricingRequest, parents: list[Pattern]) -> Iterator[Layout]:
        """Cap the pricers at a parent's pieces and one or two more orders, or at one order alone."""
        problem, chance = self._context.problem, self._context.random
        wanted = np.flatnonzero(request.caps).tolist()
        weights = (np.maximum(request.values[wanted], 0) + 1e-300).tolist()
        for call in range(_THOROUGH_PRICER_CALLS if request.thorough else _PRICER_CALLS):
            caps = np.zeros_like(request.caps)
            for order, n in chance.choice(parents).counts.items() if parents and call % 3 != 2 else ():
                caps[problem.order(order).index] = n * (chance.random() < 0.85)
            for i in chance.choices(wanted, weights, k=1 + (call % 3 == 0)):
                caps[i] += chance.choice((1, 2, request.caps.item(i)))
            yield from self._offered(evolve(request, caps=np.minimum(caps, request.caps), limit=2, thorough=False))

    def _along_a_line(self, request: PricingRequest, parents: list[Pattern]) -> Iterator[Layout]:
        problem, stock, chance = self._context.problem, request.stock, self._context.random
        ids, caps, values = [order.id for order in problem.orders], request.caps.tolist(), request.values.tolist()
        widths, whole = (problem.widths + problem.kerf).tolist(), stock.width - 2 * problem.edge + problem.kerf
        fillings = _Fillings(self._context, request)
        most_pieces = problem.most_pieces or whole
        credit = float(problem.tariff(stock).remnant) if problem.min_remnant else 0.0
        placed = not stock.flaws and any(restriction.kinds for _, restriction in problem.tariff(stock).rules)
        for attempt in range(_THOROUGH_TRIES if request.thorough else _TRIES):
            if attempt % 50 == 0:
                self._context.spend(50 * 25_000)
            parent = parents[int(len(parents) * chance.random() ** 2)].layout if parents and attempt % 8 else None
            row, held = list[int](), Counter[int]()
            for i in (problem.order(order).index for order in parent.along()) if isinstance(parent, LineLayout) else ():
                if held[i] < caps[i]:
                    row.append(i)
                    held[i] += 1
            gap, room = chance.randint(0, len(row)), whole - sum(widths[i] for i in row)
            for _ in range(min(len(row), chance.choice((0, 1, 1, 2, 2, 3)))):
                gap = min(gap, len(row) - 1) if chance.random() < 0.5 else chance.randrange(len(row))
                held[row[gap]] -= 1
                room += widths[row.pop(gap)]
            lacks = request.floor - sum(values[i] for i in row)
            filling = fillings.choose(room, most_pieces - len(row), lacks - credit * room)
            if filling and all(held[i] + filling.count(i) <= caps[i] for i in filling):
                row[gap:gap] = filling
            elif lacks >= 0 or room < 0 or not row:
                continue
            self._gate.charge(15_000)
            orders = [ids[i] for i in row]
            layout = lay_along(problem, stock, orders) if placed else LineLayout.clear_of_flaws(problem, stock, orders)
            if layout:
                yield layout


class _Fillings:
    """One, two or three pieces to put in a gap."""

    def __init__(self, context: Context, request: PricingRequest) -> None:
        problem, self._chance = context.problem, context.random
        live, widths = np.flatnonzero(request.caps), problem.widths + problem.kerf
        density = request.values[live] / widths[live]
        noise = np.array([self._chance.random() for _ in live]) * 0.03 * np.abs(density).max()
        live = live[np.argsort(-density - noise, kind="stable")]
        some = live[np.sort(self._chance.sample(range(min(len(live), _PAIRED)), min(len(live), _TRIPLED)))]
        none = len(widths)
        lots = [live[:, None], live[_multisets(min(len(live), _PAIRED), 2)], some[_multisets(len(some), 3)]]
        table = np.vstack([np.pad(lot, ((0, 0), (0, 3 - lot.shape[1])), constant_values=none) for lot in lots])
        table = table[((table[:, :, None] == table[:, None, :]).sum(2) <= np.append(request.caps, 3)[table]).all(1)]
        worth: Floats = np.append(request.values, 0)[table].sum(axis=1)
        best_first = np.argsort(-worth, kind="stable")
        self._table, self._loss, self._none = table[best_first], -worth[best_first], none
        self._width, self._pieces = np.append(widths, 0)[self._table].sum(axis=1), (self._table < none).sum(axis=1)
        context.spend(300_000 + 200 * len(table))

    def choose(self, room: int, pieces: int, above: float) -> list[int]:
        """One that fits and is worth more than so much, likelier the more it is worth, or nothing."""
        end = int(self._loss.searchsorted(-above))
        most = min(pieces, self._chance.choice((1, 2, 2, 3, 3)))
        fitting = np.flatnonzero((self._width[:end] <= room) & (self._pieces[:end] <= most))
        if not len(fitting):
            return []
        filling = [
            i for i in self._table[fitting[int(len(fitting) * self._chance.random() ** 3)]].tolist() if i < self._none
        ]
        self._chance.shuffle(filling)
        return filling


@cache
def _multisets(among: int, size: int) -> Ints:
    every = np.indices((among,) * size).reshape(size, -1).T
    return np.asarray(every[(np.diff(every, axis=1) >= 0).all(axis=1)], np.int64)
