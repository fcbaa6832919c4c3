"""The settings of the whole scenario: what a good plan is, who gets scarce stock, and the clock."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone

from qgis.PyQt.QtCore import QDateTime
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDateTimeEdit, QFormLayout, QHBoxLayout, QWidget

from ....core.base.errors import InputError
from ....core.base.moments import start_text
from ....core.model.objective import OBJECTIVES
from ....core.scenario.schema import SETTINGS
from ...common.i18n import tr
from ..store.forms import choice_label
from ..store.layers import ScenarioLayers
from ..store.settings import change_settings, has_moments, keep_clock_times, settings_of, start_of
from ..store.upgrading import up_to_date
from .clock_edit import ClockEdit
from .widgets import ActionDialog, aside

_COLUMNS = {column.name: column for column in SETTINGS}
_ZONES = sorted({*range(-12 * 60, 14 * 60 + 1, 60), -570, -210, 210, 270, 330, 345, 390, 525, 570, 630, 765})  # minutes


class StartEdit(QWidget):
    """A date, a time and its zone."""

    def __init__(self, start: datetime | None, proposed: datetime | None = None) -> None:
        super().__init__()
        self._stored = start
        local = (proposed or datetime.now()).replace(second=0, microsecond=0).astimezone()
        shown = start or local
        self.moment, self.zone = QDateTimeEdit(QDateTime(shown.replace(tzinfo=None, second=0))), QComboBox()
        self.moment.setCalendarPopup(True)
        self.moment.setDisplayFormat("yyyy-MM-dd HH:mm")
        self.zone.setToolTip(tr("The time zone of the clocks there. Only daylight depends on it."))
        self.zone.addItem(tr("No time zone"), None)
        stated = _offset(shown)
        for minutes in sorted({*_ZONES, stated or 0}):
            name = timezone(timedelta(minutes=minutes)).tzname(None)
            self.zone.addItem(tr("{0}, as this computer").format(name) if minutes == _offset(local) else name, minutes)
        self.zone.setCurrentIndex(0 if stated is None else self.zone.findData(stated))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.moment, 1)
        layout.addWidget(self.zone, 1)

    def start(self) -> datetime:
        offset = self.zone.currentData()
        start = self.moment.dateTime().toPyDateTime().replace(second=0, microsecond=0)
        start = start.replace(tzinfo=None if offset is None else timezone(timedelta(minutes=offset)))
        untouched = self._stored is not None and start_text(start) == start_text(self._stored.replace(second=0))
        return self._stored if self._stored and untouched else start


class SettingsDialog(ActionDialog):
    """`proposed` is the start that the project has used so far, for a scenario that states none."""

    def __init__(self, parent: QWidget | None, scenario: ScenarioLayers, proposed: datetime | None = None) -> None:
        super().__init__(tr("Scenario settings"), parent, self._store)
        self._scenario, self._before = scenario, start_of(scenario.project)
        settings = settings_of(scenario)
        self._has_moments = has_moments(scenario) or settings["now_min"] > 0
        self.objective = _choice({name: tr(each.title) for name, each in OBJECTIVES.items()}, settings["objective"])
        rules = {name: choice_label(name) for name in _COLUMNS["shortage"].choices}
        self.shortage = _choice(rules, settings["shortage"])
        self.has_start = QCheckBox(tr(_COLUMNS["starts_at"].label))
        self.has_start.setChecked(bool(self._before or proposed))
        self.start = StartEdit(self._before, proposed)
        self.keeping = QCheckBox(tr("Deadlines, hours and shifts keep their date and time"))
        self.keeping.setToolTip(tr("Untick it to move them with the start."))
        self.keeping.setChecked(True)
        self._kept_by = 0.0  # minutes that `now` has lost, to keep its clock time
        self.now = ClockEdit(self._before, settings["now_min"] or None, settings["now_min"])
        self._aim, self._sharing = aside(""), aside("")
        self._lay_out()
        for signal in (
            self.objective.currentIndexChanged, self.shortage.currentIndexChanged, self.has_start.toggled,
            self.start.moment.dateTimeChanged, self.keeping.toggled,
        ):
            signal.connect(self._follow)
        self._follow()
        self.resize(600, self.sizeHint().height())

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow(tr(_COLUMNS["objective"].label), self.objective)
        form.addRow("", self._aim)
        form.addRow(tr(_COLUMNS["shortage"].label), self.shortage)
        form.addRow("", self._sharing)
        form.addRow(self.has_start, self.start)
        form.addRow("", aside(tr("With a start, you type and read clock times. Without one, minutes.")))
        form.addRow("", self.keeping)
        form.addRow(tr(_COLUMNS["now_min"].label), self.now.explained(tr(_COLUMNS["now_min"].help)))
        self.body.addLayout(form)
        self.body.addStretch()

    def _follow(self) -> None:
        aim = tr(OBJECTIVES[self.objective.currentData()].help)
        self._aim.setText(tr("Of the plans that meet the most need, it {0}.").format(aim))
        self._sharing.setText(
            tr("Each node gets the same fraction of its need, times its priority.")
            if self.shortage.currentData() == "share"
            else tr("Nodes are served in full by priority, where 3 outranks 1. The last may get nothing.")
        )
        self.start.setEnabled(self.has_start.isChecked())
        self.keeping.setVisible(bool(self._has_moments and _later_by(self._before, self._start())))
        kept_by = _later_by(self._before, self._start()) if self.keeping.isChecked() else 0.0
        self.now.rebase(self._start(), kept_by - self._kept_by)
        self._kept_by = kept_by

    def _start(self) -> datetime | None:
        return self.start.start() if self.has_start.isChecked() else None

    def _store(self) -> None:
        start, now = self._start(), self.now.minutes() or 0.0
        if now < 0:
            raise InputError(tr("Now is before the start. Change one of them."))
        if self._has_moments and self.keeping.isChecked() and (later_by := _later_by(self._before, start)):
            keep_clock_times(up_to_date(self._scenario), later_by)
        change_settings(self._scenario, {
            "objective": self.objective.currentData(), "shortage": self.shortage.currentData(),
            "starts_at": start_text(start) if start else "", "now_min": now,
        })


def _choice(titles: dict[str, str], chosen: str) -> QComboBox:
    box = QComboBox()
    for name, title in titles.items():
        box.addItem(title, name)
    box.setCurrentIndex(box.findData(chosen))
    return box


def _offset(moment: datetime) -> int | None:
    offset = moment.utcoffset()
    return None if offset is None else round(offset / timedelta(minutes=1))


def _later_by(before: datetime | None, after: datetime | None) -> float:
    """On the clock's face: another zone only corrects what the clocks are called."""
    if before is None or after is None:
        return 0.0
    return (after.replace(tzinfo=None) - before.replace(tzinfo=None)) / timedelta(minutes=1)
