"""Where a problem has a rule that PSR-GIP lacks, the default solver builds its own first plan."""

from dataclasses import fields, replace

import numpy as np
import pytest
from support.problems import random_problem

from relief_routes import InputError, Monitor, Options, Rules
from relief_routes.core.model.objective import OBJECTIVES
from relief_routes.core.rules.figures import weighted_unmet
from relief_routes.solvers import abilities, psr_gip, solve


@pytest.fixture
def with_new_rule(monkeypatch):
    """Sites that open at 0, which changes no plan."""
    def with_new_rule(problem):
        monkeypatch.setattr(psr_gip, "search", lambda run: pytest.fail("PSR-GIP was asked"))
        return replace(problem, opens=np.zeros(len(problem.site_ids)))

    return with_new_rule


@pytest.mark.parametrize("seed", range(12))
def test_it_is_complete_before_the_first_move(with_new_rule, seed):
    rules = [Rules(), Rules(continuous=True), Rules(port_rule="cautious", port_buffer=2)][seed % 3]
    problem = with_new_rule(random_problem(seed, 15, rules=rules))
    assert solve(problem, Options(objective=list(OBJECTIVES)[seed % 4 % 3], iterations=1, threads=1)).complete


@pytest.mark.parametrize("seed", range(12))
def test_it_leaves_no_more_unmet_than_a_start_from_psr_gip(with_new_rule, seed):
    problem, options = random_problem(seed, 8, scarce=True), Options(iterations=3000, threads=1)
    usual = solve(problem, options)
    assert weighted_unmet(problem, solve(with_new_rule(problem), options)) == weighted_unmet(problem, usual)


@pytest.mark.parametrize("solver", ["psr-gip", "milp"])
def test_the_others_name_the_rule_and_point_to_the_default_solver(with_new_rule, solver):
    with pytest.raises(InputError, match="cannot plan with opening hours. Use the default solver"):
        solve(with_new_rule(random_problem(0)), Options(solver))


def test_a_cancel_keeps_what_was_built(with_new_rule):
    class Impatient(Monitor):
        building = False

        def report(self, stage, fraction=None):
            self.building |= stage == "Building routes"

        def cancelled(self):
            return self.building

    plan = solve(with_new_rule(random_problem(0, 40)), Options(threads=1), Impatient())
    assert plan.routes and {lack.cause for lack in plan.unserved} == {"stopped"}


def test_every_optional_field_of_a_problem_is_a_declared_rule():
    problem = random_problem(0)
    optional = {field.name for field in fields(problem) if field.default is None}
    for name in optional - {"refuel_time", "fuel", "received"}:  # these mean nothing without a range or shares
        assert abilities.unknown_rules("a solver that knows none", replace(problem, **{name: np.zeros(1)})), name
