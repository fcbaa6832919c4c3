"""Lists the rows that have no place on the map, to add, edit and delete them: cargo, vehicles, networks, closures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qgis.PyQt.QtCore import QLocale, Qt, pyqtSlot
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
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
from .rows import edit_row

_SHOWN = {
    "cargo": ("id", "direction", "weight_kg", "volume_m3", "note"),
    "vehicle_types": ("id", "max_weight_kg", "max_volume_m3", "speed_kmh", "travel", "networks"),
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
        self.resize(860, 620 if len(tables) > 2 else 520)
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
        self._columns = [column for column in TABLES[table].columns if column.name in _SHOWN[table]]
        self._numbers: list[int] = []
        self.grid = QTableWidget(0, len(self._columns))
        self.grid.setHorizontalHeaderLabels([caption(column) for column in self._columns])
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.grid.horizontalHeader().setMinimumSectionSize(100)
        self.grid.horizontalHeader().setStretchLastSection(True)
        self.grid.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.grid.verticalHeader().hide()
        self.grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.grid.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.grid.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.grid.itemSelectionChanged.connect(self._enable)
        self._side = QVBoxLayout()
        self.add = self._button("symbologyAdd", tr("Add…"), lambda: edit_row(self, self._scenario, table, None))
        self.edit = self._button(
            "mActionToggleEditing", tr("Edit…"), lambda: edit_row(self, self._scenario, table, self._chosen())
        )
        self.delete = self._button("symbologyRemove", tr("Delete"), self._delete)
        self._side.addStretch()
        self.grid.itemDoubleClicked.connect(lambda _: self.edit.click())
        layout = QHBoxLayout(self)
        layout.addWidget(self.grid, 1)
        layout.addLayout(self._side)

    @property
    def _scenario(self) -> ScenarioLayers:
        """Found anew, since an older scenario gains its later tables with the first edit."""
        return require_scenario(self._project)

    def refresh(self) -> None:
        rows = self._scenario.rows(self._table)
        self._numbers = list(rows)
        self.grid.setRowCount(len(rows))
        for line, row in enumerate(rows.values()):
            for place, column in enumerate(self._columns):
                self.grid.setItem(line, place, QTableWidgetItem(_shown(column, row.get(column.name))))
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

    def _delete(self) -> None:
        layer = self._scenario.layer(self._table)
        with edits.one_step(layer, tr("Delete")):
            layer.deleteFeature(self._chosen())


def _shown(column: Column, value: Any) -> str:
    if column.type == "list":
        return ", ".join(split_list(value))
    if isinstance(value, float):
        return QLocale().toString(value, "g", 12)
    return choice_label(to_text(value)).split(":")[0] if column.choices else to_text(value)
