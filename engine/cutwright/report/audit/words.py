"""Phrases for what a trail records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from cutwright.fields.reading import INVALID, At, Scope
from cutwright.fields.source import listed
from cutwright.model.moments import StartForm, show_duration, show_moment
from cutwright.report.text import counted, number

Part = Mapping[str, Any]


def money(amount: float) -> str:
    """To the cent, or to four digits where a cent is too coarse."""
    return f"{float(amount):z,.2f}".removesuffix(".00") if abs(float(amount)) >= 1 else f"{float(amount):z.4g}"


def cost_terms(cost: Mapping[str, float]) -> str:
    terms = " + ".join(f"{name} {money(amount)}" for name, amount in cost.items() if name != "total")
    return f"{money(cost['total'])} = {terms}"


def pieces(counts: Mapping[str, int]) -> str:
    return " + ".join(f"{n} x {order}" for order, n in counts.items())


def amount(run: Part, unit: str) -> str:
    """How much a run cuts, to go before its stock."""
    return f"{run['count']:,} x" if "count" in run else f"{number(run['length'], 3, unit)} of"


def run_numbers(numbers: list[int]) -> str:
    return f"run{'s' * (len(numbers) > 1)} {listed(list(map(str, numbers)), 8)}"


def stocks(rule: Part) -> str:
    return "any stock" if rule["stocks"] is None else listed(rule["stocks"])


def restriction(rule: Part) -> str:
    """What a `rule_applied` or `veto_learned` line asks of a pattern."""
    orders, most = listed(rule.get("orders", ())), rule.get("at_most")
    if "apart" in rule:
        groups = listed([" & ".join(group[:3]) + "…" * (len(group) > 3) for group in rule["apart"] if group], 6)
        return f"allows a pattern {most} of the groups {groups}" if most is not None else f"keeps apart {groups}"
    if "sum" in rule:
        return f"lets the values of {orders} add up to {number(most or 0, 6)} in a pattern"
    if "range" in rule or "step" in rule:
        where = "in a pattern" if "range" in rule else "between neighbours"
        return f"lets the values of {orders} differ by {number(most or 0, 6)} {where}"
    if "needs" in rule:
        return f"allows {orders} only with {counted(rule['at_least'], 'piece')} of {listed(rule['needs']) or 'nothing'}"
    if "not_beside" in rule:
        return f"keeps {orders} from lying beside {listed(rule['not_beside'])}"
    if "position" in rule:
        return f"keeps {orders} {'off' if rule['position'] == 'inside' else 'to'} the first and last place"
    if "rotate" in rule:
        return f"keeps {orders} from turning"
    if "margin" in rule:
        return f"keeps {orders} a margin of {number(rule['margin'], 6)} from the stock's edges"
    return f"allows a pattern {counted(most, 'piece')} of {orders}" if most else f"bars {orders}"


def rule_meaning(rule: Part) -> str:
    soft = "" if rule.get("penalty") is None else f", or charges {money(rule['penalty'])}"
    return restriction(rule) + soft


class Clock:
    """Writes the minutes of one answer as moments."""

    def __init__(self, answer: Part) -> None:
        start = None if answer["start"] is None else At(Scope()).read(StartForm(), answer["start"])
        self._start = None if start is INVALID else start

    def __call__(self, minutes: float) -> str:
        return show_moment(self._start, minutes)

    def span(self, start: float, end: float) -> str:
        first, last = self(start), self(end)
        same_day = self._start is not None and first[:10] == last[:10]
        return f"{first} to {last[11:] if same_day else last}"


def late_heading(late: Part, clock: Clock) -> str:
    cost = f", which costs {money(late['cost'])}" if late["cost"] else ""
    return (
        f"Order {late['order']} is {show_duration(late['late'])} late{cost}: "
        f"it is due at {clock(late['due'])}, and finished at {clock(late['finished'])}."
    )


def late_steps(late: Part, clock: Clock) -> Iterator[tuple[str, str]]:
    """When, and what the machine did then, until the order was finished."""
    steps = [(run["start"], run["end"], _why_then(run, clock)) for run in late["runs"]]
    steps += [
        (w["from"], w["to"], f"it waits until {w['order']} is released, for run {w['run']}") for w in late["waits"]
    ]
    steps += [(stop["from"], stop["to"], "the machine is stopped") for stop in late["stops"]]
    steps += [(0, late["available_from"], "the machine is not yet available")] * bool(late["available_from"])
    yield from ((clock.span(start, end), text) for start, end, text in sorted(steps))


def _why_then(run: Part, clock: Clock) -> str:
    other = run["for"]
    due = "has no due date" if other["due"] is None else f"is due at {clock(other['due'])}"
    reasons = {
        "own": "makes this order",
        "locked": "is locked",
        "unreleased": "fills the time until this order is released",
        "due_sooner": f"makes {other['order']}, which {due}, no later than this one",
        "may_not_be_late": f"makes {other['order']}, which {due} and may not be late",
        "also_pressed": f"makes {other['order']}, which {due} and costs {money(other['late_cost'] or 0)} an hour late",
        "not_urgent": f"is not urgent ({other['order']} {due}), but no cheaper plan was found with it later",
    }
    return f"run {run['run']} {reasons[run['why']]}"
