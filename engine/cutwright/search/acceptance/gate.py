"""The one way into the pool of patterns: check the layout, ask `accept_pattern`, write the trail."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from cutwright.audit.trail import Trail
from cutwright.basics.arrays import Floats
from cutwright.basics.turns import on_host
from cutwright.exchange.acceptance import Rejection
from cutwright.exchange.context import Context
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern
from cutwright.problem.rulings import breaks
from cutwright.problem.validity import BreachError, make_pattern
from cutwright.registry.calls import Guard, Implementation
from cutwright.rules.restrictions import orders_of
from cutwright.search.acceptance.verdicts import LIMITS, Answer, Lesson, Refusal, Verdicts
from cutwright.search.stopping.control import Control


class Gate:
    """Of one search. `pool` holds what it has accepted, and `proposer` is the plugin whose layouts come next."""

    def __init__(
        self, context: Context, judges: Sequence[Implementation], control: Control, trail: Trail, verdicts: Verdicts
    ) -> None:
        self.verdicts = verdicts
        self.pool: list[Pattern] = []
        self.proposer = "engine"
        self.vetoed = 0
        """How many of this search's layouts were refused for a reason that pricing cannot see."""
        self._pooled: set[str] = set()
        self._refused: dict[str, dict[Layout, Mapping[str, int]]] = {}
        self._context, self._judges, self._control, self._trail = context, judges, control, trail
        self._prices: tuple[Floats, Floats | None] | None = None
        self._prices_are_new = False

    @contextmanager
    def on_behalf_of(self, guard: Guard) -> Iterator[None]:
        """A block in which a plugin proposes, and is blamed for what goes wrong."""
        before, self.proposer = self.proposer, guard.plugin
        try:
            with guard:
                yield
        finally:
            self.proposer = before

    def judge_by(self, prices: Floats, stock_prices: Floats | None = None) -> None:
        """Set the prices that the trail records with the patterns to come."""
        self._prices, self._prices_are_new = (prices, stock_prices), True

    def charge(self, work: int) -> None:
        """Count work without a check."""
        self._control.work += work

    def refused_on(self, stock: ScaledStock) -> tuple[Mapping[str, int], ...]:
        """The counts of the patterns that this search offered, and that are refused for good."""
        return tuple(self._refused.get(stock.id, {}).values())

    def has_refused(self, stock: ScaledStock, layout: Layout) -> bool:
        verdict = self.verdicts.last.get((stock.id, layout))
        return verdict is not None and verdict[0] is None

    def adopt(self, pattern: Pattern) -> None:
        """Take a pattern that these verdicts hold into the pool."""
        if pattern.id not in self._pooled:
            self._pooled.add(pattern.id)
            self.pool.append(pattern)

    def admit(self, stock: ScaledStock, layout: Layout) -> Pattern | None:
        """The pattern, if it is accepted. Raises VerificationError if the layout cannot be cut at all."""
        context, verdicts, key = self._context, self.verdicts, (stock.id, layout)
        pattern, phase = verdicts.last.get(key, (None, None))
        if pattern is None and phase is not None:
            self._remember(stock, layout, vetoed=phase != LIMITS)
            return None
        if pattern is None:
            self._control.work += 9000 + 700 * len(layout.counts())
            try:
                pattern = make_pattern(context.problem, stock, layout, verdicts.identify(key))
            except BreachError as breach:
                self._refuse(stock, layout, LIMITS, Rejection(str(breach)), vetoed=self._unseen_breach(stock, layout))
                return None
        if phase != context.phase_name:
            if not all(self._passes(judge, stock, pattern) for judge in self._judges):
                return None
            verdicts.last[key] = pattern, context.phase_name
        if pattern.id not in verdicts.accepted:
            verdicts.accepted[pattern.id] = pattern
            if context.vetoes:
                verdicts.answers.append(Answer(stock.id, layout, True))
                verdicts.arranged[stock.id, frozenset(pattern.counts.items())] = layout
            if self._trail.enabled:
                fields = self._describe(stock, layout, pattern.id, pattern.counts)
                self._trail.write("pattern_accepted", **fields, cost=pattern.cost, broken_rules=pattern.broken)
        self.adopt(pattern)
        return pattern

    def _passes(self, judge: Implementation, stock: ScaledStock, pattern: Pattern) -> bool:
        if judge.built_in:
            rejection = judge.answer(Rejection, pattern=pattern, context=self._context)
        else:
            self._control.before_question()
            began = time.perf_counter()
            rejection = judge.answer(Rejection, pattern=pattern, context=self._context)
            self.verdicts.seconds[judge.guard.plugin] += time.perf_counter() - began
        if rejection is None:
            return True
        if not isinstance(rejection.reason, str) or not rejection.reason:
            raise judge.guard.fault("a Rejection needs a reason, as text")
        if rejection.restrictions and rejection.final:
            self._take_reasons(judge.guard, rejection, stock, pattern)
        self._refuse(stock, pattern.layout, judge.guard.plugin, rejection, vetoed=True)
        return False

    def _take_reasons(self, guard: Guard, rejection: Rejection, stock: ScaledStock, pattern: Pattern) -> None:
        problem, stated = self._context.problem, self.verdicts.stated
        for restriction in rejection.restrictions:
            with guard:
                lesson, named = Lesson(restriction, rejection.stocks), orders_of(restriction)
            if lesson not in stated and (unknown := named.difference(order.id for order in problem.job.orders)):
                raise guard.fault(f'its Rejection names order "{min(unknown)}", which the job does not have')
            if restriction.kinds and problem.kind.name not in restriction.kinds:
                raise guard.fault(
                    f"its Rejection gives a {type(restriction).__name__}, which no {problem.kind.name} job has"
                )
            stated[lesson] = None
        here = rejection.stocks is None or stock.id in rejection.stocks
        if not (
            here and any(breaks(problem, stock, pattern.layout, pattern.counts, r) for r in rejection.restrictions)
        ):
            raise guard.fault(
                f"it refused pattern {dict(pattern.counts)}, which breaks none of the restrictions it gave"
            )

    def _unseen_breach(self, stock: ScaledStock, layout: Layout) -> bool:
        """Whether it breaks a hard rule by `Rule.broken`, which to the search is a veto."""
        problem = self._context.problem
        if not self._context.vetoes:
            return False
        pieces = [(problem.order(order).source, n) for order, n in layout.counts().items()]
        return any(rule.penalty is None and on_host(rule.broken, stock.source, pieces) for rule in problem.policy.rules)

    def _refuse(self, stock: ScaledStock, layout: Layout, plugin: str, rejection: Rejection, *, vetoed: bool) -> None:
        key, counts = (stock.id, layout), layout.counts()
        if rejection.final:
            self.verdicts.refuse(key, Refusal(stock.id, counts, plugin, rejection.reason))
            self._remember(stock, layout, vetoed=vetoed)
            if vetoed:
                self.verdicts.answers.append(Answer(stock.id, layout, False))
        self._trail.refuse(
            plugin, rejection.reason, counts, lambda: self._describe(stock, layout, self.verdicts.identify(key), counts)
        )

    def _remember(self, stock: ScaledStock, layout: Layout, *, vetoed: bool) -> None:
        refused = self._refused.setdefault(stock.id, {})
        if layout not in refused:
            refused[layout] = layout.counts()
            self.vetoed += vetoed

    def _describe(
        self, stock: ScaledStock, layout: Layout, pattern_id: str, counts: Mapping[str, int]
    ) -> dict[str, Any]:
        problem = self._context.problem
        fields: dict[str, Any] = {
            "pattern": pattern_id,
            "stock": stock.id,
            "counts": counts,
            "layout": layout.to_dict(problem, stock),
            "proposer": self.proposer,
            "phase": self._context.phase_name,
            "prices": None,
        }
        if self._prices is not None:
            prices, stock_prices = self._prices
            self.verdicts.pricing_rounds += self._prices_are_new
            self._prices_are_new = False
            fields["prices"] = {order: round(prices.item(problem.order(order).index), 9) for order in counts}
            fields["pricing_round"] = self.verdicts.pricing_rounds
            if stock_prices is not None and stock_prices[stock.index]:
                fields["stock_price"] = stock_prices.item(stock.index)
        return fields
