"""The default solver, through solve()."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.brute_force import brute_force, figures, tiny_problem
from support.problems import build, random_problem, route
from support.shared import BENCHMARK, needs_shared, referee

from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.formats.plans.plan_file import plan_to_json
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.model.objective import OBJECTIVES, precedes
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.figures import rank
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve

RULES = [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=3), Rules(True, "cautious")]


def improve(problem, moves=1500, monitor=None, **options):
    return solve(problem, Options(iterations=moves, **{"threads": 2, **options}), monitor)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", RULES)
def test_plans_are_valid_complete_and_above_the_lower_bound(rules, objective):
    for seed in range(6):
        problem = random_problem(seed, rules=rules)
        plan = improve(problem, 600, objective=objective, seed=seed)
        assert check_plan(problem, plan) == []
        assert plan.complete
        assert 0 < plan.lower_bound <= plan.makespan + 1e-6


@pytest.mark.parametrize("rules", RULES)
def test_when_short_it_is_valid_explained_and_no_worse_than_psr_gip(rules):
    for seed in range(10):
        problem = random_problem(seed, rules=rules, scarce=True)
        plan = improve(problem, 600, seed=seed)
        first = solve(problem, Options(solver="psr-gip", iterations=1, logics=1, perturbations=0, seed=seed))
        assert check_plan(problem, plan) == []
        assert not precedes(rank(problem, first), rank(problem, plan))
        assert "stopped" not in {lack.cause for lack in plan.unserved}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("variant", [{}, {"scarce": True}, {"rules": Rules(port_rule="cautious", port_buffer=2)}])
def test_equals_brute_force_on_tiny_problems(variant, objective):
    for seed in range(12):
        problem = tiny_problem(seed, **variant)
        plan = improve(problem, 6000, objective=objective)
        assert figures(problem, plan) == pytest.approx(brute_force(problem, objective).figures, abs=1e-4), seed


def test_a_seed_with_an_iteration_limit_repeats_exactly():
    problem = random_problem(3, nodes=12)
    assert improve(problem, 4000, seed=5).routes == improve(problem, 4000, seed=5).routes


def test_the_loader_with_farther_to_go_gets_the_first_cargo():
    """The near van reaches the port first, and would make the far one wait for the boat's second trip."""
    sites = {"D0": (0, {}), "W": (0, {"water": 20}), "P": (10, {}), "D1": (10, {}), "D2": (15, {}),
             "Nnear": (11, {"water": 10}), "Nfar": (60, {"water": 10})}
    types = {"boat": {"depot": "D0", "sites": ["W", "P"], "closed": False},
             "near": {"depot": "D1", "sites": ["P", "Nnear"], "closed": False},
             "far": {"depot": "D2", "sites": ["P", "Nfar"], "closed": False}}
    assert improve(build(sites, types)).cascade == pytest.approx((60, 31, 30))


def test_routes_below_the_longest_are_shortened_too():
    sites = {"D": (0, {}), "W": (0, {"water": 99}), "Nfar": (100, {"water": 1}),
             "Na": ((0, 5), {"water": 10}), "Nb": ((0, -5), {"water": 10})}
    problem = build(sites, {"van": {"depot": "D", "count": 3}})
    assert improve(problem).cascade == pytest.approx((200, 10, 10))


def test_continuous_quantities_are_balanced_between_unequal_vehicles():
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "N": (0, {"water": 1})}
    types = {"quick": {"depot": "D", "handling": 1}, "slow": {"depot": "D", "handling": 2}}
    assert improve(build(sites, types, rules=Rules(continuous=True))).makespan == pytest.approx(4 / 3, abs=0.005)


def test_a_cancel_keeps_the_best_plan_that_was_reported():
    class CancelAtSecondPlan(Monitor):
        plans = []

        def improved(self, plan):
            self.plans.append(plan)

        def cancelled(self):
            return len(self.plans) >= 2

    problem, monitor = random_problem(1, nodes=30), CancelAtSecondPlan()
    plan = solve(problem, Options(time_limit=600), monitor)
    assert plan.search["cancelled"]
    assert all(precedes(later.cascade, earlier.cascade) for earlier, later in zip(monitor.plans, monitor.plans[1:]))
    assert plan.cascade == pytest.approx(monitor.plans[-1].cascade)


def test_with_no_limit_it_ends_by_itself():
    assert solve(random_problem(2, nodes=3)).complete


def test_nothing_to_do_gives_an_empty_plan():
    plan = improve(build({"D": (0, {}), "N": (1, {})}, {"van": {"depot": "D"}}))
    assert (plan.routes, plan.unserved) == ((), ())


def test_the_same_source_gives_the_same_plans_without_numba():
    script = (
        "from support.problems import *; from relief_routes.solvers import *\n"
        "for seed, rules, scarce in (0, Rules(), False), (4, Rules(True, 'cautious'), True):\n"
        "    plan = solve(random_problem(seed, rules=rules, scarce=scarce), Options(iterations=300, threads=1))\n"
        "    print(plan.search['compiled'], list(plan.cascade))"
    )
    environment = {**os.environ, "RELIEF_ROUTES_NO_NUMBA": "1"}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[2], env=environment)
    cases = (0, Rules(), False), (4, Rules(True, "cautious"), True)
    for line, (seed, rules, scarce) in zip(output.decode().splitlines(), cases):
        compiled, cascade = line.split(" ", 1)
        here = improve(random_problem(seed, rules=rules, scarce=scarce), 300, threads=1)
        assert (compiled, json.loads(cascade)) == ("False", pytest.approx(here.cascade))


@needs_shared
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("name", ["example", "S5", "M22", "M29", "L31", "I1"])
def test_the_referee_accepts_its_plans(name, continuous):
    plan = improve(read_benchmark(BENCHMARK / name, Rules(continuous)))
    judged = referee().judge(referee().read_instance(BENCHMARK / name), plan_to_json(plan), continuous)
    assert judged == pytest.approx(plan.cascade)


def test_a_simultaneous_node_with_need_that_nobody_can_serve_is_still_improved():
    sites = {"D": (0, {}), "W": (0, {"water": 2}), "Ma": (10, {"water": 1, "people": 1}),
             "Mb": (-10, {"water": 1, "people": 1})}
    problem = build(sites, {"van": {"depot": "D", "count": 2}})
    round_trip = route("D", "van", ("W", {"water": 2}), ("Ma", {"water": -1}), ("Mb", {"water": -1}))
    earlier = Plan(schedule(problem, [round_trip]))
    assert solve(problem, Options(iterations=500, threads=1), earlier=earlier).cascade == (20, 20)
