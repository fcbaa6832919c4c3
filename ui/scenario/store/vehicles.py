"""Edits of the vehicles under way, and of what they carry."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsGeometry

from ....core.base.errors import InputError
from ....core.scenario.schema import TABLES
from ...common.i18n import tr
from . import edits
from .layers import ScenarioLayers, values_of
from .upgrading import up_to_date

Key = tuple[Any, ...]  # depot, vehicle type and number


def key_of(row: Mapping[str, Any]) -> Key:
    return tuple(row.get(part) for part in TABLES["vehicles"].key)


def vehicles_at_home(scenario: ScenarioLayers) -> list[Key]:
    """Those of the fleets that have no row."""
    listed = set(map(key_of, scenario.rows("vehicles").values()))
    fleet = (
        (row["depot"], row["vehicle_type"], number)
        for row in scenario.rows("fleets").values() for number in range(1, int(row["count"] or 0) + 1)
    )
    return [key for key in fleet if key not in listed]


def load_of(scenario: ScenarioLayers, key: Key) -> dict[str, float]:
    return {row["cargo"]: row["quantity"] or 0 for row in scenario.rows("aboard").values() if key_of(row) == key}


def set_vehicle(
    scenario: ScenarioLayers,
    number: int | None,
    values: Mapping[str, Any],
    place: QgsGeometry,
    load: Mapping[str, float],
) -> None:
    """Without a feature id it adds one. `place` is in the layer's CRS, and empty unless it is between stops."""
    key, load = key_of(values), {cargo: quantity for cargo, quantity in load.items() if quantity}
    if load and not values["available"]:
        raise InputError(tr("It still has cargo aboard. Say where that is first, and set it to 0 here."))
    scenario = up_to_date(scenario)
    layer, title = scenario.layer("vehicles"), tr("Change a vehicle")
    if load != load_of(scenario, key):
        aboard = scenario.layer("aboard")
        with edits.one_step(aboard, title):
            aboard.deleteFeatures([each for each, row in scenario.rows("aboard").items() if key_of(row) == key])
            for cargo, quantity in load.items():
                edits.add(aboard, {**dict(zip(TABLES["aboard"].key, (*key, cargo))), "quantity": quantity})
    if number is None:
        with edits.one_step(layer, title):
            edits.add(layer, values, place)
        return
    before = layer.getFeature(number)
    changed = {name: value for name, value in values.items() if value != values_of(before).get(name)}
    moved = place.asWkb() != before.geometry().asWkb()
    if changed or moved:
        with edits.one_step(layer, title):
            edits.change(layer, number, changed)
            if moved:
                layer.changeGeometry(number, place)
