"""The demo's fleets, stock and needs, and its landscape as a scenario's layers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from shapely.affinity import affine_transform
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ..formats.maps.geopackage import Layer
from ..scenario.rows import Features, Row, Scenario
from ..scenario.schema import ABOUT
from ..scenario.starter import PEOPLE_PRIORITY, SETTINGS, STOP_MINUTES
from . import atlas
from .landscape import Landscape

KM_PER_DEGREE = 111.0
ROAD_SPEEDS = {"main": 55.0, "minor": 35.0, "street": 20.0}

CARGO = (
    ("Water", "delivery", 60, 0.08, "A crate of six 10-litre cans"),
    ("Food", "delivery", 25, 0.05, "A family's ration for a week"),
    ("People", "pickup", 80, 0.6, "One person with a bag"),
)
VEHICLE_TYPES = (
    ("Truck", 3500, 12, 50, "network", "Roads", 0, ""),
    ("Pickup", 1100, 4.8, 55, "network", "Roads", 0, ""),
    ("Boat", 2400, 9, 28, "network", "Boat lanes", 0, ""),
    ("Helicopter", 700, 3.6, 160, "straight", "", 45, "Carries no water"),
)
MINUTES_PER_UNIT = {
    "Truck": {"Water": 0.3, "Food": 0.2, "People": 0.5},
    "Pickup": {"Water": 0.3, "Food": 0.2, "People": 0.5},
    "Boat": {"Water": 0.4, "Food": 0.25, "People": 0.8},
    "Helicopter": {"Food": 0.5, "People": 2.0},
}
_PEOPLE_AND_STOPS: dict[str, dict[str, Any]] = {
    "People": {"priority": PEOPLE_PRIORITY},
    **{name: {"stop_min": STOP_MINUTES[name.lower()]} for name in MINUTES_PER_UNIT},
}
FLEETS = (
    ("Marandu Yard", "Truck", 3), ("Selan Boatyard", "Boat", 3), ("Marandu Airstrip", "Helicopter", 1),
    ("Miralo Garage", "Pickup", 2), ("Pelanu Garage", "Pickup", 1),
)
# Water, food and people: stock, room or need.
WAREHOUSES = {"Marandu Store": (170, 150, 0), "Quenda Mill": (0, 60, 0)}
RELIEF_CENTRES = {"Marandu School": (0, 0, 80), "Isani Hall": (0, 0, 25)}
NODES = {
    "Ambeli": (10, 12, 0), "Korvan": (8, 10, 0), "Teluna": (10, 8, 6), "Ostrel": (6, 8, 0), "Sarimar": (12, 14, 0),
    "Dovara": (8, 8, 4), "Halmeri": (10, 10, 5),
    "Nerava": (6, 6, 10), "Lower Isani": (4, 4, 12), "Belumi": (4, 6, 8),
    "Tavesh": (10, 12, 4), "Miralo": (8, 12, 0), "Quenda": (6, 0, 0), "Yaruna": (4, 8, 5), "Upper Isani": (4, 6, 0),
    "Pelanu": (10, 10, 0), "Cape Anvel": (4, 5, 3), "South Cove": (4, 4, 4),
    "Oruma": (6, 8, 4), "Little Sarn": (3, 4, 2), "Gannet Light": (0, 2, 2),
}
PORTS = ("Selan Harbour", "Halmeri Landing", "Tavesh Jetty", "Pelanu Jetty")
SITE_DETAILS: dict[str, dict[str, Any]] = {
    "Nerava": {"priority": 3, "note": "Under water"},
    "Lower Isani": {"priority": 3, "no_access": "Helicopter", "note": "Under water, with nowhere to land"},
    "Belumi": {"priority": 3, "note": "Under water"},
    "Teluna": {"service": "simultaneous", "note": "A care home, to be moved in one go"},
    "Oruma": {"service": "simultaneous", "note": "The landing allows one call"},
    "Gannet Light": {"priority": 2, "note": "No boat can land in this swell"},
}


@dataclass(frozen=True)
class Story:
    """An operation on the landscape. Its sites are places of the atlas."""

    name: str
    fleets: Sequence[tuple[str, str, int]]
    warehouses: Mapping[str, Sequence[int]]
    relief_centres: Mapping[str, Sequence[int]]
    nodes: Mapping[str, Sequence[int]]
    ports: Sequence[str]
    details: Mapping[str, Mapping[str, Any]]  # further cells, by the id of a site, cargo or vehicle type
    starts_at: str = ""
    shifts: Sequence[tuple[str, str]] = ()


FLOOD = Story("Isani delta flood", FLEETS, WAREHOUSES, RELIEF_CENTRES, NODES, PORTS, SITE_DETAILS)


def raw_scenario(landscape: Landscape, story: Story) -> Scenario:
    def sites(names: Iterable[str]) -> list[Row]:
        return [Row({"id": name}, number, degrees(landscape.places[name])) for number, name in enumerate(names, 1)]

    def detailed(row: Row) -> Row:
        name = row.values.get("id", "")
        return replace(row, values={**row.values, **_PEOPLE_AND_STOPS.get(name, {}), **story.details.get(name, {})})

    tables = {
        ABOUT: [Row({**SETTINGS, "starts_at": story.starts_at})],
        "depots": sites(depot for depot, _, _ in story.fleets),
        "warehouses": sites(story.warehouses),
        "relief_centres": sites(story.relief_centres),
        "nodes": sites(story.nodes),
        "ports": sites(story.ports),
        **fleet_tables(),
        "fleets": _rows("depot vehicle_type count", story.fleets),
        "shifts": _rows("vehicle_type start_min", story.shifts),
        "quantities": _rows("site cargo quantity", (
            (site, cargo[0], quantity)
            for site, quantities in {**story.warehouses, **story.relief_centres, **story.nodes}.items()
            for cargo, quantity in zip(CARGO, quantities) if quantity
        )),
        "networks": _rows("id layer speed_field class_field join_crossings", (
            ("Roads", "roads", "speed_kmh", "class", True), ("Boat lanes", "boat_lanes", "", "", True),
        )),
        "closures": _rows("id layer effect networks", [("Flood", "flood", "block", "Roads")]),
    }
    classes, roads = zip(*landscape.roads())
    networks = {
        "Roads": _features("roads", roads, {"class": classes, "speed_kmh": [ROAD_SPEEDS[name] for name in classes]}),
        "Boat lanes": _features("boat_lanes", landscape.boat_lanes()),
    }
    tables = {name: list(map(detailed, rows)) for name, rows in tables.items()}
    return Scenario(story.name, tables, networks, {"Flood": _features("flood", [landscape.flood])})


def fleet_tables() -> dict[str, list[Row]]:
    """The cargo, the vehicle types and what each carries."""
    type_columns = "id max_weight_kg max_volume_m3 speed_kmh travel networks start_min note"
    rates = ((kind, *rate) for kind, by_cargo in MINUTES_PER_UNIT.items() for rate in by_cargo.items())
    return {
        "cargo": _rows("id direction weight_kg volume_m3 note", CARGO),
        "vehicle_types": _rows(type_columns, VEHICLE_TYPES),
        "handling": _rows("vehicle_type cargo minutes_per_unit", rates),
    }


def backdrop(landscape: Landscape) -> list[Layer]:
    shapes = {"sea": MultiPolygon([landscape.frame]), "land": landscape.land}
    return [Layer(name, {}, [{}], "MULTIPOLYGON", _features(name, [shape]).wkb) for name, shape in shapes.items()]


def _rows(columns: str, records: Iterable[Sequence[Any]]) -> list[Row]:
    return [Row(dict(zip(columns.split(), record)), number) for number, record in enumerate(records, 1)]


def _features(name: str, shapes: Iterable[BaseGeometry], attributes: dict[str, Any] | None = None) -> Features:
    to_degrees = (1 / KM_PER_DEGREE, 0, 0, 1 / KM_PER_DEGREE, *atlas.ORIGIN)
    return Features(name, [affine_transform(shape, to_degrees).wkb for shape in shapes], attributes or {})


def degrees(place: complex) -> tuple[float, float]:
    return float(atlas.ORIGIN[0] + place.real / KM_PER_DEGREE), float(atlas.ORIGIN[1] + place.imag / KM_PER_DEGREE)
