"""Turns the clock times in a scenario's raw rows into minutes, and says which day it took each to mean."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from ..base.cells import Unreadable, is_blank, shown, to_number, to_text
from ..base.errors import Finding, InputError
from ..base.moments import (
    DAY,
    SPREADSHEET_EPOCH,
    clock_time,
    first_from,
    is_clock_time,
    moment_text,
    parse_start,
    since_midnight,
    start_text,
    to_minutes,
)
from .daylight import asks_for_daylight
from .rows import Row, Scenario
from .schema import ABOUT, every_table

_BEGINNINGS = ("opens_min", "start_min", "ready_min")  # one that lies before the start has simply passed
_COMPUTED = ("ready_min", "now_min")  # so a fraction there is no slip


def with_start(scenario: Scenario, start: datetime | None) -> Scenario:
    """A raw scenario with this in place of its own starts_at, so that its clock times stay what they say."""
    if start is None:
        return scenario
    first, *rest = scenario.rows(ABOUT) or [Row({})]
    rows = [replace(first, values={**first.values, "starts_at": start_text(start)}), *rest]
    return replace(scenario, tables={**scenario.tables, ABOUT: rows})


def in_minutes(scenario: Scenario) -> Scenario:
    """A cell that is wrong becomes Unreadable, so that validation lists it with the rest."""
    reader, tables = _Reader(), dict(scenario.tables)
    for name in sorted(tables.keys() & every_table().keys(), key=lambda name: (name != ABOUT, name)):
        if columns := [column.name for column in every_table()[name].columns if column.moment]:
            rows = tables[name][:1] if name == ABOUT else tables[name]
            tables[name] = [reader.row(name, columns, row, place) for place, row in enumerate(rows, 1)]
    return replace(scenario, tables=tables, warnings=(*scenario.warnings, *reader.warnings()))


class _Reader:
    """The settings come first, since they hold the start and the present."""

    def __init__(self) -> None:
        self._start: datetime | None = None
        self._now = 0.0
        self._table, self._number = "", 0  # of the row that is being read
        self._doubts: dict[tuple[str, str, str], list[tuple[int, str]]] = defaultdict(list)

    def row(self, table: str, columns: Sequence[str], row: Row, place: int) -> Row:
        self._table, self._number = table, place if row.number is None else row.number
        values = dict(row.values)
        if table == ABOUT and not is_blank(values.get("starts_at")):
            values["starts_at"] = self._read_start(values["starts_at"])
        given = [name for name in columns if not is_blank(values.get(name))]
        if table == "shifts" and asks_for_daylight(values.get("start_min")):
            return row
        ends = {name: values[name] for name in given if name not in _BEGINNINGS}
        begins: float | None = None
        for name in sorted(given, key=lambda name: name in ends):
            try:
                if name in ends:
                    values[name] = self._end(name, values[name], begins)
                else:
                    begins = self._beginning(name, values[name], ends)
                    values[name] = max(begins, 0.0) if is_clock_time(values[name]) else begins
            except ValueError as error:
                values[name] = Unreadable(str(error))
        if table == ABOUT and isinstance(values.get("now_min"), float):
            self._now = max(values["now_min"], 0.0)
        return replace(row, values=values)

    def warnings(self) -> Iterator[Finding]:
        """One for each column and doubt, since a start at night puts every time on the next day."""
        for (table, column, advice), ((number, said), *others) in self._doubts.items():
            more = f" The same goes for {len(others):,} more of this column's cells." if others else ""
            yield Finding(f"{said}{more} {advice}", table, number, column, warning=True)

    def _read_start(self, value: Any) -> Any:
        try:
            self._start = parse_start(to_text(value))
        except (InputError, ValueError) as error:
            return Unreadable(str(error))
        self._doubt_midnight("starts_at", value)
        return start_text(self._start)

    def _beginning(self, column: str, value: Any, ends: Mapping[str, Any]) -> float:
        clock = clock_time(value, self._start)
        if clock is None:
            return self._plain(column, value)
        if clock.has_day:
            self._doubt_midnight(column, value)
            return clock.minutes
        today = self._midnight(self._now)
        minutes = first_from(self._now if column == "ready_min" else today, clock.minutes)
        for end in ends.values() if self._midnight(minutes) > today else ():
            with suppress(ValueError):  # reported with its own cell
                if to_minutes(end, self._start, today) < minutes:  # 06:00 to 18:00, read at 09:00, has begun
                    return 0.0
        self._doubt_day(column, minutes)
        return minutes

    def _end(self, column: str, value: Any, begins: float | None) -> float:
        clock = clock_time(value, self._start)
        if clock is None:
            return self._plain(column, value)
        if self._table == "shifts" and begins is not None:
            after = begins + 1  # a night shift ends on the next day
        else:
            day = self._midnight(max(self._now, begins or 0.0))
            after = day + 1 if day else 0.0  # midnight is the end of that day
        minutes = to_minutes(value, self._start, after)
        if clock.has_day:
            self._doubt_midnight(column, value)
        elif not begins or self._midnight(minutes) != self._midnight(begins):
            self._doubt_day(column, minutes)
        return minutes

    def _plain(self, column: str, value: Any) -> float:
        minutes = to_number(value)
        if self._start is None:
            return minutes
        said = f"{minutes:.10g} is read as minutes after the start."
        if column not in _COMPUTED and 0 < minutes < 24 and not minutes.is_integer():
            self._doubt(column, said, "If it is a time of day, type it with a colon, as in 14:30.")
        elif -1 < minutes - (self._start.date() - SPREADSHEET_EPOCH.date()).days < 31:
            self._doubt(column, said, 'If it is a spreadsheet\'s number for a date, type that, as in "day 2 06:00".')
        return minutes

    def _midnight(self, minutes: float) -> float:
        """The one before, or the start if that is later."""
        past = since_midnight(self._start) if self._start else 0.0
        return max(0.0, (minutes + past) // DAY * DAY - past)

    def _doubt_day(self, column: str, minutes: float) -> None:
        if self._midnight(minutes):
            text = moment_text(minutes, self._start)
            passed = " If it has passed, leave the cell empty." if column in _BEGINNINGS else ""
            said = f"{shown(text[-5:])} names no day, and is read as {text}."
            self._doubt(column, said, f'For another day, type it, as in "day 3 06:00".{passed}')

    def _doubt_midnight(self, column: str, value: Any) -> None:
        """A spreadsheet holds a date alone as its first minute."""
        if isinstance(value, datetime) and value.time() == time():
            self._doubt(column, f"{value:%Y-%m-%d} is read as 00:00, when that day begins.", "If not, add the time.")

    def _doubt(self, column: str, said: str, advice: str) -> None:
        self._doubts[self._table, column, advice].append((self._number, said))
