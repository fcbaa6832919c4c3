"""From an earlier plan, the search keeps what works, and changes a route only for a gain."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem, route

from relief_routes.core.model.plan import Plan, Route, Stop
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve

SITES = {"D": (0, {}), "W": (0, {"water": 20}), "Na": (10, {"water": 4}), "Nb": (-12, {"water": 4})}
VANS = build(SITES, {"van": {"depot": "D", "count": 2}})
ROUND = route("D", "van", ("W", {"water": 8}), ("Na", {"water": -4}), ("Nb", {"water": -4}))
BOTH_BY_ONE = Plan(schedule(VANS, [ROUND]))


def again(problem, earlier, **options):
    return solve(problem, Options(iterations=1500, threads=1, **options), earlier=earlier)


def with_vehicle(problem, index, **changes):
    vehicles = list(problem.vehicles)
    vehicles[index] = replace(vehicles[index], **changes)
    return replace(problem, vehicles=tuple(vehicles))


@pytest.mark.parametrize(("cost", "makespan", "changed"), [(9, 24, 2), (11, 44, 0)])
def test_two_routes_change_only_if_twice_the_cost_is_gained(cost, makespan, changed):
    plan = again(VANS, BOTH_BY_ONE, change_cost=cost)
    assert (plan.makespan, plan.search["changed_routes"]) == (makespan, changed)


def test_a_locked_vehicle_keeps_its_orders_and_another_serves_the_new_need():
    problem = replace(with_vehicle(VANS, 0, locked=True), amount=VANS.amount + [[0, 0], [0, 0], [3, 0], [0, 0]])
    plan = again(problem, BOTH_BY_ONE, change_cost=0)
    assert plan.complete and plan.routes[0] == BOTH_BY_ONE.routes[0] and plan.routes[1].sites == ("W", "Na")


def test_another_vehicle_feeds_a_locked_one_whose_feeder_has_broken():
    """The helicopter alone would be far quicker."""
    sites = {"D": (0, {}), "W": (0, {"water": 4}), "P": (10, {}), "D2": (10, {}), "N": (30, {"water": 4})}
    types = {"truck": {"depot": "D", "sites": ["W", "P"]}, "boat": {"depot": "D2", "sites": ["P", "N"]},
             "helicopter": {"depot": "D", "speed": 10}}
    problem = with_vehicle(build(sites, types), 1, locked=True)
    earlier = Plan(schedule(problem, [
        route("D", "truck", ("W", {"water": 4}), ("P", {"water": -4})),
        route("D2", "boat", ("P", {"water": 4}), ("N", {"water": -4})),
    ]))
    plan = again(replace(problem, vehicles=problem.vehicles[1:]), earlier)
    assert [own.sites for own in plan.routes] == [("P", "N"), ("W", "P")]
    assert [stop.load for stop in plan.routes[0].stops] == [{"water": 4}, {"water": -4}]


def test_a_vehicle_that_is_stuck_still_brings_its_people_to_safety():
    sites = {"D": (0, {}), "N": (20, {}), "R": (25, {"people": 9})}
    problem = build(sites, {"van": {"depot": "D"}})
    travel = problem.travel.copy()
    travel[0, 0, 1:] = travel[0, 1:, 0] = np.inf
    plan = again(replace(with_vehicle(problem, 0, start_site=1), travel=travel, start_load=[[0, 3]]), None)
    assert plan.complete and (plan.routes[0].sites, plan.routes[0].stuck, plan.makespan) == (("R",), True, 5)


def test_after_its_shift_a_vehicle_only_unloads_people_and_goes_home():
    sites = {"D": (0, {}), "N": (20, {"people": 1}), "R": (25, {"people": 9})}
    problem = with_vehicle(build(sites, {"van": {"depot": "D"}}), 0, start_site=1, start_time=50.0, end_time=55.0)
    plan = again(replace(problem, start_load=[[0, 3]]), None)
    assert (plan.routes[0].sites, plan.makespan) == (("R",), 80)
    assert [(lack.site, lack.cause) for lack in plan.unserved] == [("N", "too_late")]


@pytest.mark.parametrize("seed", range(8))
def test_any_earlier_plan_is_repaired(seed):
    rng, problem = np.random.default_rng(seed), random_problem(seed)
    sites, cargo = [*problem.site_ids, "Gone"], [*problem.cargo_ids, "gone"]

    def stop():
        load = {str(name): float(rng.choice([-30, -3, -0.5, 0, 0.5, 3, 30])) for name in rng.choice(cargo, 2)}
        return Stop(str(rng.choice(sites)), *rng.uniform(-5, 99, 2).tolist(), load, bool(rng.random() < 0.2))

    keys = [*problem.vehicle_index, ("Gone", "van", 1, 1)]
    nonsense = Plan(tuple(Route(*key[:3], 9.0, tuple(stop() for _ in range(25))) for key in keys))
    assert again(problem, nonsense).complete
    locked = with_vehicle(problem, 0, locked=True)
    assert check_plan(locked, again(locked, nonsense)) == []


def test_a_low_tank_counts_though_the_type_has_no_range():
    problem = with_vehicle(build(SITES, {"van": {"depot": "D"}}), 0, start_site=2, range_left=11.0)
    plan = again(problem, None)
    assert plan.complete and [stop.site for stop in plan.routes[0].stops if stop.refuel] == ["D"]


def test_loads_are_not_changed_only_to_shorten_routes_that_finish_early_anyway():
    sites = {**SITES, "Na": (10, {"water": 8}), "Nb": (-90, {"water": 4})}
    problem = build(sites, {"van": {"depot": "D", "count": 3, "handling": 1}})
    trips = (("Na", 7), ("Na", 1), ("Nb", 4))
    earlier = Plan(schedule(problem, [
        route("D", "van", ("W", {"water": units}), (node, {"water": -units}), number=number)
        for number, (node, units) in enumerate(trips, 1)
    ]))
    assert again(problem, earlier, change_cost=9).routes == earlier.routes


def test_a_locked_vehicle_keeps_a_refuelling_that_it_could_do_without():
    problem = replace(with_vehicle(VANS, 0, locked=True), fuel_range=[99], refuel_time=[5])
    stops = *ROUND.stops[:2], Stop("D", 0, 0, {}, True), ROUND.stops[2]
    earlier = Plan(schedule(problem, [replace(ROUND, stops=stops)]))
    assert again(problem, earlier).routes == earlier.routes
