"""A plan as a group of layers. They live in memory and are filled from the run that the project keeps."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Any

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ...core.model.plan import Plan
from ...core.report import ResultLayer, shown_layers
from ...core.scenario.schema import SITES
from ..common.i18n import tr
from ..scenario.store.layers import OWNED, TABLE
from ..scenario.store.sketches import features_of, fields_of
from .motion import VEHICLES, style_vehicles, vehicle_features
from .styles import style_layer

if TYPE_CHECKING:
    from ...core.prepare.operation import Operation

RESULT = "relief_routes/result"  # on the group, and on each layer with the layer's name
_ORIGINAL = "relief_routes/result_id"
TOP_FIRST = (VEHICLES, "Unserved", "Assumptions", "Ports", "Stops", "Routes", "Cascade")


def add_result_layers(
    project: QgsProject, operation: Operation, plan: Plan, start: datetime | None = None, keep_styles: bool = False
) -> dict[str, QgsVectorLayer]:
    """In place of the plan that was shown. Its layers are refilled, so that layouts and open tables stay with them."""
    sources = _sources(operation, plan, start)
    project.removeMapLayers([layer.id() for name, layer in find_layers(project).items() if name not in sources])
    layers, group = find_layers(project), find_group(project) or _new_group(project)
    was_empty = not group.children()
    for position, name in enumerate(name for name in TOP_FIRST if name in sources):
        is_new = name not in layers
        layer = layers[name] = _new_layer(sources[name]) if is_new else layers[name]
        fill(layer, sources[name])
        if name == VEHICLES and start is not None:
            style_vehicles(layer, start)
        elif is_new or not keep_styles:
            style_layer(layer, name)
        if is_new:
            project.addMapLayer(layer, False)
            group.insertLayer(min(position, len(group.children())), layer).setExpanded(name == "Routes")
        layer.triggerRepaint()
    if was_empty:  # QGIS may show a new group folded, though the group says that it is not
        group.setExpanded(False)
        group.setExpanded(True)
    return layers


def refill_result_layers(project: QgsProject, operation: Operation, plan: Plan, start: datetime | None) -> bool:
    """Only if the project has just the layers that the plan needs, so that none is added or removed."""
    sources, layers = _sources(operation, plan, start), find_layers(project)
    if set(layers) != set(TOP_FIRST) & set(sources) or find_group(project) is None:
        return False
    for name, layer in layers.items():
        fill(layer, sources[name])
        if name == VEHICLES and start is not None:
            style_vehicles(layer, start)
        layer.triggerRepaint()
    return True


def find_layers(project: QgsProject) -> dict[str, QgsVectorLayer]:
    """By their names in TOP_FIRST, whatever the planner has renamed them. A duplicate is the planner's own."""
    layers = project.mapLayers().values()
    return {layer.customProperty(RESULT): layer for layer in layers if layer.customProperty(_ORIGINAL) == layer.id()}


def find_group(project: QgsProject) -> QgsLayerTreeGroup | None:
    return next((group for group in project.layerTreeRoot().findGroups(True) if group.customProperty(RESULT)), None)


def remove_result_layers(project: QgsProject) -> None:
    if layers := find_layers(project):
        project.removeMapLayers([layer.id() for layer in layers.values()])
    group = find_group(project)
    if group is not None and not group.findLayers():
        parent: Any = group.parent()
        parent.removeChildNode(group)


def _sources(operation: Operation, plan: Plan, start: datetime | None) -> dict[str, ResultLayer]:
    sources = shown_layers(operation, plan, start)
    if not plan.unserved:
        del sources["Unserved"]
    if start is not None:
        sources[VEHICLES] = vehicle_features(sources["Routes"], start, plan.makespan)
    return sources


def _new_group(project: QgsProject) -> QgsLayerTreeGroup:
    """Just below the sites, so that routes do not cover them."""
    parent: Any = project.layerTreeRoot()
    position = 0
    for node in parent.findLayers():
        if node.layer() is not None and node.layer().customProperty(TABLE) in SITES:
            parent, position = node.parent(), node.parent().children().index(node) + 1
    group = parent.insertGroup(position, tr("Plan"))
    group.setCustomProperty(RESULT, True)
    return group


def _new_layer(source: ResultLayer) -> QgsVectorLayer:
    layer = QgsVectorLayer(f"{source.geometry}?crs=EPSG:4326", source.name, "memory")
    layer.setCustomProperty(RESULT, source.name)
    layer.setCustomProperty(_ORIGINAL, layer.id())
    layer.setCustomProperty(OWNED, True)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)  # or QGIS warns that closing the project loses it
    layer.setReadOnly(True)
    return layer


def fill(layer: QgsVectorLayer, source: ResultLayer) -> None:
    provider = layer.dataProvider()
    layer.removeSelection()
    provider.truncate()
    if provider.fields().names() != list(source.fields):
        provider.deleteAttributes(provider.attributeIndexes())
        provider.addAttributes(fields_of(source))
        layer.updateFields()
    provider.addFeatures(list(features_of(source)))
    layer.updateExtents()
    layer.dataChanged.emit()  # for open attribute tables
