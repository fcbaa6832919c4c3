"""Plan files hold their fingerprint. If it changes, each plan that was saved loses its bound and its proof."""

from dataclasses import replace

import numpy as np

from relief_routes.core.analysis.claims import fingerprint
from relief_routes.core.model.plan import Plan, Route, Shortfall, Stop
from relief_routes.core.model.problem import Problem, Rules, Vehicle
from relief_routes.core.rules.check import check_plan

PROBLEM = Problem(
    site_ids=("D", "W", "N"), kind=[0, 1, 3], amount=[[0], [4], [5]], priority=[1, 1, 2],
    cargo_ids=("water",), is_delivery=[True], unit_weight=[20], unit_volume=[0.025],
    type_ids=("van",), max_weight=[500], max_volume=[3], closed=[True], handling=[[0.5]],
    travel=[[[0, 5, np.inf], [5, 0, 10], [12, 10, 0]]],
    vehicles=(Vehicle(0, 0, 1, 0, 7.5), Vehicle(0, 0, 2, 0, 7.5)), rules=Rules(False, "cautious", 2),
)
PLAN = Plan(
    (Route("D", "van", 1, 38.5, (Stop("W", 12.5, 14.5, {"water": 4}), Stop("N", 24.5, 26.5, {"water": -4}))),),
    (Shortfall("N", "water", 1, "Too little stock.", "stock"),), PROBLEM.rules,
)


def test_the_fingerprint_stays_the_same_in_every_release():
    assert check_plan(PROBLEM, PLAN) == []
    assert fingerprint(PROBLEM, PLAN) == "b42222dc61b0432ccabe3976cb84444a"


def test_a_later_rule_counts_where_it_is_used():
    shifts = (PROBLEM.vehicles[0], Vehicle(0, 0, 2, 0, 7.5, 2))
    problems = [PROBLEM, replace(PROBLEM, opens=[0, 0, 9]), replace(PROBLEM, vehicles=shifts)]
    problems += [replace(PROBLEM, shortage="share"), replace(PROBLEM, now=5.0), replace(PROBLEM, now=6.0)]
    for limit in ("end_time", "range_left"):
        problems.append(replace(PROBLEM, vehicles=tuple(replace(each, **{limit: 90.0}) for each in PROBLEM.vehicles)))
    assert len({fingerprint(problem, PLAN) for problem in problems}) == len(problems)
