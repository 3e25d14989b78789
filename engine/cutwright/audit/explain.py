"""Answer from a trail alone why a run was cut, or how an order was made."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from cutwright.audit.lateness import lateness
from cutwright.audit.lines import Line, own_fields
from cutwright.audit.options import TrailSource
from cutwright.audit.record import CLAIMS, Record, read_record, well_formed
from cutwright.audit.refusals import OTHER_REASONS
from cutwright.basics.errors import InputError
from cutwright.fields.source import nearest, quoted
from cutwright.model.job import Job

_EXAMPLES = 3
_KEPT = ("pattern_rejected", "refusals_summed", "rule_applied", "veto_learned", "plan_improved")
Answer = dict[str, Any]


def explain(trail: TrailSource, *, run: int | None = None, order: str | None = None) -> Answer:
    """What the trail says of one run, counted from 1, or one order, or else the whole plan. It searches for nothing.

    Raises VerificationError if the trail does not hold, and InputError if it has no such run or order.
    """
    return explain_trail(trail, run, order)[1]


def explain_trail(trail: TrailSource, run: int | None = None, order: str | None = None) -> tuple[Record, Answer]:
    if run is not None and order is not None:
        raise InputError("a run and an order are both given. Ask about one at a time.")
    lines: dict[str, list[Line]] = {event: [] for event in _KEPT}
    notes: dict[str, list[Line]] = {}

    def keep(line: Line) -> None:
        if line["event"] in lines:
            lines[line["event"]].append(line)
        elif line["event"] not in ("pattern_accepted", "run_committed") and isinstance(line.get("pattern"), str):
            notes.setdefault(line["pattern"], []).append(line)

    record = read_record(trail, keep)
    job, started = record.job(), record.started
    with well_formed(record.path):
        order = None if order is None else order_named(record, order)
        runs = _chosen_runs(record, run, order)
        orders = {order} if order is not None else None if run is None else set(runs[0]["made"])
        last = lines["plan_improved"][-1]
        money = "stock" in started["policy"]["costs"] or any(stock.cost is not None for stock in job.stocks)
        return record, {
            "solved_at": started["timestamp"],
            "caller": started.get("caller"),
            "unit": job.unit,
            "start": started["job"].get("start"),
            "costs_in": "money" if money else "stocks",
            "plan": {
                **{key: record.finished[key] for key in CLAIMS},
                **{key: last[key] for key in ("proposer", "phase")},
                "line": last["seq"],
            },
            "order": None if order is None else _order(record, job, order, runs),
            "runs": [_run(record, job, line, notes.get(line["pattern"], [])) for line in runs],
            "late": list(lateness(record, job, orders)),
            "rules": [_fields(line) for line in lines["rule_applied"] if _bears_on(line, orders)],
            "learned": [_fields(line) for line in lines["veto_learned"] if _bears_on(line, orders)],
            "refusals": _refusals(lines["pattern_rejected"], lines["refusals_summed"], orders),
            "what_if": None,
            "why_not": None,
        }


def order_named(record: Record, name: str) -> str:
    """The id as the job spells it. Raises InputError."""
    ids = [entry["id"] for entry in record.started["job"]["orders"]]
    spellings = {unicodedata.normalize("NFC", each): each for each in ids}
    if found := name if name in ids else spellings.get(unicodedata.normalize("NFC", str(name))):
        return str(found)
    near = nearest(str(name), ids)
    hint = f"Did you mean {quoted(near)}?" if near else "Give an order's id."
    raise InputError(f"{record.path}: the job has no order {quoted(name)}. {hint}")


def _chosen_runs(record: Record, run: int | None, order: str | None) -> list[Line]:
    if run is None:
        return [line for line in record.runs if order is None or order in line["made"]]
    if type(run) is not int or not 1 <= run <= len(record.runs):
        raise InputError(f"{record.path}: there is no run {run!r}. The plan has {len(record.runs)}, counted from 1.")
    return [record.runs[run - 1]]


def _order(record: Record, job: Job, order: str, runs: list[Line]) -> Answer:
    partners: dict[str, list[int]] = {}
    for line in runs:
        for other in filter(order.__ne__, line["made"]):
            partners.setdefault(other, []).append(line["run"])
    return {
        **next(entry for entry in record.started["job"]["orders"] if entry["id"] == order),
        "produced": sum(line["made"][order] for line in runs),
        "shadow_price": record.finished["shadow_prices"].get(order),
        "cost": sum(_shares(job, line)[order] for line in runs),
        "shares_with": [{"order": other, "runs": numbers} for other, numbers in partners.items()],
        "limits": list(_limits_reached(record, job, runs)),
        "times": record.finished.get("orders", {}).get(order),
    }


def _shares(job: Job, run: Line) -> dict[str, float]:
    """The run's cost, split among its orders by the size of what each gets."""
    made = run["made"]
    sizes = {o.id: float(o.width * (o.length or 1)) * made[o.id] for o in job.orders if o.id in made}
    return {order: run["cost"]["total"] * sizes[order] / (sum(sizes.values()) or 1) for order in made}


def _limits_reached(record: Record, job: Job, runs: list[Line]) -> Iterator[Answer]:
    """The limits at which these runs, or the whole plan, stand."""
    limits = record.started["policy"]["limits"]
    counts = {line["run"]: record.accepted[line["pattern"]][0]["counts"] for line in runs}
    measures = {
        "max_pieces": {} if "rewinder" in record.started["policy"] else {r: sum(n.values()) for r, n in counts.items()},
        "max_orders": {run: len(held) for run, held in counts.items()},
        "min_run": {line["run"]: line.get("count", line.get("length")) for line in runs},
    }
    for name, measured in measures.items():
        if at := [run for run, value in measured.items() if value == limits.get(name)]:
            yield {"limit": f"limits.{name}", "value": limits[name], "runs": at}
    peaks = [machine["open_orders"] for machine in record.finished.get("machines", ())]
    for name, value in {"max_patterns": len(record.runs), "max_open_orders": max(peaks, default=0)}.items():
        if value == limits.get(name):
            yield {"limit": f"limits.{name}", "value": value, "runs": []}
    used: Counter[str] = Counter()
    for line in record.runs:
        used[line["stock"]] += line["count"] * line.get("length", 1) if "count" in line else line["length"]
    for stock in job.stocks:
        if stock.available and used[stock.id] >= stock.available:
            at = [line["run"] for line in runs if line["stock"] == stock.id]
            yield {"limit": "available", "stock": stock.id, "value": float(stock.available), "runs": at}


def _run(record: Record, job: Job, committed: Line, notes: list[Line]) -> Answer:
    """`notes` are what strategies and plugins wrote of its pattern."""
    accepted, shadow = record.accepted[committed["pattern"]][0], record.finished["shadow_prices"]
    scarcity = accepted.get("stock_price", 0)

    def worth(prices: Mapping[str, Any] | None) -> float | None:
        """A heuristic's values and an unfinished LP's duals have scales of their own, far from the stock's cost."""
        if "length" in committed or prices is None or any(prices[order] is None for order in accepted["counts"]):
            return None
        total: float = sum(float(prices[order]) * n for order, n in accepted["counts"].items())
        return total if 0 < total <= 2 * (accepted["cost"] + abs(scarcity)) else None

    return {
        **_fields(committed),
        **{key: accepted[key] for key in ("counts", "proposer", "phase", "prices", "broken_rules")},
        "accepted_line": accepted["seq"],
        "pattern_cost": accepted["cost"],
        "shares": _shares(job, committed),
        "stock_price": scarcity,
        "worth": worth(accepted["prices"]),
        "shadow_worth": worth(shadow),
        "notes": [{"event": line["event"], **_fields(line)} for line in notes[-_EXAMPLES:]],
    }


def _fields(line: Line) -> Answer:
    return {**own_fields(line), "line": line["seq"]}


def _bears_on(rule: Line, orders: Collection[str] | None) -> bool:
    groups = rule.get("apart") or [rule.get(key, ()) for key in ("orders", "needs", "not_beside")]
    return orders is None or any(order in orders for group in groups for order in group)


def _refusals(rejected: list[Line], summed: list[Line], orders: Collection[str] | None) -> list[Answer]:
    """By plugin and reason, the commonest first. Of several orders, it counts for the one most often refused."""
    sums = {(entry["plugin"], entry["reason"]): entry for line in summed for entry in line["refusals"]}
    examples: dict[tuple[str, str], list[Line]] = {}
    for line in rejected:
        if orders is None or any(order in orders for order in line["counts"]):
            reason = line["reason"] if not sums or (line["plugin"], line["reason"]) in sums else OTHER_REASONS
            examples.setdefault((line["plugin"], reason), []).append(line)
    # A trail with no sums has a line for every refusal.
    counts = {key: len({line["pattern"] for line in lines}) for key, lines in examples.items()}
    for key, entry in sums.items():
        counts[key] = entry["count"] if orders is None else max(entry["orders"].get(order, 0) for order in orders)
    return [
        {
            "plugin": plugin,
            "reason": reason,
            "patterns": count,
            "examples": [
                {"line": line["seq"], "stock": line["stock"], "counts": line["counts"]}
                for line in examples.get((plugin, reason), [])[:_EXAMPLES]
            ],
        }
        for (plugin, reason), count in sorted(counts.items(), key=lambda item: -item[1])
        if count
    ]
