"""Notice a search that finds no plan, and say why there is none and what would help.

The message opens with "no plan exists" only where that is proved.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from cutwright.basics.errors import NoPlanError
from cutwright.layouts.scaled import ScaledOrder
from cutwright.model.mill_fields import show_weight
from cutwright.problem.pattern import Run
from cutwright.problem.problem import Problem
from cutwright.search.acceptance.verdicts import LIMITS, Refusal
from cutwright.search.diagnosis.contradictions import hard_conditions, only_with, smallest, without_pattern
from cutwright.search.diagnosis.obstacles import listed, named, obstacle
from cutwright.search.diagnosis.trials import MORE_STOCK, Shortfall, all_refused, find_shortfall, remedies
from cutwright.search.inner import Procedure
from cutwright.search.repair.elastic import Repair
from cutwright.search.search import Search
from cutwright.search.stopping.built_in import EFFORT_LIMIT
from cutwright.search.stopping.control import TIME_LIMIT, Stopped

_LOOKS = (1e8, 1e8), (3e9, 4e8)
"""After so much work without any plan, a search is looked into for so much."""
_LEARNING = 1e9
"""Vetoes must be learned first."""
_WORK_PER_RULE = 5e7
_ORDERS_NAMED = 20
_HOPELESS = "nothing left to try"


class Diagnosis:
    """Of one solve. `watched` wraps its strategy, and `error` explains an end without a plan."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._repairs: dict[Problem, Repair] = {}
        self._patternless: tuple[ScaledOrder, str] | None = None
        self._shortfalls: dict[Problem, Shortfall] = {}

    def watched(self, procedure: Procedure) -> Procedure:
        """The same search, but ended early where it cannot succeed."""

        def run(search: Search) -> None:
            if obstacle(search.problem):
                raise Stopped(_HOPELESS)
            # A procedure that runs alone may well have no plan until its end, and must not be handed another's.
            looks = [(max(due, _LEARNING * search.vetoes), work) for due, work in _LOOKS]

            def watch() -> None:
                if looks and search.work >= looks[0][0] and search.best is None:
                    self._look_into(search, looks.pop(0)[1], last=not looks)

            if search.strategy in ("auto", "exact"):
                self._repairs[search.problem] = Repair(search, procedure)
                search.watchers += [watch, self._repairs[search.problem].watch]
            procedure(search)

        return run

    def error(self, stop_reason: str) -> NoPlanError:
        search, problem = self._search, self._search.problem
        if not (search.control.reason or self._patternless):
            with suppress(Stopped):
                self._patternless = without_pattern(search, thorough=True)
        if not (search.control.reason or any(shortfall.certain for shortfall in self._shortfalls.values())):
            self._shortfalls[problem] = find_shortfall(search)
        self._take_repairs()
        found = [self._shortfalls[problem]] if problem in self._shortfalls else list(self._shortfalls.values())
        lacks = {order: n for shortfall in found for order, n in shortfall.lacks.items()}
        cause = obstacle(problem)
        if self._patternless:
            order, cause = self._patternless
            lacks.setdefault(order.id, problem.demand.low.item(order.index))
        certain = cause is not None or any(shortfall.certain for shortfall in self._shortfalls.values())
        helps = list(remedies(search)) if lacks else []
        if certain:
            cause = cause or ("there is too little stock" if helps == [MORE_STOCK] else None)
            lines = [f"no plan exists: {cause}." if cause else "no plan exists that makes every order."]
            lines += _contradiction(search) if cause is None else []
        else:
            lines = [_not_found(search, stop_reason)]
        if lacks:
            lines += ["The best partial plan found leaves these orders short:", *_lacking(search, lacks)]
            lines += _used_up(problem, [run for shortfall in found for run in shortfall.runs])
        lines += [*_vetoes(search.gate.verdicts.refusals), *_odd_vetoes(search)]
        lines += [f"A plan exists {advice}." for advice in helps]
        lines.append("To plan what can be made and list the rest, set costs.shortage to a price per missing piece.")
        return NoPlanError("\n".join(lines), proved=certain, orders=lacks)

    def _take_repairs(self) -> None:
        """A repair's partial plan may lack less than a trial's."""
        for problem, repair in self._repairs.items():
            if repair.partial is not None:
                short = zip(problem.orders, repair.lacks(repair.partial).tolist(), strict=True)
                lacks, known = {order.id: n for order, n in short if n}, self._shortfalls.get(problem)
                if known is None or sum(lacks.values()) < sum(known.lacks.values()):
                    self._shortfalls[problem] = Shortfall(tuple(repair.partial), lacks, bool(known and known.certain))

    def _look_into(self, search: Search, work: float, *, last: bool) -> None:
        problem = search.problem
        self._patternless = without_pattern(search, thorough=last)
        if self._patternless:
            raise Stopped(_HOPELESS)
        shortfall = self._shortfalls[problem] = find_shortfall(search, work)
        search.note("shortfall_found", lacks=shortfall.lacks, certain=shortfall.certain)
        if not shortfall.lacks:
            with search.phase("first plan"):
                cuts = [(problem.stock(run.pattern.stock), run) for run in shortfall.runs]
                again = [(search.admit(stock, run.pattern.layout), run.count) for stock, run in cuts]
                search.submit([Run(pattern, count) for pattern, count in again if pattern])
        elif shortfall.certain:
            raise Stopped(_HOPELESS)
        elif last and search.vetoes and problem.kind.name == "linear":
            starved = _without_pattern(search, shortfall.lacks)[:3]
            if any(all_refused(search, order) for order in starved):
                raise Stopped(_HOPELESS)
        search.check()


def _contradiction(search: Search) -> list[str]:
    """Where no plan exists, a smallest set of the rules and limits with which that is proved."""
    problem = search.problem
    if search.control.reason or not any(rule.penalty is None for rule in problem.policy.rules):
        return []
    least = smallest(
        hard_conditions(problem), lambda kept: find_shortfall(search, _WORK_PER_RULE, only_with(problem, kept)).certain
    )
    return [f"That is so with no rule or limit on a pattern but {' and '.join(least)}."] if least else []


def _odd_vetoes(search: Search) -> Iterator[str]:
    verdicts, elapsed = search.gate.verdicts, search.control.clock.elapsed
    for plugin, seconds in verdicts.seconds.items():
        if seconds > elapsed / 2:
            yield (
                f'Plugin "{plugin}" took {seconds:.1f} of the {elapsed:.1f} seconds for its answers. '
                "Make its accept_pattern faster, or have its Rejection give restrictions."
            )
    yield from (f"The {warning}" for warning in verdicts.warnings())


def _not_found(search: Search, stop_reason: str) -> str:
    if stop_reason in (TIME_LIMIT, EFFORT_LIMIT):
        key = "time_limit" if stop_reason == TIME_LIMIT else "effort"
        return f"no plan was found within the {stop_reason}, but one may exist. Raise search.{key}."
    if stop_reason == search.control.reason:
        return f"no plan was found before the search was stopped ({stop_reason}), but one may exist."
    if search.strategy != "auto":
        return f'no plan was found by strategy "{search.strategy}", but one may exist. Try search.strategy auto.'
    return "no plan was found, and the search has nothing left to try."


def _without_pattern(search: Search, orders: Iterable[str]) -> list[str]:
    placed = {order for pattern in search.gate.verdicts.accepted.values() for order in pattern.counts}
    return [order for order in orders if order not in placed]


def _lacking(search: Search, lacks: Mapping[str, int | Fraction]) -> Iterator[str]:
    problem = search.problem
    starved = set(_without_pattern(search, lacks))
    for order in map(problem.order, list(lacks)[:_ORDERS_NAMED]):
        line = f"  {named(order)} lacks {lacks[order.id]} of {problem.demand.low[order.index]}"
        if quota := problem.demand.quotas.get(order.id):
            line = f"  {named(order)} lacks {show_weight(lacks[order.id])} of {show_weight(quota.low)}"
        refusals = [refusal for refusal in search.gate.verdicts.refusals if order.id in refusal.counts]
        if order.id in starved and refusals:
            # A pattern with other orders in it may have been refused for their sake.
            refusal = min(refusals, key=lambda refusal: (refusal.plugin == LIMITS, len(refusal.counts)))
            by = "" if refusal.plugin == LIMITS else f' by plugin "{refusal.plugin}"'
            line += f". Every pattern tried for it was refused{by}: {refusal.reason}"
        yield line
    if rest := list(lacks.values())[_ORDERS_NAMED:]:
        yield f"  {len(rest)} more orders " + (
            "are short" if problem.demand.quotas else f"lack {sum(rest)} pieces together"
        )


def _used_up(problem: Problem, runs: list[Run]) -> Iterator[str]:
    left = problem.demand.less(*problem.tally(runs)).available.tolist()
    if gone := [stock.id for stock in problem.stocks if left[stock.index] < problem.min_run]:
        yield f"It leaves {'less than a run' if problem.min_run > 1 else 'none'} of stock {listed(gone)}."


def _vetoes(refusals: list[Refusal]) -> Iterator[str]:
    reasons = Counter((refusal.plugin, refusal.reason) for refusal in refusals if refusal.plugin != LIMITS)
    commonest = {plugin: reason for (plugin, reason), _ in reversed(reasons.most_common())}
    for plugin, reason in commonest.items():
        yield f'Plugin "{plugin}" refused patterns, most often for this reason: {reason}'
