"""Closes a way that a plan took on trust, by adding a closure to the scenario."""

from __future__ import annotations

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsMarkerLineSymbolLayer,
    QgsPointXY,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...core.base.cells import split_list, to_text
from ...core.base.errors import InputError
from ...core.export.marks import BARRIER
from ...core.report import Reliance
from ...core.report.reliance import subject
from ..common.i18n import tr
from ..scenario.store import edits, maps, sources, styles
from ..scenario.store.layers import ScenarioLayers, require_scenario

_FOR_SOME_TYPES = ("size_limit", "wading", "long_access", "stream")  # a smaller or higher vehicle may still pass


def close_assumption(project: QgsProject, place: Reliance) -> None:
    """As one step to undo."""
    scenario, network = require_scenario(project), place.longest.network
    types = _stopped_types(scenario, place)
    if network not in scenario.names("networks") or not set(types) <= set(scenario.names("vehicle_types")):
        raise InputError(tr("This plan's network or vehicle type is not in the scenario. Optimize again first."))
    layer, feature = QgsVectorLayer("MultiLineString?crs=EPSG:4326", "", "memory"), QgsFeature()
    feature.setGeometry(QgsGeometry.fromMultiPolylineXY([[QgsPointXY(*at) for at in line] for line in place.barriers]))
    layer.dataProvider().addFeatures([feature])
    edits.start_editing(scenario.layer("closures"))
    values = {"id": _name(scenario, place), "effect": "block", "vehicle_types": types, "networks": [network]}
    number = maps.set_map(scenario, "closures", values, layer)
    if (shown := sources.project_layer(scenario.rows("closures")[number], scenario)) is not None:
        _mark_with_crosses(shown)


def _mark_with_crosses(layer: QgsVectorLayer) -> None:
    """Its lines are too short to see."""
    symbol = styles.line(BARRIER, 0.5)
    crosses = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint", "rotate": "0"})
    crosses.setSubSymbol(styles.marker("cross2", BARRIER, 4.5, BARRIER, 0.9))
    symbol.appendSymbolLayer(crosses)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _stopped_types(scenario: ScenarioLayers, place: Reliance) -> list[str]:
    """Empty for all. What stops a truck does not stop a boat in the flooded streets."""
    users = list(dict.fromkeys(use.route.vehicle_type for use in place.uses))
    if place.longest.kind in _FOR_SOME_TYPES:
        return users
    afloat = {
        name for row in scenario.rows("closures").values() if to_text(row.get("effect")).lower() == "open"
        for name in split_list(row.get("vehicle_types"))
    }
    if afloat <= set(users):
        return []
    return [
        row["id"] for row in scenario.rows("vehicle_types").values()
        if row["id"] in users or row["id"] not in afloat and place.longest.network in split_list(row.get("networks"))
    ]


def _name(scenario: ScenarioLayers, place: Reliance) -> str:
    wanted, taken = tr("Closed: {0}").format(subject(place.longest)).replace(";", ","), scenario.names("closures")
    names = (wanted, *(f"{wanted} {number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
