"""Account for a late order from its trail: where its machine's time went before the order was finished."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import Any

from cutwright.audit.lines import Line
from cutwright.audit.record import Record
from cutwright.model.job import Job

Answer = dict[str, Any]
_INSTANT = 1e-6


def lateness(record: Record, job: Job, orders: Collection[str] | None) -> Iterator[Answer]:
    """For each of these orders that is late, or for every late one."""
    times, usual = record.finished.get("orders", {}), record.started["policy"]["costs"].get("lateness")
    rates = {order.id: order.late_cost if order.late_cost is not None else usual for order in job.orders}
    dates = {
        order: {**times[order], "late_cost": None if rate is None else float(Fraction(rate))}
        for order, rate in rates.items()
        if order in times
    }
    for order, own in dates.items():
        if own["late"] and (orders is None or order in orders):
            last = max((line for line in record.runs if order in line["made"]), key=lambda line: line["end"])
            runs = [line for line in record.runs[: last["run"]] if line["machine"] == last["machine"]]
            calendar = {each["machine"]: each for each in record.finished["machines"]}[last["machine"]]
            locked = len(record.started["locked"])
            yield {
                "order": order,
                **own,
                "cost": (own["late_cost"] or 0) * own["late"] / 60,
                "machine": last["machine"],
                "available_from": calendar["available_from"],
                "runs": [_run(line, order, dates, line["run"] <= locked) for line in runs],
                "waits": list(_waits(runs, dates, calendar["available_from"])),
                "stops": [stop for stop in calendar["stops"] if stop["from"] < last["end"]],
            }


def _run(line: Line, late: str, dates: dict[str, Answer], locked: bool) -> Answer:
    """Why it stands where it does, and for the sake of which order."""
    own = dates[late]
    dated = sorted((order for order in line["made"] if dates[order]["due"] is not None), key=lambda o: dates[o]["due"])
    pressed = [order for order in dated if dates[order]["due"] < own["finished"]]
    reasons = {
        "own": [late] * (late in line["made"]),
        "locked": list(line["made"]) * locked,
        "unreleased": [late] * (line["end"] <= (own["release"] or 0) + _INSTANT),
        "due_sooner": [order for order in dated if dates[order]["due"] <= own["due"]],
        "may_not_be_late": [order for order in pressed if dates[order]["late_cost"] is None],
        "also_pressed": pressed,
        "not_urgent": dated or list(line["made"]),
    }
    why, (order, *_) = next((why, orders) for why, orders in reasons.items() if orders)
    return {
        **{key: line[key] for key in ("run", "start", "end")},
        "orders": list(line["made"]),
        "why": why,
        "for": {"order": order, "due": dates[order]["due"], "late_cost": dates[order]["late_cost"]},
        "line": line["seq"],
    }


def _waits(runs: list[Line], dates: dict[str, Answer], free: float) -> Iterator[Answer]:
    """Each time that the machine stood idle until an order was released."""
    for line in runs:
        release, order = max((dates[order]["release"] or 0, order) for order in line["made"])
        if release > free + _INSTANT:
            yield {"run": line["run"], "order": order, "from": free, "to": release}
        free = line["end"]
