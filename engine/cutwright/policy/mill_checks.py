"""What can be wrong with weights and a rewinder, once the job and its policy are both known."""

from __future__ import annotations

from collections.abc import Iterator

from cutwright.fields.numbers import to_json
from cutwright.fields.source import listed, place_of, quoted
from cutwright.model.job import Job
from cutwright.model.records import Order
from cutwright.policy.merging import Merger
from cutwright.policy.sections import Policy, Web

_PLAIN_STRATEGIES = ("lp-round", "shp", "shp-then-lp", "dual-guided", "two-phase")
_DEAR = 20
"""A charge per kilogram of so many times the stock's own price was surely meant for a piece."""


def check_mill(job: Job, policy: Policy, merged: Merger) -> None:
    """Add to the faults."""
    faults, strategy = merged.scope.faults, policy.search.strategy
    for index, order in enumerate(job.orders):
        for key in _lacking(order, policy.web or Web()):
            example = "80 g/m2" if key == "grammage" else "110 um"
            faults.add(
                order.place,
                f"order {quoted(order.id)} is by weight, but has no {key}, which a roll's weight depends on. "
                f"Give it one, or set web.{key}, such as {example}",
                code="missing",
                path=f"orders[{index}].{key}",
            )
    shares = [order for order in job.orders if order.weight and not (order.wound_length or order.diameter)]
    for index, stock in enumerate(job.stocks):
        suited = (o for o in shares if o.width <= stock.width and len({o.material, stock.material} - {None}) < 2)
        if stock.weight is None and (needy := next(suited, None)):
            faults.add(
                stock.place,
                f"stock {quoted(stock.id)} has no weight, but order {quoted(needy.id)} is by weight. Give the stock "
                "one or, on a paper machine, give the order a wound_length, or a diameter and a core",
                code="missing",
                path=f"stocks[{index}].weight",
            )
    weighed = any(order.weight for order in job.orders)
    if (weighed and strategy not in ("auto", "exact")) or (policy.rewinder and strategy in _PLAIN_STRATEGIES):
        faults.add(
            place_of(merged.sections.get("search", {}), "strategy"),
            f"strategy {quoted(strategy)} cannot plan {'orders by weight' if weighed else 'for a rewinder'}. "
            "Set search.strategy to auto",
            path="policy.search.strategy",
        )
    rewinder, least = policy.rewinder, policy.limits.min_width or 0
    if rewinder and rewinder.max_width is not None and rewinder.max_width < max(least, 2 * rewinder.edge_trim):
        other = "limits.min_width" if rewinder.max_width < least else "its two edge trims"
        faults.add(
            place_of(merged.sections["rewinder"], "max_width"),
            f"rewinder.max_width is {job.show(rewinder.max_width)}, which is under {other}, so no roll can be rewound. "
            "Raise it, or drop the rewinder",
            path="policy.rewinder.max_width",
        )


def _lacking(order: Order, web: Web) -> Iterator[str]:
    if order.weight and (order.wound_length or order.diameter) and not (order.grammage or web.grammage):
        yield "grammage"
    if order.weight and order.diameter and not (order.thickness or web.thickness):
        yield "thickness"


def mill_warnings(job: Job, policy: Policy) -> Iterator[str]:
    """Quantity costs are per piece on one order and per kilogram on another, which is easily overlooked."""
    if not any(order.weight for order in job.orders):
        return
    costs = policy.costs
    prices = [(s.cost or (costs.stock or 0) * s.width) / s.weight for s in job.stocks if s.weight]
    dear = _DEAR * (max(prices, default=0) or 2)
    large = [
        f"costs.{key} is {to_json(rate)}" for key in ("overrun", "underrun") if (rate := getattr(costs, key)) > dear
    ]
    if large:
        yield f"{listed(large)}, which an order by weight pays for each kilogram. If that is for a piece, lower it."
