"""Puts together a scenario on a real map. Its sites stand on the map's own lines, and its needs are invented."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from relief_routes.core.model.monitor import Monitor
from relief_routes.core.network.geometry import earth
from relief_routes.core.network.graph.router import Router
from relief_routes.core.network.modes import vehicle_profile
from relief_routes.core.prepare.port_suggestions import suggest_ports
from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.validate import validate

CARGO = (("water", "delivery", 20, 0.025), ("food", "delivery", 12, 0.04), ("people", "pickup", 75, 0.6))
HANDLING = {"water": 0.1, "food": 0.1, "people": 0.5}


class Draft:
    def __init__(self, name: str) -> None:
        self.name, self.chance = name, np.random.default_rng(1)
        self.tables: dict[str, list[Row]] = defaultdict(list)
        self.layers: dict[str, dict[str, Features]] = {"networks": {}, "closures": {}}
        for cargo, direction, weight, volume in CARGO:
            self.add("cargo", id=cargo, direction=direction, weight_kg=weight, volume_m3=volume)

    def scenario(self) -> Scenario:
        return validate(Scenario(self.name, self.tables, self.layers["networks"], self.layers["closures"]))

    def add(self, table: str, point: Any = None, **values: Any) -> None:
        self.tables[table].append(Row(values, point=None if point is None else tuple(map(float, point))))

    def layer(self, table: str, name: str, features: Features, **options: Any) -> None:
        self.layers[table][name] = features
        self.add(table, id=name, **options)

    def vehicle_type(self, name: str, kg: float, m3: float, kmh: float, **options: Any) -> None:
        self.add("vehicle_types", id=name, max_weight_kg=kg, max_volume_m3=m3, speed_kmh=kmh, **options)
        for cargo, minutes in HANDLING.items():
            self.add("handling", vehicle_type=name, cargo=cargo, minutes_per_unit=minutes)

    def depot(self, name: str, point: Any, vehicle_type: str, count: int) -> None:
        self.add("depots", point, id=name)
        self.add("fleets", depot=name, vehicle_type=vehicle_type, count=count)

    def site(self, table: str, name: str, point: Any, quantities: dict[str, int], **options: Any) -> None:
        self.add(table, point, id=name, **options)
        for cargo, quantity in quantities.items():
            self.add("quantities", site=name, cargo=cargo, quantity=quantity)

    def stores(self, warehouse: Any, relief_centre: Any, **options: Any) -> None:
        self.site("warehouses", "Warehouse", warehouse, {"water": 5000, "food": 5000}, **options)
        self.site("relief_centres", "Shelter", relief_centre, {"people": 1000}, **options)

    def nodes(self, name: str, points: Sequence[Any], **options: Any) -> None:
        for number, point in enumerate(points, 1):
            water, food, people = self.chance.integers((10, 5, 0), (40, 25, 8)).tolist()
            self.site("nodes", f"{name} {number}", point, {"water": water, "food": food, "people": people}, **options)

    def some(self, vertices: np.ndarray, count: int) -> list[np.ndarray]:
        return list(self.chance.choice(vertices, count, replace=False))

    def segment(self, vehicle_type: str, near: tuple[float, float]) -> np.ndarray:
        """The vertices of the largest segment that this type could work in within a kilometre of the point."""
        scenario = self.scenario()
        row = next(row for row in scenario.rows("vehicle_types") if row["id"] == vehicle_type)
        graph = Router(vehicle_profile(scenario, row), Monitor()).graph
        nearby = graph.index.within(np.array([near]), 1000).segment
        circuit = graph.segment_circuit[nearby[graph.circuit_m[nearby].argmax()]]
        return graph.xy[np.unique(graph.ends[graph.segment_circuit == circuit])]

    def accept_suggested_ports(self) -> None:
        for number, suggestion in enumerate(suggest_ports(self.scenario()), 1):
            self.add("ports", suggestion.point, id=f"Port {number}")


def nearest(vertices: np.ndarray, point: Any) -> np.ndarray:
    return vertices[earth.metres(vertices, np.array(point)).argmin()]
