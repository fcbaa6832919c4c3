"""The paper's parts, each on a case small enough to work out by hand."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, random_problem

from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.objective import precedes
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Kind, Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.solvers import Options
from relief_routes.solvers.kernels.jit import array, column
from relief_routes.solvers.psr_gip import iteration
from relief_routes.solvers.psr_gip import settings as logic
from relief_routes.solvers.psr_gip.assembly import assemble
from relief_routes.solvers.psr_gip.iteration import Setup, Worker
from relief_routes.solvers.psr_gip.translate import to_routes

# A truck, a boat and a mule in a row. The port P2 takes no people.
CHAIN = build(
    {
        "D": (0, {}), "W": (0, {"water": 8}), "R": (0, {"people": 5}), "P1": (10, {}), "W2": (15, {"water": 1}),
        "P2": (20, {"water": 1}), "N": (30, {"water": 9, "people": 2}),
    },
    {
        "truck": {"depot": "D", "sites": ["W", "R", "P1"], "capacity": 4},
        "boat": {"depot": "D", "sites": ["P1", "W2", "P2"]},
        "mule": {"depot": "D", "sites": ["P2", "N"]},
    },
)


def first_cluster(problem, **options):
    setup = Setup(Supply(problem), Options(**{"perturbations": 0, **options}))
    worker = Worker(setup, array(np.zeros(1, np.int64)))
    return worker, next(worker.iterate(0))


def routes_under(problem, monkeypatch, *parts):
    monkeypatch.setattr(iteration, "QUICK_LOGIC", logic.logic_of(*parts))
    worker, rank = first_cluster(problem)
    return to_routes(worker.setup, worker.outcome(rank))


def test_a_tree_has_a_twig_for_each_hub_that_a_branch_can_use():
    names = CHAIN.site_ids
    instance = Setup(Supply(CHAIN), Options()).instance
    twigs = {(names[trunk], crew, names[hub]) for trunk, crew, hub in instance.twigs.tolist()}
    assert twigs == {("P1", 0, "W"), ("P1", 0, "R"), ("P1", 1, "W2"), ("P2", 1, "W2"), ("P2", 1, "P1"), ("N", 2, "P2")}


def test_a_degree_counts_the_vehicles_behind_a_port_and_follows_what_the_port_takes():
    water, people = np.asarray(Setup(Supply(CHAIN), Options()).instance.degrees)[:, 2, 1]  # the mule at P2
    assert water.tolist() == [2, 0, 1]
    assert not people.any()


def test_each_row_of_the_causality_dict_balances_and_its_drops_are_queued_first():
    pool = first_cluster(random_problem(5, nodes=10, segments=4))[0].pool
    tally = pool.tally[0]
    rows, units, elements = (column(pool.visits, name)[: tally.visits] for name in ("handover", "units", "element"))
    turn = np.argsort(np.asarray(pool.queue)[: tally.queued])[elements]
    assert tally.handovers > 10
    for row in range(tally.handovers):
        drops, loadings = (rows == row) & (units < 0), (rows == row) & (units > 0)
        assert units[rows == row].sum() == 0
        assert min(drops.sum(), loadings.sum()) == 1
        assert turn[drops].max() < turn[loadings].min()


def test_there_are_504_logics_and_one_that_ignores_waiting_brings_its_twin():
    assert logic.LOGICS == 4 * 7 * 9 * 2
    for most in (1, 2, 100, 504):
        drawn = logic.draw_logics(np.random.default_rng(most), most).tolist()
        assert most / 2 <= len(set(drawn)) == len(drawn) <= most
        assert all(own + 1 in drawn for own in drawn if own % 2 == 0)


def test_every_logic_gives_a_valid_cluster_and_each_of_its_four_parts_matters():
    problem = random_problem(14, nodes=14, segments=2)
    amount = problem.amount.copy()
    # Water and food in different warehouses give a simultaneous node's element more than one portion.
    amount[[problem.site_index["W0"], problem.site_index["W1"]]] = [[999, 0, 0, 999], [0, 999, 0, 999]]
    amount[problem.kind == Kind.SIMULTANEOUS_NODE] = [1, 1, 1, 0]
    problem = replace(problem, amount=amount)
    worker, _ = first_cluster(problem)
    totals = np.zeros(logic.LOGICS)
    for own in range(logic.LOGICS):
        np.asarray(worker.pool.stream)[:] = 1
        labels = array(np.full(worker.pool.tally[0].queued, own))
        assemble(worker.setup.instance, logic.plain_settings(0), worker.pool, worker.cluster, labels, 0)
        totals[own] = sum(worker.cluster.durations.tolist())
        if own % 11 == 0:
            assert check_plan(problem, Plan(tuple(to_routes(worker.setup, worker.outcome(()))))) == []
    by_part = totals.reshape(4, 7, 9, 2)
    assert [np.ptp(by_part, axis=part).any() for part in range(4)] == [True] * 4


def test_matching_shares_a_call_at_the_warehouse_while_the_load_allows(monkeypatch):
    sites = {"D": (0, {}), "W": (0, {"water": 12}), **{f"N{at}": (at, {"water": 4}) for at in (5, 6, 7)}}
    problem = build(sites, {"truck": {"depot": "D"}})
    for matching, loads in ((logic.NO_MATCHING, [4, 4, 4]), (logic.MOBILITY, [8, 4])):
        [route] = routes_under(problem, monkeypatch, logic.RANDOM, logic.RANDOM, matching, True)
        assert [stop.load["water"] for stop in route.stops if stop.site == "W"] == loads


@pytest.mark.parametrize("selection", [logic.MIN_TIME, logic.MIN_2_TIME, logic.ALL])
def test_the_quickest_portion_calls_at_the_far_warehouse_first(monkeypatch, selection):
    sites = {"D": (0, {}), **{f"W{at}": (at, {"water": 1}) for at in (2, 1, 3)}, "M": (9, {"water": 3})}
    [route] = routes_under(build(sites, {"truck": {"depot": "D"}}), monkeypatch, selection, logic.ALL, 0, True)
    assert [stop.site for stop in route.stops] == ["W1", "W2", "W3", "M"]


@pytest.mark.parametrize(("unloading", "loading", "departure"), [(2, 1, 10 + 4 * 2 + 4 * 2), (1, 3, 10 + 4 + 4 * 3)])
def test_a_loading_slides_left_until_it_touches_the_unloading(unloading, loading, departure):
    sites = {"D": (0, {}), "W": (0, {"water": 4}), "P": (10, {}), "D2": (10, {}), "N": (20, {"water": 4})}
    types = {
        "truck": {"depot": "D", "sites": ["W", "P"], "handling": unloading},
        "boat": {"depot": "D2", "sites": ["P", "N"], "handling": loading},
    }
    worker, rank = first_cluster(build(sites, types))
    assert to_routes(worker.setup, worker.outcome(rank))[1].stops[0].departure == departure


@pytest.mark.parametrize("rules", [Rules(), Rules(port_rule="cautious", port_buffer=2)])
@pytest.mark.parametrize("seed", range(6))
def test_timing_only_what_each_element_affects_gives_the_times_of_the_whole_cluster(seed, rules):
    pool = first_cluster(random_problem(seed, 20, 4, rules))[0].pool
    assert pool.tally[0].handovers
    for name in ("start", "ready"):  # the finished cluster is timed whole, and that is never settled
        assert column(pool.visits, f"settled_{name}").tolist() == column(pool.visits, name).tolist()


def test_a_copied_problem_gets_the_read_only_matrix_that_the_kernels_are_compiled_for():
    assert not np.asarray(Setup(Supply(deepcopy(CHAIN)), Options()).instance.travel).flags.writeable


def test_perturbation_improves_a_cluster():
    worker, plain = first_cluster(random_problem(4, nodes=15), perturbations=2000)
    _, perturbed = list(worker.iterate(0))[:2]
    assert precedes(perturbed, plain)
