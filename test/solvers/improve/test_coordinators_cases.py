"""Plans that keep the paper's rules and that no coordinator would sign, under what a new scenario says."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem

from relief_routes.core.model.problem import Kind
from relief_routes.core.rules.figures import figures_of
from relief_routes.solvers import Options, solve

WATER_RUNS = {f"N{n}": ((40 * np.cos(n), 40 * np.sin(n)), {"water": 10}) for n in range(4)}
YARD = {"D": (0, {}), "W": (0, {"water": 99}), "R": (1, {"people": 99})}


def planned(problem, **options):
    problem = replace(problem, cargo_priority=[1, 1000], objective="balanced", shortage="share")
    return solve(problem, Options(**{"iterations": 2000, "threads": 1, **options}))


def test_a_roof_near_the_yard_is_cleared_before_the_water_runs():
    plan = planned(build({**YARD, **WATER_RUNS, "Nroof": (10, {"people": 10})}, {"van": {"depot": "D"}}))
    assert plan.objective == "balanced" and plan.routes[0].sites[:2] == ("Nroof", "R")


def test_people_do_not_ride_round_the_deliveries():
    sites = {**YARD, **WATER_RUNS, "Nnear": (2, {"people": 10})}
    sites_of_route = planned(build(sites, {"van": {"depot": "D", "capacity": 60}})).routes[0].sites
    assert sites_of_route[sites_of_route.index("Nnear") + 1] == "R"


def side_by_side():
    villages = {f"N{n}": ((60, n), {"water": 1}) for n in range(3)}
    return build({**YARD, **villages}, {"truck": {"depot": "D", "count": 3, "handling": 1}})


@pytest.mark.parametrize("objective", ["cascade", "makespan", "balanced"])
def test_it_says_when_fewer_vehicles_would_finish_nearly_as_soon(objective):
    plan = planned(side_by_side(), objective=objective)
    smaller = plan.smaller_fleet
    assert plan.vehicles_used == 3 and smaller.vehicles == (("D", "truck", 1),)
    assert plan.makespan < smaller.makespan == smaller.total_time < 1.1 * plan.makespan


def test_and_says_nothing_when_each_is_needed():
    far_apart = {**YARD, "Na": (60, {"water": 1}), "Nb": (-60, {"water": 1})}
    assert planned(build(far_apart, {"truck": {"depot": "D", "count": 2}})).smaller_fleet is None


def test_a_call_that_gains_nothing_is_not_made():
    """The store lies on the way, so a second call there would cost no time."""
    sites = {"D": (0, {}), "W": (0, {"water": 9}), "Na": (10, {"water": 2}), "Nb": (-10, {"water": 2})}
    for seed in range(5):
        assert len(planned(build(sites, {"van": {"depot": "D"}}), seed=seed).routes[0].stops) == 3


def with_hours_of(problem, plan, seed):
    """Hours, due times and a shift that the plan meets with a tenth of its makespan to spare."""
    spare, count = 0.1 * plan.makespan, len(problem.site_ids)
    first, last = np.full(count, np.inf), np.full(count, -np.inf)
    for stop in (stop for route in plan.routes for stop in route.stops):
        site = problem.site_index[stop.site]
        first[site], last[site] = min(first[site], stop.arrival), max(last[site], stop.departure)
    draw = np.where((last >= 0) & (problem.kind != Kind.DEPOT), np.random.default_rng(seed).random(count), 1.0)
    return replace(
        problem, opens=np.where(draw < 0.5, np.maximum(first - spare, 0), 0),
        closes=np.where(draw < 0.5, last + spare, np.inf),
        due=np.where(problem.is_node & (draw < 0.8), last + spare, np.inf),
        vehicles=tuple(replace(vehicle, end_time=plan.makespan + spare) for vehicle in problem.vehicles),
    )


@pytest.mark.parametrize("seed", range(6))
def test_hours_that_a_plan_meets_are_met(seed):
    problem = random_problem(seed, nodes=8)
    known = solve(problem, Options(iterations=2000, threads=1))
    timed = with_hours_of(problem, known, seed)
    plan = solve(timed, Options(iterations=10_000, threads=1))
    assert plan.complete and figures_of(timed, plan).lateness == 0 and plan.makespan <= 1.05 * known.makespan
