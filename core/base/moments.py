"""Dates and clock times as people type them, and as minutes from the start of an operation."""

from __future__ import annotations

import math
import re
import unicodedata
from datetime import date, datetime, time, timedelta, timezone
from typing import Any, NamedTuple

from .cells import shown, to_number, trim
from .errors import InputError

DAY = 24 * 60
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # in any locale
SPREADSHEET_EPOCH = datetime(1899, 12, 30)  # a cell that holds only a time has this date
GIVE_A_START = 'Say when the operation starts (starts_at in the table "scenario", such as 2025-03-14T06:30)'
_YEARS = range(1910, 9000)  # earlier dates are numbers that a spreadsheet took for dates
_NEAR_DAYS = range(-3, 22)
_FORMS = 'Type minutes from the start, or a time such as "14:30", "day 2 06:00" or "2025-03-15 06:00".'
_ZONE = r"z|[+-]\d\d(?::?[0-5]\d)?"
_START = re.compile(
    rf"(\d{{4}})[-/](\d\d?)[-/](\d\d?)[T ]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? *({_ZONE})?", re.I,
)
_FROM_START = re.compile(r"\+ ?(\d{1,6}):([0-5]\d)")
_WHICH_DAY = (
    r"day ?(?P<nth>\d{1,4})(?![\d:])|(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)(?![\d:])t?"
    r"|(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<last>\d{4}|\d\d)(?![\d:])"
    rf"|(?P<of_month>\d\d?) (?P<month_name>{'|'.join(MONTHS).lower()})[a-z]*(?: (?P<its_year>\d{{4}}))?"
)
_TIME = (
    r"(?P<hour>\d\d?)(?=[:h]|(?:\.\d\d)? ?[ap])(?:[:h.](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?)?"
    rf" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>{_ZONE})?"
)
_CLOCK_TIMES = (
    re.compile(rf"(?:(?:{_WHICH_DAY}),? ?(?:at )?)?{_TIME}"), re.compile(rf"{_TIME},? (?:on )?(?:{_WHICH_DAY})"),
)


class ClockTime(NamedTuple):
    minutes: float  # from the start, and negative before it
    has_day: bool  # without one, it is put on the day of the start


def parse_start(text: str) -> datetime:
    """Year first, since 01/02 is another day in another country."""
    try:
        if (match := _START.fullmatch(text.strip())) and int(match[1]) in _YEARS:
            year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
            return datetime(year, month, day, hour, minute, second, tzinfo=_zone(match[7]))
    except ValueError:
        pass
    raise InputError(f"The start must be a date and time such as 2025-03-14T06:30, not {text!r:.60}.")


def start_text(start: datetime) -> str:
    """As a scenario stores it."""
    return start.isoformat(timespec="seconds" if start.second else "minutes")


def to_minutes(value: Any, start: datetime | None, after: float = 0.0) -> float:
    """From minutes or a clock time. One with no day is the first from minute `after` on. Raises ValueError."""
    clock = clock_time(value, start)
    if clock is None:
        return to_number(value)
    if not clock.has_day:
        return first_from(after, clock.minutes)
    if clock.minutes < 0:
        when = f", at {start:%Y-%m-%d %H:%M}" if start else ""
        raise ValueError(f"{shown(value)} is before the operation starts{when}.")
    return clock.minutes


def moment_text(minutes: float, start: datetime | None) -> str:
    """To the minute, as `to_minutes` reads it: 14:30 or day 2 06:00; or with no start, the number."""
    if start is None:
        return f"{minutes:.10g}"
    day, rest = divmod(math.floor(since_midnight(start) + minutes + 0.5), DAY)
    return f"{f'day {day + 1} ' if day else ''}{rest // 60:02}:{rest % 60:02}"


def length_text(minutes: float) -> str:
    """Such as 6 h 05 min, or 40 min."""
    hours, rest = divmod(int(minutes + 0.5), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min" if rest or not minutes else "under 1 min"


def since_midnight(moment: datetime | time) -> float:
    return moment.hour * 60 + moment.minute + moment.second / 60


def first_from(after: float, minutes: float) -> float:
    """The same time of day, on the first day on which it is not before `after`. Seconds do not cost a day."""
    return max(0.0, minutes, minutes + DAY * (math.floor((after - 1 - minutes) / DAY + 1e-9) + 1))


def is_clock_time(value: Any) -> bool:
    """Whether it is meant as one, rightly typed or not. No number is."""
    if isinstance(value, str):
        return bool(re.search(r"[:：/]|\d-\d|\dh\d|\d ?[ap]\.? ?m|day|noon|midnight", value[:100], re.I))
    return isinstance(value, (date, time, timedelta))


def clock_time(value: Any, start: datetime | None) -> ClockTime | None:
    """None for what is not meant as one. Raises ValueError, with a sentence for the planner."""
    if not is_clock_time(value):
        return None
    if isinstance(value, timedelta):
        return ClockTime(value.total_seconds() / 60, True)
    text = _as_text(value)
    if match := _FROM_START.fullmatch(text):  # as plans with no start give their times
        return ClockTime(int(match[1]) * 60.0 + int(match[2]), True)
    parts = next(filter(None, (pattern.fullmatch(text) for pattern in _CLOCK_TIMES)), None)
    if parts is None or (parts["zone"] and not parts["year"]):  # 08:00-12:00 is a period, not a time with a zone
        raise ValueError(f"{shown(value)} is not a time. {_FORMS}")
    if start is None:
        raise ValueError(f"{shown(text)} is a clock time. {GIVE_A_START}, or type minutes from the start.")
    if parts["zone"] and start.tzinfo is None:
        raise ValueError(f"{shown(text)} names a time zone, and starts_at names none. Name one in both, or in neither.")
    try:
        day = _days_on(parts, start.date())
        minutes = (day or 0) * DAY + _time_of_day(parts) - since_midnight(start)
        if zone := _zone(parts["zone"]):
            minutes += (start.replace(tzinfo=zone) - start).total_seconds() / 60
    except ValueError:
        raise ValueError(f"{shown(text)} is not a day and time of this operation. {_FORMS}") from None
    return ClockTime(minutes, day is not None)


def _as_text(value: Any) -> str:
    if isinstance(value, datetime) and value.year < _YEARS.start:
        days = (value.replace(tzinfo=None) - SPREADSHEET_EPOCH) / timedelta(days=1)
        if not 0 <= days <= 1:
            raise ValueError(f"It holds a number that is shown as a date or a time. Format the cell as text. {_FORMS}")
        value = "24:00" if days == 1 else value.time()
    if isinstance(value, (datetime, time)):
        value = value.isoformat(timespec="seconds" if value.second else "minutes").replace("T", " ")
    text = " ".join(unicodedata.normalize("NFKC", trim(str(value))[:100]).lower().split())
    return re.sub("(12 )?midnight", "24:00", re.sub("(12 )?(noon|midday)", "12:00", text))


def _time_of_day(parts: re.Match[str]) -> float:
    hour, minutes = int(parts["hour"]), int(parts["minute"] or 0) + int(parts["second"] or 0) / 60
    if parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + 12 * (parts["half"] == "p")
    if hour * 60 + minutes > DAY:
        raise ValueError
    return hour * 60 + minutes


def _days_on(parts: re.Match[str], first: date) -> int | None:
    if parts["nth"]:
        if int(parts["nth"]) < 1:
            raise ValueError
        return int(parts["nth"]) - 1
    if parts["year"]:
        return (date(int(parts["year"]), int(parts["month"]), int(parts["day"])) - first).days
    if parts["last"]:
        return _days_either_way(int(parts["one"]), int(parts["other"]), 2000 + int(parts["last"]) % 2000, first)
    if parts["month_name"]:
        month = MONTHS.index(parts["month_name"].title()) + 1
        nearest_year = first.year + round((first.month - month) / 12)
        return (date(int(parts["its_year"] or nearest_year), month, int(parts["of_month"])) - first).days
    return None


def _days_either_way(one: int, other: int, year: int, first: date) -> int:
    """Day and month swap between countries. Two different readings lie four weeks apart, so at most one is near."""
    for days in _NEAR_DAYS:
        day = first + timedelta(days)
        if (day.year, {day.day, day.month}) == (year, {one, other}):
            return days
    raise ValueError


def _zone(text: str | None) -> timezone | None:
    if not text:
        return None
    digits = text[1:].replace(":", "").ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if text[0] == "-" else offset)
