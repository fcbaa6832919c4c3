"""Fixed stop times, as the kernels time and price them."""

import numpy as np
import pytest
from support.people_rules import with_drawn_stop_times, with_stop_times, with_tasks
from support.problems import build, random_problem, with_ways

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.plan import Plan, Stop
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.solvers import Options, solve
from relief_routes.solvers.kernels.jit import array, column
from relief_routes.solvers.psr_gip.iteration import Setup, Worker
from relief_routes.solvers.psr_gip.translate import to_routes

RULES = [Rules(), Rules(True), Rules(port_rule="cautious", port_buffer=2)]
TRUCK = {"truck": {"depot": "D"}}


def planned(problem, **options):
    return solve(problem, Options("psr-gip", iterations=3, threads=1, **options))


def new_worker(problem, **options):
    return Worker(Setup(Supply(problem), Options("psr-gip", **options)), array(np.zeros(1, np.int64)))


@pytest.mark.parametrize("as_published", [False, True])
def test_merged_visits_pay_once_and_the_drive_home_pays_nothing(as_published):
    sites = {"D": (0, {}), "W": (1, {"water": 4}), "N": (10, {"water": 4, "people": 2}), "R": (2, {"people": 2})}
    [route] = planned(with_stop_times(build(sites, TRUCK), 3, N=4), as_published=as_published).routes
    times = [(stop.site, stop.arrival, stop.departure) for stop in route.stops]
    assert times == [("W", 1, 4), ("N", 13, 20), ("R", 28, 31)] and route.duration == 33


def test_unloading_at_a_port_starts_after_the_fixed_time():
    sites = {"D": (0, {}), "W": (0, {"water": 4}), "P": (10, {}), "D2": (10, {}), "N": (20, {"water": 4})}
    types = {"truck": {"depot": "D", "sites": ["W", "P"], "handling": 1}, "boat": {"depot": "D2", "sites": ["P", "N"]}}
    plan = planned(with_stop_times(build(sites, types), P=5), as_published=True)
    assert plan.routes[1].stops[0] == Stop("P", 0, 4 + 10 + 5 + 4, {"water": 4})


def test_the_first_plan_shuns_a_near_store_where_stopping_is_slow():
    sites = {"D": (0, {}), "W1": (9, {"water": 4}), "W2": (1, {"water": 4}), "N": (10, {"water": 4})}
    worker = new_worker(with_stop_times(build(sites, TRUCK), W1=60))
    [route] = to_routes(worker.setup, worker.outcome(next(worker.iterate(0))))
    assert route.sites == ("W2", "N")


def test_passing_through_a_site_is_a_stop():
    sites = {"D": (0, {}), "W": (1, {"water": 4}), "R": (2, {}), "N": (3, {"water": 4})}
    [route] = planned(with_stop_times(with_ways(build(sites, TRUCK), "D>W", "W-R", "R-N", "N>D"), 5)).routes
    assert route.sites == ("W", "R", "N") and route.duration == 6 + 3 * 5


def test_every_cluster_is_valid_as_the_kernels_timed_it_also_where_a_stay_is_two_stops():
    lent = 0
    for seed in range(12):
        problem = with_tasks(with_drawn_stop_times(random_problem(seed, 7, 3, RULES[seed % 3]), seed))
        worker = new_worker(problem, logics=2, perturbations=100, as_published=seed % 4 == 3)
        for rank in (rank for number in range(3) for rank in worker.iterate(number)):
            routes = tuple(to_routes(worker.setup, worker.outcome(rank)))
            plan = Plan(routes, shortfalls(problem, routes), problem.rules)
            assert plan.complete and check_plan(problem, plan) == []
            lent += sum(len(route.stops) - len(route.sites) for route in routes)
    assert lent


@pytest.mark.parametrize("seed", range(6))
def test_timing_only_what_each_element_affects_counts_them_too(seed):
    worker = new_worker(with_drawn_stop_times(random_problem(seed, 20, 4, RULES[seed % 3]), seed))
    next(worker.iterate(0))
    visits = worker.pool.visits
    assert column(visits, "settled_start").tolist() == column(visits, "start").tolist()
