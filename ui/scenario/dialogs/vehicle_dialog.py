"""One vehicle under way: where it is, when it is ready, and what it carries."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGroupBox, QScrollArea, QWidget

from ....core.base.cells import to_text
from ....core.base.errors import InputError
from ....core.scenario.schema import SITES, TABLES
from ....core.scenario.vehicle_states import vehicle_label
from ...common.i18n import tr
from ..store.layers import ScenarioLayers
from ..store.settings import clock_of
from ..store.vehicles import Key, key_of, load_of, set_vehicle, vehicles_at_home
from .clock_edit import ClockEdit
from .widgets import ActionDialog, Number, plain_label

_COLUMNS = {column.name: column for column in TABLES["vehicles"].columns}
FULL_TANK = -1  # just below the range of the field
AT_ITS_POINT = 0  # as an item's data, beside the sites' names


class VehicleDialog(ActionDialog):
    """Without a feature id it is for one that has no row yet, which may be at `place`, in the layer's CRS."""

    def __init__(self, parent: QWidget | None, scenario: ScenarioLayers, number: int | None, place: Any = None) -> None:
        super().__init__(tr("Vehicle under way"), parent, self._store)
        self._scenario, self._number = scenario, number
        row = {} if number is None else scenario.rows("vehicles")[number]
        self._keys = [key_of(row)] if row else vehicles_at_home(scenario)
        if not self._keys:
            raise InputError(tr("No vehicle is left at a depot. Count each depot's vehicles in its form."))
        self._place = scenario.layer("vehicles").getFeature(number).geometry() if row else place or QgsGeometry()
        self.vehicle = QComboBox()
        self.vehicle.addItems([vehicle_label(key) for key in self._keys])
        self.vehicle.setEnabled(not row)
        self.site = self._sites(to_text(row.get("site")))
        start, now = clock_of(scenario.project)
        self.ready = ClockEdit(start, row.get("ready_min"), now)
        left = row.get("range_left_min")
        self.range_left = Number(FULL_TANK if left is None else left, tr("min of travel"), least=FULL_TANK)
        self.range_left.setSpecialValueText(tr("A full tank"))
        self.available = QCheckBox(tr("In service. If not, its cargo waits at a port in its place."))
        self.available.setChecked(row.get("available") not in (False, 0))
        self.locked = QCheckBox(f'{tr(_COLUMNS["locked"].label)}. {tr(_COLUMNS["locked"].help)}')
        self.locked.setChecked(bool(row.get("locked")))
        self.numbers = {name: Number() for name in (*scenario.names("cargo"), *load_of(scenario, self._key))}
        self._lay_out()
        self.vehicle.currentIndexChanged.connect(self._show_load)
        self._show_load()
        self.resize(520, 480)

    @property
    def _key(self) -> Key:
        return self._keys[self.vehicle.currentIndex()]

    def _sites(self, stated: str) -> QComboBox:
        box = QComboBox()
        if not self._place.isEmpty():
            box.addItem(tr("Its point on the map"), AT_ITS_POINT)
        box.addItem(tr("Its own depot"), "")
        for name in sorted({*self._scenario.names(*SITES), stated} - {""}, key=str.casefold):
            box.addItem(name, name)
        box.setCurrentIndex(box.findData(stated) if stated else 0)
        return box

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow(tr("Vehicle"), self.vehicle)
        form.addRow(tr(_COLUMNS["site"].label), self.site)
        form.addRow(tr(_COLUMNS["ready_min"].label), self.ready.explained(tr(_COLUMNS["ready_min"].help)))
        form.addRow(tr(_COLUMNS["range_left_min"].label), self.range_left)
        form.addRow("", self.available)
        form.addRow("", self.locked)
        load, scroll = QGroupBox(tr("Aboard, in units")), QScrollArea()
        lines = QFormLayout(load)
        for name, number in self.numbers.items():
            lines.addRow(plain_label(name, wrap=False), number)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setWidget(load)
        self.body.addLayout(form)
        self.body.addWidget(scroll, 1)

    def _show_load(self) -> None:
        load = load_of(self._scenario, self._key)
        for name, number in self.numbers.items():
            number.setValue(load.get(name, 0))

    def _store(self) -> None:
        site, left, stored = self.site.currentData(), self.range_left.value(), load_of(self._scenario, self._key)
        values = {
            **dict(zip(TABLES["vehicles"].key, self._key)), "site": site or None, "ready_min": self.ready.minutes(),
            "range_left_min": None if left < 0 else left,
            "available": self.available.isChecked(), "locked": self.locked.isChecked(),
        }
        load = {name: number.unless_untouched(stored.get(name, 0)) for name, number in self.numbers.items()}
        set_vehicle(self._scenario, self._number, values, self._place if site == AT_ITS_POINT else QgsGeometry(), load)
