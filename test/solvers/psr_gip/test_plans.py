"""What PSR-GIP promises of its plans. solve() checks each one, so a plan that comes back is valid."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import brute_force, figures, tiny_problem
from support.people_rules import tiny_case, with_people_rules
from support.problems import build, random_problem
from support.shared import BENCHMARK, needs_shared

from relief_routes.core.analysis.rationing import ration
from relief_routes.core.analysis.shares import with_shares
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.model.problem import Rules
from relief_routes.solvers import Options, solve

RULES = [Rules(), Rules(port_rule="cautious", port_buffer=2), Rules(True), Rules(True, "cautious")]
TRUCK = {"truck": {"depot": "D"}}


def planned(problem, iterations=4, **options):
    return solve(problem, Options("psr-gip", iterations=iterations, **options))


def first_plan(problem):
    return planned(problem, 1, logics=1, perturbations=0)


def unserved(plan):
    return {(lack.site, lack.cargo): lack.quantity for lack in plan.unserved}


def without_legs(problem, *legs):
    travel = problem.travel.copy()
    for origin, destination in legs:
        travel[:, problem.site_index[origin], problem.site_index[destination]] = np.inf
    return replace(problem, travel=travel)


@pytest.mark.parametrize("seed", range(48))
def test_all_need_is_met_under_every_rule_and_objective(seed):
    problem = random_problem(seed, 3 + seed % 7, 1 + seed % 5, RULES[seed % 4])
    assert planned(problem, objective=("cascade", "makespan", "total")[seed % 3], seed=seed).complete


@pytest.mark.parametrize("seed", range(20))
def test_the_first_plan_leaves_as_little_unmet_as_is_possible(seed):
    problem = tiny_problem(seed, scarce=True)
    assert figures(problem, first_plan(problem))[0] == pytest.approx(brute_force(problem).figures[0])


@pytest.mark.parametrize("seed", range(36))
def test_the_first_plan_leaves_as_little_unmet_as_is_possible_tier_by_tier(seed):
    problem, best = tiny_case(seed)
    tiers = problem.tier.max() + 1
    assert figures(problem, first_plan(problem))[:tiers] == pytest.approx(best.figures[:tiers])


@pytest.mark.parametrize("seed", range(24))
def test_under_the_rules_for_people_it_serves_all_that_the_rations_allow(seed):
    problem = with_people_rules(random_problem(seed, 8, 1 + seed % 3, RULES[seed % 4], scarce=seed % 5 > 0), seed)
    plan = planned(problem, 2, logics=2, perturbations=50, as_published=seed % 7 == 6)
    need = np.bincount(problem.tier, problem.priority @ problem.need)
    served = need - figures(problem, plan)[: len(need)]
    assert served == pytest.approx(ration(Supply(with_shares(Supply(problem)))).served, abs=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_further_iterations_find_no_more_to_serve_than_the_first(seed):
    problem = random_problem(seed, 8, 1 + seed % 3, RULES[seed % 4], scarce=True)
    assert figures(problem, planned(problem))[0] == pytest.approx(figures(problem, first_plan(problem))[0])


@pytest.mark.parametrize("service", "NM")
@pytest.mark.parametrize("seed", range(4))
def test_a_node_that_has_a_choice_leaves_the_shared_stock_to_one_that_has_none(service, seed):
    free, tied = f"{service}1", f"{service}2"
    sites = {"D": (0, {}), **{name: (at, {"water": 5}) for name, at in (("W1", 0), ("W2", 90), (free, 1), (tied, 2))}}
    types = {"near": {"depot": "D", "sites": ["W1", free, tied]}, "far": {"depot": "D", "sites": ["W2", free]}}
    assert planned(build(sites, types), 1, seed=seed).complete


def test_short_stock_goes_to_the_higher_priority_also_to_a_simultaneous_node_that_needs_more():
    sites = {"D": (0, {}), "W": (0, {"water": 8}), "M": (2, {"water": 9})}
    sites.update(N1=(1, {"water": 5}), N2=(9, {"water": 5}))
    plan = first_plan(build(sites, TRUCK, priority={"N2": 2, "M": 5}))
    assert unserved(plan) == {("N1", "water"): 5, ("N2", "water"): 5, ("M", "water"): 1}


def test_rationing_works_with_a_scipy_that_has_no_integer_programming(monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp", raising=False)
    sites = {"D": (0, {}), "W": (0, {"water": 8}), "N": (1, {"water": 5}), "M": (2, {"water": 6})}
    assert unserved(first_plan(build(sites, TRUCK, priority={"M": 3}))) == {("N", "water"): 3}


def test_cargo_crosses_a_long_chain_of_ports_both_ways():
    stages = ["W", *(f"P{index}" for index in range(6)), "N"]
    sites = {name: (10 * index, {}) for index, name in enumerate(stages)}
    sites.update(W=(0, {"water": 25}), R=(0, {"people": 7}), N=(70, {"water": 25, "people": 7}), D=(0, {}))
    types = {
        f"T{leg}": {"depot": "D", "sites": stages[leg : leg + 2] + ["R"] * (leg == 0), "capacity": 3 + leg * 5 % 7}
        for leg in range(7)
    }
    assert first_plan(build(sites, types)).complete


def test_many_more_trips_than_nodes_make_the_tables_grow():
    sites = {"D": (0, {}), "W": (0, {"water": 300}), "N": (1, {"water": 300})}
    plan = first_plan(build(sites, {"truck": {"depot": "D", "capacity": 1}}))
    assert plan.complete
    assert plan.makespan == 600


def test_a_forbidden_leg_is_bridged_by_passing_through_another_site():
    sites = {"D": (0, {}), "W": (1, {"water": 15}), "R": (2, {}), "N": (3, {"water": 15})}
    plan = planned(without_legs(build(sites, TRUCK), ("W", "N"), ("N", "W")))
    assert [stop.site for stop in plan.routes[0].stops] == ["W", "R", "N", "R", "W", "R", "N"]


def test_need_beyond_a_leg_that_cannot_be_bridged_is_left_and_the_rest_is_served():
    sites = {"D": (0, {}), "W": (1, {"water": 9}), "N1": (2, {"water": 2}), "N2": (3, {"water": 2})}
    assert unserved(planned(without_legs(build(sites, TRUCK), ("W", "N2"), ("N1", "N2")))) == {("N2", "water"): 2}


def test_no_need_no_vehicles_or_no_stock_give_an_empty_plan():
    problem = build({"D": (0, {}), "N": (1, {"water": 2})}, TRUCK)
    for empty in (problem, replace(problem, vehicles=()), replace(problem, amount=problem.amount * 0)):
        assert planned(empty).routes == ()


def test_the_objective_decides_between_one_vehicle_and_two():
    sites = {"D": (0, {}), "W": (0, {"water": 2}), "N1": ((10, 1), {"water": 1}), "N2": ((10, -1), {"water": 1})}
    problem = build(sites, {"truck": {"depot": "D", "count": 2}})
    used = [len(planned(problem, objective=objective).routes) for objective in ("cascade", "makespan", "total")]
    assert used == [2, 2, 1]


@needs_shared
@pytest.mark.parametrize(
    ("as_published", "iterations", "mean", "worst"), [(False, (10, 2), 0.9, 1.3), (True, (40, 4), 1.0, 1.5)]
)
def test_a_few_iterations_match_the_papers_mean_run(as_published, iterations, mean, worst):
    with (BENCHMARK / "targets.csv").open(encoding="utf-8") as file:
        means = {row["instance"]: float(row["paper_mean"]) for row in csv.DictReader(file)}
    plans = {
        name: planned(read_benchmark(BENCHMARK / name), iterations[name[0] == "L"], as_published=as_published)
        for name in means
    }
    ratios = [plan.makespan / means[name] for name, plan in plans.items()]
    assert all(plan.complete and "spare" not in plan.search for plan in plans.values())
    assert np.exp(np.mean(np.log(ratios))) < mean
    assert max(ratios) < worst
