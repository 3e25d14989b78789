"""The sheet kind: rectangles cut from rectangular stock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, cast

from attrs import evolve

from cutwright.basics.errors import VerificationError
from cutwright.fields.measures import factor
from cutwright.layouts.layout import Layout
from cutwright.layouts.sheet.fitting import why_no_fit
from cutwright.layouts.sheet.grain import strays
from cutwright.layouts.sheet.guillotine import Cut, follow_cuts
from cutwright.layouts.sheet.layout import CUT_FIELDS, REMNANT_FIELDS, SheetLayout, SheetPiece, boxes_of, reach, sawn
from cutwright.layouts.sheet.saw import is_costed, is_limited, sawn_length
from cutwright.policy.banding import band_lengths
from cutwright.problem.problem import Kind

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledOrder, ScaledStock
    from cutwright.problem.pattern import Run
    from cutwright.problem.problem import Problem


class SheetKind(Kind):
    name = "sheet"
    layout = SheetLayout
    dimensions = 2

    def read_layout(self, run: Mapping[str, Any], problem: Problem, stock: ScaledStock) -> SheetLayout:
        remnants: list[Any] = [tuple(problem.snap(each[f]) for f in REMNANT_FIELDS) for each in run.get("remnants", ())]
        layout = SheetLayout(tuple(_read_piece(problem, piece) for piece in run["pieces"]), tuple(remnants))
        if stock.source.roll and layout.pieces:
            layout = evolve(layout, length=_read_length(run, layout, problem, stock))
        if run.get("cuts") is not None and problem.policy.sheet.cuts == "guillotine":
            layout.check(problem, stock)  # a misplaced piece is the cause, and cuts that miss it only the symptom
            cuts = [_read_cut(problem, cut) for cut in run["cuts"]]
            sheet = (0, 0, stock.width, layout.length or stock.length)
            if all(cut.stage for cut in cuts):  # the sheet comes to the saw already trimmed
                sheet = layout.usable(problem, stock, layout.length)
            follow_cuts(cuts, sheet, boxes_of(layout, problem), problem.kerf, problem.policy.sheet)
            if (is_costed(problem.policy) or is_limited(problem.policy)) and cuts != sawn(layout, problem, stock).cuts:
                return evolve(layout, cuts=tuple(cuts))
        return layout

    def misfit(self, problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
        return why_no_fit(problem, order, stocks)

    def size_cut(self, stock: ScaledStock, layout: Layout) -> int:
        return stock.width * (cast(SheetLayout, layout).length or stock.length)

    def breach(self, problem: Problem, stock: ScaledStock, layout: Layout) -> str | None:
        assert isinstance(layout, SheetLayout)
        for at in strays(problem, layout.pieces):
            order = problem.order(layout.pieces[at].order).source
            return f'a piece of order "{order.id}" does not lie end to end with the rest of set "{order.grain_match}"'
        return sawn(layout, problem, stock).breach if is_limited(problem.policy) else None

    def cycle_charges(self, problem: Problem, stock: ScaledStock, layout: Layout) -> Mapping[str, Fraction]:
        return sawn(cast(SheetLayout, layout), problem, stock).charges if is_costed(problem.policy) else {}

    def describe_run(self, problem: Problem, run: Run) -> dict[str, Any]:
        return {"cycles": -(-run.count // problem.book)} if problem.book > 1 else {}

    def describe_plan(self, problem: Problem, runs: Sequence[Run]) -> dict[str, Any]:
        cycles = cuts = length = rolled = 0
        for run in runs:
            layout, stock = cast(SheetLayout, run.pattern.layout), problem.stock(run.pattern.stock)
            books = -(-run.count // problem.book)
            each, long = _cutting(problem, stock, layout)
            cycles, cuts, length = cycles + books, cuts + each * books, length + long * books
            rolled += run.count * (layout.length or stock.length) if stock.source.roll else 0
        totals: dict[str, Any] = {"cycles": cycles, "cuts": cuts, "cut_length": problem.number(length)}
        if any(stock.source.roll for stock in problem.stocks):
            totals["roll_length"] = problem.number(rolled)
        return totals | ({"bands": bands} if (bands := _bands(problem, runs)) else {})

    def preference(self, problem: Problem, runs: Sequence[Run]) -> tuple[float, ...]:
        """The plan with fewer runs wins, then the one with the largest single leftover, then with fewer cuts."""
        leftover = cuts = 0
        for run in runs:
            area, each = cast(SheetLayout, run.pattern.layout).tidiness(problem, problem.stock(run.pattern.stock))
            leftover, cuts = max(leftover, area), cuts + each * run.count
        return len(runs), -leftover, cuts


def _cutting(problem: Problem, stock: ScaledStock, layout: SheetLayout) -> tuple[int, int]:
    """The cuts of one sheet and their length. Where no saw makes them, each piece's outline is one."""
    if problem.policy.sheet.cuts == "guillotine":
        cuts = sawn(layout, problem, stock, keep=True).cuts
        return len(cuts), sawn_length(cuts)
    orders = [problem.order(piece.order) for piece in layout.pieces]
    return len(orders), sum(2 * (order.width + order.length) for order in orders)


def _bands(problem: Problem, runs: Sequence[Run]) -> list[dict[str, Any]]:
    used: defaultdict[str, Fraction] = defaultdict(Fraction)
    for order, made in zip(problem.orders, problem.tally(runs)[0].tolist(), strict=True):
        for band, length in band_lengths(order.source.edges, order.source.width, order.source.length):
            used[band] += length * made
    metre = factor(problem.job.unit, "m")
    return [{"band": band, "length": float(n), "metres": float(n * metre)} for band, n in used.items() if n]


def _read_length(run: Mapping[str, Any], layout: SheetLayout, problem: Problem, stock: ScaledStock) -> int:
    """A run that states none ends with its last piece and the edge trim."""
    if run.get("length") is None:
        return reach(layout, problem) + stock.length - layout.usable(problem, stock)[3]
    if (length := problem.snap(run["length"])) <= 0:
        raise VerificationError("its length is not above 0")
    return length


def _read_piece(problem: Problem, piece: Mapping[str, Any]) -> SheetPiece:
    order, rotated, angle = piece["order"], piece.get("rotated", False), piece.get("angle") or 0
    if not isinstance(rotated, bool):
        raise VerificationError(f'a piece of order "{order}" has rotated: {rotated!r}, which is not true or false')
    x, y = problem.snap(piece["x"]), problem.snap(piece["y"])
    if not angle:
        return SheetPiece(order, x, y, rotated)
    problem.snap(angle)  # refuses what is no finite number
    return SheetPiece(order, float(x), float(y), rotated, float(angle))


def _read_cut(problem: Problem, cut: Mapping[str, Any]) -> Cut:
    if type(cut["stage"]) is not int:
        raise VerificationError(f"a cut's stage {cut['stage']!r} is not a whole number")
    return Cut(cut["stage"], *(problem.snap(cut[name]) for name in CUT_FIELDS))
