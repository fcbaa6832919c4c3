"""Levels, the warm start, stopping, refusals and the back ends."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.brute_force import figures
from support.people_rules import tiny_case
from support.problems import build, random_problem
from support.shared import BENCHMARK, needs_shared, referee

from relief_routes.core.base.errors import Cancelled, InputError
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.formats.plans.plan_file import plan_to_json
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.model.objective import precedes
from relief_routes.core.model.plan import Exact
from relief_routes.core.rules.check import check_plan
from relief_routes.solvers import Options, solve
from relief_routes.solvers.milp import highs
from relief_routes.solvers.milp.backend import Job
from relief_routes.solvers.milp.model import Brief, build_model
from relief_routes.solvers.milp.moves import possible_moves
from relief_routes.solvers.milp.outlook import Outlook
from relief_routes.solvers.milp.size import count_variables
from relief_routes.solvers.milp.solution import levels_used, pinned_to, plan_of
from relief_routes.solvers.milp.stages import stages_of

highspy = pytest.importorskip("highspy")


def milp(problem, monitor=None, **options):
    return solve(problem, Options(**{"solver": "milp", "backend": "highs", "cold": True, **options}), monitor)


def shuttle(trips, slow_lorry=False):
    """A van takes 20 for each unit. The lorry takes all at once in 200."""
    sites = {"D": (0, {}), "W": (0, {"water": trips}), "N": (10, {"water": trips})}
    lorry = {"lorry": {"depot": "D", "capacity": trips, "speed": 0.1}} if slow_lorry else {}
    return build(sites, {"van": {"depot": "D", "capacity": 1}, **lorry})


def brief_of(problem):
    return Brief(problem, Outlook(problem, possible_moves(problem), lambda: None), None, lambda: None)


class Watcher(Monitor):
    """Cancels once `when` is true of it."""

    def __init__(self, when):
        self.when, self.stages, self.plans = when, [""], []

    def report(self, stage, fraction=None):
        self.stages.append(stage)

    def improved(self, plan):
        self.plans.append(plan)

    def cancelled(self):
        return bool(self.when(self))


@needs_shared
@pytest.mark.parametrize("backend", ["highs", "gurobi"])
@pytest.mark.parametrize(("name", "levels", "makespan"), [("S1", 1, 64.516), ("S26", None, 468.118)])
def test_the_papers_optimum_is_proven_and_refereed(name, levels, makespan, backend):
    pytest.importorskip(f"{backend}py")
    plan = milp(read_benchmark(BENCHMARK / name), backend=backend, levels=levels)
    cascade = referee().judge(referee().read_instance(BENCHMARK / name), plan_to_json(plan))
    assert plan.exact.proven and plan.search["backend"] == backend
    assert (cascade[0], plan.exact.bound) == pytest.approx((makespan, makespan), abs=1e-3)
    assert name != "S1" or sum(cascade) == pytest.approx(79.629, abs=1e-3)


def test_levels_rise_while_there_is_no_plan_and_once_more():
    assert milp(shuttle(3)).exact == Exact(True, pytest.approx(60), 4)


def test_a_proof_holds_only_for_its_levels():
    problem = shuttle(2, slow_lorry=True)
    few = milp(problem, levels=1)
    assert few.exact == Exact(True, pytest.approx(200), 1)
    assert (few.lower_bound or 0) <= 40
    assert milp(problem).exact == Exact(True, pytest.approx(40), 3)


def test_too_few_levels_are_named_and_not_passed_off_as_a_shortfall():
    with pytest.raises(InputError, match="infeasible with 2 levels"):
        milp(shuttle(3), levels=2)


@pytest.mark.parametrize("slow_lorry", [False, True])
def test_a_start_with_more_levels_than_allowed_is_kept_but_not_called_proven(slow_lorry):
    plan = milp(shuttle(2, slow_lorry), cold=False, levels=1, iterations=500)
    assert plan.makespan == pytest.approx(40) and plan.search["levels_used"] == 2
    assert plan.exact == Exact(False, pytest.approx(40), 1)


def test_a_warm_start_is_proven_with_its_own_levels():
    plan = milp(shuttle(3), cold=False, iterations=500)
    assert plan.exact.proven and plan.exact.levels >= 3
    assert not precedes(plan.search["start_cascade"], plan.cascade)


@pytest.mark.parametrize("seed", [1, 4, 7, 10])
def test_a_warm_start_that_keeps_to_the_shares_is_proven_though_it_leaves_need_unmet(seed):
    problem, best = tiny_case(seed)
    plan = milp(problem, cold=False, iterations=100, threads=1)
    assert problem.shortage == "share" and plan.exact.proven and plan.unserved
    assert figures(problem, plan) == pytest.approx(best.figures, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_model_holds_the_default_solvers_plan(seed):
    problem = random_problem(seed, nodes=3, segments=2)
    start = solve(problem, Options(iterations=2000, threads=1))
    model = build_model(brief_of(problem), levels_used(start.routes), stages_of("cascade", 2)[0], start)
    job = Job(pinned_to(model, start), None, 60.0, 0, 1, False, False)
    highs.solve(job)
    assert plan_of(model, job.values, "cascade").makespan <= start.makespan + 1e-4


def test_a_cancel_keeps_the_best_plan_and_the_gap_was_shown():
    problem = random_problem(1, nodes=5, segments=2)
    watcher = Watcher(lambda seen: "gap" in seen.stages[-1])
    plan = milp(problem, watcher, cold=False, iterations=500)
    assert plan.routes == watcher.plans[-1].routes and check_plan(problem, plan) == []
    assert not plan.exact.proven and 0 <= plan.exact.bound <= plan.makespan
    assert watcher.stages[-1].startswith(f"Proving makespan with {plan.exact.levels} level")


def test_a_cancel_while_the_model_is_built_never_reaches_the_back_end():
    watcher = Watcher(lambda seen: seen.stages[-1].startswith("Building"))
    with pytest.raises(Cancelled):
        milp(random_problem(1), watcher, levels=3)
    assert watcher.stages[-1] == "Building the model with 3 levels"


def test_a_model_that_cannot_fit_is_refused_before_any_search():
    watcher = Watcher(lambda seen: False)
    with pytest.raises(InputError, match=r"too large .* Use the default solver"):
        milp(random_problem(0, nodes=400), watcher)
    assert watcher.plans == []
    with pytest.raises(InputError, match="fewer levels"):
        milp(shuttle(2), levels=10**30)


@pytest.mark.parametrize("seed", range(3))
def test_the_estimate_is_near_the_true_size(seed):
    problem = random_problem(seed, nodes=10)
    built = len(build_model(brief_of(problem), 2, stages_of("cascade", 2)[0], None).program.cost)
    assert 0.6 * built < count_variables(problem, possible_moves(problem), 2) < 1.6 * built


@pytest.mark.parametrize("option", ["iterations", "perturbations", "logics"])
def test_an_option_of_the_heuristics_is_refused_by_name_when_cold(option):
    with pytest.raises(InputError, match=option):
        milp(shuttle(1), **{option: 3})


@pytest.mark.parametrize("backend", ["highs", "gurobi"])
@pytest.mark.parametrize("name", [os.fsdecode("modèle.lp".encode()), "model.MPS"], ids=["lp", "mps"])
def test_the_written_model_has_the_same_optimum(tmp_path, name, backend):
    pytest.importorskip(f"{backend}py")
    milp(shuttle(2), backend=backend, write_model=str(tmp_path / name))
    plain = (tmp_path / name).rename(tmp_path / f"plain{Path(name).suffix.lower()}")
    reader = highspy.Highs()
    reader.setOptionValue("output_flag", False)
    reader.readModel(str(plain))
    reader.run()
    assert reader.getObjectiveValue() == pytest.approx(40)
    assert "x_v0_depot_s1l1" in plain.read_text()


def test_a_model_file_of_another_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        milp(shuttle(1), write_model=str(tmp_path / "model.txt"))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("backend", "package"), [("highs", "highspy"), ("auto", "highspy"), ("gurobi", "gurobipy")])
def test_a_missing_package_is_named(monkeypatch, backend, package):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(InputError, match=f"{package}, which is not installed"):
        milp(shuttle(1), backend=backend)


def test_a_licence_that_is_too_small_is_named_and_auto_falls_back():
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.Model(env=environment) as probe:
        probe.addVars(2500)
        try:
            probe.optimize()
        except gurobipy.GurobiError:
            pass
        else:
            pytest.skip("this Gurobi licence has no size limit")
    sites = {"D": (0, {}), "W": (0, {"water": 1}), "N": (1, {"water": 1})}
    problem = build(sites, {"van": {"depot": "D", "count": 150}})
    with pytest.raises(InputError, match="licence is too small"):
        milp(problem, backend="gurobi", levels=1)
    plan = milp(problem, backend="auto", levels=1)
    assert plan.exact.proven and plan.search["backend"] == "highs"


def in_new_process(tmp_path, monkeypatch, code):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)
    prelude = (
        "import sys; from relief_routes.solvers import Options, solve; from support.problems import build\n"
        "problem = build({'D': (0, {}), 'W': (0, {'water': 1}), 'N': (1, {'water': 1})}, {'van': {'depot': 'D'}})\n"
    )
    return subprocess.run([sys.executable, "-c", prelude + code], capture_output=True, text=True, cwd=tmp_path)


def test_a_broken_licence_is_named_and_auto_falls_back(tmp_path, monkeypatch):
    pytest.importorskip("gurobipy")
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    code = "for name in ('auto', 'gurobi'): print(solve(problem, Options('milp', backend=name, cold=True)).search)"
    done = in_new_process(tmp_path, monkeypatch, code)
    assert "'backend': 'highs'" in done.stdout and "Gurobi has no usable licence" in done.stderr


def test_a_cold_run_loads_no_heuristic_and_prints_nothing(tmp_path, monkeypatch):
    code = "solve(problem, Options('milp', cold=True)); print([m for m in sys.modules if 'psr' in m or 'improve' in m])"
    assert in_new_process(tmp_path, monkeypatch, code).stdout == "[]\n"
