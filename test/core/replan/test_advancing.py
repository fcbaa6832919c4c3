"""How a plan leaves things at a minute."""

from dataclasses import replace

import pytest
from pytest import approx
from support.maps import features, in_metres, messages, site_row, table
from support.replanning import BOAT, TRUCK, cargo_places, relay, relay_plan, route, timed

from relief_routes.core.base.errors import InputError
from relief_routes.core.model.plan import Shortfall
from relief_routes.core.model.rules import Rules
from relief_routes.core.prepare.operation import Operation, prepare
from relief_routes.core.replan.advancing import advance
from relief_routes.core.replan.progress import progress
from relief_routes.core.replan.tables import with_tables
from relief_routes.core.report import legs
from relief_routes.core.scenario.validate import validate
from relief_routes.core.scenario.vehicle_states import states

SHIFTS = table("vehicle_type start_min end_min", ("truck", 0, 100), ("truck", 200, 300))
UNSERVED = Shortfall("village", "water", 10, ""), Shortfall("village", "people", 4, "")


def at(now, operation=None, plan=None):
    operation = operation or relay()
    return advance(operation, plan or relay_plan(operation), now)


def state(later, vehicle):
    """Its site, or its kilometre between stops, and when it is ready."""
    row = states(later.scenario)[vehicle]
    return row["site"] or (row.point and approx(in_metres(row.point)[0] / 1000)), row["ready_min"]


def stops(later, vehicle):
    return [(stop.site, stop.load) for each in later.rest.routes if each.vehicle == vehicle for stop in each.stops]


def test_at_the_start_nothing_has_happened():
    operation = relay()
    later = at(0, operation)
    assert not later.scenario.rows("vehicles") and cargo_places(later.scenario) == cargo_places(operation.scenario)
    assert later.rest.routes == relay_plan(operation).routes and not later.findings


def test_a_stop_that_has_begun_counts_as_finished():
    later = at(11)
    assert state(later, TRUCK) == ("store", approx(20)) and later.scenario.setting("now_min") == 11
    assert cargo_places(later.scenario)["store", "water"] == cargo_places(later.scenario)["truck", "water"] == 10
    assert stops(later, TRUCK)[0][0] == "quay" and later.rest.makespan == approx(142) and not later.findings


def test_a_vehicle_that_waits_for_an_opening_has_begun_nothing():
    later = at(25, relay(cells={"store": {"opens_min": 30}}))
    assert state(later, TRUCK) == ("store", None) and not later.scenario.rows("aboard")
    assert later.rest.routes[0].stops[0].departure == approx(40) and not later.findings


def test_at_a_port_the_unloading_counts_as_finished_and_the_loading_as_not_begun():
    later = at(43)
    assert state(later, TRUCK) == ("quay", approx(50)) and state(later, BOAT) == ("quay", None)
    assert cargo_places(later.scenario)["quay", "water"] == 10 and not later.scenario.rows("aboard")
    assert stops(later, TRUCK)[0] == ("quay", {"people": 4}) and stops(later, BOAT)[0] == ("quay", {"water": 10})
    assert later.rest.makespan == approx(145) and not later.findings


def test_the_rest_takes_no_cargo_from_a_port_before_it_is_really_there():
    operation = prepare(relay().scenario, Rules(port_rule="cautious", port_buffer=30))
    later = at(41, operation)
    assert later.rest.routes[1].stops[0].departure == approx(90) and later.rest.rules == operation.problem.rules


def test_need_falls_and_what_a_node_has_had_rises():
    later = at(125)
    assert cargo_places(later.scenario) == {("store", "water"): 10, ("camp", "people"): 5}
    assert later.operation.problem.received.sum(axis=0).tolist() == [10, 4]
    assert [(each.vehicle, each.stops, each.duration) for each in later.rest.routes] == [(TRUCK, (), approx(142))]


def test_after_the_end_everybody_is_home():
    later = at(500)
    assert not later.rest.routes and not later.scenario.rows("vehicles")
    assert messages(later.findings) == "The plan ends at +2:22, before +8:20. So all of it counts as done."


@pytest.mark.parametrize("travel, place", [("network", (17, None)), ("straight", (17, None)), ("matrix", ("quay", 40))])
def test_between_stops_a_vehicle_has_its_point_or_else_is_at_its_next_stop(travel, place):
    later = at(27, relay(travel, {"truck": {"range_min": 100}}))
    assert state(later, TRUCK) == place and later.rest.routes[0].stops[0].arrival == approx(40)
    assert states(later.scenario)[TRUCK]["range_left_min"] == approx(70 if travel == "matrix" else 83)


def test_its_point_follows_the_speed_of_each_road_and_a_saved_run_needs_no_map():
    scenario = with_tables(relay().scenario, networks=table("id speed_field", ("road", "kmh"), ("canal", "")))
    road = features([(0, 0), (5000, 0)], [(5000, 0), (30_000, 0)], kmh=[20, 60])
    operation = prepare(scenario := validate(replace(scenario, networks={**scenario.networks, "road": road})))
    plan = relay_plan(operation)
    assert state(at(15, operation), TRUCK) == (5, None)
    for each in plan.routes:
        legs(operation, each)
    saved = Operation(operation.problem, operation.points, replace(scenario, networks={}), paths=operation.paths)
    assert state(progress(saved, plan, 15), TRUCK) == (7.5, None)


def test_refuelling_fills_the_tank():
    operation = relay(cells={"truck": {"range_min": 50, "refuel_min": 5}, "store": {"fuel": "truck"}})
    plan = timed(operation, route(TRUCK, ("store", {}, True)), unserved=UNSERVED)
    assert [states(at(now, operation, plan).scenario)[TRUCK]["range_left_min"] for now in (4, 11, 18)] == [
        approx(46), None, approx(47),
    ]


def test_a_limit_that_the_repeated_loading_breaks_is_named_and_the_rest_can_still_be_advanced():
    later = at(49, relay(cells={"village": {"closes_min": 85}}))
    assert "leaves after it closes: boat 1 (slip), stop 2 at village" in messages(later.findings)
    assert not advance(later.operation, later.rest, 200).rest.routes


def test_cargo_lies_at_a_port_overnight_and_the_next_shift_starts_afresh():
    operation = relay("matrix", {"truck": {"range_min": 70}}, shifts=SHIFTS)
    first = route(TRUCK, ("store", {"water": 10}), ("quay", {"water": -10}))
    second = route(TRUCK, ("quay", {"people": 4}), ("camp", {"people": -4}), shift=2)
    plan = timed(operation, first, second, relay_plan(relay()).routes[1])
    assert states(at(90, operation, plan).scenario)[TRUCK]["range_left_min"] == 10
    night = at(150, operation, plan)
    assert not night.scenario.rows("vehicles") and cargo_places(night.scenario)["quay", "people"] == 4
    assert night.rest.routes == plan.routes[1:2] and not night.findings


def test_a_vehicle_that_overruns_its_shift_comes_home_and_unloads_before_the_next():
    operation = relay(
        "matrix", shifts=SHIFTS, scenario=table("now_min", (90,)),
        vehicles=table("depot vehicle_type number site locked", (*TRUCK, "quay", "yes")),
        aboard=table("depot vehicle_type number cargo quantity", (*TRUCK, "people", 2), (*TRUCK, "water", 8)),
    )
    full = route(TRUCK, ("store", {"water": 10}), ("quay", {"water": -10}), shift=2)
    boat = route(BOAT, ("quay", {"water": 10}), ("village", {"water": -10}))
    homing = route(TRUCK, ("camp", {"people": -2}))
    later = at(101, operation, timed(operation, homing, full, boat, unserved=UNSERVED[1:]))
    assert state(later, TRUCK) == (None, 122) and not states(later.scenario)[TRUCK]["locked"]
    assert cargo_places(later.scenario)["Left by truck 1 (yard)", "water"] == 8
    overrun, unloaded = map(str, later.findings)
    assert "after its shift" in overrun and "came home with 8 water" in unloaded


def test_a_stuck_vehicle_stays_where_it_is_overnight():
    operation = relay(
        "matrix", shifts=SHIFTS, vehicles=table("depot vehicle_type number site", (*TRUCK, "village")),
        aboard=table("depot vehicle_type number cargo quantity", (*TRUCK, "people", 2)),
    )
    lacks = (*UNSERVED, Shortfall("", "people", 2, "", "stranded", TRUCK))
    later = at(150, operation, timed(operation, replace(route(TRUCK), stuck=True), unserved=lacks))
    (rest,) = later.rest.routes
    assert (rest.shift, rest.stuck) == (2, True) and state(later, TRUCK) == ("village", None) and not later.findings


def test_weightless_cargo_stays_carried_when_its_store_runs_out_of_goods():
    cargo = table("id direction weight_kg volume_m3", ("water", "delivery", 10, 0), ("people", "delivery", 0, 0))
    amounts = [("store", "water", 5), ("store", "people", 2), ("camp", "water", 5), ("camp", "people", 2)]
    amounts = table("site cargo quantity", *amounts)
    operation = relay(cargo=cargo, nodes=[site_row("camp", 15_000)], relief_centres=[], quantities=amounts)
    trips = ("store", {"water": 5}), ("camp", {"water": -5}), ("store", {"people": 2}), ("camp", {"people": -2})
    later = at(12, operation, timed(operation, route(TRUCK, *trips)))
    assert not later.operation.problem.tasks.any() and not later.findings


def test_it_refuses_to_go_back_and_a_plan_of_another_scenario():
    later = at(30)
    with pytest.raises(InputError, match=r"stands at \+0:30 .* cannot go back"):
        advance(later.operation, later.rest, 29)
    for now in (-1, float("nan"), float("inf")):
        with pytest.raises(InputError, match="must be from 0"):
            at(now)
    with pytest.raises(InputError, match="Advance the scenario that it was made for"):
        advance(later.operation, relay_plan(relay()), 40)
    assert validate(later.scenario).tables == later.scenario.tables
