"""The solution's journal and incremental timing, against a solution built afresh."""

import numpy as np
import pytest
from support.field_scenarios import CLOCK, PEOPLE, TASKS, field_scenario
from support.problems import build, random_problem, route

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve
from relief_routes.solvers.improve.schedule.aims import AIMS
from relief_routes.solvers.improve.schedule.annealing import anneal, start_from
from relief_routes.solvers.improve.schedule.worker import Worker
from relief_routes.solvers.improve.state.building import new_instance
from relief_routes.solvers.improve.state.translate import amount_around, to_routes, to_snapshot
from relief_routes.solvers.kernels import jit

RULES = [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=2)]


def workers(problem, routes=()):
    start = to_snapshot(problem, routes)
    instance = new_instance(Supply(problem), amount_around(problem, start))
    pair = [Worker(instance, "cascade", jit.array(np.zeros(1, np.int64)), 0, thread) for thread in range(2)]
    assert all(worker.begin(start, AIMS["makespan"]) for worker in pair)
    return pair


@pytest.mark.parametrize("scarce", [False, True])
@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(3))
def test_incremental_times_equal_a_full_retiming_after_kept_and_undone_moves(seed, rules, scarce):
    problem = random_problem(seed, nodes=8, segments=4, rules=rules, scarce=scarce)
    walker, fresh = workers(problem, solve(problem, Options(solver="psr-gip", iterations=1)).routes)
    walk(problem, walker, fresh)


@pytest.mark.parametrize("seed", range(6))
def test_so_they_do_with_hours_and_fuel(seed):
    problem = field_scenario(seed, (*PEOPLE, *CLOCK, *TASKS, "port_stock"), nodes=8, rules=RULES[seed % 3]).problem
    walk(problem, *workers(problem))


def walk(problem, walker, fresh):
    walker.goal.temperature = 0.05
    walker.reserve(400)
    fresh.reserve(400)
    assert walker.begin(walker.best, AIMS["makespan"])
    for _ in range(40):
        walker.kept.unmet[0] = np.inf  # so the next accepted move is packed, however bad
        anneal(walker.instance, walker.solution, walker.work, walker.kept, 15)
        assert start_from(fresh.instance, fresh.solution, fresh.work, walker.kept, fresh.kept)
        routes = tuple(to_routes(problem, fresh.kept))
        stops = walker.kept.counts[0]
        assert np.asarray(walker.kept.times)[:stops] == pytest.approx(np.asarray(fresh.kept.times)[:stops], abs=1e-7)
        assert list(walker.kept.durations) == pytest.approx(list(fresh.kept.durations), abs=1e-7)
        assert check_plan(problem, Plan(routes, shortfalls(problem, routes))) == []


def test_it_can_build_a_whole_plan_from_nothing():
    walker, _ = workers(random_problem(1))
    anneal(walker.instance, walker.solution, walker.work, walker.kept, 2000)
    assert not any(walker.kept.unmet)


def test_cargo_that_would_come_back_to_its_port_stays_there():
    """Two stops at one port may later become one, and no ride can start and end in the same stop."""
    sites = {"D": (0, {}), "W": (0, {"water": 4}), "P": (5, {}), "N": (9, {"water": 4})}
    problem = build(sites, {"van": {"depot": "D", "count": 2}})
    routes = schedule(problem, [
        route("D", "van", ("W", {"water": 4}), ("P", {"water": -4})),
        route("D", "van", *(("P", {"water": units}) for units in (4, -4, 4)), ("N", {"water": -4}), number=2),
    ])
    walker, _ = workers(problem, routes)
    assert [[stop.site for stop in own.stops] for own in to_routes(problem, walker.best)] == [["W", "P"], ["P", "N"]]
