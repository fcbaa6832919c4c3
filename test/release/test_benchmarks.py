"""The benchmarks measure what they say."""

import math

import numpy as np
import pytest
from support.checkout import program
from support.replanning import relay, relay_plan
from support.shared import SHARED, needs_shared

from relief_routes.core.model.problem import Kind
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.replan.advancing import advance
from relief_routes.core.rules.check import check_plan
from relief_routes.core.scenario.validate import validate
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


def test_the_tuning_finds_the_lowest_point_of_a_known_bowl_through_noise():
    tuning, rng = program("benchmarks/tune_weights"), np.random.default_rng(0)
    lowest = np.linspace(-0.8, 0.8, len(tuning.SPANS))
    positions = rng.uniform(-1, 1, (600, len(lowest)))
    scores = ((positions - lowest) ** 2).sum(axis=1) + rng.normal(0, 0.2, len(positions))
    assert tuning.best_positions(positions, scores) == pytest.approx(lowest, abs=0.08)


@pytest.mark.parametrize("objective", ["cascade", "total"])
def test_the_tuning_repeats_exactly_and_its_settings_reach_the_search_and_do_not_stay(objective, capsys):
    tuning, tables = program("benchmarks/tune_weights"), []
    current = dict(tuning.WEIGHTS[objective])
    assert current.keys() == tuning.SPANS.keys()
    for _ in range(2):
        tuning.main(f"--generated 15 --objective {objective} --settings 23 --moves 20 --repeats 2".split())
        lines = capsys.readouterr().out.splitlines()
        tables.append({cells[0]: cells[1:] for cells in (line.strip("| ").split(" | ") for line in lines)})
    for name in ("current", "suggested", "middle of every span"):
        assert tables[0][name][:2] == tables[1][name][:2]  # without the processor time
    assert all(tables[0][name] == tables[1][name] for name in current)
    assert tables[0]["current"][0] == "+0.00%" != tables[0]["suggested"][0]
    assert tuning.WEIGHTS[objective] == current


@needs_shared
def test_the_papers_continuous_tables_are_read_whole():
    tables = program("benchmarks/continuous").published((SHARED / "paper" / "paper.tex").read_text(encoding="utf-8"))
    assert len(tables) == 53
    assert all(0 < row.best <= row.mean < math.inf for row in tables.values())
    assert math.isinf(tables["L30"].milp) and tables["S7"].milp < 1.01 * tables["S7"].best  # its second row


@pytest.mark.parametrize("travel", ["network", "matrix"])
def test_each_disturbance_of_a_plan_does_break_it(travel):
    replanning, operation = program("benchmarks/replanning"), relay(travel)
    later = advance(operation, relay_plan(operation), 57)
    assert not check_plan(later.operation.problem, later.rest)
    for happen in replanning.EVENTS.values():
        assert check_plan(prepare(validate(happen(later))).problem, later.rest)
