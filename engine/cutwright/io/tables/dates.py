"""Dates as people type them, turned into the year-first form that a job reads."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Any

from cutwright.fields.numbers import plain
from cutwright.fields.source import Refusal
from cutwright.io.tables.headers import words

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari stycznia января",
    "february februar fevrier febrero febbraio fevereiro februari lutego февраля",
    "march marz maerz mrz mars marzo marco maart mrt marca марта",
    "april avril abril aprile kwietnia апреля",
    "may mai mayo maggio maio mei maj maja мая",
    "june juni juin junio giugno junho czerwca июня",
    "july juli juillet julio luglio julho lipca июля",
    "august aout agosto augustus augusti sierpnia августа",
    "september septembre septiembre settembre setembro wrzesnia сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika октября",
    "november novembre noviembre novembro listopada ноября",
    "december dezember decembre diciembre dicembre dezembro grudnia декабря",
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:T\S+)?")
_CLOCK = re.compile(
    r"[ ,T]+(?:at |um |à )?(\d\d?)(?:[:h](\d\d)(?::(\d\d))?(?:\.\d+)?|(?= ?(?:[ap]\.?m|uhr)))"
    r" ?(?:([ap])\.?m\.?|uhr|h)? ?(Z|[-+]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_NUMBERS = re.compile(r"(\d{1,4}) ?([-./年]) ?(\d\d?)(?: ?[-./月] ?(\d{1,4})?)?[.日]?")
_SPAN = re.compile(r"[-+]?[\d.,]+ ?(?:s|sec|min|minutes?|h|hrs?|hours?|d|days?)?", re.IGNORECASE)
_WEEKDAY = re.compile(r"^[^\W\d]{2,10}\.?,? (?=\d+[-./]\d)")
_SPREADSHEET_DAYS = range(43_000, 55_000)


class Dates:
    """Reads one table's moments. A cell such as 06/01/27 is read by what the table's other dates prove."""

    def __init__(self, cells: Iterable[Any], order: str | None, start: str | None, points_lead_with_days: bool) -> None:
        proved = set()
        for cell in cells:
            found = _NUMBERS.fullmatch(_day_and_clock(cell)[0]) if isinstance(cell, str) else None
            if found and len(found[1]) < 3 and not _could_lead_with_year(found):
                first, second = int(found[1]), int(found[3])
                proved |= {"dmy"} if first > 12 >= second else {"mdy"} if second > 12 >= first else set()
        self._order = order or (proved.pop() if len(proved) == 1 else None)
        self._told, self._mixed = bool(order), len(proved) > 1
        self._points_lead_with_days = points_lead_with_days
        self._start = start if start and _ISO.match(start) else None

    def moment(self, cell: Any, unit: str = "") -> Any:
        """`unit` is what the header says of bare numbers. Raises Refusal."""
        if isinstance(cell, datetime):
            return cell.date().isoformat() if cell.time() == time() else cell.isoformat()
        if isinstance(cell, date):
            return cell.isoformat()
        if isinstance(cell, timedelta):
            return cell.total_seconds() / 60
        text = str(cell)
        if _ISO.fullmatch(text):
            return text
        if re.fullmatch(r"(?:19|20|21)\d{6}", text):
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        elif (
            _SPAN.fullmatch(text)
            and text.count(".") < 2
            and not re.fullmatch(r"\d\d?\.\d\d", cell if cell is text else "")
        ):
            return _span(text, unit)
        day, clock = _day_and_clock(text)
        found = _NUMBERS.fullmatch(day)
        return self._dated(*(self._numbered(found) if found else _worded(day))).isoformat() + clock

    def _numbered(self, found: re.Match[str]) -> tuple[int | None, int, int]:
        first, second, third = int(found[1]), int(found[3]), found[4] and int(found[4])
        if found[4] and (len(found[1]) == 4 or self._order == "ymd"):
            return first, second, int(found[4])
        if not self._told and _could_lead_with_year(found):
            raise Refusal(
                "which reads two ways. Give --dates dmy if the day comes first, or --dates ymd if the year does"
            )
        year = None if third in (None, "") else int(found[4])
        order = self._order or ("dmy" if first > 12 else "mdy" if second > 12 else None)
        if order is None and found[2] == "." and self._points_lead_with_days and not self._mixed:
            order = "dmy"
        if order is None and first != second:
            raise Refusal(
                "which reads two ways. Give --dates dmy if the day comes first, or --dates mdy if the month does"
            )
        return (year, second, first) if order == "dmy" else (year, first, second)

    def _dated(self, year: int | None, month: int, day: int) -> date:
        try:
            if year is not None:
                return date(year + 2000 * (year < 100), month, day)
            start = date.fromisoformat(self._start[:10]) if self._start else None
            if start:
                year = min(range(start.year - 1, start.year + 2), key=lambda y: abs(date(y, month, 1) - start))
                return date(year, month, day)
        except (ValueError, OverflowError):
            raise Refusal("but there is no such date") from None
        raise Refusal("which has no year. Write it, or give the job's start with --start")


def _could_lead_with_year(found: re.Match[str]) -> bool:
    """27-01-06 is more likely in 2027 than in 2006."""
    return (
        len(found[1]) == 2 and len(found[4] or "") == 2 and int(found[1]) >= 20 > int(found[4]) and int(found[3]) < 13
    )


def _span(text: str, unit: str) -> str:
    bare = text[-1].isdigit()
    if bare and not unit and _SPREADSHEET_DAYS.start <= float(plain(text)) < _SPREADSHEET_DAYS.stop:
        raise Refusal(f"which may be a spreadsheet's number for a day. Format the column as dates, or write {text} min")
    return f"{text} {unit}" if bare and unit and _SPAN.fullmatch(f"1 {unit}") else text


def _day_and_clock(text: str) -> tuple[str, str]:
    """The date as it was typed, and the time of day in ISO form, if there is one."""
    text = _WEEKDAY.sub("", text[:100])
    found = _CLOCK.search(text)
    if not found:
        return text, ""
    hour = int(found[1])
    if found[4] and hour <= 12:
        hour = hour % 12 + 12 * (found[4].lower() == "p")
    return text[: found.start()], f"T{hour:02}:{found[2] or '00'}:{found[3] or '00'}{found[5] or ''}"


def _worded(text: str) -> tuple[int | None, int, int]:
    """As in 6 Jan 2027, January 6th or 6-janv.-27. "Mar" is also Tuesday, so the last month named holds."""
    numbers = re.findall(r"[0-9]+", text)
    months = [
        found[0]
        for word in re.findall(r"[^\W\d]{3,}", words(text))
        if len(found := [n for n, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]) == 1
    ]
    if not months or len(numbers) not in (1, 2) or all(len(number) > 2 for number in numbers):
        raise Refusal("which is not a date such as 2027-01-06 or 6 Jan 2027 14:30")
    day, *year = sorted(numbers, key=lambda number: len(number) > 2)
    return int(year[0]) if year else None, months[-1], int(day)
