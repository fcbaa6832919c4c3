"""What validation says of hours, shifts, fuel, tasks and an operation under way."""

import pytest
from support.edited_template import HELICOPTER, ON_THE_ROAD, START, TRUCK, changed, shift, with_every_rule
from support.inputs import errors_of

from relief_routes.core.scenario.tasks import task_ids
from relief_routes.core.scenario.validate import validate

WATER = {**TRUCK, "cargo": "Water", "quantity": 10}
TREE = {"cargo": [{"id": "Tree", "direction": "pickup", "weight_kg": 0, "volume_m3": 0}]}
BY_MATRIX = {"travel_times": [{"vehicle_type": "Truck", "from": "Truck yard", "to": "Main store", "minutes": 5}]}
ERRORS = [
    (changed(shifts=[shift(500, 900), shift(0, 600)]), ("shifts", 1, "start_min"), "row 2 ends at minute 600"),
    (changed(shifts=[shift(0, None), shift(900, 990)]), ("shifts", 2, "start_min"), "has no end"),
    (changed(shifts=[shift(0, "x"), shift(900, 990)]), ("shifts", 1, "end_min"), "not a number"),
    (changed(shifts=[shift(0, 5), shift(0, 9)]), ("shifts", 2, "start_min"), "repeated"),
    (changed(shifts=[shift(600, 100)]), ("shifts", 1, "end_min"), "before it starts"),
    (changed(shifts=[shift(n, n + 1, "Truck") for n in range(1000)]), ("shifts", None, ""), "each of its shifts"),
    (changed({"Truck": {"returns": "no", "range_min": 60}}), ("vehicle_types", 1, "returns"), "has a range"),
    (
        changed({"Helicopter": {"returns": "no"}}, shifts=[shift(0, 5), shift(5, 9)]),
        ("vehicle_types", 2, "returns"),
        "several shifts",
    ),
    (
        changed({"scenario": {"starts_at": START}, "Island": {"opens_min": "14:00", "closes_min": "12:00"}}),
        ("nodes", 2, "closes_min"),
        "closes at 12:00, before it opens at 14:00",
    ),
    (changed({"scenario": {"objective": "fastest"}}), ("scenario", 1, "objective"), "balanced"),
    (changed(scenario=[{"now_min": 5}]), ("scenario", 2, "now_min"), "first row"),
    (changed({"Island": {"fuel": "Plane"}}), ("nodes", 2, "fuel"), "There is no"),
    (changed(vehicles=[{**TRUCK, "number": 3}]), ("vehicles", 1, "number"), "has 2 of that type"),
    (changed(aboard=[{**WATER, "depot": "Airfield"}]), ("aboard", 1, "number"), "has none"),
    (changed(vehicles=[{**TRUCK, "available": "no"}], aboard=[WATER]), ("aboard", 1, "quantity"), "Add a port"),
    (changed(vehicles=[({**TRUCK, "site": "Main store"}, ON_THE_ROAD)]), ("vehicles", 1, "site"), "Keep one"),
    (changed(vehicles=[(TRUCK, (86.6, None))]), ("vehicles", 1, ""), "a longitude and a latitude"),
    (
        changed({"Truck": {"travel": "matrix"}}, vehicles=[(TRUCK, ON_THE_ROAD)], **BY_MATRIX),
        ("vehicles", 1, "site"),
        "its next stop",
    ),
    (
        changed({"Helicopter": {"range_min": 90}}, vehicles=[{**HELICOPTER, "range_left_min": 91}]),
        ("vehicles", 1, "range_left_min"),
        "full tank",
    ),
    (
        changed(aboard=[{**WATER, "quantity": 250}, {**WATER, "cargo": "People", "quantity": 1}]),
        ("aboard", 2, "quantity"),
        "5,080 kg aboard",
    ),
    (changed(aboard=[{**WATER, "cargo": "People", "quantity": 34}]), ("aboard", 1, "quantity"), "limit is 20 m3"),
    (changed(aboard=[{**WATER, "cargo": "Tree"}], **TREE), ("aboard", 1, "cargo"), "does not carry"),
    (
        changed(
            {"Landing zone": {"refused_cargo": "Water"}},
            quantities=[{"site": "Landing zone", "cargo": "Water", "quantity": 1}],
        ),
        ("quantities", 8, "cargo"),
        "refused_cargo",
    ),
    (
        changed(quantities=[{"site": "Landing zone", "cargo": "Water", "received": 1}]),
        ("quantities", 8, "received"),
        "Only a node",
    ),
]


def trees(*sites):
    rows = [{"site": site, "cargo": "Tree", "quantity": 1} for site in ("Island", *sites)]
    return changed(relief_centres=[({"id": "Dump"}, ON_THE_ROAD)], quantities=rows, **TREE)


def rice(minutes):
    return changed(
        cargo=[{"id": "Rice", "direction": "delivery", "weight_kg": 1, "volume_m3": 0}],
        handling=[
            {"vehicle_type": kind, "cargo": "Rice", "minutes_per_unit": minutes} for kind in ("Truck", "Helicopter")
        ],
        quantities=[{"site": "Island", "cargo": "Rice", "quantity": 1}],
    )


WARNINGS = [
    (rice(""), ("handling", 7, "minutes_per_unit"), "is empty, as is 1 more"),
    (changed({"Island": {"opens_min": 60, "due_min": 30}}), ("nodes", 2, "due_min"), "every plan is late"),
    (changed({"Helicopter": {"start_min": 45}}, shifts=[shift(0, 600)]), ("vehicle_types", 2, "start_min"), "not used"),
    (changed({"Island": {"fuel": "Helicopter"}}), ("vehicle_types", 2, "range_min"), "never refuels"),
    (changed({"scenario": {"now_min": 700}}, shifts=[shift(0, 600)]), ("shifts", 1, "end_min"), "Add a shift"),
    (changed(shifts=[shift(60, 60)]), ("shifts", 1, "end_min"), "as it starts"),
    (trees("Dump"), ("quantities", 9, "site"), '"Dump" is passed over'),
    (trees("High school"), ("quantities", 9, "cargo"), "twice. If it is work to be done at the node, remove it"),
]


@pytest.mark.parametrize("scenario, place, words", ERRORS, ids=[words for *_, words in ERRORS])
def test_each_fault_is_one_error_in_its_place(scenario, place, words):
    (error,) = errors_of(validate, scenario)
    assert (error.table, error.row, error.column) == place and words in error.message


@pytest.mark.parametrize("scenario, place, words", WARNINGS, ids=[words for *_, words in WARNINGS])
def test_each_likely_slip_is_one_warning_in_its_place(scenario, place, words):
    (warning,) = validate(scenario).warnings
    assert (warning.table, warning.row, warning.column) == place and words in warning.message


@pytest.mark.parametrize(
    "scenario",
    [
        with_every_rule(),
        rice(0),
        trees(),
        changed(shifts=[shift(600, 900), shift(0, 600), shift(0, 900, "Truck")]),
        changed(
            {"Helicopter": {"returns": "no"}, "Island": {"opens_min": 60, "closes_min": 60}}, shifts=[shift(0, 600)]
        ),
        changed(vehicles=[{**TRUCK, "available": "no"}], aboard=[{**WATER, "quantity": 0}]),
        changed(aboard=[{**WATER, "quantity": 250}]),
    ],
)
def test_what_is_sound_passes_in_silence_and_again(scenario):
    once = validate(scenario)
    assert once.warnings == () and validate(once) == once


def test_faults_of_every_kind_come_at_once():
    scenario = changed(
        {"scenario": {"starts_at": "soon"}, "Island": {"opens_min": 9, "closes_min": 5}},
        shifts=[shift(9, 5)],
        vehicles=[{**TRUCK, "number": 9}],
        aboard=[{**WATER, "quantity": 999}],
    )
    assert {each.table for each in errors_of(validate, scenario)} == {
        "scenario",
        "nodes",
        "shifts",
        "vehicles",
        "aboard",
    }


def test_a_point_at_the_vehicles_site_only_repeats_it():
    (row,) = validate(changed(vehicles=[({**TRUCK, "site": "Main store"}, (86.57, 20.3101))])).rows("vehicles")
    assert (row["site"], row.point) == ("Main store", None)


@pytest.mark.parametrize(
    "sites, is_task",
    [((), True), (("Dump",), True), (("High school",), False), (("Landing zone",), False), (("Main store",), True)],
)
def test_weightless_cargo_is_a_task_unless_it_is_kept_with_goods_or_is_on_its_way(sites, is_task):
    assert task_ids(validate(trees(*sites))) == ({"Tree"} if is_task else set())
