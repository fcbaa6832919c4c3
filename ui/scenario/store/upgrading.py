"""Brings an open scenario of an older version up to date when it is first edited, and saves it with a true version."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ....core.formats.scenarios.gpkg_upgrade import raise_version, settle_version, upgrade_geopackage
from ....core.scenario.rows import Row
from ....core.scenario.schema import ABOUT, every_table
from ....core.scenario.upgrades import FIRST, added_columns, newest_version, version_needed
from .forms import extend_forms
from .layers import TABLE, ScenarioLayers, find_scenario, require_scenario, stored_layer
from .opening import add_table


def upgrade_before_editing(layer: QgsVectorLayer) -> None:
    """Unless edits are under way, whose layers cannot be opened afresh."""
    project = layer.project()
    scenario = find_scenario(project) if project is not None and layer.customProperty(TABLE) else None
    if scenario is None or newest_version() == FIRST or any(each.isEditable() for each in scenario.tables.values()):
        return
    upgrade_geopackage(scenario.path)  # it asks the file itself: QGIS cannot open a layer of it at this moment
    if any(_lacks_something(scenario, table) for table in every_table()):
        for each in scenario.tables.values():
            each.reload()
            each.updateFields()
    show_additions(scenario)


def up_to_date(scenario: ScenarioLayers) -> ScenarioLayers:
    """With every later table and column, for an edit that needs one."""
    upgrade_before_editing(scenario.layer("cargo"))
    return require_scenario(scenario.project)


def show_additions(scenario: ScenarioLayers) -> None:
    """Gives the project a layer for each later table that the file has, and the forms a field for each later column."""
    tables = dict(scenario.tables)
    for name in (name for name, table in every_table().items() if table.since > FIRST or name == ABOUT):
        if name not in tables and (layer := stored_layer(scenario.path, name)).isValid():
            tables[name] = add_table(scenario.project, name, layer)
    extend_forms(ScenarioLayers(scenario.project, scenario.path, tables))


def state_version(scenario: ScenarioLayers | None, saved: bool) -> None:
    """It rises before the edits are saved, and may fall once all of them are."""
    if scenario is None or newest_version() == FIRST:
        return
    if saved:
        settle_version(scenario.path)
        return
    edited = {name for name, layer in scenario.tables.items() if layer.isModified()}
    edited |= {"quantities", "ports"} if edited & {"quantities", "ports"} else set()  # stock at a port is newer too
    later = (name for name in edited if added_columns(every_table()[name]))
    rows = {name: [Row(values) for values in scenario.rows(name).values()] for name in later}
    if (needed := version_needed(rows)) > FIRST:
        raise_version(scenario.path, needed)


def _lacks_something(scenario: ScenarioLayers, table: str) -> bool:
    added, layer = added_columns(every_table()[table]), scenario.tables.get(table)
    return any(layer is None or layer.fields().lookupField(column.name) < 0 for column in added)
