"""A timeline for each machine: its runs, its stops, and the due dates of the orders that it finishes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from attrs import evolve

from cutwright.model.moments import clock_time, minutes_after, show_duration, show_moment
from cutwright.report.pictures.marks import ALERT, INK, MUTED, Label, Mark, Measure, Outline, Picture, box, estimate
from cutwright.report.text import counted, printable, shortened
from cutwright.report.times import is_timed
from cutwright.report.view import RunView, View

_TYPE, _BAR, _SIDE = 10.5, 26, 8
_RUN, _LATE_RUN, _LOCKED_RUN = "#cfe0f5", "#f6c4bf", "#e3e5e8"
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080)
_MOST_NAMED = 3
"""The rows of late orders' names under a machine."""


def timelines(view: View, width: float, measure: Measure = estimate) -> list[Picture]:
    """One picture for each machine, all on one scale, and then their key. None if the plan is not timed."""
    if not is_timed(view) or not view.runs:
        return []
    painter = _Painter(view, width, measure)
    return [*map(painter.machine, view.totals["by_machine"]), painter.key()]


class _Painter:
    def __init__(self, view: View, width: float, measure: Measure) -> None:
        self._view, self._width, self._measure = view, width, measure
        self._orders = {entry["id"]: entry for entry in view.document["orders"]}
        end = view.totals["end"]
        # Due dates long after the last run would squeeze the runs together, so the scale ends before those.
        dues = (entry["due"] for entry in self._orders.values() if entry["due"] is not None)
        self._span = max([end, *(due for due in dues if due <= 1.25 * end)]) or 1.0
        last = {item.order.id: run for run in sorted(view.runs, key=lambda r: r.fields["end"]) for item in run.items}
        self._finisher = {order: run.machine for order, run in last.items()}

    def machine(self, entry: Mapping[str, Any]) -> Picture:
        view, name, top = self._view, entry["machine"], 32.0
        runs = [run for run in view.runs if run.machine == name]
        title = shortened(printable(name or "Machine"), self._width / 3 / 12, lambda text: self._measure(text, True))
        about = f"{counted(len(runs), 'run')}, until {self._when(entry['end'])}"
        marks: list[Mark] = [Label(_SIDE, 9, title, 12, bold=True)]
        marks.append(Label(self._width - _SIDE, 9, about, _TYPE, "end", colour=MUTED))
        marks += self._axis(top + _BAR)
        stops = [(0.0, entry["available_from"]), *((stop["from"], stop["to"]) for stop in entry["stops"])]
        stops = [(max(begins, 0), min(ends, self._span)) for begins, ends in stops if ends > max(begins, 0)]
        for run in runs:
            marks += self._run(run, stops, top)
        for begins, ends in stops:
            stop = box("trim", self._x(begins), top, self._x(ends) - self._x(begins), _BAR)
            marks.append(evolve(stop, hint=f"Stopped from {self._when(begins)} to {self._when(ends)}"))
        finished = [self._orders[order] for order, machine in self._finisher.items() if machine == name]
        marks += self._dues([order for order in finished if order["due"] is not None], top)
        below, rows = self._late([order for order in finished if order["late"]], top + _BAR + 28)
        return Picture(self._width, top + _BAR + 30 + 15 * rows, (*marks, *below))

    def key(self) -> Picture:
        shown = [("Run", _RUN), ("Makes an order late", _LATE_RUN), ("Stop", None)]
        shown += [("Locked", _LOCKED_RUN)] * bool(self._view.document.get("locked_runs"))
        marks: list[Mark] = []
        x, y = float(_SIDE), 8.0
        for text, fill in (*shown, ("Due", INK), ("Due, and missed", ALERT)):
            room = 32 + self._measure(text, False) * _TYPE
            if x + room > self._width + 10:
                x, y = _SIDE, y + 16
            swatch = box("piece" if fill else "trim", x, y - 5, 14, 10, fill)
            marks.append(_pointer(x + 7, y + 4, fill) if fill in (INK, ALERT) else swatch)
            marks.append(Label(x + 19, y, text, _TYPE, colour=MUTED))
            x += room
        return Picture(self._width, y + 12, tuple(marks))

    def _x(self, minutes: float) -> float:
        return _SIDE + (self._width - 2 * _SIDE) * min(max(minutes / self._span, 0), 1)

    def _when(self, minutes: float) -> str:
        return show_moment(self._view.job.start, minutes)

    def _run(self, run: RunView, stops: Sequence[tuple[float, float]], top: float) -> Iterator[Mark]:
        start, end = run.fields["start"], run.fields["end"]
        entries = [self._orders[item.order.id] for item in run.items]
        late = any(entry["late"] and end > entry["due"] for entry in entries)
        fill = _LATE_RUN if late else _LOCKED_RUN if run.number <= self._view.document["locked_runs"] else _RUN
        names = ", ".join(printable(entry["id"]) for entry in entries)
        hint = f"Run {run.number}, {self._when(start)} to {self._when(end)}: {names}"
        wide = self._x(end) - self._x(start)
        yield evolve(box("piece" if wide > 3 else "tab", self._x(start), top, max(wide, 0.6), _BAR, fill), hint=hint)
        edges = [start, *(edge for stop in stops if start < stop[0] < end for edge in stop), end]
        left, right = max(zip(edges[::2], edges[1::2], strict=True), key=lambda part: part[1] - part[0])
        if self._x(right) - self._x(left) >= self._measure(str(run.number), False) * _TYPE + 3:
            yield Label(self._x((left + right) / 2), top + _BAR / 2, str(run.number), _TYPE, "middle")

    def _dues(self, orders: Sequence[Mapping[str, Any]], top: float) -> Iterator[Mark]:
        by_date: dict[float, list[Mapping[str, Any]]] = {}
        for order in sorted(orders, key=lambda order: bool(order["late"])):
            if order["due"] <= self._span:
                by_date.setdefault(order["due"], []).append(order)
        for due, own in sorted(by_date.items(), key=lambda entry: bool(entry[1][-1]["late"])):
            names = ", ".join(printable(order["id"]) + " (late)" * bool(order["late"]) for order in own)
            pointer = _pointer(self._x(due), top - 1, ALERT if own[-1]["late"] else INK)
            yield evolve(pointer, hint=f"Due {self._when(due)}: {names}")

    def _late(self, orders: Sequence[Mapping[str, Any]], top: float) -> tuple[list[Mark], int]:
        """A bar from due date to finish for each of the latest orders, as many as have room for their names."""
        marks: list[Mark] = []
        rows: list[list[tuple[float, float]]] = []
        unnamed = 0
        for order in sorted(orders, key=lambda order: -order["late"]):
            text = f"{shortened(printable(order['id']), 18)}, {show_duration(order['late'])} late"
            left, right, room = self._x(order["due"]), self._x(order["finished"]), self._measure(text, False) * _TYPE
            after = right + 4 + room <= self._width
            x = right + 4 if after else max(0, left - 4 - room)
            span = min(x, left) - 6, max(x + room, right) + 6
            free = (at for at, row in enumerate(rows) if all(b <= span[0] or span[1] <= a for a, b in row))
            if (at := next(free, len(rows))) == _MOST_NAMED:
                unnamed += 1
                continue
            rows += [[]] * (at == len(rows))
            rows[at].append(span)
            marks.append(box("tab", left, top + 15 * at + 5, max(right - left, 1.5), 2.5, ALERT))
            marks.append(Label(x, top + 15 * at + (6 if after or x else -1), text, _TYPE, colour=ALERT))
        if unnamed:
            more = f"and {counted(unnamed, 'more late order')}"
            marks.append(Label(_SIDE, top + 15 * len(rows) + 6, more, _TYPE, colour=ALERT))
        return marks, len(rows) + bool(unnamed)

    def _axis(self, y: float) -> Iterator[Mark]:
        start, least = self._view.job.start, self._span * 78 / self._width
        step = next((step for step in _STEPS if step >= least), math.ceil(least / 10080) * 10080)
        yield Outline("tick", ((self._x(0), y), (self._x(self._span), y)))
        for minutes in self._ticks(step):
            text = show_moment(None, minutes)
            if start is not None:
                moment = clock_time(start, minutes)
                text = moment.strftime("%H:%M" if moment.hour or moment.minute else f"%a {moment.day} %b")
            x, half = self._x(minutes), self._measure(text, False) * _TYPE / 2
            yield Outline("tick", ((x, y), (x, y + 4)))
            yield Label(min(max(x, half), self._width - half), y + 12, text, _TYPE, "middle", colour=MUTED)

    def _ticks(self, step: int) -> Iterator[float]:
        """At round times of the plant's clocks, which a clock change shifts."""
        start = self._view.job.start
        for n in range(int((self._span + 1440) / step) + 2):
            minutes = float(n * step)
            if start is not None:
                midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
                minutes = float(minutes_after(start, midnight + timedelta(minutes=minutes)))
            if 0 <= minutes <= self._span:
                yield minutes


def _pointer(x: float, y: float, colour: str) -> Outline:
    return Outline("tab", ((x, y), (x - 4.5, y - 9), (x + 4.5, y - 9)), colour)
