"""Learn what the gate refuses, so that the kernel stops proposing it.

A veto is a black box, but most forbid some pieces together, whatever else the sheet holds. So a refused layout is
built up again piece by piece, and each piece that is refused is traced to the few others that it clashes with. What
passes is kept, so every refusal moves the plan on. The lessons are guesses: they steer the search and never a bound.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from cutwright.sdk import UNLIMITED, Context, ScaledStock, SheetLayout, SheetPiece
from cutwright_sheet.geometry.kernel_job import Taboos
from cutwright_sheet.geometry.shapes import place, shapes

_ENOUGH_TO_GENERALISE = 5
_MOST_EXACT = 2000


class Lessons:
    def __init__(self, context: Context) -> None:
        self._context, self._problem = context, context.problem
        self._clashes: list[tuple[int, Counter[int]]] = []
        self._exact: list[tuple[int, Counter[int]]] = []
        self._ways: dict[int, bool] = {}
        self._most_pieces = self._most_orders = 0
        self._lone_piece_passed = False

    def taboos(self) -> Taboos:
        patterns = [(stock, False, pieces) for stock, pieces in self._clashes]
        patterns += [(stock, True, pieces) for stock, pieces in self._exact[-_MOST_EXACT:]]
        # Clashes that are all larger than anything accepted look like one limit, and there are too many to list.
        several = [pieces for _, pieces in self._clashes if pieces.total() > 1]
        enough = len(several) >= _ENOUGH_TO_GENERALISE
        crowded = enough and all(pieces.total() > self._most_pieces for pieces in several)
        mixed = enough and all(len(pieces) > self._most_orders for pieces in several)
        return Taboos(
            patterns=patterns,
            ways=self._ways,
            max_pieces=self._most_pieces if crowded else 0,
            max_orders=self._most_orders if mixed else 0,
        )

    def doubt(self) -> None:
        """Forget about a third of the lessons, in case they were drawn too widely."""
        random = self._context.random
        self._clashes = [clash for clash in self._clashes if random.random() > 0.3]
        self._exact = [pattern for pattern in self._exact if random.random() > 0.3]

    def passed(self, stock: ScaledStock, pieces: Sequence[SheetPiece]) -> None:
        """Note an accepted layout, which may show a lesson to be wrong."""
        counts = self._counts(pieces)
        self._most_pieces, self._most_orders = max(self._most_pieces, len(pieces)), max(self._most_orders, len(counts))
        self._lone_piece_passed |= len(pieces) == 1
        self._clashes = [(at, clash) for at, clash in self._clashes if at != stock.index or not clash <= counts]

    def salvage(self, stock: ScaledStock, pieces: Sequence[SheetPiece]) -> list[SheetPiece]:
        """Learn from a refused layout, and return those of its pieces that pass together."""
        kept: list[SheetPiece] = []
        # Under max_trim a part of a layout is refused for being a part, which teaches nothing.
        probed = pieces if self._problem.max_trim == UNLIMITED else ()
        for piece in probed:
            counts = self._counts([*kept, piece])
            self._context.spend(2000 + 400 * len(self._clashes))
            if any(at == stock.index and clash <= counts for at, clash in self._clashes):
                continue
            if self._passes(stock, [*kept, piece]):
                kept.append(piece)
            else:
                self._trace(stock, kept, piece)
        if not kept:
            self._exact.append((stock.index, self._counts(pieces)))
        return kept

    def _trace(self, stock: ScaledStock, others: Sequence[SheetPiece], piece: SheetPiece) -> None:
        if not others or not self._passes(stock, [piece]):
            return self._trace_alone(stock, piece)
        twins = [other for other in others if other.order == piece.order]
        suspects = twins if twins and not self._passes(stock, [*twins, piece]) else list(others)
        for suspect in list(suspects):
            rest = [other for other in suspects if other is not suspect]
            if not self._passes(stock, [*rest, piece]):
                suspects = rest
        return self._clashes.append((stock.index, self._counts([*suspects, piece])))

    def _trace_alone(self, stock: ScaledStock, piece: SheetPiece) -> None:
        """A piece is refused alone: for the way it lies, for its place, for its stock, or for leaving a sheet bare."""
        problem, index = self._problem, self._problem.order(piece.order).index
        ways = [] if stock.flaws else shapes(problem, stock, [index])
        good = [way.rotated for way in ways if self._passes(stock, [place(problem, way, 0, 0)])]
        if good == [not piece.rotated]:
            self._ways[index] = good[0]
        elif not good and self._lone_piece_passed:
            self._clashes.append((stock.index, Counter([index])))

    def _passes(self, stock: ScaledStock, pieces: Sequence[SheetPiece]) -> bool:
        self._context.spend(15_000 + 4000 * len(pieces))
        accepted = self._context.admit(stock, SheetLayout(tuple(pieces))) is not None
        if accepted:
            self.passed(stock, pieces)
        return accepted

    def _counts(self, pieces: Sequence[SheetPiece]) -> Counter[int]:
        return Counter(self._problem.order(piece.order).index for piece in pieces)
