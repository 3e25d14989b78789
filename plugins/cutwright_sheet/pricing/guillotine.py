"""Price guillotine patterns for one sheet.

With prices u, the best pattern a solves

    max  sum(u[i] * a[i])   subject to   the saw can cut a from the sheet,  0 <= a[i] <= cap[i]

Each procedure is a schedule of kernel steps. A quick request ends with the first wave that finds any.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial

from cutwright import VerificationError
from cutwright.sdk import Context, Offer, PricingRequest, Problem, SheetLayout
from cutwright_sheet.geometry.finishing import finished
from cutwright_sheet.geometry.mixes import penalty
from cutwright_sheet.geometry.shapes import frame, heeds_cuts, saw_is_limited
from cutwright_sheet.pricing import area_first, best_first, christofides_whitlock, recursion, wang
from cutwright_sheet.pricing.families import families
from cutwright_sheet.pricing.steps import MOST_LAYERS, Finding, Knapsack, Method, Schedule, Step, ways
from cutwright_sheet.pricing.two_stage import stage_limit

_Found = tuple[float, Knapsack, int, list[int]]
"""A pattern's worth, its knapsack, its first axis, and the pattern."""

FEW = 4
FIRST_PLAN = "first plan"
"""In the phase of this name, pricing is greedy, so that a plan is there at once."""
_PROCEDURES = {
    "two-stage": recursion.schedule, "guillotine-dp": recursion.schedule, "depth-first": christofides_whitlock.schedule,
    "wang": wang.schedule, "best-first": best_first.schedule, "area-first": area_first.schedule,
}  # fmt: skip
_QUICK_WORK = 3e7
_THOROUGH_WORK = 5e8
_WORK_PER_FAMILY, _WORK_PER_ORDER, _WORK_PER_PIECE = 250_000, 3_000, 7_000
_PIECES_BETWEEN_CHECKS = 1000
_WORTH_A_THREAD = 12
"""With fewer orders than this, a quick step is over before a thread has started."""


def price(request: PricingRequest, context: Context) -> Offer:
    """Offer patterns by the strategy's procedure. They suit any `sheet.cuts`; the bound is for guillotine cuts only."""
    if context.phase_name == FIRST_PLAN:
        return offer(request, context, [[Step(Method.GREEDY, _QUICK_WORK, trials=8, stages=stage_limit(context))]])
    work = _THOROUGH_WORK * 2 ** min(context.attempt // 4, 4) if request.thorough else _QUICK_WORK
    return offer(request, context, schedule(context, work, thorough=request.thorough))


def schedule(context: Context, work: float, *, thorough: bool) -> Schedule:
    """The strategy's steps, each of at most this much work."""
    if procedure := _PROCEDURES.get(context.strategy):
        # The survey's procedures know no flaws, so their patterns are mended.
        repairs = 60 * any(stock.flaws for stock in context.problem.stocks)
        return procedure(
            Step(Method.RECURSION, work, None if thorough else 64, repairs, stage_limit(context)), thorough
        )
    if not thorough:
        return [[Step(Method.RECURSION, work, 64, trials=60)]]
    wide = Step(Method.RECURSION, work / 2, max(64, min(400, math.isqrt(int(work / 8000)))), trials=int(work / 100_000))
    if context.problem.policy.sheet.cuts != "guillotine":
        return [[wide, wide]]
    return [[wide, Step(Method.BEST_FIRST, work, trials=200)]]


def offer(request: PricingRequest, context: Context, waves: Schedule) -> Offer:
    """Run a schedule on each family of the request, and for each way in which the saw may start."""
    problem = context.problem
    knapsacks = [
        Knapsack(problem, request.stock, family, request.floor, request.refused)
        for family in families(context, request)
    ]
    context.spend(len(knapsacks) * (_WORK_PER_FAMILY + _WORK_PER_ORDER * len(problem.orders)))
    found: list[_Found] = []
    # By knapsack, and then by the stages and first axis searched: the least bound so far.
    bounds: dict[Knapsack, dict[tuple[int, int], int]] = {knapsack: {} for knapsack in knapsacks}
    for steps in waves:
        runs = [(k, step, *way) for k in knapsacks if not k.empty for step in steps for way in ways(problem, step)]
        for (knapsack, _, stages, axis), finding in zip(runs, _run(context, runs, request.limit), strict=True):
            found += [(knapsack.worth(knapsack.value(p)), knapsack, axis, p) for p in finding.patterns]
            bounds[knapsack][stages, axis] = min(finding.bound, bounds[knapsack].get((stages, axis), finding.bound))
            if finding.patterns:
                knapsack.beat(knapsack.value(finding.patterns[0]))
        if found and not request.thorough:
            break
    # Where few are wanted, they are handed over even if the clock has struck meanwhile: they may make the best plan.
    with context.essential() if request.limit <= FEW else nullcontext():
        best = _layouts(context, request, found)
    return Offer(best, _bound(problem, bounds))


def _layouts(context: Context, request: PricingRequest, found: list[_Found]) -> list[SheetLayout]:
    """The best of the kernels' patterns by their true worth, one for each choice of pieces."""
    problem = context.problem
    found.sort(key=lambda entry: -entry[0])
    layouts: dict[frozenset[tuple[str, int]], tuple[float, SheetLayout]] = {}
    taken, unpaid = Counter[Knapsack](), 0
    for _, knapsack, axis, pattern in found:
        if taken[knapsack] < request.limit:
            unpaid += len(pattern) // 3 * (4 if heeds_cuts(problem) else 1)
            if unpaid > _PIECES_BETWEEN_CHECKS:
                context.spend(_WORK_PER_PIECE * unpaid)
                unpaid = 0
            layout = finished(problem, request.stock, knapsack.pieces(pattern, axis))
            worth, key = _worth(problem, request, layout), frozenset(layout.counts().items())
            if worth > (layouts[key][0] if key in layouts else request.floor):
                taken[knapsack] += key not in layouts
                layouts[key] = worth, layout
    context.spend(_WORK_PER_PIECE * unpaid)
    return [layout for _, layout in sorted(layouts.values(), key=lambda entry: -entry[0])[: request.limit]]


def _run(context: Context, runs: Sequence[tuple[Knapsack, Step, int, int]], limit: int) -> list[Finding]:
    if not runs:
        return []
    tasks = [
        partial(k.search, step, stages, axis, limit, context.random.getrandbits(60)) for k, step, stages, axis in runs
    ]
    work = max(step.work for _, step, *_ in runs)
    if work > _QUICK_WORK or len(context.problem.orders) >= _WORTH_A_THREAD:
        return context.run_all(tasks, work)
    return [context.run(task, work) for task in tasks]


def _worth(problem: Problem, request: PricingRequest, layout: SheetLayout) -> float:
    """The layout's value as the request defines it, or -inf if it breaks a limit that the kernels do not know."""
    stock, counts, kept = request.stock, layout.counts(), layout.kept()
    tariff, within, size = problem.tariff(stock), frame(problem, stock), problem.kind.size_cut(stock, layout)
    orders = [(problem.order(order), n) for order, n in counts.items()]
    if size - kept - sum(order.size * n for order, n in orders) > problem.max_trim:
        return -math.inf
    if (problem.policy.sheet.stages or 0) > MOST_LAYERS:
        try:
            layout.check(problem, stock)
        except VerificationError:
            return -math.inf
    if saw_is_limited(problem) and problem.kind.breach(problem, stock, layout):
        return -math.inf
    charges = penalty(problem, stock, counts, complete=True) if tariff.rules else 0.0
    near = layout.margins(problem, stock) if within.penalty else ()
    charges += within.penalty * any(margin < within.all_margins[problem.order(order).index] for order, margin in near)
    charges += float(sum(problem.kind.cycle_charges(problem, stock, layout).values())) / problem.book
    credit = float(tariff.remnant) * kept + tariff.rough_base * (1 - size / stock.size)
    return sum(request.values.item(order.index) * n for order, n in orders) + credit - charges


def _bound(problem: Problem, bounds: dict[Knapsack, dict[tuple[int, int], int]]) -> float | None:
    covering, needed = [knapsack for knapsack in bounds if knapsack.family.covers], ways(problem)
    if problem.policy.sheet.cuts != "guillotine" or not covering:
        return None
    if not all(knapsack.empty or way in bounds[knapsack] for knapsack in covering for way in needed):
        return None
    return max(k.family.offset if k.empty else k.worth(max(bounds[k][way] for way in needed)) for k in covering)
