"""The rationing serves the most that can be served, a tier at a time, with SciPy's solvers and without."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize
from support.problems import build, random_problem

from relief_routes.core.analysis.ledger import Ledger
from relief_routes.core.analysis.rationing import ration, shares_program, trials
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.analysis.visits import holds
from relief_routes.core.model.problem import Kind, Rules

TRUCK = {"truck": {"depot": "D", "capacity": 100}}
EXACT = {"mip_rel_gap": 0, "presolve": False}
needs_milp = pytest.mark.skipif(not hasattr(optimize, "milp"), reason="this SciPy has no integer programming")


@pytest.fixture(params=["with SciPy", "without"])
def either_way(request, monkeypatch):
    if request.param == "without":
        monkeypatch.delattr(optimize, "milp", raising=False)


def rationed(problem):
    return ration(Supply(problem))


def given(problem):
    """What each node gets."""
    left = rationed(problem).left.sum(axis=0)
    return {problem.site_ids[site]: left[site].tolist() for site in np.flatnonzero(problem.is_node)}


def crowded(seed, continuous=False):
    """Short stock, three tiers, a task, and simultaneous nodes that may outgrow a vehicle."""
    problem = random_problem(seed, 8, rules=Rules(continuous=continuous), scarce=True)
    amount = problem.amount * np.where(problem.kind == Kind.SIMULTANEOUS_NODE, 4, 1)[:, None]
    amount[~problem.is_node, 3] = 0
    return replace(problem, amount=amount, cargo_priority=np.array([1, 1, 1000, 5]), is_task=np.arange(4) == 3)


@pytest.mark.parametrize("seed", range(30))
def test_the_ledger_gives_any_nodes_all_that_their_stores_allow(seed):
    rng = np.random.default_rng(seed)
    stock, needs = (
        [(tuple(sorted(rng.choice(4, rng.integers(1, 3), replace=False))), rng.integers(1, 9)) for _ in range(5)]
        for _ in range(2)
    )
    ledger, drawn = Ledger(stock), 0
    for count, need in enumerate(needs, 1):
        drawn += ledger.draw(*need)
        cuts = (
            sum(units for accounts, units in stock if set(accounts) & set(cut))
            + sum(units for accounts, units in needs[:count] if set(accounts) - set(cut))
            for size in range(5) for cut in itertools.combinations(range(4), size)
        )
        assert drawn == min(cuts)


@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_rations_are_within_stock_and_each_visit_within_one_vehicle(seed, continuous, either_way):
    problem = crowded(seed, continuous)
    supply = Supply(problem)
    left, account, _ = ration(supply)
    assert (left >= 0).all() and (left.sum(axis=0) <= problem.amount + 1e-6).all()
    assert (left[:, problem.is_node, :3].sum(axis=1) <= left[:, ~problem.is_node, :3].sum(axis=1) + 1e-6).all()
    for site in np.flatnonzero((problem.kind == Kind.SIMULTANEOUS_NODE) & left.any(axis=(0, 2))):
        load = left[:, site].sum(axis=0)
        assert any(
            supply.segment[leader, site] and supply.carries[leader, load > 0].all()
            and holds(problem, supply.vehicle_type[leader], load) and (left[own, site, range(4)] == load).all()
            for leader, own in zip(supply.leaders, account)
        )


@needs_milp
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_rations_reach_the_optimum_of_the_program(seed, continuous):
    problem = crowded(seed, continuous)
    cost, rows, limits, whole = shares_program(Supply(problem))
    kept, best = [optimize.LinearConstraint(rows, -np.inf, limits)], []
    for tier in cost:
        best.append(-optimize.milp(tier, constraints=kept, integrality=whole * 1, options=EXACT).fun)
        kept.append(optimize.LinearConstraint(tier[None], -np.inf, 1e-5 - best[-1]))
    assert rationed(problem).served == pytest.approx(best, abs=1e-4)


@needs_milp
@pytest.mark.parametrize("continuous", [False, True])
def test_both_ways_of_rationing_serve_the_same(continuous, monkeypatch):
    problems = [random_problem(seed, 14, rules=Rules(continuous=continuous), scarce=True) for seed in range(30)]
    served = [rationed(problem).served[0] for problem in problems]
    monkeypatch.delattr(optimize, "milp")
    assert [rationed(problem).served[0] for problem in problems] == pytest.approx(served)
    assert sum(map(bool, served)) > 20


def test_a_lack_of_water_does_not_cancel_a_rescue(either_way):
    sites = {"D": (0, {}), "W": (0, {"water": 100}), "R": (0, {"people": 50}),
             "N": (1, {"water": 100}), "M": (2, {"water": 10, "people": 20})}
    assert given(build(sites, TRUCK, priority={"N": 2})) == {"N": [100, 0], "M": [0, 20]}


@pytest.mark.parametrize(("priorities", "load"), [((1, 1), [50, 0]), ((1, 2), [0, 1])])
def test_no_amount_of_water_outranks_one_person_for_the_one_visit(priorities, load, either_way):
    sites = {"D": (0, {}), "W": (0, {"water": 50}), "R": (0, {"people": 1}), "M": (2, {"water": 50, "people": 1})}
    types = {name: {"depot": "D", "capacity": 99, "handling": {name: 0}} for name in ("water", "people")}
    assert given(replace(build(sites, types), cargo_priority=np.array(priorities))) == {"M": load}


def test_the_one_visit_fills_its_vehicle_by_tier_and_leaves_the_rest_to_others(either_way):
    cargo = {"water": (True, 1, 1), "medicine": (True, 10, 1)}
    sites = {"D": (0, {}), "W": (0, {"water": 90, "medicine": 3}), "M": (2, {"water": 90, "medicine": 20}),
             "N": (1, {"water": 90})}
    problem = replace(build(sites, TRUCK, cargo, priority={"M": 9}), cargo_priority=np.array([1, 2]))
    assert given(problem) == {"M": [70, 3], "N": [20, 0]}


def test_a_task_needs_no_store(either_way):
    problem = build({"D": (0, {}), "N": (1, {"tree": 2}), "M": (2, {"tree": 1})}, TRUCK, {"tree": (False, 0, 0)})
    assert given(replace(problem, is_task=np.array([True]))) == {"N": [2], "M": [1]}


@pytest.mark.parametrize("needs", [(6, 3), (3, 6)])
def test_a_store_that_two_crews_share_keeps_enough_for_each(needs, either_way):
    sites = {"D": (0, {}), "W": (0, {"water": 10}), "N1": (1, {"water": needs[0]}), "N2": (2, {"water": needs[1]})}
    problem = build(sites, {f"crew{node}": {"depot": "D", "sites": ["W", node]} for node in ("N1", "N2")})
    left = rationed(problem).left[:, :, 0]
    assert sorted(left[:, 2:].sum(axis=1)) == [3, 6]
    assert (left[:, 1] >= left[:, 2:].sum(axis=1)).all() and left[:, 1].sum() == 10


@pytest.mark.parametrize("most_draws", [0, 11])
def test_trials_that_are_cut_short_still_serve_in_order_of_priority(most_draws, monkeypatch):
    monkeypatch.delattr(optimize, "milp", raising=False)
    monkeypatch.setattr(trials, "MOST_DRAWS", most_draws)
    sites = {"D": (0, {}), "W1": (0, {"water": 4}), "W2": (0, {"water": 4}),
             "M1": (1, {"water": 4}), "M2": (1, {"water": 4})}
    types = {store: {"depot": "D", "sites": [store, "M1", "M2"]} for store in ("W1", "W2")}
    assert given(build(sites, types, priority={"M2": 2})) == {"M1": [4 * bool(most_draws), 0], "M2": [4, 0]}
