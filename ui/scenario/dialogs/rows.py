"""Opens the form of one row, new or old."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsVectorLayerUtils
from qgis.gui import QgsAttributeDialog, QgsAttributeEditorContext
from qgis.PyQt.QtWidgets import QDialog, QWidget

from ....core.scenario.schema import ABOUT, SITES, TABLES
from ....core.scenario.upgrades import FIRST
from ...common.i18n import tr
from ..store.edits import start_editing
from ..store.forms import LINKS, free_names, singular
from ..store.layers import ScenarioLayers
from ..store.sources import MAP_TABLES
from ..store.upgrading import up_to_date
from .map_dialog import MapDialog
from .settings_dialog import SettingsDialog
from .vehicle_dialog import VehicleDialog

FORM_SIZE = (680, 520)
SHORT_FORM_HEIGHT = 220


def edit_row(parent: QWidget, scenario: ScenarioLayers, table: str, number: int | None, shape: Any = None) -> bool:
    """Without a feature id it adds a row, with that shape if it is a site. Whether the planner clicked OK."""
    if table not in scenario.tables and (table == ABOUT or TABLES[table].since > FIRST):
        scenario = up_to_date(scenario)
    layer = scenario.layer(table)
    was_editing = layer.isEditable()
    dialog = row_dialog(parent, scenario, table, number, shape)
    try:
        return bool(dialog.exec())
    finally:
        dialog.deleteLater()
        if not was_editing and layer.isEditable() and not layer.isModified():
            layer.rollBack()


def row_dialog(parent: QWidget, scenario: ScenarioLayers, table: str, number: int | None, shape: Any = None) -> QDialog:
    if table in MAP_TABLES:
        return MapDialog(parent, scenario, table, number)
    if table == ABOUT:
        return SettingsDialog(parent, scenario)
    if table == "vehicles":
        return VehicleDialog(parent, scenario, number, shape)
    layer = scenario.layer(table)
    start_editing(layer)
    if number is None:
        feature = QgsVectorLayerUtils.createFeature(layer, shape or QgsGeometry(), {}, layer.createExpressionContext())
        if table in LINKS:
            feature["id"] = free_names(table, scenario.names(*(SITES if table in SITES else (table,))))[0]
    else:
        feature = layer.getFeature(number)
    dialog = QgsAttributeDialog(layer, feature, False, parent)
    if number is None:
        dialog.setMode(QgsAttributeEditorContext.Mode.AddFeatureMode)
    dialog.setWindowTitle(singular(table) if table in LINKS else tr(TABLES[table].label))
    if dialog.layout().menuBar() is not None:  # of layer actions, which a scenario does not have
        dialog.layout().menuBar().hide()
    dialog.resize(FORM_SIZE[0], SHORT_FORM_HEIGHT if table == "shifts" else FORM_SIZE[1])
    return dialog
