"""What the exact solver says of its plan is true, and is the most that it knows."""

from dataclasses import replace

import pytest
from support.problems import build, random_problem

from relief_routes.core.base.errors import InputError
from relief_routes.core.report import Briefing, Clock, summary
from relief_routes.solvers import Options, solve
from relief_routes.solvers.milp import highs, levels, size

highspy = pytest.importorskip("highspy")
COLD = Options(solver="milp", backend="highs", cold=True, threads=1)


def shuttle(units, types):
    return build({"D": (0, {}), "W": (0, {"water": units}), "N": (10, {"water": units})}, types)


def lorry_or_drone(units):
    return shuttle(units, {"drone": {"depot": "D", "capacity": 1}, "lorry": {"depot": "D", "speed": 0.02}})


def said(problem, plan):
    return dict(Briefing(summary(problem, plan), Clock()).facts())


@pytest.mark.parametrize("backend", ["highs", "gurobi"])
@pytest.mark.parametrize("seed", range(3))
def test_ties_of_the_total_go_to_the_cascade(backend, seed):
    pytest.importorskip({"highs": "highspy", "gurobi": "gurobipy"}[backend])
    problem = shuttle(15, {"van": {"depot": "D", "capacity": 5, "count": 3, "handling": 1}})
    plan = solve(problem, replace(COLD, backend=backend, objective="total", levels=3, seed=seed))
    assert plan.exact.proven and plan.cascade == pytest.approx((30, 30, 30))


def test_ties_of_makespan_and_total_go_to_the_cascade():
    sites = {"D": (0, {}), "W": (0, {"water": 20}), "N": (10, {"water": 3}), "N2": (-90, {"water": 1})}
    problem = build(sites, {"van": {"depot": "D", "capacity": 1, "count": 4}})
    assert solve(problem, replace(COLD, objective="makespan", levels=3)).cascade == pytest.approx((180, 20, 20, 20))


@pytest.mark.parametrize("units", [3, 6])
def test_a_cold_search_crosses_a_plateau_of_levels(units):
    assert solve(lorry_or_drone(units), COLD).makespan == pytest.approx(20 * units)


def test_a_bound_that_only_rounding_keeps_below_the_plan_is_reached():
    problem = lorry_or_drone(3)
    problem = replace(problem, travel=[[[5 * (a != b) * slow for a in range(3)] for b in range(3)] for slow in (1, 20)])
    plan = solve(problem, COLD)
    assert plan.lower_bound == plan.makespan == pytest.approx(35)
    assert "this plan reaches it" in said(problem, plan)["Lower bound"]


def test_a_proof_far_above_the_lower_bound_says_that_more_levels_may_do_better():
    problem = lorry_or_drone(3)
    stuck, best = (solve(problem, replace(COLD, levels=count)) for count in (2, 3))
    assert stuck.exact.proven and stuck.makespan == pytest.approx(1000)
    assert "more levels may do far better" in said(problem, stuck)["Exact solver"]
    assert "more levels" not in said(problem, best)["Exact solver"]


def test_the_bound_is_never_below_our_own(monkeypatch):
    monkeypatch.setattr("relief_routes.solvers.milp.climb", lambda *_: None)  # as if time ran out at once
    plan = solve(random_problem(1, 4, 2), Options(solver="milp", iterations=200, threads=1))
    assert not plan.exact.proven and 0 < plan.lower_bound == plan.exact.bound


def test_a_model_that_outgrows_its_limit_costs_no_plan(monkeypatch):
    problem = lorry_or_drone(3)
    monkeypatch.setattr(size, "fits", lambda problem, moves, count: count < 2)
    monkeypatch.setattr(levels, "fits", size.fits)
    plan = solve(problem, Options(solver="milp", iterations=200, threads=1))
    assert plan.makespan == pytest.approx(60) and not plan.exact.proven


def test_a_model_that_partial_visits_make_too_large_keeps_the_start_unless_it_is_to_be_written(monkeypatch, tmp_path):
    sites = {"D": (0, {}), "W": (0, {"water": 20}), "M": (10, {"water": 20})}
    problem, options = build(sites, {"van": {"depot": "D"}}), Options(solver="milp", iterations=20, threads=1)
    monkeypatch.setattr(size, "MAX_VARIABLES", 10)
    plan = solve(problem, options)
    assert plan.makespan == pytest.approx(20) and not plan.exact.proven
    with pytest.raises(InputError, match="too large"):
        solve(problem, replace(options, write_model=str(tmp_path / "model.lp")))


def test_highs_takes_every_option_and_a_refusal_is_an_error(monkeypatch):
    answers, real = [], highspy.Highs.setOptionValue
    monkeypatch.setattr(highspy.Highs, "setOptionValue", lambda *words: answers.append(real(*words)) or answers[-1])
    assert solve(lorry_or_drone(2), Options(solver="milp", backend="highs", iterations=200, threads=1)).exact.proven
    assert set(answers) == {highspy.HighsStatus.kOk}
    monkeypatch.setattr(highs, "GAP", -1.0)
    with pytest.raises(InputError, match="refuses the option mip_abs_gap"):
        solve(lorry_or_drone(2), COLD)
