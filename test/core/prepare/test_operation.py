"""A scenario becomes the Problem that it describes."""

import numpy as np
from pytest import approx
from support.maps import NO_WAY, flooded_road, in_metres, messages, site_row, table, type_row

from relief_routes.core.model.problem import Kind, Rules, Vehicle
from relief_routes.core.prepare.operation import Operation, prepare

SITES = ("west", "slip", "east", "store", "dry", "wet", "beyond")


def test_the_same_flood_closes_streets_to_trucks_and_opens_them_to_boats():
    problem = prepare(flooded_road()).problem
    assert problem.site_ids == SITES
    assert problem.travel[0, 0] == approx([0, NO_WAY, NO_WAY, 0.5, 1, NO_WAY, NO_WAY])
    assert problem.travel[1, 1] == approx([NO_WAY, 0, NO_WAY, NO_WAY, NO_WAY, 2, NO_WAY])
    assert [np.flatnonzero(inside).tolist() for inside in problem.segment] == [[3, 4], [5], [6]]
    assert not problem.travel[:, range(7), range(7)].any()


def test_the_tables_fill_the_problems_arrays():
    scenario = flooded_road(
        relief_centres=[site_row("shelter", 600)],
        nodes=[site_row("dry", 1000, service="simultaneous", priority=3)],
        ports=[site_row("edge", 2000, refused_cargo="people")],
        cargo=table("id direction weight_kg volume_m3", ("water", "delivery", 1, 0.01), ("people", "pickup", 70, 0.5)),
        vehicle_types=[type_row("truck", returns=False, start_min=15), type_row("boat")],
        fleets=table("depot vehicle_type count", ("east", "truck", 2), ("slip", "boat", 0)),
        quantities=table(
            "site cargo quantity",
            ("store", "water", 9),
            ("store", "people", 1),
            ("shelter", "people", 4),
            ("dry", "people", 2),
        ),
    )
    problem = prepare(scenario, Rules(continuous=True)).problem
    assert problem.kind[3:].tolist() == [Kind.WAREHOUSE, Kind.RELIEF_CENTRE, Kind.SIMULTANEOUS_NODE, Kind.PORT]
    assert problem.amount[3:].tolist() == [[9, 0], [0, 4], [0, 2], [1, 0]]
    assert problem.priority[5] == 3 and problem.rules.continuous
    assert problem.handling.tolist() == [[0.5, -1], [0.5, -1]]
    assert problem.closed.tolist() == [False, True]
    assert problem.vehicles == (Vehicle(2, 0, 1, 2, 15), Vehicle(2, 0, 2, 2, 15))


def test_a_path_runs_from_site_to_site_along_the_network():
    operation = prepare(flooded_road(warehouses=[site_row("store", 500, 80)]))
    assert in_metres(operation.path("truck", "store", "dry")).round().tolist() == [
        [500, 80],
        [500, 0],
        [1000, 0],
        [1000, 0],
    ]
    assert in_metres(operation.point("store")) == approx([500, 80])


def test_a_straight_type_flies_over_closures_that_name_no_type_but_not_to_a_site_that_bars_it():
    types = [type_row("truck"), type_row("boat", travel="straight", speed_kmh=120)]
    stores, closures = [site_row("store", 500, no_access="boat")], table("id", ("flood",))
    operation = prepare(flooded_road(vehicle_types=types, warehouses=stores, closures=closures))
    assert operation.problem.travel[1, 1] == approx([1.5, 0, 1.5, NO_WAY, 1, 0.1, 1])
    assert len(operation.path("boat", "slip", "beyond")) == 2


def test_a_site_may_bar_a_network_or_a_type_that_uses_one():
    for barred in ("roads", "truck"):
        operation = prepare(flooded_road(warehouses=[site_row("store", 500, no_access=barred)]))
        assert operation.problem.travel[0, 0, 3:5] == approx([NO_WAY, 1])
        assert "No vehicle reaches store. For truck" in messages(operation.warnings)


def test_a_matrix_type_takes_its_times_from_the_table():
    rows = table(
        "vehicle_type from to minutes",
        ("boat", "slip", "wet", 7),
        ("boat", "wet", "slip", 9),
        ("boat", "slip", "dry", None),
    )
    problem = prepare(
        flooded_road(vehicle_types=[type_row("truck"), type_row("boat", travel="matrix")], travel_times=rows)
    ).problem
    assert (problem.travel[1, 1, 5], problem.travel[1, 5, 1], problem.travel[1, 1, 4]) == (7, 9, NO_WAY)


def test_a_depot_that_cannot_send_its_vehicles_and_a_misspelt_class_are_named():
    scenario = flooded_road(
        fleets=table("depot vehicle_type count", ("slip", "truck", 1)),
        vehicle_types=[type_row("truck", barred_classes="trakc"), type_row("boat", networks="")],
    )
    text = messages(prepare(scenario).warnings)
    assert "slip cannot send out its truck: it lies inside the closure flood." in text
    assert "No line is of class 'trakc'" in text


def test_without_a_scenario_paths_are_straight():
    operation = Operation(prepare(flooded_road()).problem, np.arange(14.0).reshape(7, 2) * 100)
    assert operation.path("truck", "west", "east").tolist() == [[0, 100], [400, 500]]
