"""What a new scenario says: its settings, and the cargo and vehicle types that it may start with."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .rows import Row
from .schema import ABOUT

SETTINGS = {"objective": "balanced", "shortage": "share"}
PEOPLE_PRIORITY = 1000
STOP_MINUTES = {"truck": 10, "pickup": 5, "boat": 10, "helicopter": 10}  # to park, moor or land, and find the contact

_CARGO = {
    "water": {"direction": "delivery", "weight_kg": 20, "volume_m3": 0.025},
    "food": {"direction": "delivery", "weight_kg": 25, "volume_m3": 0.05},
    "medical": {"direction": "delivery", "weight_kg": 15, "volume_m3": 0.06},
    "shelter": {"direction": "delivery", "weight_kg": 50, "volume_m3": 0.2},
    "people": {"direction": "pickup", "weight_kg": 80, "volume_m3": 0.6, "priority": PEOPLE_PRIORITY},
}
_TYPES = {
    "truck": {"max_weight_kg": 5000, "max_volume_m3": 20, "speed_kmh": 50, "travel": "network"},
    "pickup": {"max_weight_kg": 1000, "max_volume_m3": 4, "speed_kmh": 60, "travel": "network"},
    "boat": {"max_weight_kg": 1500, "max_volume_m3": 8, "speed_kmh": 20, "travel": "network"},
    "helicopter": {"max_weight_kg": 1000, "max_volume_m3": 5, "speed_kmh": 180, "travel": "straight"},
}
_MINUTES_PER_UNIT = {
    "truck": {"water": 0.15, "food": 0.2, "medical": 0.2, "shelter": 0.5, "people": 0.5},
    "pickup": {"water": 0.15, "food": 0.2, "medical": 0.2, "shelter": 0.5, "people": 0.5},
    "boat": {"water": 0.25, "food": 0.3, "medical": 0.3, "shelter": 0.7, "people": 1.0},
    "helicopter": {"water": 0.3, "food": 0.4, "medical": 0.4, "shelter": 1.0, "people": 2.0},
}
_Chosen = Mapping[str, Mapping[str, Any]]


def starter_tables(cargo: _Chosen, types: _Chosen) -> dict[str, list[Row]]:
    """The settings, cargo, vehicle types and handling. Each that is chosen, by its key here, brings its `id` in the
    planner's language, and any other cells of its own."""
    return {
        ABOUT: [Row(dict(SETTINGS))],
        "cargo": [Row({**_CARGO[key], **own}) for key, own in cargo.items()],
        "vehicle_types": [Row({**_TYPES[key], "stop_min": STOP_MINUTES[key], **own}) for key, own in types.items()],
        "handling": [
            Row({"vehicle_type": kind["id"], "cargo": load["id"], "minutes_per_unit": _MINUTES_PER_UNIT[carrier][key]})
            for carrier, kind in types.items() for key, load in cargo.items()
        ],
    }
