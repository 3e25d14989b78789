"""Price the layouts that the guillotine procedures cannot find: ruin and recreate on one sheet, then CP-SAT.

Those are free and tilted layouts, grain-matched sets, and many that a roll, a saw's limits or a rule call for.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from cutwright.sdk import Budget, Context, Layout, Offer, PricingRequest, Problem, ScaledStock
from cutwright_sheet import _plans
from cutwright_sheet.geometry.kernel_job import Cutting, KernelJob
from cutwright_sheet.geometry.shapes import frame, grain_sets, saw_is_limited
from cutwright_sheet.geometry.tilted import bundles
from cutwright_sheet.pricing import cp_model, guillotine
from cutwright_sheet.pricing.procedures import SUMMARIES

_QUICK_WORK, _THOROUGH_WORK = 1e6, 1e8
_WORK_PER_ORDER = 10_000
_MOST_REFUSED = 500


def price(request: PricingRequest, context: Context) -> Offer:
    """The guillotine patterns, and others. A named procedure gets help only with what it cannot lay at all."""
    problem, sawn = context.problem, guillotine.price(request, context)
    tilts = any(request.caps[problem.order(b[0].order).index] for b in bundles(context, request.stock))
    freely = problem.policy.sheet.cuts != "guillotine"
    if not (tilts or is_awkward(problem, request.stock) or (freely and context.strategy not in SUMMARIES)):
        return sawn
    if request.thorough:
        beyond = _beyond(sawn.layouts, request, context, _THOROUGH_WORK if freely else _THOROUGH_WORK / 4)
        return beyond if freely else Offer(beyond.layouts, sawn.bound)
    return Offer([*recreated(sawn.layouts[:1], request, context, _QUICK_WORK, tries=1)[0], *sawn.layouts], sawn.bound)


def is_awkward(problem: Problem, stock: ScaledStock) -> bool:
    """Whether the guillotine procedures miss many of the patterns that a saw can cut from the stock."""
    within = frame(problem, stock)
    placed = stock.source.roll or saw_is_limited(problem) or len(within.flaws(within.all_margins)) > len(stock.flaws)
    return bool(placed or not problem.tariff(stock).monotone or grain_sets(problem))


def search(request: PricingRequest, context: Context, work: float) -> Offer:
    """All the means, each with about so much work."""
    sawn = guillotine.offer(request, context, guillotine.schedule(context, work / 4, thorough=True))
    starts = [run.pattern.layout for run in context.best or () if run.pattern.stock == request.stock.id]
    beyond = _beyond(sawn.layouts, request, context, work, starts)
    return beyond if sawn.bound is None else Offer(beyond.layouts, sawn.bound)


def recreated(
    starts: Sequence[Layout],
    request: PricingRequest,
    context: Context,
    work: float,
    *,
    tries: int,
    enough: float = math.inf,
) -> tuple[list[Layout], float]:
    """The layouts that the tries end with, best first, and the value of the best. Each stops once it has `enough`."""
    problem, job = context.problem, KernelJob(context, request)
    refused = request.refused[-_MOST_REFUSED:]
    kernel = job.kernel(refused)
    context.spend(100_000 + _WORK_PER_ORDER * (len(problem.orders) + len(refused)))
    known = list(filter(None, (job.cutting(request.stock.id, layout) for layout in starts)))
    # A sheet with tilted pieces is another blank, which the kernel comes to only from a fresh start.
    plans = [known[at : at + 1] for at in range(tries)] + [[]] * (len(job.blanks) > 1)

    def task(runs: list[Cutting], seed: int, budget: Budget) -> tuple[float, float, float, list[Cutting]]:
        runs = runs or _plans.first_plan(kernel, [], 0, budget.cells)
        return _plans.improve(kernel, runs, -enough, False, False, False, seed, budget.cells)

    uncut = problem.tariff(request.stock).rough_base * bool(request.stock.source.roll)
    tasks = [partial(task, runs, context.random.getrandbits(63)) for runs in plans]
    outcomes = sorted(
        (each for each in context.run_all(tasks, work) if each[3] and not each[0]), key=lambda each: each[1]
    )
    return [job.layout(each[3][0]) for each in outcomes], uncut - outcomes[0][1] if outcomes else -math.inf


def _beyond(
    sawn: Sequence[Layout], request: PricingRequest, context: Context, work: float, starts: Sequence[Layout] = ()
) -> Offer:
    layouts, value = recreated([*sawn, *starts][:1], request, context, work / 2, tries=context.threads)
    layouts += sawn
    # While the heuristic still finds something better, a proof would be wasted.
    if value > request.floor + 1e-9 * abs(value) or not cp_model.suits(
        context, request.stock, request.caps * (request.values > 0)
    ):
        return Offer(layouts)
    exact = cp_model.best(request, context, work)
    return Offer([*exact.layouts, *layouts], exact.bound)
