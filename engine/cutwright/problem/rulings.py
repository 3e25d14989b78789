"""Which rules and restrictions a laid-out pattern breaks."""

from __future__ import annotations

from collections.abc import Mapping

from cutwright.basics.turns import on_host
from cutwright.layouts.layout import Layout
from cutwright.layouts.line import LineLayout
from cutwright.layouts.scaled import ScaledStock
from cutwright.layouts.sheet.layout import SheetLayout
from cutwright.problem.problem import Problem
from cutwright.rules.restrictions import Margin, Restriction, Unturned
from cutwright.rules.rule import Rule


def broken_rules(problem: Problem, stock: ScaledStock, layout: Layout, counts: Mapping[str, int]) -> list[Rule]:
    """Of the policy's, hard and soft."""
    if not problem.policy.rules:
        return []
    pieces = [(problem.order(order).source, n) for order, n in counts.items()]
    stated = problem.tariff(stock).declared
    names = {rule.name for rule, restriction in stated if breaks(problem, stock, layout, counts, restriction)}
    own = [rule for rule in problem.policy.rules if type(rule).broken is not Rule.broken and rule.name not in names]
    names.update(rule.name for rule in own if on_host(rule.broken, stock.source, pieces))
    return [rule for rule in problem.policy.rules if rule.name in names]


def breaks(
    problem: Problem, stock: ScaledStock, layout: Layout, counts: Mapping[str, int], restriction: Restriction
) -> bool:
    """`counts` are the layout's."""
    if isinstance(restriction, Margin):
        least = restriction.size * problem.scale
        return any(order in restriction.orders and kept < least for order, kept in layout.margins(problem, stock))
    if isinstance(restriction, Unturned):
        return not restriction.orders.isdisjoint(turned(layout))
    if restriction.kinds and isinstance(layout, LineLayout):
        return restriction.broken_along(layout.along())
    return restriction.broken(counts)


def turned(layout: Layout) -> set[str]:
    """The orders of which it turns a piece."""
    pieces = layout.pieces if isinstance(layout, SheetLayout) else ()
    return {piece.order for piece in pieces if piece.rotated or piece.angle}
