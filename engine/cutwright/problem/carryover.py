"""What a corrugator's locked runs ask of those that follow, so that each order and each mount stays in one piece.

An order that was running goes on in the very next run, or not at all. One that has ended does not start again, and a
roll that was taken off is not mounted again. Each of these gives way only where an order could not be made otherwise.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cutwright.basics.errors import VerificationError

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledOrder, ScaledStock
    from cutwright.problem.pattern import Run
    from cutwright.problem.problem import Problem

Mount = tuple[str, str | None]


class Carryover:
    """Of a problem's `history`. With none, it asks nothing. Orders are named by their ids."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        history = problem.history if problem.kind.continuous else ()
        begun = dict.fromkeys(order for run in history for order in run.pattern.counts)
        needed = {order.id for order in problem.orders if problem.demand.low[order.index]}
        self.mount: Mount | None = problem.mount(history[-1]) if history else None
        """What is on the machine. Once another mount follows it, it is not used again."""
        self.running: tuple[str, ...] = tuple(history[-1].pattern.counts) if history else ()
        """The orders that may go on only in the first new run, on the same stock."""
        if history and not self._can_go_on(history[-1], needed):
            self.running = tuple(order for order in self.running if order not in needed)
        if any(order in needed and self.mount != self._own_mount(order) for order in self.running):
            self.mount = None  # an order that names no grade may have to finish on a mount of its own
        self.ended = frozenset(begun) - needed - set(self.running)
        self.restarted = tuple(order for order in begun if order in needed and order not in self.running)
        """The orders that are still short, but cannot go on where they stopped."""
        self._stock = history[-1].pattern.stock if history else None
        self._off = set(map(problem.mount, history)) - set(map(problem.mount, history[-1:]))
        self.remounted = tuple(
            order.id for order in problem.orders if self._off and order.id in needed and not self._has_a_roll(order)
        )
        """The orders that can only be made on a roll that was taken off."""
        self._off -= {_mount(stock, problem.order(order)) for order in self.remounted for stock in problem.stocks}

    def bars(self, stock: ScaledStock, order: ScaledOrder) -> str | None:
        """Why no new run on the stock may hold the order."""
        if order.id in self.ended:
            return f'order "{order.id}" ended within the locked runs, and starts again: its runs must be adjacent'
        if order.id in self.running and stock.id != self._stock:
            return f'order "{order.id}" is split over two stocks, after the locked runs'
        if _mount(stock, order) in self._off:
            return f'stock "{stock.id}" was taken off within the locked runs, and is mounted again for "{order.id}"'
        return None

    def check(self, runs: Sequence[Run]) -> None:
        """Raise VerificationError unless these runs may follow the history."""
        problem = self._problem
        for run in runs if self._stock else ():
            for order in run.pattern.counts:
                if fault := self.bars(problem.stock(run.pattern.stock), problem.order(order)):
                    raise VerificationError(fault)
                if order in self.running and order not in runs[0].pattern.counts:
                    raise VerificationError(
                        f'order "{order}" stops with the locked runs and starts again later: its runs must be adjacent'
                    )
            if problem.mount(run) == self.mount != problem.mount(runs[0]):
                raise VerificationError(f'stock "{run.pattern.stock}" is mounted twice: its runs must be adjacent')

    def warnings(self) -> Iterator[str]:
        for order in self.restarted:
            yield f'order "{order}" cannot go on where the locked runs left it, so it is made in two parts.'
        for order in self.remounted:
            yield f'order "{order}" suits only rolls that the locked runs took off, so one is mounted again.'

    def _own_mount(self, order: str) -> Mount:
        return _mount(self._problem.stock(self._problem.history[-1].pattern.stock), self._problem.order(order))

    def _can_go_on(self, last: Run, needed: set[str]) -> bool:
        """Whether the stock is long enough for the last run's unfinished orders, and they can share one more run."""
        problem, demand = self._problem, self._problem.demand
        stock = problem.stock(last.pattern.stock)
        lanes = [(problem.order(order), outs) for order, outs in last.pattern.counts.items() if order in needed]
        length = max([problem.min_run, *(-(-demand.low.item(o.index) // outs) * o.length for o, outs in lanes)])
        shortest = max([problem.min_run, *(order.length for order, _ in lanes)])
        room = [demand.high.item(order.index) // (shortest // order.length) for order, _ in lanes]
        widest = sum(order.width * min(outs, most) for (order, outs), most in zip(lanes, room, strict=True))
        shared = all(room) and (len(lanes) < len(last.pattern.counts) or stock.width - widest <= problem.max_trim)
        return length <= demand.available[stock.index] and (len(lanes) < 2 or shared)

    def _has_a_roll(self, order: ScaledOrder) -> bool:
        """Whether a stock that is not barred is long enough for it, and keeps the trim, alone or beside one other."""
        problem = self._problem
        for stock in problem.stocks:
            usable, allowed = stock.width - 2 * problem.edge, problem.tariff(stock).allowed
            most = min(usable // order.width, problem.policy.limits.max_pieces or usable)
            if most < 1 or not allowed[order.index] or self.bars(stock, order):
                continue
            length = max(problem.min_run, -(-problem.demand.low.item(order.index) // most) * order.length)
            if length > problem.demand.available[stock.index]:
                continue
            spare = problem.max_trim - 2 * problem.edge
            rests = [usable - outs * order.width for outs in range(most, 0, -1)]
            if rests[0] <= spare or any(
                rest % other.width <= spare
                for other in problem.orders
                if other is not order and allowed[other.index] and not self.bars(stock, other)
                if len({order.source.material, other.source.material} - {None}) < 2
                for rest in rests
            ):
                return True
        return False


def _mount(stock: ScaledStock, order: ScaledOrder) -> Mount:
    return stock.id, stock.source.material or order.source.material or None
