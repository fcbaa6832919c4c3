"""What hours and fuel rule out is truly impossible, and the figures in its reason would lift it."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import brute_force
from support.field_scenarios import CLOCK, PEOPLE, TASKS, UNDER_WAY, field_scenario, some_of, tiny_scenario
from support.problems import build, route

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.analysis.obstacles import Obstacles
from relief_routes.core.analysis.shares import with_shares
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.plan import Plan
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule

SITES = {"D": (0, {}), "W": (-10, {"water": 50}), "R": (-20, {"people": 50}), "P": (30, {})}
BOAT = {"Boat": {"depot": "D"}}


def problem_with(need=None, types=BOAT, sites=None, closes=None, fuel=None, vehicle=None, **rules):
    problem = build({**SITES, "N": (50, need or {"water": 5}), **(sites or {})}, types)
    if closes:
        rules["closes"] = np.array([closes.get(name, np.inf) for name in problem.site_ids])
    if fuel:
        rules["fuel"] = np.array([[name in fuel for name in problem.site_ids]])
    return replace(problem, vehicles=tuple(replace(each, **vehicle or {}) for each in problem.vehicles), **rules)


def told(problem, *routes):
    return [(lack.quantity, lack.cause, lack.reason) for lack in shortfalls(problem, schedule(problem, routes))]


def reached(problem, vehicle=0):
    return {problem.site_ids[site] for site in np.flatnonzero(Supply(problem).segment[vehicle])}


@pytest.mark.parametrize(("changes", "sites"), [
    ({"fuel_range": [60]}, "WRP"),
    ({"fuel_range": [40], "fuel": "P"}, "WRPN"),
    ({"fuel_range": [39], "fuel": "P"}, "WP"),
    ({"fuel_range": [29], "fuel": "PN"}, "W"),
    ({"fuel_range": [100], "vehicle": {"start_site": 3, "range_left": 50}}, "WRPN"),  # by way of its depot
    ({"fuel_range": [100], "vehicle": {"start_site": 3, "range_left": 29}}, ""),
    ({"vehicle": {"end_time": 60}}, "WRP"),
    ({"vehicle": {"end_time": 60}, "opens": [0, 51, 40, 0, 0]}, "RP"),
    ({"closes": {"N": 54, "P": 35}, "fixed_time": [[0, 5, 5, 5, 5]]}, "WRP"),
])
def test_a_segment_has_what_fuel_and_hours_allow(changes, sites):
    assert reached(problem_with(**changes)) == set(sites)


def test_a_way_through_a_third_site_counts_where_it_is_quicker():
    problem = problem_with(closes={"N": 50}, fuel_range=[100], vehicle={"end_time": 100})
    travel = problem.travel.copy()
    travel[0, 0, 4] = travel[0, 4, 0] = 500
    assert "N" in reached(replace(problem, travel=travel))


@pytest.mark.parametrize("state", [{"end_time": 1}, {"range_left": 6}])
def test_a_vehicle_that_cannot_get_home_in_time_or_at_all_may_still_unload_its_pickups(state):
    problem = problem_with(sites={"R2": (45, {"people": 5})}, vehicle={"start_site": 4, **state}, fuel_range=[60])
    assert not reached(problem) and "R2" in reached(replace(problem, start_load=np.array([[0, 3]])))


def test_a_vehicle_that_is_stuck_has_no_next_shift():
    problem = problem_with(fuel_range=[200], vehicle={"end_time": 500})
    first, second = replace(problem.vehicles[0], start_site=3), replace(problem.vehicles[0], shift=2)
    assert reached(replace(problem, vehicles=(first, second)), 1)
    assert not reached(replace(problem, vehicles=(replace(first, range_left=1), second)), 1)


@pytest.mark.parametrize(("changes", "cause", "words"), [
    ({"closes": {"N": 30}}, "too_late", "The earliest that the Boat can finish a stop there is 20 min after it closes"),
    ({"closes": {"N": 60}}, "too_late", "The earliest that water can be unloaded there is 10 min after it closes"),
    ({"closes": {"W": 5}}, "too_late", "No vehicle can bring water from a warehouse in time"),
    ({"vehicle": {"end_time": 20}}, "too_late", "To stop there, the Boat would overrun its shift by 1 h 20 min"),
    ({"vehicle": {"end_time": 110}}, "too_late", "To bring it water, the Boat would overrun its shift by 10 min"),
    ({"need": {"people": 5}, "closes": {"R": 100}}, "too_late", "Its people would be 20 min too late"),
    ({"fuel_range": [95]}, "out_of_range", "A range of 100 min would reach it, or fuel for the Boat at P."),
    ({"fuel_range": [20]}, "out_of_range", "A range of 100 min would reach it."),
    ({"fuel_range": [100], "sites": {"W": (-60, {"water": 5})}}, "out_of_range",
     "Its water must go by way of W, which is beyond the range of the Boat. A range of 120 min"),
    ({"fuel_range": [100], "vehicle": {"start_site": 3, "range_left": 25}}, "out_of_range", "for 45 min more"),
    ({"vehicle": {"locked": True}}, "unreachable", "locked"),
    ({"vehicle": {"end_time": 120}}, "stopped", "Allow more time"),
    ({"fuel_range": [100]}, "stopped", "Allow more time"),
])
def test_each_cause_is_told_with_what_would_lift_it(changes, cause, words):
    ((quantity, found, reason),) = told(problem_with(**changes))
    assert (quantity, found) == (5, cause) and words in reason


@pytest.mark.parametrize(("changes", "cause", "words"), [
    ({"vehicle": {"end_time": 239}}, "too_late", "no Boat has time for it within its shift. Add a shift or a vehicle"),
    ({"closes": {"N": 189}}, "too_late", "no Boat has time for it before it closes"),
    ({"closes": {"W": 129}}, "too_late", "before W closes"),
    ({"vehicle": {"end_time": 240}}, "stopped", "Allow more time"),
])
def test_more_time_is_asked_for_only_where_one_more_trip_fits(changes, cause, words):
    trip = route("D", "Boat", ("W", {"water": 10}), ("N", {"water": -10}))
    ((quantity, found, reason),) = told(problem_with({"water": 15}, **changes), trip)
    assert (quantity, found) == (5, cause) and words in reason


def test_the_type_whose_shift_is_full_is_named_though_it_does_not_reach_the_node():
    types = {"Truck": {"depot": "D", "sites": ["W", "P"]}, "Boat": {"depot": "D2", "sites": ["P", "N"]}}
    problem = problem_with({"water": 15}, types, {"D2": (30, {})})
    truck, boat = problem.vehicles
    problem = replace(problem, vehicles=(replace(truck, end_time=90), replace(boat, end_time=900)))
    routes = (route("D", "Truck", ("W", {"water": 10}), ("P", {"water": -10})),
              route("D2", "Boat", ("P", {"water": 10}), ("N", {"water": -10})))
    assert "no Truck has time" in told(problem, *routes)[0][2]


@pytest.mark.parametrize(("changes", "cause"), [
    ({"fuel_range": [120]}, "out_of_range"), ({"closes": {"W2": 9}}, "too_late"),
])
def test_stock_that_is_cut_off_is_not_called_missing(changes, cause):
    found = told(problem_with({"water": 60}, sites={"W2": (-90, {"water": 7})}, **changes))
    assert [lack[:2] for lack in found] == [(50, "stopped"), (7, cause), (3, "stock")]
    assert found[1][2].startswith("There is more water at W2, which cannot be used.")


def test_a_lack_of_stock_and_of_time_are_both_told():
    trip = route("D", "Boat", ("W", {"water": 10}), ("N", {"water": -10}))
    found = told(problem_with({"water": 60.5}, vehicle={"end_time": 200}), trip)
    assert [lack[:2] for lack in found] == [(40, "too_late"), (10, "stock"), (0.5, "fraction")]


@pytest.mark.parametrize("seed", range(40))
def test_the_best_plan_does_nothing_that_is_ruled_out_and_never_asks_for_more_time(seed):
    problem = tiny_scenario(seed, some_of(seed, PEOPLE + CLOCK + TASKS + UNDER_WAY * (seed % 2))).problem
    supply = Supply(problem)
    best = brute_force(problem, "makespan", shares=with_shares(supply).need)
    unserved = shortfalls(problem, best.routes, supply)
    for each in best.routes:
        for stop in each.stops:
            site, moved = problem.site_index[stop.site], [problem.cargo_index[name] for name in stop.load]
            assert not moved or supply.may_stop[problem.vehicle_index[each.key], site]
            assert not problem.is_node[site] or not any(supply.once(Obstacles).of(site, cargo) for cargo in moved)
    if best.figures != (np.inf,):  # the brute force knows no stuck vehicle
        assert not check_plan(problem, Plan(tuple(best.routes), unserved))
        assert not [lack for lack in unserved if "Allow more time" in lack.reason]


@pytest.mark.parametrize("seed", range(20))
def test_the_range_and_the_fuel_stop_that_are_named_reach_the_node(seed):
    problem = field_scenario(seed, ("fuel",), segments=1).problem
    problem = replace(problem, fuel_range=np.array([1.2 * problem.travel[0, problem.vehicles[0].depot].max()]))
    pattern = r"It is beyond .* range of (\d+) min would reach it(?:, or fuel for the T0 at (\w+))?\."
    for lack in shortfalls(problem, ()):
        if found := re.fullmatch(pattern, lack.reason):
            assert lack.site not in reached(problem)
            assert lack.site in reached(replace(problem, fuel_range=np.array([float(found[1])])))
            fuel = (np.array([problem.site_ids]) == found[2]) | problem.refuels_at[:1]
            assert not found[2] or lack.site in reached(replace(problem, fuel=fuel))
