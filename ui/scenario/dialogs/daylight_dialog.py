"""Daylight, for so many days, as one choice."""

from __future__ import annotations

from datetime import datetime

from qgis.PyQt.QtWidgets import QFormLayout, QSpinBox, QWidget

from ....core.scenario.daylight import MAX_DAYS
from ...common.i18n import tr
from ..store.layers import ScenarioLayers
from ..store.settings import start_of
from ..store.shifts import daylight_at, fill_daylight
from .settings_dialog import StartEdit
from .widgets import ActionDialog, NamePicker, hint, plain_label

USUAL_DAYS = 3


class DaylightDialog(ActionDialog):
    def __init__(self, parent: QWidget | None, scenario: ScenarioLayers) -> None:
        super().__init__(tr("Work only in daylight"), parent, self._fill)
        self._scenario, stated, names = scenario, start_of(scenario.project), scenario.names("vehicle_types")
        self.days, self.types, self.start = QSpinBox(), NamePicker(names, names), StartEdit(stated)
        self.days.setRange(1, MAX_DAYS)
        self.days.setValue(USUAL_DAYS)
        self.note = plain_label("")
        form = QFormLayout()
        form.addRow(tr("Days"), self.days)
        form.addRow(tr("Vehicle types"), self.types)
        form.addRow(tr("Starts at"), self.start)
        self.start.moment.setEnabled(stated is None)  # other times may hang on it, which its own form sees to
        self.body.addLayout(form)
        self.body.addWidget(self.note)
        self.body.addWidget(hint(tr("Vehicles are back at their depots by sunset. This replaces their shifts.")))
        self.body.addStretch()
        for signal in (self.days.valueChanged, self.start.moment.dateTimeChanged, self.start.zone.currentIndexChanged):
            signal.connect(self._preview)
        self._preview()
        self.resize(560, self.sizeHint().height())

    def _preview(self) -> None:
        self.note.clear()
        self.attempt(lambda: self.note.setText(daylight_at(self._scenario, *self._chosen()).note))

    def _fill(self) -> None:
        fill_daylight(self._scenario, self.types.chosen(), *self._chosen())

    def _chosen(self) -> tuple[datetime, int]:
        return self.start.start(), self.days.value()
