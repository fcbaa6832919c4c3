"""Edits of the vehicles under way, and of what they carry."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsGeometry

from ....core.scenario.schema import TABLES
from ...common.i18n import tr
from . import edits
from .layers import ScenarioLayers, values_of
from .upgrading import up_to_date
from .whole_tables import read_tables, write_tables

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
    """Without a feature id it adds one. `place` is in the layer's CRS, and empty unless it is between stops.

    Out of service, it leaves its load at a port in its place.
    """
    from ....core.replan.corrections import broken
    from ....core.replan.tables import state_of

    scenario, load = up_to_date(scenario), {cargo: quantity for cargo, quantity in load.items() if quantity}
    if values["available"] or not load:
        _write(scenario, number, values, place, load)
        return
    state_of(read_tables(scenario), key_of(values))  # what would fail below fails here, before anything has changed
    _write(scenario, number, values, place, load)
    before = read_tables(scenario)
    write_tables(scenario, before, broken(before, key_of(values)), tr("Change a vehicle"))


def _write(
    scenario: ScenarioLayers,
    number: int | None,
    values: Mapping[str, Any],
    place: QgsGeometry,
    load: Mapping[str, float],
) -> None:
    key, layer, title = key_of(values), scenario.layer("vehicles"), tr("Change a vehicle")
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
