"""Take listed patterns through the gate, and tell whether a model of them still stands for every plan.

A column stands for every layout of its pieces, and the gate sees one. Another might pass where that was refused, or
cost less. So the model proves nothing unless each layout passed, and was charged for its stock and counts alone.
"""

from __future__ import annotations

import math
from typing import Any

from attrs import astuple

from cutwright.sdk import Column, Context, Pattern, Problem, Rule, lay_fill


def through_the_gate(context: Context, columns: list[Column]) -> tuple[list[Column], bool]:
    """The columns that pass, at the gate's cost, and whether no other layout of any column could do better."""
    problem, kept, faithful = context.problem, [], True
    if not context.wary and not _own_rules(problem):
        return _unrefused(context, columns)
    for column in columns:
        stock = problem.stocks[column.stock]
        context.check()
        if pattern := context.admit_any(stock, lay_fill(problem, stock, column.pieces)):
            kept.append(Column(column.stock, column.pieces, pattern.cost))
            if faithful:
                least, size = column.cost + _charge_for_counts(problem, pattern), problem.tariff(stock).rough_base
                faithful = math.isclose(pattern.cost, least, rel_tol=1e-12, abs_tol=1e-12 * size)
    return kept, faithful and len(kept) == len(columns) and not (context.wary and _any_refused(context))


def _unrefused(context: Context, columns: list[Column]) -> tuple[list[Column], bool]:
    """Without asking the gate. A model that holds more than the gate would pass still gives a true bound."""
    problem = context.problem
    refused = {
        (stock.index, frozenset((problem.order(order).index, n) for order, n in counts.items()))
        for stock in problem.stocks
        for counts in context.refused(stock)
    }
    kept = [column for column in columns if (column.stock, frozenset(column.pieces)) not in refused]
    return kept, len(kept) == len(columns)


def _any_refused(context: Context) -> bool:
    return any(map(context.refused, context.problem.stocks))


def _own_rules(problem: Problem) -> list[Rule]:
    """Those that pricing cannot see. They judge by the stock and the counts."""
    return [rule for rule in problem.policy.rules if type(rule).broken is not Rule.broken]


def _charge_for_counts(problem: Problem, pattern: Pattern) -> float:
    """What pricing does not see, and every layout of these pieces pays: the charges that never looked at the layout."""
    charge = sum(float(rule.penalty or 0) for rule in _own_rules(problem) if rule.name in pattern.broken)
    shared = {"stock", "counts"} if problem.min_remnant else {"stock", "counts", "trim"}
    for term in problem.terms:
        if term.per_pattern:
            watched = _Watched(*astuple(pattern, recurse=False))
            amount = float(term.per_pattern(watched))
            charge += amount if vars(watched).get("read", set()) <= shared else 0.0
    return charge


class _Watched(Pattern):
    """A pattern that notes which of its fields are read."""

    def __getattribute__(self, name: str) -> Any:
        if not name.startswith("__"):
            vars(self).setdefault("read", set()).add(name)
        return object.__getattribute__(self, name)
