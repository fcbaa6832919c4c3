"""A scenario to fill in. It holds a small example that solves as it is."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...scenario.rows import Row, Scenario
from ...scenario.starter import starter_tables
from .scenario_file import write_scenario


def write_template(path: str | Path) -> None:
    """A workbook if the path ends in .xlsx, and a folder of CSV files if it has no ending."""
    write_scenario(template_scenario(), path)


def template_scenario() -> Scenario:
    cargo: dict[str, dict[str, Any]] = {
        "water": {"id": "Water", "note": "One 20 litre can"},
        "food": {"id": "Food", "weight_kg": 12, "volume_m3": 0.03, "note": "One family pack"},
        "people": {"id": "People", "note": "One person with a bag"},
    }
    types: dict[str, dict[str, Any]] = {
        "truck": {"id": "Truck", "speed_kmh": 30, "travel": "straight",
                  "note": "To follow roads: travel by network and add a map under Networks"},
        "helicopter": {"id": "Helicopter", "max_weight_kg": 1200, "max_volume_m3": 8,
                       "note": "Only aircraft travel straight: a boat needs a network of waterways or open water"},
    }
    quantities = [
        ("Main store", "Water", 400), ("Main store", "Food", 250), ("High school", "People", 120),
        ("Hill village", "Water", 120), ("Hill village", "Food", 60), ("Island", "Water", 50), ("Island", "People", 20),
    ]
    return Scenario("My operation", {
        **starter_tables(cargo, types),
        "depots": [_site("Truck yard", 86.55, 20.33, "Helicopter"), _site("Airfield", 86.68, 20.29, "Truck")],
        "fleets": _rows("depot vehicle_type count", [("Truck yard", "Truck", 2), ("Airfield", "Helicopter", 1)]),
        "warehouses": [_site("Main store", 86.57, 20.31, "Helicopter")],
        "relief_centres": [_site("High school", 86.6, 20.34, "Helicopter")],
        "nodes": [_site("Hill village", 86.62, 20.38, "Helicopter"), _site("Island", 86.74, 20.33, "Truck")],
        "ports": [_site("Landing zone", 86.67, 20.3, "")],
        "quantities": _rows("site cargo quantity", quantities),
    })


def _rows(columns: str, records: list[Any]) -> list[Row]:
    return [Row(dict(zip(columns.split(), record))) for record in records]


def _site(name: str, longitude: float, latitude: float, no_access: str) -> Row:
    return Row({"id": name, "no_access": no_access}, point=(longitude, latitude))
