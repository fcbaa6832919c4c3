"""A moment of the operation: typed and read as a clock time where it has a start, and kept as minutes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from ....core.base.cells import shown, to_number
from ....core.base.errors import InputError
from ....core.base.moments import MONTHS, is_clock_time, moment_text, to_minutes
from ....core.report import Clock
from ....core.scenario.validate import check_range
from ...common.i18n import tr
from .widgets import FIELD_WIDTH, WRONG, aside

JUST_PAST = 6 * 60  # minutes before now in which a time with no day is taken to be today's, not tomorrow's


def clock_text(minutes: float | None, start: datetime | None) -> str:
    if minutes is None:
        return ""
    if start is None or not 0 <= minutes < float("inf"):
        return f"{minutes:.10g}".replace(".", QLocale().decimalPoint()) + " " + tr("min")
    return moment_text(minutes, start)


class ClockEdit(QLineEdit):
    def __init__(self, start: datetime | None, minutes: float | None = None, now: float = 0.0) -> None:
        super().__init__()
        self.after: Callable[[], float] = lambda: max(now - JUST_PAST, 0.0)  # where a time with no day is looked for
        self._start, self._minutes, self._help = start, minutes, ""
        self._remark = aside("")
        self.set_start(start)
        self.set_minutes(minutes)
        self.textChanged.connect(self._explain)
        self.editingFinished.connect(self._spell_out)

    def minutes(self) -> float | None:
        """None if it is empty. What was not touched keeps its seconds and its day."""
        text = self.text().strip()
        if text == clock_text(self._minutes, self._start) or not text:
            return self._minutes if text else None
        number = text.removesuffix(tr("min")).strip()
        try:
            if not is_clock_time(text):
                if self._start is not None and number == text:  # 14 and 1430 are more likely hours than minutes
                    raise ValueError(tr("{0} is not a time. Type 14:30, day 2 06:00 or 90 min.").format(shown(text)))
                minutes = to_number(number, QLocale().decimalPoint())
            elif self._start is None and not text.startswith("+"):
                raise ValueError(tr("Type minutes. For clock times, first give a start under Scenario › Settings."))
            else:
                minutes = to_minutes(text, self._start, self.after())
            check_range(minutes)
        except ValueError as error:
            raise InputError(str(error)) from None
        return minutes

    def set_minutes(self, minutes: float | None) -> None:
        self._minutes = minutes
        self.setText(clock_text(minutes, self._start))
        self._explain()

    def set_start(self, start: datetime | None) -> None:
        self._start = start
        self.setPlaceholderText(tr("Minutes from the start") if start is None else tr("hh:mm or day 2 hh:mm"))

    def rebase(self, start: datetime | None, later_by: float) -> None:
        """The same moment, for a start that is so many minutes later. What cannot be read stays as it was typed."""
        try:
            minutes = self.minutes()
        except InputError:
            self.set_start(start)
            self._explain()
        else:
            self.set_start(start)
            self.set_minutes(None if minutes is None else minutes - later_by)

    def explained(self, help: str = "") -> QWidget:
        """With a remark beside it: the date that it was taken for and this help, or what is wrong."""
        self._help, line = help, QWidget()
        layout = QHBoxLayout(line)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self)
        layout.addWidget(self._remark, 1)
        self.setFixedWidth(FIELD_WIDTH * self.fontMetrics().height())
        line.setFocusProxy(self)
        line.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._explain()
        return line

    def _spell_out(self) -> None:
        """06:00, typed for a start at 09:00, becomes day 2 06:00, which nobody overlooks."""
        with suppress(InputError):
            self.set_minutes(self.minutes())

    def _explain(self) -> None:
        try:
            minutes = self.minutes()
            moment = None if minutes is None else Clock(self._start).at(max(minutes, 0) + 0.5)
        except (InputError, OverflowError) as error:
            self.setStyleSheet(f"QLineEdit {{ {WRONG} }}")
            self._remark.setText(str(error))
            return
        self.setStyleSheet("")
        date = f"{moment.day} {MONTHS[moment.month - 1]}, {moment:%H:%M}. " if moment else ""
        self._remark.setText(date + self._help)
