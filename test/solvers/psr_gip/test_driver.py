"""How a search repeats, ends and stops."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.people_rules import with_people_rules
from support.problems import random_problem

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.model.objective import precedes
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.stays import with_plain_stays
from relief_routes.solvers import Options, solve
from relief_routes.solvers.kernels.jit import COMPILED, array
from relief_routes.solvers.psr_gip import assembly, pipeline
from relief_routes.solvers.psr_gip.iteration import Setup, Worker
from relief_routes.solvers.psr_gip.translate import to_routes

# Run without numba, where the halt can be raised from inside the kernels at an exact point.
HALT_MIDWAY = """
from support.problems import random_problem
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.analysis.supply import Supply
from relief_routes.solvers import Options
from relief_routes.solvers.psr_gip import assembly, search
from relief_routes.solvers.run import Run

integrate = assembly.integrate
for allowed in range(0, 30, 3):
    run, calls = Run(Supply(random_problem(1, nodes=12)), Options("psr-gip", iterations=5), Monitor()), []
    def counted(*arguments):
        calls.append(0)
        run.halt[0] = len(calls) > allowed
        integrate(*arguments)
    assembly.integrate = counted
    search(run)
    print(sum(lack.quantity for lack in run.best.unserved))
"""
SOME_RUNS = """
from support.people_rules import with_people_rules
from support.problems import random_problem
from relief_routes.solvers import Options, solve
for problem in (random_problem(3), *(with_people_rules(random_problem(seed, 9, scarce=True), seed) for seed in (1, 3))):
    print(*solve(problem, Options("psr-gip", iterations=3, logics=3, perturbations=50)).cascade)
"""


def without_numba(script):
    paths = os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])
    settings = {**os.environ, "RELIEF_ROUTES_NO_NUMBA": "1", "PYTHONPATH": paths}
    done = subprocess.run([sys.executable, "-c", script], env=settings, capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]


class CancelsAtTheFirstPlan(Monitor):
    def __init__(self):
        self.plans = []

    def improved(self, plan):
        self.plans.append(plan)

    def cancelled(self):
        return bool(self.plans)


def test_a_seed_repeats_on_any_number_of_threads_and_another_seed_differs():
    problem = random_problem(2, nodes=12)
    runs = [(7, 1), (7, 2), (7, 5), (8, 1)]
    plans = [solve(problem, Options("psr-gip", seed=seed, iterations=12, threads=threads)) for seed, threads in runs]
    assert plans[0].routes == plans[1].routes == plans[2].routes != plans[3].routes
    assert {plan.search["iterations"] for plan in plans} == {12}


def test_python_finds_the_same_plans_as_the_compiled_kernels(capsys):
    exec(SOME_RUNS, {})
    assert without_numba(SOME_RUNS) == pytest.approx([float(word) for word in capsys.readouterr().out.split()])


def test_it_ends_by_itself_and_at_a_time_limit():
    for limit in (None, 0.5):
        assert solve(random_problem(0, nodes=2), Options("psr-gip", time_limit=limit)).search["seconds"] < 60


def test_a_cancel_ends_a_search_that_would_never_end_and_keeps_its_plan():
    monitor = CancelsAtTheFirstPlan()
    plan = solve(random_problem(0), Options("psr-gip", iterations=10**9, perturbations=10**15), monitor)
    assert plan.complete
    assert not precedes(monitor.plans[0].cascade, plan.cascade)


def test_a_halt_during_the_first_cluster_leaves_a_valid_plan_of_what_was_built():
    unmet = without_numba(HALT_MIDWAY)
    assert unmet == sorted(unmet, reverse=True)
    assert unmet[0] > unmet[-1] > 0


@pytest.mark.parametrize("seed", range(12))
def test_every_cluster_is_valid_as_the_kernels_timed_it_and_not_only_the_best(seed):
    rules = Rules(seed % 2 == 1, *[("overlap", 0), ("cautious", 0), ("cautious", 3)][seed % 3])
    problem = random_problem(seed, rules=rules)
    setup = Setup(Supply(problem), Options(logics=4))
    worker = Worker(setup, array(np.zeros(1, np.int64)))
    for number in range(4):
        for rank in worker.iterate(number):
            routes = tuple(to_routes(setup, worker.outcome(rank)))
            unserved = shortfalls(problem, routes)
            assert check_plan(problem, Plan(routes, unserved, rules), stops_apart=True) == []  # as kernels see stops
            assert check_plan(problem, Plan(tuple(with_plain_stays(problem, routes)), unserved, rules)) == []


@pytest.mark.skipif(not COMPILED, reason="numba is absent")
def test_one_compilation_serves_every_problem():
    for segments, rules in ((1, Rules()), (3, Rules(True, "cautious", 1))):
        problem = random_problem(0, segments=segments, rules=rules, scarce=True)
        for each in (problem, with_people_rules(problem, 0)):
            solve(each, Options("psr-gip", iterations=3))
    assert len(assembly.assemble.signatures) == len(pipeline.generate.signatures) == 1
