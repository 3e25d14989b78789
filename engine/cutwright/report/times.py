"""A timed plan's times, in the words that every output shares."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from cutwright.model.moments import clock_time, show_duration, show_moment
from cutwright.report.text import Figure, number
from cutwright.report.view import RunView, View


class When(str):
    """A date and time as it is printed, which a workbook holds as a date."""

    moment: datetime


def when(view: View, minutes: float | None) -> str | None:
    """In a job with no start, hours and minutes from it."""
    if minutes is None:
        return None
    start = view.job.start
    if start is None:
        return Figure(show_moment(None, minutes), minutes, "min")
    text = When(show_moment(start, minutes))
    text.moment = clock_time(start, minutes).replace(tzinfo=None)
    return text


def is_timed(view: View) -> bool:
    return "end" in view.totals


def run_times(view: View, run: RunView) -> dict[str, str | None]:
    return {"Start": when(view, run.fields["start"]), "End": when(view, run.fields["end"])} if is_timed(view) else {}


def order_times(view: View, entry: Mapping[str, Any]) -> dict[str, str | None]:
    if not is_timed(view):
        return {}
    late = Figure(show_duration(entry["late"]), entry["late"], "min") if entry["late"] else None
    return {"Due": when(view, entry["due"]), "Finished": when(view, entry["finished"]), "Late": late}


def plan_times(view: View) -> dict[str, str]:
    """For the headline."""
    figures: dict[str, str] = {}
    if is_timed(view):
        figures["Ends"] = when(view, view.totals["end"]) or ""
        if any(entry["due"] is not None for entry in view.document["orders"]):
            figures["Late orders"] = number(view.totals["late_orders"])
    policy = view.document["policy"]
    if policy.get("costs", {}).get("open_orders") or policy.get("limits", {}).get("max_open_orders"):
        figures["Most open"] = number(max((m["open_orders"] for m in view.totals.get("by_machine", ())), default=0))
    return figures
