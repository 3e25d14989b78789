"""Whether a pattern, and a list of runs, is allowed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from attrs import evolve

from cutwright.basics.errors import VerificationError
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.model.mill_fields import show_weight
from cutwright.problem.pattern import Pattern, Run
from cutwright.problem.problem import Problem
from cutwright.problem.rulings import broken_rules


class BreachError(VerificationError):
    """A layout that could be cut, but that a limit or a hard rule forbids."""


Objection = Callable[[str, str, str], None]
"""Hears of a breach: its code, its path in the plan and its sentence. If it returns, the check goes on to the next."""


def _forbid(code: str, path: str, sentence: str) -> None:
    raise BreachError(sentence)


def _reject(code: str, path: str, sentence: str) -> None:
    raise VerificationError(sentence)


def make_pattern(problem: Problem, stock: ScaledStock, layout: Layout, pattern_id: str) -> Pattern:
    """Check a layout and cost it. Raises BreachError for a limit or rule, and VerificationError for its geometry."""
    if not isinstance(layout, problem.kind.layout):
        raise VerificationError(f"a {problem.kind.name} job needs a {problem.kind.layout.__name__}, not {layout!r}")
    layout.check(problem, stock)
    return judge_layout(problem, stock, layout, pattern_id)


def judge_layout(
    problem: Problem, stock: ScaledStock, layout: Layout, pattern_id: str, breach: Objection = _forbid
) -> Pattern:
    """Cost a layout, whatever its geometry, and tell `breach` of each limit and hard rule that it breaks."""
    counts = layout.counts()
    if not counts:
        raise VerificationError("it has no pieces")
    tariff, continuous = problem.tariff(stock), problem.kind.continuous
    allowed, piece_costs = tariff.allowed, tariff.pieces
    if why := problem.kind.breach(problem, stock, layout):
        breach("layout", "", why)
    kept, size = layout.kept(), problem.kind.size_cut(stock, layout)
    trim, cost, material = size - kept, tariff.rough_base, None
    if size != stock.size:
        cost = float(tariff.base * size / stock.size)
    if charges := problem.kind.cycle_charges(problem, stock, layout):
        cost += float(sum(charges.values()) / problem.book)  # as in a full book, which is the least
    for order_id, n in counts.items():
        order = problem.order(order_id)
        if not allowed[order.index]:
            breach("barred", "", f'order "{order_id}" may not be cut here: {tariff.barred(order)}')
        if material and order.source.material not in (None, material):
            breach("material", "", f'it mixes the materials "{material}" and "{order.source.material}"')
        material = material or order.source.material
        trim -= n * (order.width if continuous else order.size)
        cost += n * piece_costs.item(order.index)
    _check_limits(problem, layout, counts, trim, breach)
    if kept:
        cost -= float(tariff.remnant * kept)
    broken, penalty = _broken_rules(problem, stock, layout, counts, breach)
    pattern = Pattern(pattern_id, stock.id, counts, layout, trim, penalty + (0.0 if continuous else cost), broken)
    if extra := sum(Fraction(term.per_pattern(pattern)) for term in problem.terms if term.per_pattern):
        return evolve(pattern, cost=pattern.cost + float(extra))
    return pattern


def _check_limits(problem: Problem, layout: Layout, counts: dict[str, int], trim: int, breach: Objection) -> None:
    limits = problem.policy.limits
    if limits.max_pieces and sum(counts.values()) > limits.max_pieces < problem.kind.outs(problem, layout):
        what = "rolls" if problem.rewinding else "pieces"
        breach("max_pieces", "", f"it has more {what} than limits.max_pieces ({limits.max_pieces})")
    if limits.max_orders and len(counts) > limits.max_orders:
        breach("max_orders", "", f"it has more orders than limits.max_orders ({limits.max_orders})")
    if trim > problem.max_trim:
        breach("max_trim", "", f"it has more trim than limits.max_trim ({float(limits.max_trim or 0):.10g})")


def _broken_rules(
    problem: Problem, stock: ScaledStock, layout: Layout, counts: dict[str, int], breach: Objection
) -> tuple[tuple[str, ...], float]:
    if not problem.policy.rules:
        return (), 0.0
    broken = broken_rules(problem, stock, layout, counts)
    for rule in broken:
        if rule.penalty is None:
            breach("rule", "", f'it breaks rule "{rule.name}"')
    return tuple(rule.name for rule in broken), float(sum(rule.penalty or 0 for rule in broken))


def _check_weights(problem: Problem, runs: Sequence[Run], complete: bool, breach: Objection) -> None:
    for order, made in zip(problem.orders, problem.weighs(runs), strict=True):
        if quota := problem.demand.quotas.get(order.id):
            path, so_far = f"orders[{order.index}]", f'order "{order.id}": {show_weight(made)} made'
            if made > quota.high:
                breach("too_many", path, f"{so_far}, at most {show_weight(quota.high)} allowed")
            elif complete and problem.policy.costs.shortage is None and made < quota.low:
                breach("too_few", path, f"{so_far}, {show_weight(quota.low)} needed")


def check_runs(problem: Problem, runs: Sequence[Run], *, complete: bool = True, breach: Objection = _reject) -> None:
    """Raise VerificationError unless these runs of valid patterns make a plan or, if not `complete`, a plan's start.

    Given `breach`, it tells that of each fault instead.
    """
    if len(runs) > problem.max_patterns:
        breach(
            "max_patterns", "runs", f"it has {len(runs)} runs, and limits.max_patterns allows {problem.max_patterns}"
        )
    amount = "length" if problem.kind.continuous else "count"
    for position, run in enumerate(runs, 1):
        if type(run.count) is not int and not (problem.kind.continuous and isinstance(run.count, Fraction)):
            raise VerificationError(f"run {position}: its count {run.count!r} is not a whole number")
        if run.count < problem.min_run:
            breach(
                "min_run", f"runs[{position - 1}].{amount}", f"run {position} is shorter than limits.min_run, or empty"
            )
        if not problem.kind.continuous and run.count % problem.run_multiple:
            sentence = f"run {position}: its count is no multiple of limits.run_multiple"
            breach("run_multiple", f"runs[{position - 1}].count", sentence)
    made, used = problem.tally(runs)
    demand = problem.demand
    if demand.quotas:
        _check_weights(problem, runs, complete, breach)
        made = np.where([order.id in demand.quotas for order in problem.orders], demand.low, made)
    for i in (made > demand.high).nonzero()[0]:
        sentence = f'order "{problem.orders[i].id}": {made[i]} made, at most {demand.high[i]} allowed'
        breach("too_many", f"orders[{i}]", sentence)
    if complete and problem.policy.costs.shortage is None:
        for i in (made < demand.low).nonzero()[0]:
            breach("too_few", f"orders[{i}]", f'order "{problem.orders[i].id}": {made[i]} made, {demand.low[i]} needed')
    for k in (used > demand.available).nonzero()[0]:
        breach("available", f"stocks[{k}]", f'more of stock "{problem.stocks[k].id}" is used than is available')
    try:
        problem.kind.check_sequence(problem, runs)
    except VerificationError as fault:
        breach("sequence", "runs", str(fault))
    if problem.schedule.steers:
        for overstep in problem.schedule.oversteps(problem.past, problem.slots(runs)):
            path = f"orders[{problem.order(overstep.orders[0]).index}]"
            breach(overstep.code, "runs" if overstep.code == "max_open_orders" else path, overstep.message)
    for row in problem.rows:
        if row.load(problem, runs) > row.limit + 1e-9 * max(1, abs(row.limit)):
            breach("limit", "runs", f'it exceeds the limit "{row.name}"')
