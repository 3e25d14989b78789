"""The one way into the pool of patterns: check the layout, ask `accept_pattern`, write the trail."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from cutwright.audit.trail import Trail
from cutwright.basics.arrays import Floats
from cutwright.exchange.acceptance import Rejection
from cutwright.exchange.context import Context
from cutwright.layouts.layout import Layout
from cutwright.layouts.scaled import ScaledStock
from cutwright.problem.pattern import Pattern
from cutwright.problem.validity import BreachError, make_pattern
from cutwright.registry.calls import Guard, Implementation
from cutwright.search.acceptance.verdicts import LIMITS, Verdicts
from cutwright.search.stopping.control import Control


class Gate:
    """Of one search. `pool` holds what it has accepted, and `proposer` is the plugin whose layouts come next."""

    def __init__(
        self, context: Context, judges: Sequence[Implementation], control: Control, trail: Trail, verdicts: Verdicts
    ) -> None:
        self.verdicts = verdicts
        self.pool: list[Pattern] = []
        self.proposer = "engine"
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

    def admit(self, stock: ScaledStock, layout: Layout) -> Pattern | None:
        """The pattern, if it is accepted. Raises VerificationError if the layout cannot be cut at all."""
        context, key = self._context, (stock.id, layout)
        pattern, phase = self.verdicts.last.get(key, (None, None))
        if phase is not None and (pattern is None or phase == context.phase_name):
            return pattern
        if pattern is None:
            self._control.work += 9000 + 700 * len(layout.counts())
            try:
                pattern = make_pattern(context.problem, stock, layout, self.verdicts.identify(key))
            except BreachError as breach:
                self._refuse(stock, layout, LIMITS, Rejection(str(breach)))
                return None
        for judge in self._judges:
            if rejection := judge.answer(Rejection, pattern=pattern, context=context):
                if not isinstance(rejection.reason, str) or not rejection.reason:
                    raise judge.guard.fault("a Rejection needs a reason, as text")
                self._refuse(stock, layout, judge.guard.plugin, rejection)
                return None
        self.verdicts.last[key] = pattern, context.phase_name
        if pattern.id not in self.verdicts.accepted:
            self.verdicts.accepted[pattern.id] = pattern
            self.pool.append(pattern)
            if self._trail.enabled:
                fields = self._describe(stock, layout, pattern.id, pattern.counts)
                self._trail.write("pattern_accepted", **fields, cost=pattern.cost, broken_rules=pattern.broken)
        return pattern

    def _refuse(self, stock: ScaledStock, layout: Layout, plugin: str, rejection: Rejection) -> None:
        if rejection.final:
            self.verdicts.refuse(stock, layout, plugin, rejection.reason)
        if self._trail.enabled:
            fields = self._describe(stock, layout, self.verdicts.identify((stock.id, layout)), layout.counts())
            self._trail.write("pattern_rejected", **fields, plugin=plugin, reason=rejection.reason)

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
