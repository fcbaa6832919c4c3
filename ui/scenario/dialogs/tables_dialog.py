"""Lists the rows that have no place on the map, to add, edit and delete them: cargo, shifts, networks and more."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from qgis.PyQt.QtCore import QLocale, Qt, pyqtSlot
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QHeaderView,
    QMessageBox,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ....core.base.cells import split_list, to_text
from ....core.base.errors import ReliefError
from ....core.scenario.schema import TABLES, Column
from ...common.i18n import tr
from ...common.icons import icon
from ..store import edits
from ..store.forms import caption, choice_label
from ..store.layers import ScenarioLayers, require_scenario
from ..store.leftovers import showing_maps_in_use
from ..store.settings import start_of
from .clock_edit import clock_text
from .daylight_dialog import DaylightDialog
from .rows import edit_row
from .widgets import hint, run

_SHOWN = {
    "cargo": ("id", "direction", "weight_kg", "volume_m3", "priority", "note"),
    "vehicle_types": ("id", "max_weight_kg", "max_volume_m3", "speed_kmh", "range_min", "travel", "networks"),
    "shifts": ("vehicle_type", "start_min", "end_min"),
    "vehicles": ("depot", "vehicle_type", "number", "site", "ready_min", "available", "locked"),
    "aboard": ("depot", "vehicle_type", "number", "cargo", "quantity"),
    "networks": ("id", "layer", "preset", "speed_field", "filter"),
    "closures": ("id", "layer", "effect", "vehicle_types", "networks"),
    "profile_rules": ("network", "vehicle_type", "tag", "value", "access", "speed_kmh"),
}


class TablesDialog(QDialog):
    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        scenario: ScenarioLayers,
        tables: Sequence[str],
        undo_actions: Sequence[Any] = (),
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.resize(920, 620 if len(tables) > 2 else 520)
        self.lists = {table: RowList(scenario, table, self._refresh) for table in tables}
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        foot = QHBoxLayout()
        for action in undo_actions:  # a button brings the action's keys into this window too
            button = QToolButton()
            button.setDefaultAction(action)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            action.triggered.connect(self._refresh)
            foot.addWidget(button)
        foot.addWidget(close, 1)
        layout = QVBoxLayout(self)
        for rows in self.lists.values():
            layout.addWidget(rows)
        layout.addLayout(foot)
        self._refresh()

    @pyqtSlot()
    def _refresh(self) -> None:
        for rows in self.lists.values():
            rows.refresh()


class RowList(QGroupBox):
    def __init__(self, scenario: ScenarioLayers, table: str, changed: Callable[[], None]) -> None:
        super().__init__(tr(TABLES[table].label))
        self._project, self._table, self._changed = scenario.project, table, changed
        self._columns = [column for name in _SHOWN[table] for column in TABLES[table].columns if column.name == name]
        self._numbers: list[int] = []
        self.grid = QTableWidget(0, len(self._columns))
        self.grid.setHorizontalHeaderLabels([caption(column) for column in self._columns])
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.grid.horizontalHeader().setMinimumSectionSize(80)
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.grid.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.grid.verticalHeader().hide()
        self.grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.grid.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.grid.itemSelectionChanged.connect(self._enable)
        self._side = QVBoxLayout()
        if table == "shifts":
            self.daylight = self._button("mIconFieldTime", tr("Daylight…"), self._fill_daylight)
        self.add = self._button("symbologyAdd", tr("Add…"), lambda: edit_row(self, self._scenario, table, None))
        self.edit = self._button(
            "mActionToggleEditing", tr("Edit…"), lambda: edit_row(self, self._scenario, table, self._chosen())
        )
        self.delete = self._button("symbologyRemove", tr("Delete"), self._delete)
        if table == "vehicle_types":
            self.shifts = self._button("mIconFieldTime", tr("Shifts…"), self._list_shifts)
        self._side.addStretch()
        self.grid.itemDoubleClicked.connect(lambda _: self.edit.click())
        layout = QGridLayout(self)
        layout.addWidget(self.grid, 0, 0)
        layout.addLayout(self._side, 0, 1)
        layout.setColumnStretch(0, 1)
        if advice := _advice(table):
            layout.addWidget(hint(advice), 1, 0, 1, 2)

    @property
    def _scenario(self) -> ScenarioLayers:
        """Found anew, since an older scenario gains its later tables with the first edit."""
        return require_scenario(self._project)

    def refresh(self) -> None:
        rows, start = self._scenario.rows(self._table), start_of(self._project)
        if self._table == "shifts":
            rows = dict(sorted(rows.items(), key=lambda item: (to_text(item[1]["vehicle_type"]), _begins(item[1]))))
        self._numbers = list(rows)
        self.grid.setRowCount(len(rows))
        for line, row in enumerate(rows.values()):
            for place, column in enumerate(self._columns):
                self.grid.setItem(line, place, QTableWidgetItem(_shown(column, row.get(column.name), start)))
        self._enable()

    def _button(self, picture: str, text: str, act: Callable[[], Any]) -> QPushButton:
        button = QPushButton(icon(picture), text)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: self._do(act))
        self._side.addWidget(button)
        return button

    def _do(self, act: Callable[[], Any]) -> None:
        with showing_maps_in_use(self._scenario.project):
            try:
                act()
            except ReliefError as error:
                QMessageBox.warning(self, self.title(), str(error))
        self._changed()

    def _chosen(self) -> int | None:
        lines = [index.row() for index in self.grid.selectionModel().selectedRows()]
        return self._numbers[lines[0]] if lines and lines[0] < len(self._numbers) else None

    def _enable(self) -> None:
        self.edit.setEnabled(self._chosen() is not None)
        self.delete.setEnabled(self._chosen() is not None)

    def _list_shifts(self) -> None:
        run(TablesDialog(self, tr("Shifts and daylight"), self._scenario, ["shifts"]))

    def _fill_daylight(self) -> None:
        run(DaylightDialog(self, self._scenario))

    def _delete(self) -> None:
        layer = self._scenario.layer(self._table)
        with edits.one_step(layer, tr("Delete")):
            layer.deleteFeature(self._chosen())


def _advice(table: str) -> str:
    return {
        "shifts": tr("A vehicle type with no shift works day and night. Each shift starts and ends at the depot."),
        "vehicles": tr("A vehicle is at its site, or else at its point on the map, or else at its depot."),
    }.get(table, "")


def _begins(shift: dict[str, Any]) -> float:
    return shift.get("start_min") or 0.0


def _shown(column: Column, value: Any, start: datetime | None) -> str:
    value = column.default if value is None else value
    if column.moment:
        return clock_text(value, start)
    if column.type == "bool":
        return tr("Yes") if value else tr("No")
    if column.type == "list":
        return ", ".join(split_list(value))
    if isinstance(value, float):
        return QLocale().toString(value, "g", 12)
    return choice_label(to_text(value)).split(":")[0] if column.choices else to_text(value)
