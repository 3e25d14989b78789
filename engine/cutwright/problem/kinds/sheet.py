"""The sheet kind: rectangles cut from rectangular stock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

from cutwright.basics.errors import VerificationError
from cutwright.layouts.sheet.guillotine import Cut, follow_cuts
from cutwright.layouts.sheet.layout import CUT_FIELDS, REMNANT_FIELDS, SheetLayout, SheetPiece, boxes_of, usable
from cutwright.layouts.sheet.tilt import fits_tilted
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
        if run.get("cuts") is not None and problem.policy.sheet.cuts == "guillotine":
            layout.check(problem, stock)  # a misplaced piece is the cause, and cuts that miss it only the symptom
            cuts = [_read_cut(problem, cut) for cut in run["cuts"]]
            # A list without edge cuts is for a sheet that comes to the saw already trimmed.
            whole = any(cut.stage == 0 for cut in cuts)
            sheet = (0, 0, stock.width, stock.length) if whole else usable(problem, stock)
            follow_cuts(cuts, sheet, boxes_of(layout, problem), problem.kerf, problem.policy.sheet)
        return layout

    def misfit(self, problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
        edge, turns = problem.edge, order.source.rotate
        tilts = problem.policy.sheet.cuts == "tilted"

        def fits(edge: int = edge, turns: bool = turns, tilts: bool = tilts, flawed: bool = True) -> bool:
            return any(_fits(order, stock, edge, turns, tilts, flawed) for stock in stocks)

        if fits():
            return None
        size = f"is {problem.show(order.length)} long and {problem.show(order.width)} wide"
        if fits(flawed=False):
            return f"{size}, and no sheet has so large a part free of defects and lower grades. Add a sound sheet."
        helps = []
        if fits(turns=True):
            helps.append("if it could turn (set rotate: true)")
        if fits(edge=0):
            most, too_much = 0, edge
            while too_much - most > 1:
                middle = (most + too_much) // 2
                most, too_much = (middle, too_much) if fits(edge=middle) else (most, middle)
            helps.append(f"with less edge trim (set limits.edge_trim to {problem.show(most)} or less)")
        if fits(tilts=True):
            helps.append("tilted (set sheet.cuts: tilted)")
        if not helps and fits(edge=0, turns=True):
            helps.append("turned and with less edge trim (set rotate: true and lower limits.edge_trim)")
        if not helps and fits(turns=True, tilts=True):
            helps.append("tilted (set rotate: true and sheet.cuts: tilted)")
        if not helps and fits(edge=0, turns=True, tilts=True):
            helps.append("tilted and with less edge trim (see rotate, sheet.cuts and limits.edge_trim)")
        largest = max(stocks, key=lambda stock: stock.size)
        length, width = (problem.show(max(0, side - 2 * edge)) for side in (largest.length, largest.width))
        trimmed = f" after {problem.show(edge)} edge trim on each side" if edge else ""
        fault = f'{size}, and fits no sheet: the largest, "{largest.id}", is {length} long and {width} wide{trimmed}.'
        if helps:
            return f"{fault} It would fit {', or '.join(helps)}."
        return f"{fault} Neither turning, less edge trim nor tilting would help. Check the size or add a larger sheet."

    def preference(self, problem: Problem, runs: Sequence[Run]) -> tuple[float, ...]:
        """The plan with the largest single leftover wins, then the one with fewer cuts, then with fewer runs."""
        leftover = cuts = 0
        for run in runs:
            area, each = cast(SheetLayout, run.pattern.layout).tidiness(problem, problem.stock(run.pattern.stock))
            leftover, cuts = max(leftover, area), cuts + each * run.count
        return -leftover, cuts, len(runs)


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


def _fits(order: ScaledOrder, stock: ScaledStock, edge: int, turns: bool, tilts: bool, flawed: bool) -> bool:
    sides, right, top = (order.width, order.length), stock.width - edge, stock.length - edge
    if turns and tilts and fits_tilted(sides, (right - edge, top - edge)):
        return True  # whether some angle clears the flaws is for the search to find
    flaws = [flaw for flaw in stock.flaws if flawed and flaw.spoils(order)]
    for width, length in (sides, sides[::-1]) if turns else (sides,):
        # A piece that fits anywhere can slide until it meets the edge or a flaw on both axes.
        for x in {edge, *(max(edge, flaw.x + flaw.width) for flaw in flaws)}:
            y = edge
            for flaw in sorted(flaws, key=lambda flaw: flaw.y):
                if x < flaw.x + flaw.width and flaw.x < x + width and flaw.y < y + length:
                    y = max(y, flaw.y + flaw.length)
            if x + width <= right and y + length <= top:
                return True
    return False
