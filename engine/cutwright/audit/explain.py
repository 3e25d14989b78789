"""Answer from a trail alone why a run was cut, or how an order was made."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from cutwright.audit.lines import Line
from cutwright.audit.options import TrailSource
from cutwright.audit.record import Record, read_record, well_formed
from cutwright.basics.errors import InputError
from cutwright.fields.source import nearest, quoted

_EXAMPLES = 3
_CHAIN_FIELDS = ("event", "seq", "timestamp", "hash")


def explain(trail: TrailSource, *, run: int | None = None, order: str | None = None) -> dict[str, Any]:
    """Explain one run, counted from 1, or one order, or else the whole plan, as JSON data.

    Raises VerificationError if the trail does not hold, and InputError if it has no such run or order.
    """
    if run is not None and order is not None:
        raise InputError("a run and an order are both given. Ask about one at a time.")
    lines: dict[str, list[Line]] = {"pattern_rejected": [], "rule_applied": [], "plan_improved": []}
    notes: dict[str, list[Line]] = {}

    def keep(line: Line) -> None:
        if line["event"] in lines:
            lines[line["event"]].append(line)
        elif line["event"] not in ("pattern_accepted", "run_committed") and isinstance(line.get("pattern"), str):
            notes.setdefault(line["pattern"], []).append(line)

    record = read_record(trail, keep)
    with well_formed(record.path):
        runs, subject = _chosen_runs(record, run, order), None if order is None else _order(record, order)
        orders = {order} if order is not None else None if run is None else set(runs[0]["made"])
        last = lines["plan_improved"][-1]
        return {
            "solved_at": record.started["timestamp"],
            "unit": record.started["job"]["unit"],
            "plan": {
                **{key: record.finished[key] for key in ("status", "stop_reason", "objective", "lower_bound", "cost")},
                **{key: last[key] for key in ("proposer", "phase")},
                "line": last["seq"],
            },
            "order": subject,
            "runs": [_run(record, line, notes.get(line["pattern"], [])) for line in runs],
            "rules": [_fields(line) for line in lines["rule_applied"] if _bears_on(line, orders)],
            "refusals": _refusals(lines["pattern_rejected"], orders),
        }


def _chosen_runs(record: Record, run: int | None, order: str | None) -> list[Line]:
    if run is None:
        return [line for line in record.runs if order is None or order in line["made"]]
    if type(run) is not int or not 1 <= run <= len(record.runs):
        raise InputError(f"{record.path}: there is no run {run!r}. The plan has {len(record.runs)}, counted from 1.")
    return [record.runs[run - 1]]


def _order(record: Record, order: str) -> dict[str, Any]:
    orders = {entry["id"]: entry for entry in record.started["job"]["orders"]}
    if order not in orders:
        near = nearest(str(order), orders)
        hint = f"Did you mean {quoted(near)}?" if near else "Give an order's id."
        raise InputError(f"{record.path}: the job has no order {quoted(order)}. {hint}")
    return {
        **orders[order],
        "produced": sum(line["made"].get(order, 0) for line in record.runs),
        "shadow_price": record.finished["shadow_prices"].get(order),
    }


def _run(record: Record, committed: Line, notes: list[Line]) -> dict[str, Any]:
    """`notes` are what strategies and plugins wrote of its pattern."""
    accepted, shadow = record.accepted[committed["pattern"]][0], record.finished["shadow_prices"]

    def worth(prices: Mapping[str, Any] | None) -> float | None:
        if "length" in committed or prices is None or any(prices[order] is None for order in accepted["counts"]):
            return None
        return sum(float(prices[order]) * n for order, n in accepted["counts"].items())

    return {
        **_fields(committed),
        **{key: accepted[key] for key in ("counts", "proposer", "phase", "prices", "broken_rules")},
        "accepted_line": accepted["seq"],
        "pattern_cost": accepted["cost"],
        "stock_price": accepted.get("stock_price", 0),
        "worth": worth(accepted["prices"]),
        "shadow_worth": worth(shadow),
        "notes": [{"event": line["event"], **_fields(line)} for line in notes[-_EXAMPLES:]],
    }


def _fields(line: Line) -> dict[str, Any]:
    return {**{key: value for key, value in line.items() if key not in _CHAIN_FIELDS}, "line": line["seq"]}


def _bears_on(rule: Line, orders: Collection[str] | None) -> bool:
    return orders is None or _names(rule.get("terms") or rule.get("apart") or rule.get("orders"), orders)


def _names(terms: Any, orders: Collection[str]) -> bool:
    """Whether any of the orders stands anywhere in a restriction's terms."""
    if isinstance(terms, Mapping):
        terms = list(terms.values())
    return any(_names(term, orders) for term in terms) if isinstance(terms, list) else terms in orders


def _refusals(rejected: list[Line], orders: Collection[str] | None) -> list[dict[str, Any]]:
    """The refused patterns that hold any of the orders, by plugin and reason, the commonest first."""
    groups: dict[tuple[str, str], list[Line]] = {}
    for line in rejected:
        if orders is None or any(order in orders for order in line["counts"]):
            groups.setdefault((line["plugin"], line["reason"]), []).append(line)
    return [
        {
            "plugin": plugin,
            "reason": reason,
            "patterns": len({line["pattern"] for line in lines}),
            "examples": [{"line": e["seq"], "stock": e["stock"], "counts": e["counts"]} for e in lines[:_EXAMPLES]],
        }
        for (plugin, reason), lines in sorted(groups.items(), key=lambda group: -len(group[1]))
    ]
