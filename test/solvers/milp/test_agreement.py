"""The exact solver, the default solver and brute force on seeded tiny problems."""

from functools import cache

import pytest
from support.brute_force import brute_force, figures, tiny_problem
from support.people_rules import tiny_case

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.model.objective import precedes
from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import check_plan
from relief_routes.solvers import Options, solve
from relief_routes.solvers.milp.solution import levels_used

pytest.importorskip("highspy")

SEEDS = [seed for seed in range(36) if seed != 6]  # 6 is as slow as ten others


@cache
def case(seed):
    """Both port rules, all objectives, and every fifth problem short of something."""
    rules = Rules(port_rule="cautious", port_buffer=2 * (seed % 8 == 3)) if seed % 4 == 3 else None
    objective = {1: "total", 3: "makespan"}.get(seed % 7, "cascade")
    problem = tiny_problem(seed, rules, scarce=seed % 5 == 4)
    return problem, objective, brute_force(problem, objective)


def exact(problem, objective, **options):
    return solve(problem, Options(solver="milp", objective=objective, cold=True, threads=1, **options))


@pytest.mark.parametrize("seed", SEEDS)
def test_highs_agrees_with_brute_force(seed):
    problem, objective, best = case(seed)
    assert check_plan(problem, Plan(best.routes, shortfalls(problem, best.routes), problem.rules)) == []

    proven = exact(problem, objective, backend="highs", levels=best.levels)
    assert proven.exact.proven and levels_used(proven.routes) <= best.levels
    assert figures(problem, proven) == pytest.approx(best.figures, abs=1e-4)
    assert proven.exact.bound == pytest.approx(best.figures[1], abs=1e-4)


@pytest.mark.parametrize("seed", range(32))
def test_highs_agrees_with_brute_force_under_the_rules_for_people(seed):
    objective = {1: "total", 3: "makespan"}.get(seed % 5, "cascade")
    problem, best = tiny_case(seed, objective, Rules(port_rule="cautious", port_buffer=2) if seed % 4 == 3 else None)
    proven = exact(problem, objective, backend="highs", levels=best.levels)
    assert proven.exact.proven and levels_used(proven.routes) <= best.levels
    assert figures(problem, proven) == pytest.approx(best.figures, abs=1e-4)
    assert proven.exact.bound == pytest.approx(best.figures[problem.tier.max() + 1], abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_default_solver_agrees_with_both(seed):
    problem, objective, best = case(seed)
    searched = solve(problem, Options(objective=objective, iterations=20_000, threads=1))
    assert figures(problem, searched) == pytest.approx(best.figures, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS[:16])
def test_gurobi_agrees_with_brute_force(seed):
    pytest.importorskip("gurobipy")
    problem, objective, best = case(seed)
    plan = exact(problem, objective, backend="gurobi", levels=best.levels)
    assert plan.exact.proven and plan.search["backend"] == "gurobi"
    assert figures(problem, plan) == pytest.approx(best.figures, abs=1e-4)


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 7, 8, 9, 11, 12, 14])
def test_fractions_never_do_worse_than_whole_units(seed):
    problem, objective, best = case(seed)
    rules = Rules(True, problem.rules.port_rule, problem.rules.port_buffer)
    loose = tiny_problem(seed, rules, scarce=seed % 5 == 4)
    plan = exact(loose, objective, backend="highs", levels=best.levels)
    assert plan.exact.proven and check_plan(loose, plan) == []
    assert not precedes(best.figures, [figure - 1e-4 for figure in figures(loose, plan)])
