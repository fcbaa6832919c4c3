"""Seeded multi-modal scenarios of any size: a mainland with the stock, and a ring of islands that depend on it.

    python benchmarks/generate.py OUT.gpkg [--nodes 1000] [--vehicles 100] [--ports 20] [--seed 0]

Nodes cluster in towns joined by roads. Trucks work the mainland, pickups the islands, and boats the lanes between
the ports; a few helicopters carry food and people anywhere. All need can be met.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import Delaunay, cKDTree
from shapely.geometry import LineString

from relief_routes.core.demo.tables import degrees, fleet_tables
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.model.problem import Problem
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.validate import validate

MAINLAND_KM, ISLAND_KM, OFFSHORE_KM = 30.0, 8.0, 2.0
LANE_CORNERS = 48
SPARE = 1.25  # stock and room, as a share of need


def generate_problem(nodes: int = 1000, vehicles: int = 100, ports: int = 20, seed: int = 0) -> Problem:
    return prepare(generate_scenario(nodes, vehicles, ports, seed)).problem


def generate_scenario(nodes: int = 1000, vehicles: int = 100, ports: int = 20, seed: int = 0) -> Scenario:
    islands = min(max(ports // 4, 1), 12)
    if ports < 2 or nodes < 2 * islands or vehicles < 2 * islands + 3:
        raise ValueError(f"That needs at least 2 ports, {2 * islands} nodes and {2 * islands + 3} vehicles.")
    boats, helicopters = max(vehicles // 7, 1), vehicles // 30
    per_region = [_shares(total, islands) for total in (nodes, vehicles - boats - helicopters, ports)]
    builder = _Builder(seed)
    for region, counts in enumerate(zip(*per_region)):
        builder.add_region(region, islands, *counts)
    builder.add_depot("Boatyard", builder.harbours[0], "Boat", boats)
    builder.add_depot("Airfield", 0j, "Helicopter", helicopters)
    builder.add_supply()
    return validate(builder.scenario(f"Generated, {nodes} nodes, seed {seed}"))


def _shares(total: int, islands: int) -> list[int]:
    """For the mainland, which gets about half, and then for each island."""
    each = max(total // (2 * islands), 1)
    return [total - each * islands, *[each] * islands]


class _Builder:
    """Places are complex numbers, in km."""

    def __init__(self, seed: int) -> None:
        self.chance = np.random.RandomState(seed)
        self.tables: dict[str, list[Row]] = defaultdict(list, fleet_tables())
        self.need: dict[str, int] = defaultdict(int)
        self.harbours: list[complex] = []
        self.roads: list[tuple[complex, ...]] = []
        self.lanes: list[tuple[complex, ...]] = []

    def add(self, table: str, place: complex | None = None, **values: Any) -> None:
        self.tables[table].append(Row(values, len(self.tables[table]) + 1, None if place is None else degrees(place)))

    def add_site(self, table: str, place: complex, **values: Any) -> str:
        name = f"{table[0].upper()}{len(self.tables[table]) + 1}"
        self.add(table, place, id=name, **values)
        return name

    def add_depot(self, name: str, place: complex, vehicle_type: str, count: int) -> None:
        self.add("depots", place, id=name)
        self.add("fleets", depot=name, vehicle_type=vehicle_type, count=count)

    def add_region(self, region: int, islands: int, nodes: int, vehicles: int, ports: int) -> None:
        corner = region * LANE_CORNERS // islands % LANE_CORNERS
        radius = ISLAND_KM if region else MAINLAND_KM
        centre = _ring(0j, MAINLAND_KM + 3 * ISLAND_KM)[corner] if region else 0j
        harbours = self.add_ports(centre, radius, ports)
        if region:
            landfall = _ring(centre, radius + OFFSHORE_KM)[(corner + LANE_CORNERS // 2) % LANE_CORNERS]
            self.lanes.append((_ring(0j, MAINLAND_KM + OFFSHORE_KM)[corner], landfall))
        villages = centre + self.clusters(nodes, radius)
        for place in villages:
            self.add_node(place)
        stores = centre + self.scatter(7 if region == 0 else 1, radius * 0.7)
        self.add_depot(f"Garage {region}", stores[0], "Pickup" if region else "Truck", vehicles)
        for table, places in (("warehouses", stores[1:4]), ("relief_centres", stores[4:])):
            for place in places:
                self.add_site(table, place)
        self.roads += _roads_between(np.concatenate([villages, harbours, stores, centre + self.scatter(8, radius)]))

    def add_ports(self, centre: complex, radius: float, count: int) -> np.ndarray:
        lane = _ring(centre, radius + OFFSHORE_KM)
        self.lanes.append((*lane, lane[0]))
        harbours = centre + radius * np.exp(2j * np.pi * (np.arange(count) + self.chance.rand(count)) / count)
        for place in harbours:
            self.add_site("ports", place)
            self.lanes.append((place, lane[np.abs(lane - place).argmin()]))
        self.harbours += list(harbours)
        return harbours

    def add_node(self, place: complex) -> None:
        service = "simultaneous" if self.chance.rand() < 0.15 else "split"
        name = self.add_site("nodes", place, service=service, priority=self.chance.randint(1, 4))
        people = self.chance.randint(1, 6) if self.chance.rand() < 0.3 else 0
        needs = {"Water": self.chance.randint(1, 6), "Food": self.chance.randint(0, 8), "People": people}
        for cargo, quantity in needs.items():
            self.need[cargo] += quantity
            self.add("quantities", site=name, cargo=cargo, quantity=quantity)

    def add_supply(self) -> None:
        for cargo, total in self.need.items():
            sites = self.tables["relief_centres" if cargo == "People" else "warehouses"]
            for site, share in zip(sites, self.chance.dirichlet([4] * len(sites))):
                self.add("quantities", site=site["id"], cargo=cargo, quantity=int(np.ceil(SPARE * total * share)))

    def scatter(self, count: int, radius: float) -> np.ndarray:
        return radius * np.sqrt(self.chance.rand(count)) * np.exp(2j * np.pi * self.chance.rand(count))

    def clusters(self, count: int, radius: float) -> np.ndarray:
        towns = self.scatter(count // 20 + 2, 0.75 * radius)
        return self.chance.choice(towns, count) + self.scatter(count, 0.2 * radius) * self.chance.rand(count) ** 0.5

    def scenario(self, name: str) -> Scenario:
        networks = {}
        for network, layer, lines in (("Roads", "roads", self.roads), ("Boat lanes", "boat_lanes", self.lanes)):
            self.add("networks", id=network, layer=layer)
            networks[network] = Features(layer, [LineString([degrees(at) for at in line]).wkb for line in lines])
        return Scenario(name, dict(self.tables), networks)


def _ring(centre: complex, radius: float) -> np.ndarray:
    return centre + radius * np.exp(2j * np.pi * np.arange(LANE_CORNERS) / LANE_CORNERS)


def _roads_between(places: np.ndarray) -> list[tuple[complex, ...]]:
    """The Gabriel graph: planar, connected, and about as sparse as country roads."""
    points = np.column_stack([places.real, places.imag])
    sides = Delaunay(points).simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    edges = np.unique(np.sort(sides), axis=0)
    clearance = cKDTree(points).query(points[edges].mean(axis=1))[0]
    ends = places[edges]
    return [tuple(pair) for pair in ends[clearance > np.abs(ends[:, 0] - ends[:, 1]) / 2 - 1e-9]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    for name, default in (("nodes", 1000), ("vehicles", 100), ("ports", 20), ("seed", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    args = parser.parse_args()
    try:
        write_scenario(generate_scenario(args.nodes, args.vehicles, args.ports, args.seed), args.out)
    except ValueError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
