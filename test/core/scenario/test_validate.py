"""Validation types every cell, and lists every fault at once with its table, row and column."""

from dataclasses import replace

import pytest
from support.inputs import errors_of, scenario_with

from relief_routes.core.model import limits
from relief_routes.core.scenario.rows import Features, Row, Scenario
from relief_routes.core.scenario.schema import TABLES
from relief_routes.core.scenario.validate import validate

HERE = (86.6, 20.3)
VAN = {"id": "Van", "max_weight_kg": 1, "max_volume_m3": 1, "speed_kmh": 1, "travel": "straight"}
ONE_VAN = [{"depot": "Truck yard", "vehicle_type": "Van", "count": 1}]


def test_rows_come_out_typed_and_whole():
    scenario = validate(
        scenario_with(
            nodes=[
                ({"id": 12.0, "service": " Simultaneous", "priority": "2,5", "no_access": "truck, HELICOPTER"}, HERE)
            ],
            quantities=[{"site": "12", "cargo": "WATER", "quantity": ""}],
        )
    )
    assert scenario.rows("nodes")[-1].values == {
        "id": "12",
        "service": "simultaneous",
        "priority": 2.5,
        "no_access": ("Truck", "Helicopter"),
        "note": "",
        **{"due_min": None, "opens_min": 0, "closes_min": None, "stop_min": 0, "fuel": ()},
    }
    assert scenario.rows("quantities")[-1].values == {"site": "12", "cargo": "Water", "quantity": 0, "received": 0}
    assert set(scenario.tables) == {*TABLES, "scenario"}
    assert validate(scenario) == scenario


def test_all_errors_come_at_once_each_with_its_place():
    errors = errors_of(
        validate,
        scenario_with(
            nodes=[({"id": "Island"}, HERE), ({"id": None}, HERE), ({"id": "Landing zone"}, HERE), {"id": "Nowhere"}],
            quantities=[
                {"site": "Island", "cargo": "Food", "quantity": -1},
                {"site": "Hill village", "cargo": "People", "quantity": "a few"},
                {"site": "Islnd", "cargo": "Food"},
                {"site": "island", "cargo": "Water"},
                {"site": "Truck yard", "cargo": "Food"},
            ],
            fleets=[{"depot": "Truck yard", "vehicle_type": "Helicopter", "count": 1.5}],
        ),
    )
    found = {(error.table, error.row, error.column): error for error in errors}
    expected = {
        ("nodes", 3, "id"): "also in row 2",
        ("nodes", 4, "id"): "empty",
        ("ports", 1, "id"): "also in nodes, row 5",
        ("nodes", 6, ""): "no place",
        ("quantities", 8, "quantity"): "0 or more",
        ("quantities", 9, "quantity"): "not a number",
        ("quantities", 10, "site"): 'Did you mean "Island"',
        ("quantities", 11, "cargo"): "repeated",
        ("quantities", 12, "site"): "There is no",
        ("fleets", 3, "count"): "whole",
    }
    assert set(found) == set(expected)
    assert all(words in found[place].message for place, words in expected.items())
    assert found["nodes", 3, "id"].point == HERE


@pytest.mark.parametrize("column", ["speed_kmh", "max_weight_kg", "max_volume_m3"])
@pytest.mark.parametrize("value", [0, -1, 1e-300, 1e300, float("nan"), float("inf"), None, "fast"])
def test_a_speed_or_limit_that_could_hang_a_run_is_refused(column, value):
    (error,) = errors_of(validate, scenario_with(vehicle_types=[{**VAN, column: value}]))
    assert (error.table, error.row, error.column) == ("vehicle_types", 3, column)


@pytest.mark.parametrize(
    "point, cause",
    [
        ((20.3, 106.8), "swapped"),
        ((450000, 2240000), "CRS"),
        ((float("nan"), 1), "longitude"),
        ((1, "north"), "latitude"),
    ],
)
def test_a_place_off_the_earth_names_its_cause(point, cause):
    (error,) = errors_of(validate, scenario_with(ports=[({"id": "Quay"}, point)]))
    assert error.table == "ports" and cause in error.message


def test_longitudes_past_180_wrap_around():
    assert validate(scenario_with(ports=[({"id": "Quay"}, (181, -17))])).rows("ports")[-1].point == (-179, -17)


def test_names_that_differ_only_in_case_must_be_spelt_exactly():
    twin = [({"id": "ISLAND"}, HERE)]
    assert validate(scenario_with(nodes=twin, quantities=[{"site": "ISLAND", "cargo": "Water"}]))
    (error,) = errors_of(validate, scenario_with(nodes=twin, quantities=[{"site": "island", "cargo": "Food"}]))
    assert "could mean" in error.message


def test_a_name_that_lists_hold_may_have_a_comma_but_no_semicolon():
    named = scenario_with(
        vehicle_types=[{**VAN, "id": "Van, big"}], ports=[({"id": "Q", "no_access": "Van, big"}, HERE)]
    )
    assert validate(named).rows("ports")[-1]["no_access"] == ("Van, big",)
    assert "Rename" in errors_of(validate, scenario_with(vehicle_types=[{**VAN, "id": "a;b"}]))[0].message


@pytest.mark.parametrize("travel, column", [("network", "networks"), ("matrix", "travel")])
def test_only_a_type_with_vehicles_needs_a_way_to_travel(travel, column):
    types = [{**VAN, "travel": travel}]
    assert validate(scenario_with(vehicle_types=types)).warnings == ()
    assert [error.column for error in errors_of(validate, scenario_with(vehicle_types=types, fleets=ONE_VAN))] == [
        column
    ]


def test_a_network_needs_its_layer():
    scenario = scenario_with(networks=[{"id": "Roads"}])
    assert errors_of(validate, scenario)[0].table == "networks"
    assert "Roads" in validate(replace(scenario, networks={"Roads": Features("roads", ())})).networks


def test_what_is_probably_a_slip_is_a_warning():
    slips = scenario_with(
        vehicle_types=[VAN],
        fleets=ONE_VAN,
        quantities=[{"site": "Main store", "cargo": "People", "quantity": 3}],
        travel_times=[{"vehicle_type": "Helicopter", "from": "Landing zone", "to": "Island", "minutes": 3}],
    )
    text = "\n".join(map(str, validate(slips).warnings))
    assert "carries nothing" in text and "belongs at a relief centre" in text and "are not used" in text
    assert {warning.table for warning in validate(Scenario("empty", {})).warnings} == {"quantities", "fleets"}


def test_a_flood_of_errors_is_cut_short_and_counted():
    errors = errors_of(validate, Scenario("x", {"ports": [Row({}, None, HERE)] * 500}))
    assert len(errors) == limits.MAX_FINDINGS + 1 and "300 more" in errors[-1].message
