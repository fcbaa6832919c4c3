"""PSR-GIP and the MILP refuse by name each rule that they lack, and say which objective they used."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.problems import build

from relief_routes.core.base.errors import InputError
from relief_routes.core.model.objective import OBJECTIVES
from relief_routes.solvers import Options, solve
from relief_routes.solvers.abilities import RULES

SITES = {"D": (0, {}), "W": (0, {"water": 2}), "N1": ((10, 1), {"water": 1}), "N2": ((10, -1), {"water": 1})}
PLAIN = build({**SITES, "P": (5, {})}, {"truck": {"depot": "D", "count": 2}})


def with_vehicle(**changes):
    return replace(PLAIN, vehicles=(replace(PLAIN.vehicles[0], **changes), PLAIN.vehicles[1]))


LACKED = [
    ("opens", replace(PLAIN, opens=[0, 0, 30, 0, 0])),
    ("closes", replace(PLAIN, closes=[math.inf, math.inf, 30, math.inf, math.inf])),
    ("due", replace(PLAIN, due=[math.inf, math.inf, 30, math.inf, math.inf])),
    ("shifts", with_vehicle(end_time=100.0)),
    ("shifts", with_vehicle(shift=2)),
    ("fuel", replace(PLAIN, fuel_range=[100])),
    ("fuel", with_vehicle(range_left=5.0)),
    ("away", with_vehicle(start_site=1)),
    ("away", with_vehicle(locked=True)),
    ("start_load", replace(PLAIN, start_load=[[1, 0], [0, 0]])),
    ("opening_stock", replace(PLAIN, opening_stock=np.outer([0, 0, 0, 0, 1], [1, 0]))),
]


@pytest.fixture(params=["psr-gip", "milp"])
def options(request):
    if request.param == "psr-gip":
        return Options("psr-gip", iterations=4, threads=1)
    pytest.importorskip("highspy")
    return Options("milp", backend="highs", cold=True, levels=1, threads=1)


def test_each_rule_that_a_solver_lacks_has_a_case_here(options):
    assert {name for name, rule in RULES.items() if options.solver not in rule.solvers} == {name for name, _ in LACKED}


@pytest.mark.parametrize(("rule", "problem"), LACKED, ids=[name for name, _ in LACKED])
def test_a_rule_that_it_lacks_is_refused_by_name(options, rule, problem):
    with pytest.raises(InputError, match=f"The solver {options.solver} cannot plan with {RULES[rule].words}\\."):
        solve(problem, options)


@pytest.mark.parametrize("by_scenario", [False, True])
@pytest.mark.parametrize("asked", OBJECTIVES)
def test_it_says_which_objective_it_used_and_proves_only_that(options, asked, by_scenario):
    problem = replace(PLAIN, objective=asked) if by_scenario else PLAIN
    plan = solve(problem, options if by_scenario else replace(options, objective=asked))
    used = {"soonest": "cascade", "balanced": "cascade", "travel": "total"}.get(asked, asked)
    assert plan.objective == used and plan.search.get("asked_objective") == (None if used == asked else asked)
    assert len(plan.routes) == (1 if used == "total" else 2)
    if options.solver == "milp":
        assert plan.exact.proven and plan.exact.bound == pytest.approx(2 * 101**0.5 + 2 * (used == "total"))
