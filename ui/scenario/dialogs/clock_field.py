"""Clock times in QGIS's own forms and attribute tables.

QGIS crashes on a form whose field names a widget that it lacks. So no field names this one: a moment's field has no
widget, and QGIS picks this as the best for it. Without the plugin it picks its own, and shows minutes.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any, cast

from qgis.core import NULL, QgsApplication, QgsFieldFormatter, QgsProject, QgsVectorLayer
from qgis.gui import QgsAttributeForm, QgsEditorConfigWidget, QgsEditorWidgetFactory, QgsEditorWidgetWrapper, QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QMessageBox, QWidget

from ....core.base.errors import InputError
from ....core.scenario.schema import Column, every_table
from ...common.compat import plain
from ...common.i18n import tr
from ..store.layers import TABLE, values_of
from ..store.settings import clock_of, start_of
from .clock_edit import ClockEdit, clock_text

WIDGET = "relief_routes_clock"
BEST = 100  # QGIS's own widgets score up to 20
UNREADABLE = -1.0  # breaks the field's constraint, so that the form cannot be accepted


class ClockFields:
    """QGIS cannot take a widget back, so the first that was registered serves after a reload too."""

    def __init__(self, project: QgsProject) -> None:
        self._project, registry = project, QgsGui.editorWidgetRegistry()
        if WIDGET not in registry.factories():
            registry.registerWidget(WIDGET, _Factory(tr("Relief Routes time")))
            QgsApplication.fieldFormatterRegistry().addFieldFormatter(_Formatter())
        self._factory = cast(_Factory, registry.factory(WIDGET))
        self._factory.offered = True
        project.writeMapLayer.connect(self._leave_out)

    def unload(self) -> None:
        self._project.writeMapLayer.disconnect(self._leave_out)
        self._factory.offered = False

    def _leave_out(self, _: Any, element: Any, __: Any) -> None:
        """OK in a layer's properties writes QGIS's pick into each field."""
        widgets = element.elementsByTagName("editWidget")
        for widget in (widgets.at(index).toElement() for index in range(widgets.count())):
            if widget.attribute("type") == WIDGET:
                widget.setAttribute("type", "")


class _Factory(QgsEditorWidgetFactory):
    offered = False

    def fieldScore(self, layer: QgsVectorLayer, index: int) -> int:
        return BEST if self.offered and _moment(layer, index) else 0

    def create(self, layer: QgsVectorLayer, index: int, editor: QWidget, parent: QWidget) -> _Field:
        return _Field(layer, index, editor, parent)

    def configWidget(self, layer: QgsVectorLayer, index: int, parent: QWidget) -> _NoSettings:
        return _NoSettings(layer, index, parent)


class _NoSettings(QgsEditorConfigWidget):
    def config(self) -> dict[str, Any]:
        return {}

    def setConfig(self, config: dict[str, Any]) -> None:
        """It has none."""


class _Formatter(QgsFieldFormatter):
    def id(self) -> str:
        return WIDGET

    def representValue(self, layer: QgsVectorLayer, index: int, config: Any, cache: Any, value: Any) -> str:
        minutes = _shown(layer, index, value)
        return "" if minutes is None else clock_text(minutes, start_of(layer.project()))


class _Field(QgsEditorWidgetWrapper):
    def __init__(self, layer: QgsVectorLayer, index: int, editor: QWidget, parent: QWidget) -> None:
        super().__init__(layer, index, editor, parent)
        in_form = parent is not None and parent.inherits("QgsAttributeForm")
        self._form: Any = sip.cast(parent, QgsAttributeForm) if in_form else None
        self._column, self._stored = _moment(layer, index), NULL
        self._shown: float | None = None
        self._edit: Any = None

    def createWidget(self, parent: QWidget) -> QWidget:
        start, now = clock_of(self.layer().project())
        self._edit = widget = ClockEdit(start, None, now)
        if self._form is not None:
            widget = self._edit.explained(tr(self._column.help) if self._column else "")
            self._edit.textChanged.connect(self.emitValueChanged)
            if self._column and self._column.name == "end_min":
                self._edit.after = self._after_its_start
        widget.setParent(parent)
        return widget

    def valid(self) -> bool:
        return True

    def value(self) -> Any:
        try:
            minutes = self._shown if self._edit is None else self._edit.minutes()
        except InputError as error:
            if self._form is not None:
                return UNREADABLE
            minutes = self._shown  # a cell has no OK to hold back
            self._edit.set_minutes(minutes)
            QTimer.singleShot(0, partial(_not_changed, str(error)))
        return self._stored if minutes == self._shown else NULL if minutes is None else minutes

    def setValue(self, value: Any) -> None:
        self._stored, self._shown = value, _shown(self.layer(), self.fieldIdx(), value)
        if self._edit is not None:
            self._edit.set_start(start_of(self.layer().project()))
            self._edit.set_minutes(self._shown)

    def _after_its_start(self) -> float:
        """A shift from day 2 06:00 to 18:00 ends on day 2."""
        return max(_minutes(values_of(self._form.currentFormFeature()).get("start_min")) or 0.0, 0.0) + 1


def _not_changed(why: str) -> None:
    QMessageBox.warning(QgsApplication.activeWindow(), tr("The time was not changed"), why)


def _moment(layer: QgsVectorLayer, index: int) -> Column | None:
    table = every_table().get(layer.customProperty(TABLE)) if layer is not None else None
    name = layer.fields().at(index).name().lower() if table and 0 <= index < layer.fields().count() else ""
    return next((column for column in table.columns if column.moment and column.name == name), None) if table else None


def _shown(layer: QgsVectorLayer, index: int, value: Any) -> float | None:
    """Nothing for a site that is open from the start, or every site would seem to have hours."""
    column, minutes = _moment(layer, index), _minutes(value)
    return None if column and minutes == column.default and layer.customProperty(TABLE) != "shifts" else minutes


def _minutes(value: Any) -> float | None:
    with suppress(TypeError, ValueError):
        return float(plain(value))
    return None
