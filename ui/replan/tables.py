"""The stops that are done, as a layer beside the scenario's tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsVectorLayer

from ...core.replan.following import Done
from ..common.i18n import tr
from ..scenario.store import edits
from ..scenario.store.layers import OWNED, UNLISTED, ScenarioLayers, in_order, stored_layer
from .stages import CONTENT, STOPS, done_from, done_text

_STOPS_LAYER = "relief_routes/stops_made"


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
        group: Any = scenario.project.layerTreeRoot() if node is None else node.parent()
        group.addLayer(layer)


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
