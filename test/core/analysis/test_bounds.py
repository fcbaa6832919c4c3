"""The lower bound never exceeds a plan, and is exact where one chain or one workload decides."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import brute_force, tiny_problem
from support.problems import build, random_problem
from support.shared import BENCHMARK, needs_shared

from relief_routes.core.analysis.bounds import lower_bound
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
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
