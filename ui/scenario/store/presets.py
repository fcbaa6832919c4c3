"""The cargo and vehicle types that a new scenario starts with."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ....core.scenario.rows import Row, Scenario
from ...common.i18n import tr


def preset_scenario(name: str) -> Scenario:
    cargo = [
        (tr("Water"), "delivery", 20, 0.025, tr("One 20-litre can")),
        (tr("Food"), "delivery", 25, 0.05, tr("A family's ration for a week")),
        (tr("Medical kits"), "delivery", 15, 0.06, tr("One box")),
        (tr("Shelter kits"), "delivery", 50, 0.2, tr("A family tent with blankets")),
        (tr("People"), "pickup", 80, 0.6, tr("One person with a bag")),
    ]
    vehicles = {  # with the minutes to handle a unit of each cargo
        (tr("Truck"), 5000, 20, 50, "network"): (0.15, 0.2, 0.2, 0.5, 0.5),
        (tr("Pickup truck"), 1000, 4, 60, "network"): (0.15, 0.2, 0.2, 0.5, 0.5),
        (tr("Boat"), 1500, 8, 20, "network"): (0.25, 0.3, 0.3, 0.7, 1.0),
        (tr("Helicopter"), 1000, 5, 180, "straight"): (0.3, 0.4, 0.4, 1.0, 2.0),
    }
    handling = [(kind[0], load[0], time) for kind, times in vehicles.items() for load, time in zip(cargo, times)]
    return Scenario(
        name,
        {
            "cargo": _rows(cargo, "id", "direction", "weight_kg", "volume_m3", "note"),
            "vehicle_types": _rows(
                [(*kind, True, 0) for kind in vehicles],
                "id",
                "max_weight_kg",
                "max_volume_m3",
                "speed_kmh",
                "travel",
                "returns",
                "start_min",
            ),
            "handling": _rows(handling, "vehicle_type", "cargo", "minutes_per_unit"),
        },
    )


def _rows(records: Sequence[Sequence[Any]], *columns: str) -> list[Row]:
    return [Row(dict(zip(columns, record))) for record in records]
