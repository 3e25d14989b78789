"""The linear kind: rolls, coils and bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.model.mill_fields import show_weight
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Kind
from cutwright.problem.weights import nearest_weights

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
            parents=tuple((problem.snap(each["x"]), problem.snap(each["width"])) for each in run.get("parents") or ()),
        )

    def breach(self, problem: Problem, stock: ScaledStock, layout: Layout) -> str | None:
        assert isinstance(layout, LineLayout)
        if any(alike.broken(layout.counts()) for alike in problem.tariff(stock).wound_alike):
            return "its rolls differ in wound length or core"
        if (rewinder := problem.rewinding) is None:
            return None
        for x, width in layout.parents:
            if width > rewinder.max_width:
                return f"its parent roll at {problem.show(x)} is wider than rewinder.max_width"
            if len(layout.held(problem, (x, width))) > rewinder.max_pieces:
                return f"its parent roll at {problem.show(x)} has more pieces than rewinder.max_pieces"
        narrow = [x for x, width in layout.rolls(problem) if width < problem.min_width]
        return f"its roll at {problem.show(narrow[0])} is narrower than limits.min_width" if narrow else None

    def outs(self, problem: Problem, layout: Layout) -> int:
        assert isinstance(layout, LineLayout)
        return len(layout.rolls(problem))

    def cycle_charges(self, problem: Problem, stock: ScaledStock, layout: Layout) -> Mapping[str, Fraction]:
        assert isinstance(layout, LineLayout)
        rewinder = problem.policy.rewinder
        return {"rewinder": rewinder.cost * len(layout.parents)} if rewinder and layout.parents else {}

    def preference(self, problem: Problem, runs: Sequence[Run]) -> tuple[float, ...]:
        """Fewer runs, and then fewer settings of the rewinder."""
        if not problem.rewinding:
            return (len(runs),)
        layouts = [layout for run in runs if isinstance(layout := run.pattern.layout, LineLayout)]
        settings = {
            (parent[1], *sorted(order for order, _ in layout.held(problem, parent)))
            for layout in layouts
            for parent in layout.parents
        }
        return len(runs), len(settings)

    def misfit(self, problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
        if any(order.width <= _longest_stretch(problem, order, stock) for stock in stocks):
            return _too_narrow(problem, order, stocks) or _off_weight(problem, order, stocks)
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


def _too_narrow(problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
    if not problem.rewinding or order.width >= problem.min_width:
        return None
    parent = max(order.width + 2 * problem.rewinding.edge, problem.min_width)
    if parent > problem.rewinding.max_width:
        limit = "rewinder.max_width. Raise that, or lower rewinder.edge_trim"
    elif parent > max(stock.width for stock in stocks) - 2 * problem.edge:
        limit = "any stock leaves. Lower limits.min_width, or add a wider stock"
    else:
        return None
    return f"is narrower than limits.min_width, and needs a parent roll of {problem.show(parent)}: more than {limit}."


def _off_weight(problem: Problem, order: ScaledOrder, stocks: Sequence[ScaledStock]) -> str | None:
    quota = problem.demand.quotas.get(order.id)
    if quota is None or not quota.low:
        return None
    supply: dict[Fraction, int] = {}
    for stock in stocks:
        each = max(0, stock.width - 2 * problem.edge + problem.kerf) // (order.width + problem.kerf)
        if each and (weight := problem.tariff(stock).weights[order.index]):
            most = min(each, problem.most_pieces or each) * problem.demand.available.item(stock.index)
            supply[weight] = supply.get(weight, 0) + most
    if (nearest := nearest_weights(quota, list(supply.items()))) is None:
        return None
    low, high = show_weight(quota.low), show_weight(quota.high)
    weights = " and ".join(show_weight(weight) for weight in nearest if weight)
    return (
        f"needs {f'exactly {low}' if quota.low == quota.high else f'from {low} to {high}'}, which no whole number of "
        f"pieces weighs. The nearest {'weights that can be made are' if nearest[0] else 'weight that can be made is'} "
        f"{weights}. Change its weight, or widen tolerance.under or tolerance.over."
    )


def _longest_stretch(problem: Problem, order: ScaledOrder, stock: ScaledStock) -> int:
    start, end, longest = problem.edge, stock.width - problem.edge, 0
    for flaw in sorted((flaw for flaw in stock.flaws if flaw.spoils(order)), key=lambda flaw: flaw.x):
        longest = max(longest, min(flaw.x, end) - start)
        start = max(start, flaw.x + flaw.width)
    return max(longest, end - start)
