"""Lay pieces that are longer than a sheet across it, side by side at one angle (Rinnooy Kan and others, 1987).

At angle θ, the centre of a piece of p × q stays within a box about the sheet's centre, of half sides

    hx = (W - p cos θ - q sin θ) / 2        hy = (L - p sin θ - q cos θ) / 2

so it may stand up to hx sin θ + hy cos θ off the middle lane. A bundle is pieces in neighbouring lanes, each within its
own reach. The plan search takes a bundle as a sheet that is already partly cut, and fills its corners.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from cutwright import VerificationError
from cutwright.sdk import Context, ScaledOrder, ScaledStock, SheetLayout, SheetPiece
from cutwright_sheet.geometry.mixes import penalty
from cutwright_sheet.geometry.shapes import frame, shapes

Bundle = tuple[SheetPiece, ...]
_ANGLES = 12
_PARTNERS = 8


def bundles(context: Context, stock: ScaledStock) -> list[Bundle]:
    """Bundles for the orders that fit the stock only at an angle: a set that meets their demand, and smaller ones."""
    if context.problem.policy.sheet.cuts != "tilted" or stock.source.roll:
        return []
    if (bundles, stock) not in context.memory:
        context.memory[bundles, stock] = _bundles(context, stock)
    return list(context.memory[bundles, stock])


def _bundles(context: Context, stock: ScaledStock) -> list[Bundle]:
    problem = context.problem
    high, allowed = (problem.demand.high // problem.min_run).tolist(), problem.tariff(stock).allowed
    orders = [o for o in problem.orders if allowed[o.index] and high[o.index] and not shapes(problem, stock, [o.index])]
    lanes, turnable = _Lanes(context, stock, orders), problem.tariff(stock).turnable
    orders = sorted(
        (o for o in orders if turnable[o.index] and not o.source.grain_match and lanes.angles(o)),
        key=lambda o: -max(o.width, o.length),
    )
    found: dict[frozenset[tuple[str, int]], Bundle] = {}

    def gather(candidates: Sequence[ScaledOrder], caps: Sequence[int]) -> Counter[str]:
        bundle = lanes.fullest(candidates, caps)
        for size in {len(bundle), len(bundle) - 1, *(2**k for k in range(len(bundle).bit_length()))} - {0, -1}:
            found.setdefault(frozenset(Counter(piece.order for piece in bundle[:size]).items()), bundle[:size])
        return Counter(piece.order for piece in bundle)

    for order in orders:
        gather([order], high)
    left = list(high)
    while orders := [order for order in orders if left[order.index]]:
        # The shorter a piece, the farther out it may lie, so the shortest are the best partners of the longest.
        few = orders if len(orders) <= _PARTNERS else orders[: _PARTNERS // 2] + orders[-_PARTNERS // 2 :]
        counts = {problem.order(order).index: n for order, n in gather(few, left).items()}
        repeats = min((left[index] // n for index, n in counts.items()), default=0)
        for index, n in counts.items():
            left[index] -= repeats * n
        if not counts:
            left[orders[0].index] = 0
    return list(found.values())


class _Lanes:
    def __init__(self, context: Context, stock: ScaledStock, orders: Sequence[ScaledOrder]) -> None:
        self._context, self._problem, self._stock = context, context.problem, stock
        within = frame(self._problem, stock)
        margin = max((within.hard_margins[order.index] for order in orders), default=0) * (1 + 1e-9)
        self._left, self._bottom = max(within.left, margin), max(within.bottom, margin)
        self._width = min(within.right, stock.width - margin) - self._left
        self._length = min(within.top, stock.length - margin) - self._bottom

    def angles(self, order: ScaledOrder) -> list[float]:
        """A spread of the angles at which the piece fits, in radians. Above a right angle it leans the other way."""
        short, long = sorted((order.width, order.length))
        diagonal, own = math.hypot(short, long), math.atan2(short, long)
        if short > min(self._width, self._length) or diagonal < max(self._width, self._length):
            return []
        least, most = own + math.acos(self._width / diagonal), math.asin(self._length / diagonal) - own
        if least > most + 1e-12:
            return []
        angles = [least + (most - least) * step / _ANGLES for step in range(_ANGLES + 1)]
        return angles + [math.pi - angle for angle in angles if self._stock.flaws]

    def fullest(self, orders: Sequence[ScaledOrder], caps: Sequence[int]) -> Bundle:
        """The bundle of most area that a greedy choice finds. It holds the first order, unless it is empty."""
        tried = (self._greedy(orders, caps, angle) for angle in self.angles(orders[0]))
        return max(tried, key=lambda bundle: sum(self._problem.order(piece.order).size for piece in bundle))

    def _greedy(self, orders: Sequence[ScaledOrder], caps: Sequence[int], angle: float) -> Bundle:
        row: list[ScaledOrder] = []
        bundle: Bundle = ()
        for order in orders:
            for _ in range(caps[order.index]):
                options = [[*row, order]] if not row or row[0] is order else [[*row, order], [order, *row]]
                for option in filter(self._permitted, options):
                    if laid := self._lay(option, angle):
                        row, bundle = option, laid
                        break
                else:
                    break
            if not row:
                break
        return bundle

    def _permitted(self, row: Sequence[ScaledOrder]) -> bool:
        return penalty(self._problem, self._stock, Counter(order.id for order in row)) < math.inf

    def _lay(self, row: Sequence[ScaledOrder], angle: float) -> Bundle:
        """Each piece as far towards one corner as it goes, which leaves the opposite corner large."""
        self._context.spend(6000 * len(row))
        cos, sin = abs(math.cos(angle)), math.sin(angle)
        pieces, front = [], -math.inf
        for order in row:
            short, long = sorted((order.width, order.length))
            hx, hy = (self._width - long * cos - short * sin) / 2, (self._length - long * sin - short * cos) / 2
            reach = hx * sin + hy * cos
            first = max(-reach, front + short / 2)
            if min(hx, hy, reach - first) < -1e-8:
                return ()
            steps = 16 if self._stock.flaws else 1
            for lane in (first + (reach - first) * step / max(1, steps - 1) for step in range(steps)):
                near = max((lane * sin - hx) / cos, (-hy - lane * cos) / sin)
                far = min((lane * sin + hx) / cos, (hy - lane * cos) / sin)
                options = (self._piece(order, along, lane, angle) for along in (near, far, (near + far) / 2))
                if piece := next(filter(self._clear, options), None):
                    pieces.append(piece)
                    front = lane + short / 2 + self._problem.kerf
                    break
            else:
                return ()
        return tuple(pieces)

    def _piece(self, order: ScaledOrder, along: float, lane: float, angle: float) -> SheetPiece:
        short, long = sorted((order.width, order.length))
        cos, sin = math.cos(angle), math.sin(angle)
        centre = complex(along, lane) * complex(abs(cos), sin)
        centre = centre if cos > 0 else -centre.conjugate()
        corner = centre - complex(long, short) / 2 * complex(cos, sin)
        x, y = corner.real + self._left + self._width / 2, corner.imag + self._bottom + self._length / 2
        return SheetPiece(order.id, round(x, 10), round(y, 10), order.length > order.width, math.degrees(angle))

    def _clear(self, piece: SheetPiece) -> bool:
        if self._stock.flaws:
            self._context.spend(30_000 * len(self._stock.flaws))
            try:
                SheetLayout((piece,)).check(self._problem, self._stock)
            except VerificationError:
                return False
        return True
