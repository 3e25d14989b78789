"""The linear kind: rolls, coils and bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cutwright.layouts.line import LineLayout
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Kind

if TYPE_CHECKING:
    from cutwright.layouts.scaled import ScaledOrder, ScaledStock
    from cutwright.problem.problem import Problem


class LinearKind(Kind):
    name = "linear"
    layout = LineLayout

    def read_layout(self, run: Mapping[str, Any], problem: Problem, stock: ScaledStock) -> LineLayout:
        return LineLayout(
            tuple((piece["order"], problem.snap(piece["x"])) for piece in run["pieces"]),
            tuple((problem.snap(each["x"]), problem.snap(each["width"])) for each in run.get("remnants", ())),
        )

    def misfit(self, problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
        if any(order.width <= _longest_stretch(problem, order, stock) for stock in stocks):
            return None
        usable = max(stock.width for stock in stocks) - 2 * problem.edge
        wide, wider, widest = ("long", "longer", "longest") if problem.job.says_length else ("wide", "wider", "widest")
        but = f"is {problem.show(order.width)} {wide}, but"
        if order.width <= usable:
            return f"{but} no stock has so {wide} a stretch free of defects and lower grades. Add a sound stock."
        if problem.edge:
            return (
                f"{but} the {widest} stock leaves {problem.show(max(usable, 0))} after {problem.show(problem.edge)} "
                f"edge trim on each side. Lower limits.edge_trim or add a {wider} stock."
            )
        return f"{but} the {widest} stock is {problem.show(usable)}. Check the size or add a {wider} stock."

    def describe_run(self, problem: Problem, run: Run) -> dict[str, Any]:
        return {"knives": [problem.number(x) for x in sorted(run.pattern.layout.knives(problem))]}


def _longest_stretch(problem: Problem, order: ScaledOrder, stock: ScaledStock) -> int:
    start, end, longest = problem.edge, stock.width - problem.edge, 0
    for flaw in sorted((flaw for flaw in stock.flaws if flaw.spoils(order)), key=lambda flaw: flaw.x):
        longest = max(longest, min(flaw.x, end) - start)
        start = max(start, flaw.x + flaw.width)
    return max(longest, end - start)
