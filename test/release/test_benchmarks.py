"""The benchmarks measure what they say."""

import math

import numpy as np
import pytest
from support.checkout import program
from support.shared import SHARED, needs_shared

from relief_routes.core.model.problem import Kind
from relief_routes.solvers import Options, solve

generate = program("benchmarks/generate")


@pytest.mark.parametrize(("nodes", "vehicles", "ports", "seed"), [(12, 5, 2, 0), (40, 30, 9, 1), (60, 100, 20, 2)])
def test_a_generated_problem_has_the_size_asked_for_and_can_be_served(nodes, vehicles, ports, seed):
    problem = generate.generate_problem(nodes, vehicles, ports, seed)
    assert (problem.is_node.sum(), len(problem.vehicles), (problem.kind == Kind.PORT).sum()) == (nodes, vehicles, ports)
    assert solve(problem, Options(iterations=1, threads=1)).complete


def test_the_seed_decides_the_problem():
    first, again, other = (generate.generate_problem(20, 8, 3, seed).travel for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_the_case_that_pyvrp_gets_is_the_problem_that_we_solve():
    """Two nodes that do not fit in one load cost two round trips, whoever makes them."""
    versus = program("benchmarks/versus_pyvrp")
    case = versus.generate(2, False, 1, seed=0) | {"need": [7, 6]}
    plan = solve(versus.as_problem(case, split=False), Options(objective="total", iterations=50, threads=1))
    assert plan.total_time * versus.METRES_A_MINUTE == pytest.approx(2 * sum(case["distance"][0]))


@needs_shared
def test_the_papers_continuous_tables_are_read_whole():
    tables = program("benchmarks/continuous").published((SHARED / "paper" / "paper.tex").read_text(encoding="utf-8"))
    assert len(tables) == 53
    assert all(0 < row.best <= row.mean < math.inf for row in tables.values())
    assert math.isinf(tables["L30"].milp) and tables["S7"].milp < 1.01 * tables["S7"].best  # its second row
