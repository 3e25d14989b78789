"""Sum refusals up, so that a search which asks a veto a hundred thousand times still leaves a small trail."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from attrs import Factory, define

EXAMPLES = 5
"""Of each reason, so many refusals get a line of their own."""
MOST_REASONS = 25
"""For each plugin. A reason that names its pattern would otherwise be new every time."""
OTHER_REASONS = "(other reasons)"
_LONGEST_REASON = 300


def clipped(reason: str) -> str:
    return reason if len(reason) <= _LONGEST_REASON else reason[: _LONGEST_REASON - 1] + "…"


@define
class _Sum:
    count: int = 0
    orders: Counter[str] = Factory(Counter)


class Refusals:
    """How often each plugin refused for each reason, and how many of those patterns held each order."""

    def __init__(self) -> None:
        self._sums: dict[str, dict[str, _Sum]] = {}

    def add(self, plugin: str, reason: str, orders: Iterable[str]) -> bool:
        """Count one. True if it is to be kept as an example."""
        reasons = self._sums.setdefault(plugin, {})
        if reason not in reasons:
            reason = reason if len(reasons) < MOST_REASONS else OTHER_REASONS
            reasons.setdefault(reason, _Sum())
        total = reasons[reason]
        total.count += 1
        total.orders.update(iter(orders))
        return total.count <= EXAMPLES

    def take(self) -> list[dict[str, Any]]:
        """The sums so far, the commonest first. Counting then starts anew."""
        sums, self._sums = self._sums, {}
        entries: list[dict[str, Any]] = [
            {"plugin": plugin, "reason": reason, "count": total.count, "orders": dict(total.orders)}
            for plugin, reasons in sums.items()
            for reason, total in reasons.items()
        ]
        return sorted(entries, key=lambda entry: -entry["count"])
