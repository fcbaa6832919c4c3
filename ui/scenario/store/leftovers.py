"""Layers that have lost their meaning: that of a closure which was undone, and sketches in a reopened project."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from . import maps, sources
from .layers import MAP, SKETCH, UNLISTED, ScenarioLayers, find_scenario, is_unlisted


@contextmanager
def showing_maps_in_use(project: QgsProject) -> Iterator[None]:
    """For a block that takes away or brings back rows of networks and closures."""
    scenario = find_scenario(project)
    before = _map_rows(scenario) if scenario else {}
    yield
    if scenario is not None and _map_rows(scenario) != before:
        for table, rows in before.items():
            maps.show_those_in_use(scenario, rows, table)
        _unlist_undrawn(scenario)


def maps_in_use(scenario: ScenarioLayers) -> list[QgsVectorLayer]:
    found = (sources.project_layer(row, scenario) for rows in _map_rows(scenario).values() for row in rows)
    return list({layer.id(): layer for layer in found if layer is not None}.values())


def leftovers(project: QgsProject) -> list[str]:
    """The ids of those that a project which was just opened has no use for."""
    return [
        key
        for key, layer in project.mapLayers().items()
        if (layer.customProperty(SKETCH) or (layer.customProperty(MAP) and is_unlisted(layer))) and _is_empty(layer)
    ]


def remove_layers(project: QgsProject, keys: list[str]) -> None:
    """Those of them that are still there."""
    if present := [key for key in keys if project.mapLayer(key) is not None]:
        project.removeMapLayers(present)


def _map_rows(scenario: ScenarioLayers) -> dict[str, list[dict[str, Any]]]:
    present = (table for table in sources.MAP_TABLES if table in scenario.tables and scenario.tables[table].isValid())
    return {table: list(scenario.rows(table).values()) for table in present}


def _unlist_undrawn(scenario: ScenarioLayers) -> None:
    """Such a layer stays in the project, because redo needs its stack."""
    used = maps_in_use(scenario)
    for layer in scenario.project.mapLayers().values():
        if layer.customProperty(MAP) and (file := sources.file_of(layer)) and sources.same_file(file, scenario.path):
            undrawn = layer not in used and _is_empty(layer)
            if undrawn != is_unlisted(layer):
                layer.setFlags(layer.flags() ^ UNLISTED)


def _is_empty(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and next(iter(layer.getFeatures()), None) is None
