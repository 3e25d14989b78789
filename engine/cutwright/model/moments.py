"""Durations and moments: how they are written, and how a date becomes minutes after the job's start."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from typing import Any, TypeAlias

from cutwright.fields import measures, numbers
from cutwright.fields.reading import At, Form
from cutwright.fields.source import Refusal

Moment: TypeAlias = Fraction | date | datetime
"""Minutes after the job's start, a day, or a day and a time."""

_MINUTES = {word: Fraction(seconds, 60) for word, seconds in measures.SECONDS.items()}
_MINUTES |= {"": Fraction(1), "d": Fraction(1440), "day": Fraction(1440)}
_MOST_MINUTES = 10**8
_YEARS = range(1900, 2200)
_DATED = re.compile(r"\d+[-./]\d+[-./]\d+")
_ISO = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ] *(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) *(Z|[-+]\d\d(?::?\d\d)?)?)?", re.I)
_ZONED = re.compile(r"(.*\d|.*\dZ) *(?:\[([^\]]+)\]| ([A-Za-z]{2}[\w+/-]+))")
_WRITTEN: dict[str, Any] = {"type": ["number", "string"], "pattern": "[0-9]"}


def _minutes(raw: Any, otherwise: str) -> Fraction:
    if isinstance(raw, timedelta):
        return _in_minutes(raw)
    try:
        amount, words = measures.split(numbers.plain(raw))
    except Refusal:
        raise Refusal(otherwise) from None
    unit = _MINUTES.get(words) or _MINUTES.get(words.removesuffix("s"))
    if unit is None:
        raise Refusal(otherwise)
    if abs(amount * unit) > _MOST_MINUTES:
        raise Refusal(f"but may be at most {_MOST_MINUTES:,} minutes")
    return amount * unit


def _in_minutes(span: timedelta) -> Fraction:
    return Fraction(span // timedelta(microseconds=1), 60_000_000)


def _dated(raw: Any) -> date | datetime:
    found = _ISO.fullmatch(raw.isoformat() if isinstance(raw, date) else str(raw).strip())
    if not found:
        raise Refusal("but a date is written year first, as 2027-01-06 or 2027-01-06T14:30")
    day, hour, rest, offset = found.groups()
    try:
        if hour is None:
            value = date.fromisoformat(day)
        elif hour == "24" and not rest.strip(":0."):
            value = datetime.fromisoformat(f"{day}T00:00{(offset or '').upper()}") + timedelta(days=1)
        else:
            value = datetime.fromisoformat(f"{day}T{hour:0>2}{rest}{(offset or '').upper()}")
    except (ValueError, OverflowError):
        raise Refusal("but there is no such date or time. The order is year, month, day") from None
    if value.year not in _YEARS:
        raise Refusal(f"but the year must be from {_YEARS[0]} to {_YEARS[-1]}")
    return value


def _iso(value: date | datetime) -> str:
    if isinstance(value, datetime) and not (value.second or value.microsecond):
        return value.isoformat(timespec="minutes")
    return value.isoformat()


class DurationForm(Form):
    """Gives minutes."""

    def read(self, raw: Any, at: At) -> Fraction:
        minutes = _minutes(raw, "which is not a duration such as 12 (minutes), 30 s or 2 h")
        if minutes < 0:
            raise Refusal("but must not be negative")
        return minutes

    def write(self, value: Fraction) -> Any:
        return numbers.to_json(value)

    def schema(self) -> dict[str, Any]:
        return _WRITTEN | {"minimum": 0}


class MomentForm(Form):
    def read(self, raw: Any, at: At) -> Moment:
        if isinstance(raw, date) or (isinstance(raw, str) and _DATED.match(raw.strip())):
            return _dated(raw)
        return _minutes(raw, "which is neither minutes after the start, as 480 or 8 h, nor a date, as 2027-01-06T14:30")

    def write(self, value: Moment) -> Any:
        return _iso(value) if isinstance(value, date) else numbers.to_json(value)

    def schema(self) -> dict[str, Any]:
        return dict(_WRITTEN)


class StartForm(Form):
    """A date and time, perhaps with a time zone's name after it, as in 2027-01-04T06:00[Europe/Berlin]."""

    def read(self, raw: Any, at: At) -> datetime:
        name = getattr(getattr(raw, "tzinfo", None), "key", None)
        if isinstance(raw, str) and (zoned := _ZONED.fullmatch(raw.strip())):
            raw, name = zoned[1], zoned[2] or zoned[3]
        value = _dated(raw)
        start = value if isinstance(value, datetime) else datetime.combine(value, time())
        if name is None:
            return start
        zone = _zone(name)
        if start.tzinfo is None:
            return _local(start, zone)
        if start.utcoffset() and start.astimezone(zone).utcoffset() != start.utcoffset():
            raise Refusal(f"but {name} has another offset from UTC at that time. Drop the offset")
        return start.astimezone(zone)

    def write(self, value: datetime) -> str:
        name = getattr(value.tzinfo, "key", None)
        return _iso(value) + (f"[{name}]" if name else "")

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "description": "When minute 0 is, as 2027-01-04T06:00+01:00."}


def _zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise Refusal(f'but no time zone is called "{name}". Name one such as Europe/Berlin') from None


def _local(moment: datetime, zone: tzinfo) -> datetime:
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise Refusal(f"but the clocks in {zone} go forward and skip that time. Give one before or after it")
    raise Refusal(
        f"which is ambiguous: the clocks in {zone} go back, so it comes twice. Write {_iso(first)} or {_iso(second)}"
    )


def minutes_after(start: datetime | None, moment: Moment, *, day_ends: bool = False) -> Fraction:
    """A day alone means its beginning or, with `day_ends`, its end. Raises Refusal."""
    if not isinstance(moment, date):
        return moment
    if start is None:
        raise Refusal("but the job has no start to count from. Give it a start, or use --start 2027-01-04T06:00")
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment + timedelta(days=day_ends), time(), start.tzinfo)
    elif moment.tzinfo is None and start.tzinfo is not None:
        moment = _local(moment, start.tzinfo)
    if start.tzinfo is not None:
        return _in_minutes(moment.astimezone(UTC) - start.astimezone(UTC))
    if moment.tzinfo is not None:
        raise Refusal("which has an offset from UTC, but the job's start has none. Give the start one too")
    return _in_minutes(moment - start)


def clock_time(start: datetime, minutes: float | Fraction) -> datetime:
    """What the plant's clocks show so long after the start, to the second."""
    span = timedelta(seconds=round(min(minutes, 20 * _MOST_MINUTES) * 60))
    return start + span if start.tzinfo is None else (start.astimezone(UTC) + span).astimezone(start.tzinfo)


def show_duration(minutes: float | Fraction) -> str:
    """As in 45 s, 12.5 min or 26 h 05 min."""
    if 0 < minutes < 1:
        return f"{max(1, round(minutes * 60))} s"
    if minutes < 60:
        return f"{round(float(minutes), 1):g} min"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if rest else f"{hours} h"


def tell_moment(start: datetime | None, minutes: float | Fraction) -> str:
    """For a message about the job, in the terms that it uses: a date and time, or else as in "minute 480"."""
    return show_moment(start, minutes) if start else f"minute {round(float(minutes), 2):.10g}"


def show_moment(start: datetime | None, minutes: float | Fraction) -> str:
    """For people: as in 2027-01-05 14:30 or, in a job with no start, hours and minutes from it, as in 26:05."""
    if start is not None:
        return clock_time(start, round(minutes)).strftime("%Y-%m-%d %H:%M")
    hours, rest = divmod(abs(round(minutes)), 60)
    return f"{'-' if round(minutes) < 0 else ''}{hours}:{rest:02}"
