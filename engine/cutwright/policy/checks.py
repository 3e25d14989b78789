"""What can be wrong only with a policy and a job together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import fields_dict

from cutwright.fields.numbers import to_json
from cutwright.fields.source import folded, listed, nearest, place_of, quoted
from cutwright.model.dates import check_dates
from cutwright.model.doubts import refuse_unread_dates
from cutwright.model.job import Job
from cutwright.model.records import Order, Stock
from cutwright.policy.merging import Merger
from cutwright.policy.sections import Policy
from cutwright.rules.measure import Measure
from cutwright.rules.selector import FIELDS, Condition, Selector, value_of


def check_time(job: Job, policy: Policy, merged: Merger) -> None:
    """Add to the faults whatever keeps a timed plan from being timed."""
    if policy.time is None:
        return
    refuse_unread_dates(job.doubts)
    check_dates(merged.scope, job.start, job.orders, job.machines, timed=True)
    if job.kind == "corrugator" and policy.corrugator.speed is None:
        place = place_of(merged.sections, "time")
        merged.scope.faults.add(place, "a timed corrugator plan needs a speed. Set corrugator.speed, such as 250 m/min")


def counted_in_stocks(job: Job, policy: Policy) -> bool:
    """Whether the largest stock costs 1, for want of money. A stock that is free, such as an offcut, names no money."""
    costs = {stock.cost for stock in job.stocks}
    return policy.costs.stock is None and None in costs and not any(costs)


def refuse_unpriced(job: Job, policy: Policy, merged: Merger) -> None:
    """Raises InputError if a plan could not be costed."""
    faults = merged.scope.faults
    unpriced = [stock for stock in job.stocks if stock.cost is None] if policy.costs.stock is None else []
    path = f"stocks[{job.stocks.index(unpriced[0])}].cost" if unpriced else ""
    if unpriced and any(stock.cost for stock in job.stocks):
        names = listed([quoted(stock.id) for stock in unpriced])
        faults.add(
            unpriced[0].place,
            f"some stocks have a cost, but not {names}. Give every stock one, or set costs.stock to price the rest",
            code="missing",
            path=path,
        )
    elif unpriced and job.kind == "corrugator":
        faults.add(
            unpriced[0].place,
            "a corrugator job needs the cost of its board. Give each stock a cost per length, "
            "or set costs.stock, as in --set costs.stock=0.42/m2",
            code="missing",
            path=path,
        )
    if job.kind == "corrugator" and policy.costs.machine_hour and policy.corrugator.speed is None:
        place = place_of(merged.sections["costs"], "machine_hour")
        faults.add(
            place,
            "costs.machine_hour needs a speed. Set corrugator.speed, such as 250 m/min",
            code="missing",
            path="policy.corrugator.speed",
        )
    faults.check()


def warnings(job: Job, policy: Policy, merged: Merger) -> Iterator[str]:
    """What is allowed, but is usually a mistake."""
    if counted_in_stocks(job, policy):
        yield from _money_among_stocks(job, policy)
    yield from _about_time(job, policy)
    remnants = merged.sections.get("remnants", {})
    if job.kind == "linear" and "min_length" in remnants and "min_width" not in remnants:
        yield "remnants.min_length has no effect on a linear job: set remnants.min_width, even for bars."
    records: list[Order | Stock] = [*job.orders, *job.stocks]
    materials: dict[str, str] = {}
    for material in dict.fromkeys(record.material for record in records if record.material):
        if (first := materials.setdefault(folded(material), material)) != material:
            yield f"{quoted(first)} and {quoted(material)} are two materials, which never share a pattern."
    for rule in policy.rules:
        for key in fields_dict(type(rule)):
            for condition in _conditions(getattr(rule, key)):
                if doubt := _doubt(condition, records):
                    yield f"{place_of(merged.rules[rule.name], key)}: rule {quoted(rule.name)} {doubt}"


def _about_time(job: Job, policy: Policy) -> Iterator[str]:
    if policy.time is None:
        # Many tables have a column of dates that nobody means to plan by, and their reader has noted it.
        meant = (order for order in job.orders if job.start or ", row " not in order.place)
        dated = any(order.due is not None or order.release is not None for order in meant)
        if dated or job.machines or any(stock.time is not None for stock in job.stocks):
            example = "time.per_run=10" if job.kind == "corrugator" else "time.per_stock=12"
            yield (
                "The policy has no time section, so nothing is timed, and dates and calendars have no effect. "
                f"Give it one, as in --set {example}."
            )
        return
    cutting = {stock.machine or stock.site for stock in job.stocks}
    for machine in job.machines:
        if machine.id is None and None not in cutting:
            yield "A machines entry has no id, but every stock names its machine or site, so the entry has no effect."
        elif machine.id is not None and machine.id not in cutting:
            near = nearest(machine.id, set(filter(None, cutting)))
            hint = f"Did you mean {quoted(near)}?" if near else "Name it as the machine of its stocks."
            yield f"No stock is cut on machine {quoted(machine.id)}, so its calendar has no effect. {hint}"


def _money_among_stocks(job: Job, policy: Policy) -> Iterator[str]:
    """Where the largest stock costs 1, a charge above that for one change or one piece was surely meant as money."""
    costs = policy.costs
    charges = {key: getattr(costs, key) for key in ("pattern_change", "slitter_change", "stock_change", "overrun")}
    charges |= {key: getattr(costs, key) or 0 for key in ("open_orders", "order_spread", "plan_change")}
    charges["underrun"] = costs.underrun
    charges["freight"] = max((rate for lanes in costs.freight.values() for rate in lanes.values()), default=0)
    large = [f"costs.{key} is {to_json(charge)}" for key, charge in charges.items() if charge > 1]
    if costs.trim * max(stock.width * (stock.length or 1) for stock in job.stocks) > 10:
        large.append(f"costs.trim is {to_json(costs.trim)}")
    if large:
        yield (
            f"Costs are counted in stocks, so the largest stock costs 1, yet {listed(large)}, which looks like money. "
            "Give the stocks a cost, or set costs.stock."
        )


def _conditions(value: Any) -> Iterator[Condition]:
    if isinstance(value, Selector):
        yield from value.conditions
    elif isinstance(value, Measure):
        yield Condition(value.name)
    elif isinstance(value, tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _conditions(item)


def _doubt(condition: Condition, records: Sequence[Order | Stock]) -> str | None:
    held = [value for record in records if (value := value_of(record, condition.name)) is not None]
    if not held:
        near = nearest(condition.name, {*FIELDS, *(name for record in records for name in record.attributes)})
        hint = f" Did you mean {quoted(near)}?" if near and near != condition.name else ""
        return f"selects by {quoted(condition.name)}, which no order or stock has.{hint}"
    missed = {folded(value): value for value in held if isinstance(value, str) and value not in condition.values}
    for wanted in condition.values:
        if isinstance(wanted, str) and (near := missed.get(folded(wanted))):
            return f"selects {condition.name} {quoted(wanted)}, which does not match the job's {quoted(near)}."
    return None
