"""The scenario's tables as core/replan takes them, and what it returns as edits of the layers."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from qgis.core import QgsGeometry, QgsVectorLayer

from ...core.model.monitor import Monitor
from ...core.replan.following import Done
from ...core.scenario.rows import Row, Scenario
from ...core.scenario.schema import TABLES, Table, every_table
from ...core.scenario.validate import typed_tables
from ..common.i18n import tr
from ..scenario.store import edits
from ..scenario.store.features import HeldLayer
from ..scenario.store.layers import OWNED, UNLISTED, ScenarioLayers, in_order, stored_layer
from .stages import CONTENT, STOPS, done_from, done_text

_STOPS_LAYER = "relief_routes/stops_made"


def read_tables(scenario: ScenarioLayers, without: Collection[str] = ()) -> Scenario:
    """With their unsaved edits, and no maps. An InputError lists the cells that cannot be read."""
    tables = scenario.settings()
    for table in (table for table in TABLES if table not in without):
        rows = HeldLayer(scenario.readable(table), scenario.project.transformContext()).rows(Monitor())
        tables[table] = [replace(row, values={name.lower(): row[name] for name in row.values}) for row in rows]
    return typed_tables(Scenario("", tables))


def write_tables(scenario: ScenarioLayers, before: Scenario, after: Scenario, title: str) -> None:
    """`before` is what `read_tables` gave. It is one act to undo, and changes nothing if a layer cannot be edited."""
    changed = {
        name: scenario.layer(name) for name in every_table() if list(before.rows(name)) != list(after.rows(name))
    }
    for layer in changed.values():
        edits.start_editing(layer)
    for name, layer in changed.items():
        with edits.one_step(layer, title):
            _write(layer, every_table()[name], before.rows(name), after.rows(name))


def _write(layer: QgsVectorLayer, table: Table, before: Sequence[Row], after: Sequence[Row]) -> None:
    old, new = ({tuple(row[column] for column in table.key): row for row in rows} for rows in (before, after))
    for key in (key for key in old if key not in new):
        layer.deleteFeature(old[key].number)
    for key, row in new.items():
        shape = QgsGeometry() if row.point is None else edits.point_on(layer, row.point, layer.project())
        if key not in old:
            edits.add(layer, row.values, shape)
        elif (was := old[key]).number is not None:
            edits.change(layer, was.number, {name: value for name, value in row.values.items() if value != was[name]})
            if row.point != was.point:
                layer.changeGeometry(was.number, shape)


def stops_layer(scenario: ScenarioLayers) -> QgsVectorLayer | None:
    """It is one of the scenario's layers, so that a tick is undone, saved and discarded with its quantities."""
    return next((each for each in scenario.project.mapLayers().values() if each.customProperty(_STOPS_LAYER)), None)


def add_stops_layer(scenario: ScenarioLayers) -> None:
    if stops_layer(scenario) is None and (layer := stored_layer(scenario.path, STOPS, tr("Stops made"))).isValid():
        layer.setCustomProperty(_STOPS_LAYER, True)
        layer.setCustomProperty(OWNED, True)
        layer.setFlags(layer.flags() | UNLISTED)
        scenario.project.addMapLayer(layer, False)
        node = scenario.project.layerTreeRoot().findLayer(scenario.layer("cargo").id())
        (scenario.project.layerTreeRoot() if node is None else node.parent()).addLayer(layer)


def read_stops(scenario: ScenarioLayers) -> list[Done]:
    layer = stops_layer(scenario)
    features = [] if layer is None else in_order(layer.getFeatures())
    return [done_from(feature[CONTENT], scenario.path) for feature in features]


def write_stops(scenario: ScenarioLayers, done: Sequence[Done], title: str) -> None:
    if (layer := stops_layer(scenario)) is not None:
        with edits.one_step(layer, title):
            for feature, text in zip(in_order(layer.getFeatures()), map(done_text, done)):
                if feature[CONTENT] != text:
                    edits.change(layer, feature.id(), {CONTENT: text})
