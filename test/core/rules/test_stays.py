"""Under the cautious rule, stops in a row at a port are one stay: for the check, the solvers and the proof alike."""

import pytest
from support.problems import build, random_problem, route

from relief_routes.core.model.plan import Plan
from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.stays import with_plain_stays
from relief_routes.core.rules.timing import schedule
from relief_routes.solvers import Options, solve

CAUTIOUS = Rules(port_rule="cautious")
SITES = {"D": (0, {}), "W": (0, {"water": 10}), "P": (30, {}), "D2": (30, {}), "R": (30, {}), "N": (60, {"water": 10})}
TYPES = {
    "boat": {"depot": "D", "sites": ["W", "P", "R"], "handling": 5, "closed": False},
    "van": {"depot": "D2", "sites": ["P", "N"], "handling": 5, "closed": False},
}
PROBLEM = build(SITES, TYPES, rules=CAUTIOUS)
IN_ONE_STAY = 260  # 50 to load, 30 to sail, 50 to unload; then the same for the van


def in_halves(*between):
    boat = route("D", "boat", ("W", {"water": 10}), ("P", {"water": -5}), *between, ("P", {"water": -5}))
    van = route("D2", "van", ("P", {"water": 5}), ("P", {"water": 5}), ("N", {"water": -10}))
    return schedule(PROBLEM, [boat, van])


@pytest.mark.parametrize("between", [(), [("R", {})]])
def test_cutting_an_unloading_in_two_makes_none_of_it_ready_sooner(between):
    plan = Plan(in_halves(*between), rules=CAUTIOUS)
    assert plan.makespan == IN_ONE_STAY - 25
    assert [violation.cause for violation in check_plan(PROBLEM, plan)] == [Breach.BEFORE_IT_CAME]
    assert check_plan(PROBLEM, plan, stops_apart=True) == []

    joined = Plan(tuple(with_plain_stays(PROBLEM, plan.routes)), rules=CAUTIOUS)
    assert joined.makespan == IN_ONE_STAY and check_plan(PROBLEM, joined) == []


@pytest.mark.parametrize("solver", ["auto", "psr-gip", "milp"])
def test_all_solvers_give_one_answer(solver):
    if solver == "milp":
        pytest.importorskip("highspy")
    assert solve(PROBLEM, Options(solver=solver, iterations=20, threads=1)).makespan == pytest.approx(IN_ONE_STAY)


@pytest.mark.parametrize("seed", range(15))
def test_psr_gip_joins_its_visits_into_valid_stays(seed):
    problem = random_problem(seed, 10, 3, Rules(port_rule="cautious", port_buffer=seed % 3))
    plan = solve(problem, Options(solver="psr-gip", iterations=4, threads=1, seed=seed))
    assert plan.complete and with_plain_stays(problem, plan.routes) is plan.routes
