"""The part of a form where stock, need, fleet or handling is typed, one line for each cargo or vehicle type.

It is a relation widget, which QGIS finds by name: the project needs no macro, and opens without the plugin too.
"""

from __future__ import annotations

from typing import Any, Optional

from qgis.core import QgsRelation
from qgis.gui import (
    QgsAbstractRelationEditorWidget,
    QgsAbstractRelationEditorWidgetFactory,
    QgsAttributeEditorContext,
    QgsAttributeForm,
    QgsRelationEditorConfigWidget,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QGridLayout, QWidget

from ....core.base.cells import to_text
from ....core.scenario.schema import TABLES
from ...common.i18n import tr
from ..store.amounts import edit_amounts, partner_table, partners, read_amounts, write_amounts
from ..store.forms import DETAILS_WIDGET, LINKS
from ..store.layers import TABLE, ScenarioLayers, find_scenario, values_of
from ..store.links import Named
from ..store.session import Session
from .form_aids import FormAids
from .widgets import Number, aside, empty, hint, plain_label

USUAL_MINUTES = 0.5  # to handle a unit of a new cargo, or with a new vehicle type
_Mode = QgsAttributeEditorContext.Mode
_Numbers = dict[str, Optional[float]]  # by cargo or vehicle type


class DetailsFactory(QgsAbstractRelationEditorWidgetFactory):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def type(self) -> str:
        return DETAILS_WIDGET

    def name(self) -> str:
        return tr("Relief Routes quantities")

    def create(self, config: dict[str, Any], parent: QWidget | None = None) -> Details:
        return Details(config, parent, self.session)

    def configWidget(self, relation: QgsRelation, parent: QWidget) -> QgsRelationEditorConfigWidget:
        return QgsRelationEditorConfigWidget(relation, parent)


class Details(QgsAbstractRelationEditorWidget):
    def __init__(self, config: dict[str, Any], parent: QWidget | None, session: Session) -> None:
        super().__init__(config, parent)
        self._session, self._config = session, config
        in_form = parent is not None and parent.inherits("QgsAttributeForm")  # which PyQGIS hands over as a QWidget
        self._form: Any = sip.cast(parent, QgsAttributeForm) if in_form else None
        self._table = self._form.layer().customProperty(TABLE) if self._form else ""
        self._owner: Named | None = None
        self._stored: _Numbers = {}
        self._had: _Numbers = {}
        self.numbers: dict[str, Number] = {}
        self.ticks: dict[str, QCheckBox] = {}
        self.received: dict[str, Number] = {}
        self.aids = FormAids(self._form, self._table, self)
        self.pickers = self.aids.pickers
        self._grid = QGridLayout(self)
        self._grid.setColumnStretch(1, 1)
        self._grid.setContentsMargins(0, 0, 0, 0)
        dialog: Any = self._form and self._form.parent()
        self._has_ok = isinstance(dialog, QDialog)  # elsewhere, as in the attribute table, each entry counts at once
        if self._form is not None:
            self._form.modeChanged.connect(self._allow_edits)
            self._form.layer().editingStarted.connect(self._allow_edits)
            self._form.layer().editingStopped.connect(self._allow_edits)
            if self._has_ok:
                dialog.accepted.connect(self._store)

    def config(self) -> dict[str, Any]:
        return self._config

    def setConfig(self, config: dict[str, Any]) -> None:
        self._config = config

    def parentFormValueChanged(self, attribute: str, value: Any) -> None:
        """QGIS requires it. The numbers stay with the feature, whatever it is renamed to."""

    def updateUi(self) -> None:
        scenario = find_scenario(self._session.project)
        if scenario is None or self._table not in LINKS:
            return
        owner = self._session.links.feature(self._table, self.feature().id())
        if not (self._has_ok and self.numbers and owner is self._owner):  # a refresh must not wipe what was typed
            self._owner = owner if owner and owner.name else None
            self._show_amounts(scenario)
        self.aids.show_feature(scenario, values_of(self.feature()))
        self._allow_edits()

    def showEvent(self, event: Any) -> None:
        """QGIS gives it its feature before it has built the later tabs."""
        if self._table in LINKS and (scenario := find_scenario(self._session.project)):
            self.aids.show_feature(scenario, values_of(self._form.currentFormFeature()))
            self._allow_edits()
        super().showEvent(event)

    def _show_amounts(self, scenario: ScenarioLayers) -> None:
        empty(self._grid)
        self.numbers, self.ticks, self.received, self._had = {}, {}, {}, {}
        stored = read_amounts(self._session.links, self._table, [self._owner.name] if self._owner else [])
        found = {partner: value for (_, partner), value in stored.items()}
        self._stored = {name: found.get(name) for name in (*partners(scenario, self._table), *filter(found.get, found))}
        notes = {row.get("id"): row.get("note") for row in scenario.rows(partner_table(self._table)).values()}
        for line, (name, value) in enumerate(self._stored.items(), 1):
            self._add_line(line, name, value, to_text(notes.get(name)))
        if self._table == "nodes" and self._stored:
            self._add_received()
        elif self._table == "ports":
            self._grid.addWidget(aside(tr("Leave it at 0 until the operation is under way.")), 0, 0, 1, 4)
        if not self._stored:
            self._grid.addWidget(
                hint(tr("First add the cargo or vehicle types, under Cargo and vehicles.")), 0, 0, 1, 2
            )
        self._grid.setRowStretch(len(self._stored) + 1, 1)

    def _add_line(self, line: int, name: str, value: float | None, note: str) -> None:
        linked = LINKS[self._table][0]
        if linked == "handling":
            number = Number(USUAL_MINUTES if value is None else value, tr("min a unit"))
            number.setSingleStep(0.1)
            title = self.ticks[name] = QCheckBox(name.replace("&", "&&"))
            title.setChecked(value is not None or self._owner is None)
            number.setEnabled(title.isChecked())
            title.toggled.connect(number.setEnabled)
            title.toggled.connect(self._entered)
        else:
            number, title = Number(value or 0, whole=linked == "fleets"), plain_label(name, wrap=False)
            self._grid.addWidget(plain_label(note[:40], wrap=False), line, 3)
        number.editingFinished.connect(self._entered)
        self.numbers[name] = number
        if value is not None and number.minimum() <= value <= number.maximum():
            self._stored[name] = number.value()  # as rounded, so that it counts as untouched
        self._grid.addWidget(title, line, 0)
        self._grid.addWidget(number, line, 1)

    def _add_received(self) -> None:
        column = next(column for column in TABLES["quantities"].columns if column.name == "received")
        had = read_amounts(self._session.links, self._table, [self._owner.name] if self._owner else [], column.name)
        self._grid.addWidget(aside(tr("Still needs")), 0, 1)
        self._grid.addWidget(aside(tr(column.label)), 0, 2)
        for line, name in enumerate(self._stored, 1):
            number = self.received[name] = Number(had.get((self._owner.name if self._owner else "", name), 0))
            number.setToolTip(tr(column.help))
            number.editingFinished.connect(self._entered)
            self._had[name] = number.value() or None
            self._grid.addWidget(number, line, 2)

    def _allow_edits(self) -> None:
        single = self._form is not None and self._form.mode() in (
            _Mode.SingleEditMode,
            _Mode.AddFeatureMode,
            _Mode.IdentifyMode,
        )
        widgets: list[QWidget] = [self, *self.aids.inputs()]
        for widget in widgets:
            widget.setEnabled(single and self._form.layer().isEditable())

    def _entered(self) -> None:
        if not self._has_ok:
            self._store()

    def _store(self) -> None:
        links, layer = self._session.links, self._form.layer()
        name = to_text(values_of(self._form.feature()).get("id"))
        owner = self._owner or (links.called(self._table, name) if self._has_ok else None)
        if owner is None or not layer.isEditable():
            return
        typed = {name: self._typed(name) for name in self.numbers}
        self._write(owner, typed, self._stored)
        self._stored = typed
        for number in self.received.values():
            number.interpretText()
        typed = {name: number.value() or None for name, number in self.received.items()}
        self._write(owner, typed, self._had, "received")
        self._had = typed

    def _write(self, owner: Named, typed: _Numbers, stored: _Numbers, column: str = "") -> None:
        links = self._session.links
        amounts = {
            (owner, links.called(partner_table(self._table), name) or Named("", name, name)): value
            for name, value in typed.items() if value != stored[name]
        }
        if self._owner is None:  # undoing a new feature takes its numbers with it
            write_amounts(links, self._table, amounts, column)
        else:
            edit_amounts(links, self._table, amounts, column)

    def _typed(self, name: str) -> float | None:
        self.numbers[name].interpretText()
        value = self.numbers[name].value()
        if name in self.ticks:
            return value if self.ticks[name].isChecked() else None
        return value or (0 if self._stored[name] == 0 else None)
