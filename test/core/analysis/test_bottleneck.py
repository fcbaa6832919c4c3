"""The bottleneck names the last vehicle, and the port, cargo and vehicle that it waits for."""

from dataclasses import replace

from support.problems import build, route

from relief_routes.core.analysis.bottleneck import bottleneck
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Vehicle
from relief_routes.core.rules.timing import schedule

SITES = {"D": (0, {}), "W": (0, {"water": 5}), "P": (30, {}), "D2": (30, {}), "N": (40, {"water": 5})}
ROUTES = [
    route("D", "truck", ("W", {"water": 5}), ("P", {"water": -5})),
    route("D2", "boat", ("P", {"water": 5}), ("N", {"water": -5})),
]


def told(**boat):
    types = {
        "truck": {"depot": "D", "sites": ["W", "P"], "closed": False},
        "boat": {"depot": "D2", "sites": ["P", "N"], **boat},
    }
    problem = build(SITES, types)
    return bottleneck(problem, Plan(schedule(problem, ROUTES)))


def test_a_wait_names_the_port_the_cargo_and_who_brings_it():
    assert told() == (
        "boat 1 (D2) finishes last, and spends 40% of its time travelling and 60% waiting. "
        "It waits longest at P, for water from truck 1 (D)."
    )


def test_without_a_wait_it_tells_of_a_late_start_and_of_sites_that_no_other_vehicle_reaches():
    assert told(start=70, handling=1) == (
        "boat 1 (D2) finishes last, and spends 20% of its time travelling, 10% loading and unloading "
        "and 70% waiting for its start time. It is the only vehicle that reaches N."
    )


def test_a_vehicle_with_help_at_hand_is_not_called_the_only_one():
    assert "only" not in told(start=70, count=2)


def test_an_empty_plan_has_none():
    assert bottleneck(build(SITES, {"truck": {"depot": "D"}}), Plan(())) == ""


VAN = build({"D": (0, {}), "W": (0, {"water": 5}), "N": (20, {"water": 5})}, {"van": {"depot": "D"}})
TRIP = route("D", "van", ("W", {"water": 5}), ("N", {"water": -5}))


def told_of(trip=TRIP, **rules):
    problem = replace(VAN, **rules)
    return bottleneck(problem, Plan(schedule(problem, [trip])))


def test_it_tells_of_fixed_times_and_names_the_site_that_opens_late():
    assert told_of(opens=[0, 0, 75], fixed_time=[[0, 5, 5]]) == (
        "van 1 (D) finishes last, and spends 40% of its time travelling, 10% on fixed stop times "
        "and 50% waiting for sites to open. It waits longest for N to open."
    )


def test_it_names_a_stop_for_fuel():
    first, last = TRIP.stops
    trip = replace(TRIP, stops=(first, replace(first, site="D", load={}, refuel=True), last))
    assert told_of(trip, refuel_time=[10]) == (
        "van 1 (D) finishes last, and spends 80% of its time travelling and 20% refuelling. "
        "It stops once for fuel alone, at D."
    )


def test_a_later_shift_is_told_from_its_own_start_with_the_night_apart():
    shifts = Vehicle(0, 0, 1, 0, 0.0, 1, 30.0), Vehicle(0, 0, 1, 0, 960.0, 2, 2000.0, 960.0)
    assert told_of(replace(TRIP, shift=2), vehicles=shifts) == (
        "van 1 (D), shift 2 finishes last, and spends 100% of its time travelling. "
        "The work runs into a later shift, and the breaks before it take 93% of the plan."
    )


def test_a_vehicle_that_only_goes_home_is_told_from_now():
    away = {"vehicles": (Vehicle(0, 0, 1, 2, 90.0),), "now": 90.0}
    assert told_of(route("D", "van"), **away) == "van 1 (D) finishes last, and spends 100% of its time travelling."
    assert told_of(replace(route("D", "van"), stuck=True), **away) == "van 1 (D) finishes last, and does not move."
