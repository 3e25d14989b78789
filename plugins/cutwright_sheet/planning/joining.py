"""Join the lengths that a plan takes from one roll into a single run, where that costs no more."""

from __future__ import annotations

from cutwright import VerificationError
from cutwright.sdk import Context, Run, SheetLayout, SheetPiece
from cutwright_sheet.geometry.finishing import finished
from cutwright_sheet.geometry.shapes import frame

_MOST_PIECES, _WORK_PER_PIECE = 2000, 15_000


def join_lengths(context: Context) -> None:
    """Submit the best plan with the runs of one sheet each laid end to end, roll by roll."""
    problem = context.problem
    for stock in (stock for stock in problem.stocks if stock.source.roll):
        single = [run for run in context.best or () if run.pattern.stock == stock.id and run.count == 1]
        pieces, at, ends = list[SheetPiece](), 0, frame(problem, stock).ends
        for layout in (run.pattern.layout for run in single):
            assert isinstance(layout, SheetLayout)
            pieces += [piece._replace(y=piece.y + at) for piece in layout.pieces]
            at += (layout.length or stock.length) - ends
        if len(single) < 2 or len(pieces) > _MOST_PIECES or at + ends > stock.length or any(p.angle for p in pieces):
            continue
        context.spend(_WORK_PER_PIECE * len(pieces))
        try:
            SheetLayout(tuple(pieces), length=at + ends).check(problem, stock)
        except VerificationError:  # it takes more stages, or has come to lie on a flaw
            continue
        if pattern := context.admit(stock, finished(problem, stock, pieces)):
            context.submit([*(run for run in context.best or () if run not in single), Run(pattern, 1)])
