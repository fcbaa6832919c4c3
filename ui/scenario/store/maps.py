"""Adds networks and closures to a scenario, from a layer of the project or from a drawn shape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsGeometry,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ....core.base.cells import fold, split_list, to_text
from ....core.base.errors import Finding, InputError
from ....core.base.names import unused_name
from ...common.compat import POLYGON
from ...common.i18n import tr
from . import edits, rasters, sources
from .features import require_whole_source
from .layers import MAP, ScenarioLayers, stored_layer
from .opening import show_map_layer


def set_map(
    scenario: ScenarioLayers,
    table: str,
    values: Mapping[str, Any],
    layer: QgsVectorLayer | QgsRasterLayer | None = None,
    number: int | None = None,
) -> int:
    """Adds a row, or changes that one. Without a layer it keeps the one that it has."""
    _check(scenario, table, values, number)
    rows, values = scenario.layer(table), dict(values)
    with edits.one_step(rows, to_text(values["id"])):
        if isinstance(layer, QgsRasterLayer):
            values |= rasters.describe(layer, scenario)
        elif layer is not None:
            values |= _source(scenario, table, values, layer)
        if number is None:
            number = edits.add(rows, values)
        else:
            edits.change(rows, number, values)
    row = scenario.rows(table)[number]
    if isinstance(layer, QgsVectorLayer) and not sources.names_project_layer(row):
        sources.mark_picked(layer, row, scenario)
    show_map_layer(scenario, table, row)
    return number


def set_users(scenario: ScenarioLayers, network: str, users: Sequence[str]) -> None:
    """Exactly these vehicle types name the network."""
    layer, changes = scenario.layer("vehicle_types"), {}
    for number, row in scenario.rows("vehicle_types").items():
        networks = split_list(row.get("networks"))
        if (row["id"] in users) != (network in networks):
            changes[number] = [*networks, network] if row["id"] in users else [n for n in networks if n != network]
    if changes:
        with edits.one_step(layer, network):
            for number, chosen in changes.items():
                edits.change(layer, number, {"networks": chosen})


def add_drawn_closure(scenario: ScenarioLayers, values: Mapping[str, Any], area: QgsGeometry) -> None:
    """`area` is in WGS 84. It gets a layer of its own in the scenario's file."""
    _check(scenario, "closures", values, None)
    edits.start_editing(scenario.layer("closures"))
    name = _store(scenario, QgsVectorLayer("MultiPolygon?crs=EPSG:4326", "", "memory"), "closures", values["id"])
    add_area(scenario, set_map(scenario, "closures", {**values, "layer": name}), area)


def add_area(scenario: ScenarioLayers, number: int, area: QgsGeometry) -> None:
    layer = show_map_layer(scenario, "closures", scenario.rows("closures")[number])
    if layer is None:
        raise InputError(Finding(tr("Its layer cannot be read."), "closures", number))
    with edits.one_step(layer, tr("Draw a closure")):
        edits.add(layer, {}, edits.shape_on(layer, area, scenario.project))


def drawable_closures(scenario: ScenarioLayers) -> dict[int, str]:
    """Those that a new shape is sure to count for, and that are the scenario's own to change."""
    found = {}
    for number, row in scenario.rows("closures").items():
        layer = None if row.get("source") or row.get("filter") else sources.project_layer(row, scenario)
        if layer is not None and layer.geometryType() == POLYGON and not layer.subsetString():
            found[number] = to_text(row.get("id"))
    return found


def show_those_in_use(scenario: ScenarioLayers, before: Sequence[Mapping[str, Any]], table: str) -> None:
    """After rows were removed or brought back. A closure that no longer counts must not stay on the map."""

    def layers(rows: Any) -> set[str]:
        files = filter(None, (rasters.named_by(row, scenario) for row in rows))
        found: list[Any] = [sources.project_layer(row, scenario) for row in rows]
        found += [layer for file in files for layer in rasters.layers_showing(file, scenario)]
        return {layer.id() for layer in found if layer is not None and layer.customProperty(MAP)}

    earlier, now = layers(before), layers(scenario.rows(table).values())
    for key in earlier ^ now:
        if node := scenario.project.layerTreeRoot().findLayer(key):
            node.setItemVisibilityChecked(key in now)


def _check(scenario: ScenarioLayers, table: str, values: Mapping[str, Any], number: int | None) -> None:
    name = to_text(values.get("id"))
    others = [to_text(row.get("id")) for other, row in scenario.rows(table).items() if other != number]
    if not name or ";" in name or name in others:
        raise InputError(tr("It needs a name of its own, without a semicolon."))


def _source(scenario: ScenarioLayers, table: str, values: Mapping[str, Any], layer: QgsVectorLayer) -> dict[str, str]:
    if not layer.crs().isValid():
        raise InputError(Finding(tr("The layer has no CRS. Set one under Layer CRS in its menu."), layer.name()))
    typed = sources.filter_beyond(layer, to_text(values.get("filter")))
    if layer.providerType() == "memory":
        _make_permanent(scenario, layer, table, values["id"])
    elif layer.providerType() == "ogr":
        require_whole_source(layer.source())
    return {**sources.describe(layer, scenario), "filter": typed}


def _make_permanent(scenario: ScenarioLayers, layer: QgsVectorLayer, table: str, name: str) -> None:
    """A scratch layer would be empty when the project is reopened."""
    subset, key = layer.subsetString(), unused_name("fid", layer.fields().names())
    if layer.isEditable() and not layer.commitChanges():
        raise InputError(Finding(tr("Its edits could not be saved."), layer.name()))
    shown = set(layer.allFeatureIds())
    layer.setSubsetString("")  # or what it hides would be lost
    try:
        hidden = [str(place) for place, feature in enumerate(layer.getFeatures(), 1) if feature.id() not in shown]
        stored = stored_layer(scenario.path, _store(scenario, layer, table, name))
    except InputError:
        layer.setSubsetString(subset)
        raise
    crs = layer.crs()
    layer.setDataSource(stored.source(), layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.setCrs(crs)
    if hidden:  # by number, since its filter was a QGIS expression, which a GeoPackage may read differently
        layer.setSubsetString(f"{key} NOT IN ({', '.join(hidden)})")


def _store(scenario: ScenarioLayers, layer: QgsVectorLayer, table: str, name: str) -> str:
    """Copies a layer into the scenario's file, and returns its name there."""
    present = [part.name() for part in QgsProviderRegistry.instance().querySublayers(str(scenario.path))]
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", unused_name(f"{table[:-1]}_{fold(name)[:40]}", present)
    options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    options.layerOptions = [f"FID={unused_name('fid', layer.fields().names())}"]
    context = scenario.project.transformContext()
    fault, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(scenario.path), context, options)
    if fault != QgsVectorFileWriter.WriterError.NoError:
        raise InputError(Finding(tr("Could not be written. {0}").format(message), str(scenario.path)))
    return options.layerName
