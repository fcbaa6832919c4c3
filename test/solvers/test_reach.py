"""Tables of travel times that lack pairs, and ways with no way back, under every solver."""

import pytest
from support.brute_force import tiny_problem
from support.problems import build, random_problem, thinned, with_ways

from relief_routes.core.model.problem import Rules
from relief_routes.core.rules.figures import weighted_unmet
from relief_routes.solvers import Options, solve

SOLVERS = {
    "auto": Options(iterations=300, threads=1),
    "psr-gip": Options(solver="psr-gip", iterations=3, threads=1),
    "milp": Options(solver="milp", iterations=300, threads=1),
    "cold": Options(solver="milp", cold=True, threads=1),
}
every_solver = pytest.mark.parametrize("solver", SOLVERS)
LINE = {"D": (0, {}), "W": (5, {"water": 30}), "N": (10, {"water": 10})}
VAN, RAFT = {"van": {"depot": "D"}}, {"raft": {"depot": "D", "closed": False}}


def solved(problem, solver):
    if SOLVERS[solver].solver == "milp":
        pytest.importorskip("highspy")
    return solve(problem, SOLVERS[solver])


def lacks(plan):
    return [(lack.site, lack.quantity, lack.cause) for lack in plan.unserved]


@every_solver
def test_a_site_is_reached_over_any_number_of_legs(solver):
    sites = {**LINE, "N": (10, {}), "N2": (15, {"water": 10})}
    plan = solved(with_ways(build(sites, VAN), "D-W", "W-N", "N-N2"), solver)
    assert plan.complete and plan.makespan == pytest.approx(30)
    assert [stop.site for stop in plan.routes[0].stops] == ["W", "N", "N2", "N", "W"]


@every_solver
def test_a_type_that_does_not_return_needs_no_way_back(solver):
    plan = solved(with_ways(build(LINE, RAFT), "D>W", "W>N"), solver)
    assert plan.complete and plan.makespan == pytest.approx(10) and plan.lower_bound <= 10


@every_solver
def test_a_type_that_returns_needs_one(solver):
    assert lacks(solved(with_ways(build(LINE, VAN), "D-W", "W>N"), solver)) == [("N", 10, "unreachable")]


@every_solver
def test_a_one_way_trip_takes_one_load_and_the_cause_says_so(solver):
    plan = solved(with_ways(build({**LINE, "N": (10, {"water": 25})}, RAFT), "D>W", "W>N"), solver)
    assert lacks(plan) == [("N", 15, "one_way")]


@every_solver
def test_cargo_cannot_pass_through_a_depot(solver):
    plan = solved(with_ways(build({**LINE, "N2": (-5, {"water": 10})}, VAN), "D-W", "W-N", "D-N", "D-N2"), solver)
    assert lacks(plan) == [("N2", 10, "unreachable")] and plan.makespan == pytest.approx(20)
    assert plan.exact is None or plan.exact.proven


@every_solver
def test_a_ring_may_lead_through_a_simultaneous_node(solver):
    sites = {"D": (0, {}), "W": (5, {"water": 30}), "M": (10, {"water": 10})}
    assert solved(with_ways(build(sites, VAN), "D>W", "W>M", "M>D"), solver).complete


def test_pickups_go_by_a_port_where_no_way_leads_on_to_the_relief_centre_of_the_segment():
    problem = thinned(random_problem(169, 5, 2, Rules(port_rule="cautious", port_buffer=2)), 169, 0.6)
    assert "M1" not in {lack.site for lack in solve(problem, Options(iterations=3000, threads=1)).unserved}


def test_psr_gip_points_to_the_default_solver_for_what_it_cannot_serve_on_one_way_legs():
    problem = thinned(random_problem(160, 5, 2), 160, 0.2)
    missed = [lack for lack in solve(problem, Options("psr-gip", iterations=10)).unserved if lack.cause == "stopped"]
    assert missed and all("Use the default solver" in lack.reason for lack in missed)
    assert "stopped" not in {lack.cause for lack in solve(problem, Options(iterations=3000, threads=1)).unserved}


@pytest.mark.parametrize("seed", range(30))
def test_more_time_is_never_asked_for_once_the_search_has_had_it(seed):
    rules = Rules(port_rule="cautious") if seed % 3 == 0 else None
    problem = thinned(random_problem(seed, 4, 2, rules, scarce=seed % 2), seed, 0.3 + 0.1 * (seed % 4))
    plan = solve(problem, Options(iterations=2000, threads=1))
    assert "stopped" not in {lack.cause for lack in plan.unserved}
    assert plan.lower_bound <= plan.makespan


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_beats_a_proof_or_a_bound(seed):
    pytest.importorskip("highspy")
    from relief_routes.solvers.milp.solution import levels_used

    problem = thinned(tiny_problem(seed, None, scarce=seed % 5 == 4), seed, 0.3)
    searched = solve(problem, Options(iterations=2000, threads=1))
    exact = solve(problem, Options(solver="milp", cold=True, threads=1, levels=levels_used(searched.routes)))
    assert exact.exact.proven
    assert weighted_unmet(problem, exact) <= weighted_unmet(problem, searched)
    if weighted_unmet(problem, exact) == weighted_unmet(problem, searched):
        assert searched.lower_bound <= exact.makespan + 1e-4 and exact.makespan <= searched.makespan + 1e-4
