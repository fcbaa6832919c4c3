"""On tiny problems with the field rules, under every objective, the search finds what the brute force does."""

import numpy as np
import pytest
from support.brute_force import brute_force, exact_shares, figures
from support.field_scenarios import tiny_scenario

from relief_routes.core.analysis.shares import with_shares
from relief_routes.core.analysis.supply import Supply
from relief_routes.core.model.objective import OBJECTIVES
from relief_routes.core.model.problem import Kind, Rules
from relief_routes.solvers import Options, solve
from relief_routes.solvers.kernels.jit import COMPILED

SEEDS = range(150 if COMPILED else 12)
ITERATIONS = 5000 if COMPILED else 400


def case(seed):
    rules = Rules(port_rule="cautious", port_buffer=2) if seed % 5 == 4 else None
    return tiny_scenario(seed, rules=rules).problem, list(OBJECTIVES)[seed % len(OBJECTIVES)]


def best_plan(problem, objective):
    """Shares are fixed before plans are compared, and a tie may be rounded either way. So it is told them."""
    return brute_force(problem, objective, with_shares(Supply(problem)).need)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_equals_brute_force(seed):
    problem, objective = case(seed)
    plan = solve(problem, Options(objective=objective, iterations=ITERATIONS, threads=1))
    assert figures(problem, plan) == pytest.approx(best_plan(problem, objective).figures, abs=1e-4)
    assert plan.lower_bound <= plan.makespan


@pytest.mark.parametrize("seed", range(20))
def test_those_shares_are_the_rounded_exact_ones_where_every_node_can_be_reached(seed):
    problem = tiny_scenario(seed, ("share", "priorities")).problem
    shares, exact = with_shares(Supply(problem)).need, exact_shares(problem)
    if problem.amount[problem.kind == Kind.WAREHOUSE].any():
        assert (np.abs(shares - exact) < 1).all() and shares.sum(axis=0) == pytest.approx(exact.sum(axis=0))
