"""The second demo: a roof that the water will reach, a helicopter that must refuel, and a night."""

from __future__ import annotations

from .tables import SITE_DETAILS, Story

RISING_WATER = Story(
    "Isani delta, rising water",
    fleets=(
        ("Marandu Yard", "Truck", 2), ("Selan Boatyard", "Boat", 2), ("Marandu Airstrip", "Helicopter", 1),
        ("Pelanu Garage", "Pickup", 1),
    ),
    # Water, food and people: stock, room or need.
    warehouses={"Marandu Store": (150, 120, 0)},
    relief_centres={"Marandu School": (0, 0, 80)},
    nodes={
        "Nerava Rooftop": (0, 0, 6), "Lower Isani": (4, 4, 12), "Belumi": (4, 6, 8), "Teluna": (10, 8, 6),
        "Gannet Light": (0, 0, 12), "Ambeli": (10, 12, 0), "Halmeri": (10, 10, 0), "Pelanu": (30, 24, 0),
        "Cape Anvel": (10, 8, 0), "Oruma": (6, 8, 0),
    },
    ports=("Selan Harbour", "Halmeri Landing", "Pelanu Jetty"),
    details={
        **SITE_DETAILS,
        "Nerava Rooftop": {
            "priority": 5, "closes_min": "15:00", "no_access": "Boat",
            "note": "The water will reach the roof at 15:00. The current is too strong for boats",
        },
        "Teluna": {**SITE_DETAILS["Teluna"], "due_min": "16:00"},
        "Oruma": {"opens_min": "day 2 07:00", "note": "The landing is usable from the morning's high tide"},
        "Helicopter": {"start_min": 0, "range_min": 30, "refuel_min": 15},
        "Marandu School": {"fuel": "Helicopter", "note": "Drums of fuel stand on its playing field"},
    },
    starts_at="2025-03-14T13:30+05:00",
    shifts=[(kind, "daylight for 2 days") for kind in ("Truck", "Pickup", "Boat", "Helicopter")],
)
