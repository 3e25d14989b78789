"""Say what a change to a trail's job or policy would cost, by planning again from the trail's plan."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from attrs import evolve

from cutwright.audit.record import Record
from cutwright.audit.trail import open_trail
from cutwright.basics.errors import InputError, NoPlanError
from cutwright.engine.recalling import recalled_registry
from cutwright.engine.solving import Solve
from cutwright.model.job import Job
from cutwright.model.plan import Plan
from cutwright.model.records import Order
from cutwright.policy import gather_layers
from cutwright.preparation.prepared import Prepared, prepare_layers
from cutwright.registry.registry import Registry
from cutwright.search.stopping.control import WORK_PER_EFFORT

Answer = dict[str, Any]
Runs = Sequence[Mapping[str, Any]]

_EFFORT = (0.05, 1.0)
"""Each search gets as much work as the solve had, but within these limits."""
_MOST_DROPPED = 8
_UNMEASURED = ("max_trim", "run_multiple", "max_open_orders")
"""Limits that may bind though the trail does not show them reached."""


class WhatIf:
    """`base` is the plan that the others are set against: the trail's, after as much further search as they get.

    Without that, what a longer search finds anyway would be put down to the change. Raises MissingPluginError.
    """

    def __init__(self, record: Record, registry: Registry, time_limit: float | None) -> None:
        self.job, self.registry = record.job(), recalled_registry(record, registry)
        self.policy = copy.deepcopy(record.started["policy"])
        self.policy["costs"].pop("plan_change", None)
        search, effort = self.policy["search"], record.finished["script"]["work"] / WORK_PER_EFFORT
        search["effort"] = None if time_limit else round(min(max(effort, _EFFORT[0]), _EFFORT[1]), 3)
        search["time_limit"] = time_limit or 60
        self.locked: Runs = record.started["locked"]
        self._runs: Runs = [_run_of(record, line) for line in record.runs]
        self._base: Plan | None = None

    @property
    def base(self) -> Plan:
        if self._base is None:
            self._base = self.solve(self.prepare())
            self._runs = self._base.runs
        return self._base

    def prepare(
        self, job: Job | None = None, policy: Mapping[str, Any] | None = None, registry: Registry | None = None
    ) -> Prepared:
        return prepare_layers(gather_layers(job or self.job, policy or self.policy, only=()), registry or self.registry)

    def solve(self, prepared: Prepared, keeping: Mapping[str, Any] | None = None) -> Plan:
        """With the run `keeping` somewhere in it. Raises InputError or NoPlanError."""
        start: dict[str, Any] = {"locked": self.locked, "previous": {"runs": self._runs}}
        if keeping and prepared.problem.kind.continuous:
            # A corrugator makes each order in one go, so the line-up must grow from that run. It is taken as the next.
            start = {"locked": [*self.locked, keeping]}
        elif keeping:
            start.update(previous={"runs": [*self._runs, keeping]}, pinned=[len(self._runs) + 1])
        with open_trail(None) as trail:
            return Solve(prepared, **start).run(trail)

    def outcome(self, plan: Plan) -> Answer:
        """The difference is `proved` only if neither plan can be bettered."""
        difference = round(plan.objective - self.base.objective, 9) + 0.0
        proved = all(each.lower_bound == each.objective for each in (plan, self.base))
        return {"cost": plan.objective, "difference": difference, "proved": proved, "fault": None}

    def cost_with(self, **changes: Any) -> Answer:
        """`changes` are the arguments of `prepare`."""
        _ = self.base
        try:
            return self.outcome(self.solve(self.prepare(**changes)))
        except (InputError, NoPlanError) as error:
            return failure(error)


def failure(error: InputError | NoPlanError) -> Answer:
    """A search that merely found nothing would advise on settings and pins that whoever asks here never gave."""
    proved = isinstance(error, InputError) or error.proved
    fault = str(error).splitlines()[0] if proved else "none was found, but one may exist. Try a longer --time-limit."
    return {"cost": None, "difference": None, "proved": proved, "fault": fault}


def _run_of(record: Record, line: Mapping[str, Any]) -> Answer:
    amounts = {key: line[key] for key in ("count", "length") if key in line}
    return {**record.accepted[line["pattern"]][0]["layout"], "stock": line["stock"], **amounts}


def order_costs(what_if: WhatIf, answer: Answer) -> Answer:
    """For the order that `answer` is about: one piece more, one fewer, and the plan without what may bind it."""
    job, name = what_if.job, answer["order"]["id"]
    weights = what_if.prepare().problem.piece_weights.get(name) if "weight" in answer["order"] else None
    weight = weights[len(weights) // 2] if weights else Fraction(0)

    def with_pieces(step: int) -> Answer | None:
        orders = [_resized(order, step, weight) if order.id == name else order for order in job.orders]
        kept = tuple(order for order in orders if order.quantity or order.weight)
        return what_if.cost_with(job=evolve(job, orders=kept)) if kept else None

    dropped = list(_droppable(what_if, answer))
    return {
        "base": what_if.base.objective,
        "one_more": with_pieces(1),
        "one_fewer": with_pieces(-1),
        "without": [{"what": what, **what_if.cost_with(**changes)} for what, changes in dropped[:_MOST_DROPPED]],
        "not_tried": [what for what, _ in dropped[_MOST_DROPPED:]],
    }


def _resized(order: Order, step: int, weight: Fraction) -> Order:
    """Its own range moves along, but a filler order stays one. One by weight moves by a piece's `weight`."""
    if order.weight:
        return evolve(order, weight=max(order.weight + step * weight, Fraction(0)) or None)
    low, high = order.min_quantity, order.max_quantity
    return evolve(
        order,
        quantity=order.quantity + step,
        min_quantity=low and max(1, low + step),
        max_quantity=high and high + step,
    )


def _droppable(what_if: WhatIf, answer: Answer) -> Iterator[tuple[str, Answer]]:
    """Each limit, rule and veto that bears on the order, with the change that drops it."""
    job, policy, reached = what_if.job, what_if.policy, answer["order"]["limits"]
    limits = [entry["limit"].removeprefix("limits.") for entry in reached if "stock" not in entry]
    limits += [name for name in _UNMEASURED if policy["limits"].get(name, 1) != 1]
    for name in dict.fromkeys(limits):
        yield f"limits.{name}", {"policy": {**policy, "limits": {**policy["limits"], name: None}}}
    problem = what_if.prepare().problem
    # A rule that compiles to no restriction does not say which orders it is about.
    compiled = {rule.name for stock in problem.stocks for rule, _ in problem.tariff(stock).declared}
    bearing = [line.get("rule") for line in answer["rules"]]
    order = problem.order(answer["order"]["id"]).source
    for rule in problem.policy.rules:
        selector = getattr(rule, "pieces", None)
        if rule.name in bearing or (rule.name not in compiled and (selector is None or selector.matches(order))):
            others = [each for each in policy["rules"] if each["name"] != rule.name]
            yield f'rule "{rule.name}"', {"policy": {**policy, "rules": others}}
    refusing = {refusal["plugin"] for refusal in answer["refusals"]}
    for plugin in what_if.registry.plugins:
        if plugin.name in refusing and not plugin.built_in:
            named = {**policy, "plugins": [name for name in policy["plugins"] if name != plugin.name]}
            rest = Registry(each for each in what_if.registry.plugins if each is not plugin)
            yield f'plugin "{plugin.name}"', {"policy": named, "registry": rest}
    for name in (entry["stock"] for entry in reached if "stock" in entry):
        stocks = tuple(evolve(stock, available=None) if stock.id == name else stock for stock in job.stocks)
        yield f'the limit on stock "{name}"', {"job": evolve(job, stocks=stocks)}
