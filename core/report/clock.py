"""Minutes into an operation as clock times and as text."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..base.moments import MONTHS, length_text
from .wording import number_text

if TYPE_CHECKING:
    from ..prepare.operation import Operation


@dataclass(frozen=True)
class Clock:
    start: datetime | None = None  # without it, times are told as hours and minutes from the start
    unitless: bool = False  # a benchmark's times are plain numbers
    day: date | None = None  # whose times go without their date, if that is not the first day

    @classmethod
    def of(cls, operation: Operation, start: datetime | None = None) -> Clock:
        """`start` overrides the scenario's own."""
        return cls(start or operation.starts_at, unitless=operation.scenario is None)

    def at(self, minutes: float) -> datetime | None:
        if self.start is None:
            return None
        try:
            return self.start + timedelta(seconds=round(minutes * 60))
        except OverflowError:
            raise InputError(f"{minutes:g} minutes after {self.start} is beyond the calendar.") from None

    def time_text(self, minutes: float) -> str:
        """Such as 14:05, with its date if that is not the first day's; or with no start, +6:05."""
        moment = self.at(int(minutes + 0.5))  # as `between` rounds
        if moment is not None and self.start is not None:
            is_known = moment.date() == (self.day or self.start.date())
            return f"{moment:%H:%M}" if is_known else f"{self.date_text(minutes)} {moment:%H:%M}"
        return number_text(minutes) if self.unitless else "+{}:{:02}".format(*divmod(int(minutes + 0.5), 60))

    def date_text(self, minutes: float) -> str:
        """Such as 15 Mar. Empty with no start."""
        moment = self.at(int(minutes + 0.5))
        return "" if moment is None else f"{moment.day} {MONTHS[moment.month - 1]}"

    def on_day_of(self, minutes: float) -> Clock:
        """For times that stand under that day's date."""
        moment = self.at(int(minutes + 0.5))
        return self if moment is None else replace(self, day=moment.date())

    def length_text(self, minutes: float) -> str:
        return number_text(minutes) if self.unitless else length_text(minutes)

    def between(self, earlier: float, later: float) -> float:
        """The difference that a reader finds between the two, as they are told."""
        return later - earlier if self.unitless else int(later + 0.5) - int(earlier + 0.5)

    def start_text(self) -> str:
        return "" if self.start is None else f"{self.start:%Y-%m-%d %H:%M %Z}".strip()
