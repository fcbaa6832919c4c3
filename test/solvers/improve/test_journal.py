"""Undo restores the solution exactly, whatever the moves since the last commit did."""

import math

import pytest
from support.field_scenarios import CLOCK, PEOPLE, TASKS, field_scenario
from support.moves import Case, journal
from support.plain_kernels import plain
from support.problems import random_problem

from relief_routes.core.model.problem import Rules
from relief_routes.solvers.kernels import jit

annealing = plain("improve.schedule.annealing")
RULES = [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=2)]


@pytest.mark.parametrize("scarce", [False, True])
@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(3))
def test_random_moves_are_undone_exactly(seed, rules, scarce):
    undo_random_moves(Case(random_problem(seed, nodes=8, rules=rules, scarce=scarce)))


@pytest.mark.parametrize("seed", range(4))
def test_so_they_are_under_the_field_rules(seed):
    uses = *PEOPLE, *CLOCK, *TASKS, "loaded", "port_stock"
    undo_random_moves(Case(field_scenario(seed, uses, nodes=6).problem, objective="balanced"))


def undo_random_moves(case):
    case.work.weights[0].reorder, changed = 0.5, 0
    for turn in range(40):
        annealing.anneal(*case.parts, case.kept, 4)  # on to another solution
        before = case.state()
        for _ in range(1 + turn % 3):
            if not annealing.try_move(*case.parts, case.kept, math.inf):
                break
        else:
            changed += case.state() != before
        journal.undo(case.solution)
        assert case.state() == before
    case.assert_valid()
    assert changed >= 5


def test_the_plain_copy_leaves_the_solvers_as_they_are():
    assert plain("kernels.jit") is not jit and not plain("kernels.jit").COMPILED
