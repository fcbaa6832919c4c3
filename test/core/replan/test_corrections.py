"""What the radio says, put into a scenario under way."""

from dataclasses import replace

import pytest
from pytest import approx
from support.maps import NO_WAY, features, messages, site_row, table
from support.replanning import BOAT, TRUCK, cargo_places, relay, relay_plan, route, timed, totals

from relief_routes.core.base.errors import InputError
from relief_routes.core.model.plan import Shortfall
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.replan.amending import amend
from relief_routes.core.replan.corrections import broken, late, move, out_of_contact, set_aboard, set_quantity
from relief_routes.core.replan.progress import progress
from relief_routes.core.replan.tables import with_tables
from relief_routes.core.scenario.validate import validate
from relief_routes.core.scenario.vehicle_states import states


def at(now, travel="network", **changes):
    operation = relay(travel, **changes)
    return progress(operation, relay_plan(operation), now)


def problem_of(scenario):
    return prepare(validate(scenario)).problem


def minutes(problem, kind, start, end):
    return problem.travel[problem.type_ids.index(kind), problem.site_index[start], problem.site_index[end]]


def test_a_vehicle_is_moved_late_or_out_of_contact():
    scenario = out_of_contact(late(late(move(at(11).scenario, TRUCK, "camp"), TRUCK, 30), TRUCK, -10), TRUCK)
    problem = problem_of(move(scenario, BOAT, site_row("", 44_000).point))
    truck, boat = problem.vehicles
    assert (problem.site_ids[truck.start_site], truck.start_time, truck.locked) == ("camp", 31, True)
    assert problem.travel[1, boat.start_site, problem.site_index["village"]] == approx(6)
    assert TRUCK not in states(move(at(11).scenario, TRUCK, "yard"))


@pytest.mark.parametrize("correct, arguments, message", [
    (move, (TRUCK, (85.0, 0.0)), "Put it at the site that it will reach next"),
    (move, (TRUCK, "moon"), "no site moon"),
    (late, (("yard", "truck", 2), 5), r"no vehicle truck 2 \(yard\)"),
    (late, (TRUCK, float("nan")), "cannot be nan minutes late"),
    (set_quantity, ("yard", "water", 1), "holds no cargo"),
    (set_quantity, ("store", "water", -1), "must be from 0"),
    (set_aboard, (TRUCK, "gold", 1), "no gold in cargo"),
])
def test_a_correction_that_cannot_be_says_why(correct, arguments, message):
    with pytest.raises(InputError, match=message):
        correct(at(11, "matrix").scenario, *arguments)


def test_quantities_are_set():
    scenario = set_aboard(set_quantity(at(11).scenario, "quay", "people", 3), TRUCK, "water", 0)
    places = cargo_places(scenario)
    assert places["quay", "people"] == 3 and ("truck", "water") not in places


@pytest.mark.parametrize("travel, now, kilometre", [("network", 27, 17), ("network", 11, 10), ("matrix", 11, 10)])
def test_a_broken_vehicles_place_becomes_a_port_that_holds_its_cargo(travel, now, kilometre):
    before = at(now, travel, fleets=table("depot vehicle_type count", ("yard", "truck", 2), BOAT)).scenario
    problem, port = problem_of(after := broken(before, TRUCK)), "Cargo of truck 1 (yard)"
    assert problem.opening_stock[problem.site_index[port]].tolist() == [10, 0] and totals(after) == totals(before)
    assert (*TRUCK, 1) not in problem.vehicle_index and problem.amount[problem.site_index[port]].tolist() == [1, 0]
    assert [minutes(problem, "truck", "yard", port), minutes(problem, "truck", port, "store")] == approx(
        [kilometre, kilometre - 10]
    )
    assert minutes(problem, "boat", "quay", port) == NO_WAY


def test_at_a_port_or_empty_it_needs_no_new_one():
    scenario = broken(broken(at(27, "matrix").scenario, TRUCK), BOAT)
    assert len(scenario.rows("ports")) == 1 and cargo_places(scenario)["quay", "water"] == 10


def test_no_truck_fetches_from_a_boat_that_lies_out_on_the_water():
    scenario = at(55).scenario
    scenario = with_tables(scenario, networks=table("id preset", ("road", ""), ("canal", "waterway")))
    canal = replace(scenario.networks["canal"], attributes={"waterway": ["canal"]})
    lines = {"road": features([(0, 0), (30_000, 0), (30_000, 99), (40_000, 99)]), "canal": canal}
    problem = problem_of(broken(validate(replace(scenario, networks=lines)), BOAT))
    assert minutes(problem, "truck", "quay", "Cargo of boat 1 (slip)") == NO_WAY
    assert minutes(problem, "boat", "quay", "Cargo of boat 1 (slip)") < NO_WAY


def index_of(done, vehicle, site):
    return next(index for index, each in enumerate(done) if (each.vehicle, each.stop.site) == (vehicle, site))


def test_what_follows_from_a_stop_that_did_not_happen_and_from_taking_that_back():
    made = at(90)
    index = index_of(made.done, TRUCK, "store")
    missed = amend(made.scenario, made.done, index, {})
    assert cargo_places(missed.scenario) == {
        ("store", "water"): 20, ("camp", "people"): 9, ("village", "water"): 10, ("boat", "people"): 4,
    }
    assert "So boat 1 (slip) loaded 4 people at village." in messages(missed.findings) and len(missed.findings) == 3
    assert missed.done[index].is_missed and totals(missed.scenario) == totals(made.scenario)
    again = amend(missed.scenario, missed.done, index, None)
    assert cargo_places(again.scenario) == cargo_places(made.scenario) and again.done == made.done


def test_a_changed_quantity_follows_the_chain_and_keeps_other_edits():
    made = at(90)
    scenario = set_quantity(made.scenario, "village", "water", 25)
    less = amend(scenario, made.done, index_of(made.done, TRUCK, "store"), {"water": 7})
    assert cargo_places(less.scenario)["village", "water"] == 28 and cargo_places(less.scenario)["store", "water"] == 13
    more = amend(made.scenario, made.done, index_of(made.done, BOAT, "village"), {"water": -10, "people": 6})
    assert cargo_places(more.scenario)["boat", "people"] == 6 and problem_of(more.scenario).received.sum() == 16


@pytest.mark.parametrize("load, message", [
    ({"water": -11}, "at most 10 water"), ({"people": 4}, "at most 0 people"), ({"water": 1}, "cannot have handled"),
])
def test_a_stop_cannot_have_handled_what_was_not_there_or_had_no_room(load, message):
    made = at(90)
    with pytest.raises(InputError, match=message):
        amend(made.scenario, made.done, index_of(made.done, BOAT, "village"), load)


def test_a_refuelling_that_did_not_happen_leaves_less_range():
    operation = relay(cells={"truck": {"range_min": 50}, "store": {"fuel": "truck"}})
    lacks = Shortfall("village", "water", 10, ""), Shortfall("village", "people", 4, "")
    made = progress(operation, timed(operation, route(TRUCK, ("store", {}, True)), unserved=lacks), 13)
    missed = amend(made.scenario, made.done, 0, {})
    assert states(missed.scenario)[TRUCK]["range_left_min"] == approx(37)
    assert states(amend(missed.scenario, missed.done, 0, None).scenario)[TRUCK]["range_left_min"] == approx(47)
