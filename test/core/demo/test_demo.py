"""The demo is a sound scenario that shows what the product is for."""

from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import Point

from relief_routes.cli import main
from relief_routes.core.demo import demo_scenario, write_demo
from relief_routes.core.demo.landscape import Landscape
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.formats.scenarios.template import template_scenario
from relief_routes.core.model.problem import Kind
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.scenario.validate import validate
from relief_routes.solvers import Options, solve


@pytest.fixture(scope="module")
def operation():
    return prepare(demo_scenario())


def fewest_handovers(problem, cargo, node):
    """On any way from a warehouse that has the cargo."""
    cargo = problem.cargo_index[cargo]
    segments = problem.segment[[problem.carries[vehicle.type, cargo] for vehicle in problem.vehicles]]
    sources = (problem.kind == Kind.WAREHOUSE) & (problem.amount[:, cargo] > 0)
    for handovers in range(len(segments)):
        reached = segments[(segments & sources).any(axis=1)].any(axis=0)
        if reached[problem.site_index[node]]:
            return handovers
        sources |= reached & (problem.kind == Kind.PORT)


def test_it_has_nothing_to_warn_of(operation):
    assert not operation.warnings


def test_water_needs_two_handovers_to_reach_the_island_and_the_east_bank(operation):
    nodes = ("Ambeli", "Nerava", "Cape Anvel", "Miralo")
    assert [fewest_handovers(operation.problem, "Water", node) for node in nodes] == [0, 1, 2, 2]


def test_it_is_the_flood_that_cuts_off_the_east_bank(operation):
    dry = replace(operation.scenario, tables={**operation.scenario.tables, "closures": ()}, closures={})
    assert fewest_handovers(prepare(dry).problem, "Water", "Miralo") == 0


def test_all_need_is_served_and_every_kind_of_vehicle_works(operation):
    plan = solve(operation.problem, Options(iterations=20, threads=1))
    assert plan.complete
    assert {route.vehicle_type for route in plan.routes} == {"Truck", "Pickup", "Boat", "Helicopter"}


def test_its_file_gives_the_same_problem(operation, tmp_path):
    write_demo(tmp_path / "demo.gpkg")
    problem = prepare(read_scenario(tmp_path / "demo.gpkg")).problem
    assert problem.vehicles == operation.problem.vehicles
    assert np.array_equal(problem.amount, operation.problem.amount)
    assert np.allclose(problem.travel, operation.problem.travel)


def test_sites_stand_on_land_and_lanes_keep_to_water(operation):
    landscape = Landscape()
    places = [landscape.places[name] for name in operation.problem.site_ids]
    assert all(landscape.land.contains(Point(place.real, place.imag)) for place in places)
    dry = landscape.land.difference(landscape.flood)
    assert max(lane.intersection(dry).length for lane in landscape.boat_lanes()) < 0.2  # km, at a quay


@pytest.mark.parametrize("make", [demo_scenario, lambda: validate(template_scenario())], ids=["demo", "template"])
def test_the_samples_put_people_first_and_use_no_rule_that_a_solver_refuses(make):
    problem = prepare(make()).problem
    assert (problem.objective, problem.shortage, list(problem.cargo_priority)) == ("balanced", "share", [1, 1, 1000])
    assert problem.fixed_time.min() >= 5
    assert all(field is None for field in (problem.opens, problem.closes, problem.due, problem.fuel_range))
    assert {vehicle.end_time for vehicle in problem.vehicles} == {np.inf}
    assert solve(problem, Options("psr-gip", iterations=1, threads=1, logics=1, perturbations=1)).complete


def test_the_second_demo_has_a_roof_cleared_in_time_a_refuelling_and_a_night(tmp_path):
    assert main(["demo", str(tmp_path / "clock.gpkg"), "--clock"]) == 0
    operation = prepare(read_scenario(tmp_path / "clock.gpkg"))
    plan = solve(operation.problem, Options(iterations=40, threads=1))
    assert plan.complete and not operation.warnings
    flights = [stop for route in plan.routes if route.vehicle_type == "Helicopter" for stop in route.stops]
    assert max(stop.departure for stop in flights if stop.site == "Nerava Rooftop") <= 90  # 15:00
    assert any(stop.refuel for stop in flights)
    sunset, sunrise = 262, 975
    assert {route.shift for route in plan.routes} == {1, 2}
    assert not [stop for route in plan.routes for stop in route.stops if sunset < stop.departure < sunrise]
