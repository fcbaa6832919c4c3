"""What differs between the orders that drivers hold and a new plan."""

from dataclasses import replace
from functools import partial

from pytest import approx
from support.maps import band, features, site_row, table
from support.replanning import BOAT, TRUCK, relay, relay_plan, route, timed

from relief_routes.core.model.plan import Shortfall
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.replan.advancing import advance
from relief_routes.core.replan.changes import Edit, Status, changes, holds_from, revision_of
from relief_routes.core.replan.corrections import broken, late, out_of_contact, set_quantity
from relief_routes.core.replan.tables import with_tables
from relief_routes.core.rules.check import check_plan
from relief_routes.core.scenario.validate import validate

SPARE = ("yard", "truck", 2)


def at(now, *corrections):
    operation = relay(fleets=table("depot vehicle_type count", SPARE, BOAT))
    return advance(operation, relay_plan(operation), now, *corrections)


def compared(later, *routes, operation=None, **more):
    operation = operation or later.operation
    plan = timed(operation, *routes, **more)
    assert not check_plan(operation.problem, plan)
    found = changes(operation.problem, later.rest, plan)
    return found, {each.key[:3]: each for each in found.routes}


def with_closure(later, shape, effect):
    scenario = with_tables(later.scenario, closures=table("id effect", ("flood", effect)))
    return prepare(validate(replace(scenario, closures={"flood": features(shape)})))


def test_a_late_vehicle_carries_on_and_the_delay_is_what_it_costs():
    later = at(90, partial(late, vehicle=BOAT, minutes=20), partial(out_of_contact, vehicle=BOAT))
    found, by = compared(later, *later.rest.routes)
    assert {each.status for each in found.routes} == {Status.CARRIES_ON} and not found.to_tell and by[BOAT].locked
    assert (found.delay, found.revision, found.holds_from, found.more_short) == (approx(20), 2, 90, {})
    assert found.served_before == found.served == {"water": 10, "people": 4}


def test_another_vehicle_fetches_the_cargo_of_a_broken_one():
    later = at(27, partial(broken, vehicle=TRUCK))
    truck, boat = later.rest.routes
    fetch = route(SPARE, ("Cargo of truck 1 (yard)", {"water": 10}), *((stop.site, stop.load) for stop in truck.stops))
    found, by = compared(later, fetch, boat)
    assert [each.status for each in found.routes] == [Status.OUT_OF_SERVICE, Status.NEW_ORDERS, Status.CARRIES_ON]
    assert by[SPARE].reasons == ("It fetches what lies at Cargo of truck 1 (yard).",) and found.to_tell == (by[SPARE],)
    assert [stop.edit for stop in by[TRUCK].stops] == [Edit.DROPPED] * 2


def test_other_quantities_need_telling_though_the_sites_are_the_same():
    later = at(60, partial(set_quantity, site="village", cargo="people", quantity=3))
    boat = route(BOAT, ("village", {"water": -10, "people": 3}), ("quay", {"people": -3}))
    found, by = compared(later, route(TRUCK, ("quay", {"people": 3}), ("camp", {"people": -3})), boat)
    assert {each.status for each in found.to_tell} == {Status.NEW_LOADS} and len(found.to_tell) == 2
    assert by[BOAT].reasons == ("There is less need at village.",) and by[BOAT].stops[0].edit == Edit.CHANGED
    assert by[TRUCK].reasons == ("The hand-over at quay changes.",)


def test_a_stay_at_a_port_is_the_same_in_one_stop_or_two():
    later = at(27)
    truck = route(TRUCK, ("quay", {"water": -10}), ("quay", {"people": 4}), ("camp", {"people": -4}))
    assert not compared(later, truck, later.rest.routes[1])[0].to_tell


def test_work_that_moves_to_another_shift_of_one_vehicle_is_told_so():
    shifts = table("vehicle_type start_min end_min", ("boat", 0, 200), ("boat", 300, 500))
    operation = relay(shifts=shifts)
    later = advance(operation, relay_plan(operation), 0)
    truck, boat = later.rest.routes
    found, _ = compared(later, truck, replace(boat, shift=2))
    assert [each.reasons for each in found.to_tell] == [
        ("Its work at village moves to its shift 2.",), ("Its work at village moves here from its shift 1.",),
    ]


def test_a_new_village_is_an_added_stop():
    def add(scenario):
        scenario = validate(with_tables(scenario, nodes=[*scenario.rows("nodes"), site_row("hamlet", 20_000)]))
        return set_quantity(scenario, "hamlet", "people", 1)

    later = at(90, add)
    truck = route(TRUCK, ("quay", {"people": 4}), ("hamlet", {"people": 1}), ("camp", {"people": -5}))
    _, by = compared(later, truck, later.rest.routes[1])
    assert {stop.number: stop.edit for stop in by[TRUCK].stops} == {1: Edit.KEPT, 2: Edit.ADDED, 3: Edit.CHANGED}
    assert by[TRUCK].reasons == ("There is new need at hamlet.",)


def test_a_longer_way_to_the_same_stops_needs_telling():
    later = at(112)
    _, by = compared(later, *later.rest.routes, operation=with_closure(later, band(17_000, 22_000), "slow"))
    assert (by[TRUCK].status, by[TRUCK].reasons) == (Status.NEW_WAY, ("The way to camp is longer.",))


def test_a_stuck_vehicle_comes_first_with_who_is_stranded():
    later = at(112)
    stranded = Shortfall("", "people", 4, "", "stranded", TRUCK)
    operation = with_closure(later, band(17_000, 22_000), "block")
    routes = replace(route(TRUCK), stuck=True), later.rest.routes[1]
    found, _ = compared(later, *routes, operation=operation, unserved=(stranded,))
    assert found.routes[0].reasons == ("It has no way back to yard.", "It is cut off from camp.")
    assert found.to_tell == found.having(Status.STUCK) and found.stranded == (stranded,)
    assert found.more_short == {"people": 4}


def test_the_rest_keeps_the_revision_and_a_foolish_one_counts_as_the_first():
    operation = relay()
    plan = replace(relay_plan(operation), search={"revision": 3, "holds_from": 12.0})
    rest = advance(operation, plan, 30).rest
    assert (revision_of(rest), holds_from(rest)) == (3, 12)
    plan = replace(plan, search={"revision": "x", "holds_from": None})
    assert (revision_of(plan), holds_from(plan)) == (1, 0)
