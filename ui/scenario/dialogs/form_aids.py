"""What a plain QGIS form lacks: ticks for a list of names, and each field's help beside it."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from ....core.base.cells import split_list
from ....core.scenario.schema import TABLES, Column
from ....core.scenario.starter import PEOPLE_PRIORITY
from ...common.i18n import tr
from ..store.layers import ScenarioLayers, values_of
from .widgets import FIELD_WIDTH, NamePicker, aside


class FormAids(QObject):
    def __init__(self, form: Any, table: str, parent: QObject) -> None:
        super().__init__(parent)
        self._form, self._table = form, table
        self._done: set[str] = set()
        self._remarks: list[QWidget] = []  # or Python deletes them along with its short-lived wrapper of their line
        self.pickers: dict[str, NamePicker] = {}
        self.people: QCheckBox | None = None

    def inputs(self) -> list[QWidget]:
        return [*self.pickers.values(), *([self.people] if self.people else [])]

    def show_feature(self, scenario: ScenarioLayers, values: dict[str, Any]) -> None:
        for column in TABLES[self._table].columns:
            field = self._form.findChild(QLineEdit, column.name) or self._form.findChild(QComboBox, column.name)
            if field is not None and column.name not in self._done and field.parentWidget().layout() is not None:
                self._done.add(column.name)
                self._aid(column, field)
            if column.name in self.pickers:
                self.pickers[column.name].offer(scenario.names(*column.refers_to), split_list(values.get(column.name)))
        self._tick_people(values.get("priority"))

    def _aid(self, column: Column, field: QWidget) -> None:
        line: Any = field.parentWidget().layout()
        field.setToolTip(tr(column.help))
        if not isinstance(field, QLineEdit):
            return
        if column.type == "list" and column.refers_to:
            picker = self.pickers[column.name] = NamePicker()
            picker.setToolTip(tr(column.help))
            picker.changed.connect(self._picked)
            line.addWidget(picker)
            field.hide()
        elif column.type == "number" and not column.moment:
            field.setFixedWidth(FIELD_WIDTH * field.fontMetrics().height())
            self._remarks.append(self._beside(column, field))
            line.addWidget(self._remarks[-1], 1)

    def _beside(self, column: Column, field: QLineEdit) -> QWidget:
        if (self._table, column.name) != ("cargo", "priority"):
            return aside("" if column.name == "priority" else tr(column.help))  # whose caption says it
        self.people = QCheckBox(tr("These are people, who outrank all goods"))
        self.people.clicked.connect(self._set_people)
        field.textChanged.connect(self._priority_typed)
        return self.people

    def _picked(self) -> None:
        for column, picker in self.pickers.items():
            if picker is self.sender():
                self._form.changeAttribute(column, ";".join(picker.chosen()))

    def _set_people(self, ticked: bool) -> None:
        self._form.changeAttribute("priority", PEOPLE_PRIORITY if ticked else 1)

    def _priority_typed(self) -> None:
        self._tick_people(values_of(self._form.currentFormFeature()).get("priority"))

    def _tick_people(self, priority: Any) -> None:
        if self.people is not None:
            self.people.setChecked(isinstance(priority, (int, float)) and priority >= PEOPLE_PRIORITY)
