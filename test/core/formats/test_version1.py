"""Every release opens these version 1 files whole. Never write them again, or change what is expected of them."""

from pathlib import Path

import pytest
from shapely import wkb

from relief_routes.core.formats.plans.plan_file import read_plan
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.model.plan import Exact, Plan, Route, Shortfall, Stop
from relief_routes.core.model.problem import Rules
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.rules.check import check_plan

FIXTURES = Path(__file__).parents[2] / "fixtures" / "version1"
POINTS = {
    "Yard": (86.5, 20.3),
    "Store": (86.51, 20.3),
    "School": (86.52, 20.3),
    "ଓଡ଼ିଶା": (86.55, 20.31),
    "O'Brien": (86.53, 20.3),
    "Jetty": (86.54, 20.3),
}
# A header of version 1's columns, then the rows.
TABLES = {
    "depots": ["id no_access note", ("Yard", (), "=1+1")],
    "warehouses": ["id no_access note", ("Store", (), "")],
    "relief_centres": ["id no_access note", ("School", ("Helicopter",), "")],
    "nodes": [
        "id service priority no_access note",
        ("ଓଡ଼ିଶା", "split", 2.5, ("Roads", "Helicopter"), "<b>"),
        ("O'Brien", "simultaneous", 1, (), ""),
    ],
    "ports": ["id refused_cargo no_access note", ("Jetty", ("People",), (), "")],
    "cargo": [
        "id direction weight_kg volume_m3 note",
        ("Water", "delivery", 20, 0.025, "A can"),
        ("People", "pickup", 80, 0.6, ""),
    ],
    "vehicle_types": [
        "id max_weight_kg max_volume_m3 speed_kmh travel networks barred_classes returns start_min note",
        ("Truck", 5000, 20, 40, "network", ("Roads",), ("track", "path"), True, 0, ""),
        ("Boat", 1200, 8, 15, "matrix", (), (), False, 7.5, ""),
        ("Helicopter", 900, 5, 200, "straight", (), (), True, 0, ""),
    ],
    "fleets": ["depot vehicle_type count", ("Yard", "Truck", 2), ("Yard", "Boat", 1)],
    "handling": ["vehicle_type cargo minutes_per_unit", ("Truck", "Water", 0.1), ("Boat", "Water", 0.25)],
    "quantities": [
        "site cargo quantity",
        ("Store", "Water", 10),
        ("School", "People", 50),
        ("ଓଡ଼ିଶା", "Water", 17),
    ],
    "networks": [
        "id filter preset speed_field oneway_field class_field join_crossings tolerance_m max_access_m",
        ("Roads", "highway <> 'footway'", "road", "kmh", "oneway", "highway", True, 2, 300),
    ],
    "closures": ["id effect factor vehicle_types networks", ("Flood", "slow", 3, ("Truck",), ("Roads",))],
    "travel_times": [
        "vehicle_type from to minutes",
        ("Boat", "Yard", "Store", 5),
        ("Boat", "Store", "Yard", 6),
        ("Boat", "Store", "ଓଡ଼ିଶା", 20),
        ("Boat", "Yard", "ଓଡ଼ିଶା", 24),
        ("Boat", "ଓଡ଼ିଶା", "Yard", 25),
        ("Boat", "ଓଡ଼ିଶା", "Store", None),
    ],
}
PLAN = Plan(
    (Route("Yard", "Boat", 1, 37.5, (Stop("Store", 12.5, 15, {"Water": 10}), Stop("ଓଡ଼ିଶା", 35, 37.5, {"Water": -10}))),),
    (Shortfall("ଓଡ଼ିଶା", "Water", 7, "Too little stock.", "stock"),),
    Rules(True, "cautious", 5),
    "makespan",
    30,
    "The boat.",
    Exact(True, 37.5, 1),
    {"solver": "milp", "seed": 3},
)


@pytest.mark.parametrize("name", ["scenario.gpkg", "scenario.xlsx", "csv"])
def test_the_scenario_opens_whole(name):
    scenario = read_scenario(FIXTURES / name)
    assert (scenario.name, scenario.warnings) == ("Version one", ())
    for table, (header, *rows) in TABLES.items():
        assert [tuple(row[column] for column in header.split()) for row in scenario.rows(table)] == rows
    assert {row["id"]: row.point for _, row in scenario.sites()} == POINTS
    roads, (flood,) = scenario.networks["Roads"], scenario.closures["Flood"].wkb
    assert [list(wkb.loads(line).coords) for line in roads.wkb] == [[(86.5, 20.3), (86.54, 20.3)]]
    assert [list(roads.attributes[field]) for field in ("highway", "kmh", "oneway")] == [["primary"], [30], ["no"]]
    assert wkb.loads(flood).bounds == (86.525, 20.29, 86.535, 20.31)


def test_the_plan_opens_whole_and_still_fits_its_scenario():
    plan = read_plan(FIXTURES / "plan.json")
    assert plan == PLAN
    assert check_plan(prepare(read_scenario(FIXTURES / "scenario.gpkg"), plan.rules).problem, plan) == []
