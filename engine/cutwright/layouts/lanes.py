"""A corrugator's web is slit into lanes, and each order's lanes go to one cutoff knife."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import accumulate, islice, permutations
from random import Random
from typing import TYPE_CHECKING, Any

from attrs import frozen

from cutwright.basics.errors import VerificationError
from cutwright.layouts.layout import Layout

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledJob, ScaledStock


@frozen(cache_hash=True)
class LaneLayout(Layout):
    """A corrugator setup: (order id, outs) for each cutoff knife in use, in sequence across the web."""

    lanes: tuple[tuple[str, int], ...]

    def counts(self) -> dict[str, int]:
        return dict(self.lanes)

    def check(self, problem: ScaledJob, stock: ScaledStock) -> None:
        for order, outs in self.lanes:
            if type(outs) is not int or outs < 1:
                raise VerificationError(f'the outs of order "{order}", {outs!r}, are not a whole number above zero')
        if len(self.counts()) < len(self.lanes):
            raise VerificationError("it lists one order in two lanes")
        if len(self.lanes) > (knives := problem.policy.corrugator.cutoff_knives):
            raise VerificationError(f"it has {len(self.lanes)} orders, and corrugator.cutoff_knives is {knives}")
        taken, usable = sum(problem.order(o).width * outs for o, outs in self.lanes), stock.width - 2 * problem.edge
        if taken > usable:
            raise VerificationError(f"its lanes take {problem.show(taken)} of a usable {problem.show(usable)}")

    def to_dict(self, problem: ScaledJob, stock: ScaledStock) -> dict[str, Any]:
        return {"lanes": [{"order": order, "outs": outs} for order, outs in self.lanes]}

    def knives(self, problem: ScaledJob) -> frozenset[int]:
        return frozenset(accumulate(problem.order(order).width for order, outs in self.lanes for _ in range(outs)))

    def rearranged(self, problem: ScaledJob, stock: ScaledStock, chance: Random) -> Iterator[Layout]:
        return map(LaneLayout, islice(permutations(self.lanes), 1, None))

    def keeping(self, counts: Mapping[str, int], problem: ScaledJob, stock: ScaledStock) -> LaneLayout:
        return LaneLayout(tuple((o, min(outs, counts[o])) for o, outs in self.lanes if counts.get(o, 0) > 0))
