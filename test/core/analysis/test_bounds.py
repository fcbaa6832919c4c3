"""The lower bound never exceeds a plan, and is exact where one chain or one workload decides."""

import csv
import random
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import brute_force, tiny_problem
from support.drawn_plans import growing_plans, listed
from support.field_scenarios import CLOCK, PEOPLE, TASKS, UNDER_WAY, field_scenario, some_of, tiny_scenario
from support.problems import build, random_problem, route
from support.shared import BENCHMARK, needs_shared

from relief_routes.core.analysis.bounds import lower_bound
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.model.plan import Plan, new_route
from relief_routes.core.model.problem import Rules, Vehicle
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve

RULES = [Rules(), Rules(port_rule="cautious", port_buffer=2), Rules(continuous=True)]


def planned(problem, iterations=10):
    return solve(problem, Options("psr-gip", iterations=iterations, threads=1))


def bound(problem):
    return lower_bound(problem, planned(problem, 1))


def scrambled(problem, seed):
    """With travel times that are asymmetric and break the triangle inequality."""
    factors = np.random.default_rng(seed).choice([0.1, 1, 1, 5], problem.travel.shape)
    return replace(problem, travel=problem.travel * factors)


@pytest.mark.parametrize("seed", range(40))
def test_it_never_exceeds_a_plan(seed):
    problem = random_problem(seed, 1 + seed % 5, 1 + seed // 2 % 3, RULES[seed % 3], scarce=seed % 4 == 0)
    problem = scrambled(problem, seed) if seed % 2 else problem
    plan = planned(problem)
    assert 0 <= lower_bound(problem, plan) <= plan.makespan


@pytest.mark.parametrize("seed", range(24))
def test_it_never_exceeds_the_optimum_even_when_given_a_worse_plan(seed):
    problem = tiny_problem(seed, RULES[seed % 2], scarce=seed % 3 == 0)
    assert bound(problem) <= max((route.duration for route in brute_force(problem).routes), default=0) + 1e-6


@needs_shared
def test_it_is_below_every_best_known_makespan_and_near_most():
    with (BENCHMARK / "targets.csv").open(encoding="utf-8") as file:
        targets = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    shares = [bound(read_benchmark(BENCHMARK / name)) / (best + 1e-3) for name, best in targets.items()]
    assert max(shares) <= 1
    assert np.mean(shares) > 0.75


@pytest.mark.parametrize(("rules", "expected"), [(RULES[0], 3 + 10 + 1 + 30 + 1), (RULES[1], 45 + 1 + 2 + 1)])
def test_one_unit_through_a_port_is_exact_under_both_rules(rules, expected):
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "P": (10, {}), "D2": (10, {}), "N": (40, {"water": 1})}
    types = {
        "truck": {"depot": "D", "sites": ["W", "P"], "handling": 1, "start": 3},
        "boat": {"depot": "D2", "sites": ["P", "N"], "handling": 1, "closed": False},
    }
    assert bound(build(sites, types, rules=rules)) == pytest.approx(expected)


def test_many_trips_count():
    sites = {"D": (0, {}), "W": (0, {"water": 60}), "N": (10, {"water": 60})}
    problem = build(sites, {"truck": {"depot": "D", "count": 2, "handling": 0.1}})
    assert bound(problem) == pytest.approx(3 * (20 + 2), abs=1e-3)


def test_a_far_store_counts_when_the_near_one_has_too_little():
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "W2": (50, {"water": 5}), "N": (1, {"water": 2})}
    assert bound(build(sites, {"truck": {"depot": "D"}})) == pytest.approx(100)


def test_a_partial_plan_is_bounded_by_the_nodes_that_it_could_have_served_instead():
    sites = {"D": (0, {}), "W": (0, {"water": 5}), "N1": (2, {"water": 5}), "N2": (50, {"water": 5})}
    types = {"truck": {"depot": "D"}}
    plan_for_the_far_node = planned(build(sites, types, priority={"N2": 2}))
    assert plan_for_the_far_node.makespan == 100
    assert lower_bound(build(sites, types), plan_for_the_far_node) == pytest.approx(4)


def test_an_empty_plan_has_a_bound_of_nothing():
    assert lower_bound(random_problem(0), Plan(())) == 0


def field_rules(seed):
    """No due times: lateness would rank before the makespan."""
    return tuple(rule for rule in some_of(seed, PEOPLE + CLOCK + TASKS + UNDER_WAY * (seed % 2)) if rule != "due")


@pytest.mark.parametrize("seed", range(40))
def test_it_never_exceeds_the_optimum_under_the_field_rules(seed):
    problem = tiny_scenario(seed, field_rules(seed), RULES[seed % 5 == 0]).problem
    best = {each.key: each for each in brute_force(problem, "makespan").routes}
    idle = (new_route(problem, vehicle, 0.0, ()) for vehicle in problem.vehicles)
    plan = listed(problem, [best.get(each.key, each) for each in idle])
    assert lower_bound(problem, plan) <= plan.makespan


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(12))
def test_it_never_exceeds_a_drawn_plan_under_the_field_rules(seed):
    problem = field_scenario(seed, field_rules(seed), 2, 1 + seed // 2 % 2, RULES[seed % 3]).problem
    problem = scrambled(problem, seed) if seed % 4 > 1 else problem
    for plan in [plan for plan, valid in growing_plans(problem, random.Random(seed)) if valid][::4]:
        assert lower_bound(problem, plan) <= plan.makespan


LINE = {"D": (0, {}), "W": (0, {"water": 30}), "N": (10, {"water": 30})}
TRIP = ("W", {"water": 10}), ("N", {"water": -10})


def bound_of(problem, *routes):
    """Of the same plan with a later end, so that its own makespan cannot stand in."""
    slow = [replace(each, duration=each.duration + 50) for each in schedule(problem, routes)]
    return lower_bound(problem, listed(problem, slow))


def test_each_trip_pays_its_fixed_times():
    problem = replace(build(LINE, {"van": {"depot": "D"}}), fixed_time=[[0, 2, 3]])
    assert bound_of(problem, route("D", "van", *TRIP * 3)) == pytest.approx(3 * 25, abs=1e-3)


@pytest.mark.parametrize(("opens", "expected"), [([0, 0, 200], 210), ([0, 200, 0], 220)])
def test_a_site_that_opens_late_holds_the_plan_back(opens, expected):
    problem = replace(build(LINE, {"van": {"depot": "D", "capacity": 30}}), opens=opens)
    assert bound_of(problem, route("D", "van", ("W", {"water": 30}), ("N", {"water": -30}))) == pytest.approx(expected)


def test_work_that_one_shift_cannot_hold_ends_in_the_next():
    shifts = Vehicle(0, 0, 1, 0, 0.0, 1, 40.0), Vehicle(0, 0, 1, 0, 600.0, 2, 700.0, 600.0)
    problem = replace(build(LINE, {"van": {"depot": "D"}}), vehicles=shifts)
    routes = route("D", "van", *TRIP * 2), replace(route("D", "van", *TRIP), shift=2)
    assert bound_of(problem, *routes) == pytest.approx(620, abs=1e-3)


def test_a_task_is_charged_once_and_needs_no_store():
    sites = {"D": (0, {}), "N": (10, {"tree": 1})}
    problem = replace(build(sites, {"van": {"depot": "D", "handling": 30}}, {"tree": (False, 0, 0)}), is_task=[True])
    assert bound_of(problem, route("D", "van", ("N", {"tree": 1}))) == pytest.approx(50)


def test_pickups_aboard_must_still_reach_a_relief_centre():
    sites = {"D": (0, {}), "N": (10, {}), "R": (30, {"people": 5})}
    problem = build(sites, {"van": {"depot": "D"}})
    problem = replace(problem, vehicles=(Vehicle(0, 0, 1, 1, 100.0),), start_load=[[0, 5]])
    assert bound_of(problem, route("D", "van", ("R", {"people": -5}))) == pytest.approx(150)
