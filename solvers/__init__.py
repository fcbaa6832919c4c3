"""All solvers behind one solve(). Never imports QGIS or Qt.

A solver is a package with `search(run)`, which offers its plans to the Run, and `warm_up()`.
"""

from __future__ import annotations

from concurrent.futures import wait
from dataclasses import replace
from importlib import import_module

from ..core.analysis.bottleneck import bottleneck
from ..core.analysis.diagnosis import Cause
from ..core.analysis.one_way import is_one_way
from ..core.analysis.supply import Supply
from ..core.base.errors import Cancelled, InputError, SolverError
from ..core.model.limits import check_problem_size
from ..core.model.monitor import Monitor
from ..core.model.options import Options
from ..core.model.plan import Plan, Shortfall
from ..core.model.problem import Problem
from ..core.model.revision import Revision
from ..core.replan.changes import next_stamp
from .abilities import require_known, unknown_rules
from .background import in_background

__all__ = ["Options", "solve", "solve_or_salvage"]
BOUND_PATIENCE = 0.5  # seconds


def solve(
    problem: Problem, options: Options | None = None, monitor: Monitor | None = None, earlier: Plan | None = None,
) -> Plan:
    """The best plan found, checked. After a cancel, the best so far; Cancelled if there is none yet.

    From an `earlier` plan, valid or not, it keeps what still works, and changes a route only for a real gain.
    """
    # numba takes a second to import, which only a search should cost.
    from .compiling import make_ready
    from .kernels.jit import COMPILED
    from .run import Run

    options, monitor = options or Options(), monitor or Monitor()
    if earlier is not None and options.solver != "auto":
        raise InputError("Only the default solver can start from an earlier plan. Use --solver auto.")
    require_known(options.solver, problem)
    check_problem_size(problem)
    solvers = [import_module(f".{name}", __name__) for name in _packages(problem, options, earlier)]
    if problem.has_work:  # otherwise no kernel runs
        for solver in solvers:
            make_ready(solver, monitor)
    revision = None if earlier is None else Revision.of(problem, earlier, options.change_cost)
    run = Run(Supply(problem), options, monitor, revision)
    solvers[-1].search(run)
    if run.best is None:
        if monitor.cancelled():
            raise Cancelled
        raise SolverError("No plan was found in the time allowed. Allow more time.")
    search = {"solver": options.solver, "seed": options.seed, "seconds": run.elapsed, "compiled": COMPILED}
    search.update(cancelled=monitor.cancelled(), **run.figures)
    if (asked := options.objective or problem.objective) != run.objective.name:
        search["asked_objective"] = asked
    if revision:
        search.update(change_cost=revision.change_cost, changed_routes=len(revision.changed(problem, run.best.routes)))
        search.update(next_stamp(problem, revision.earlier))
    plan = replace(run.best, exact=run.exact, search=search, smaller_fleet=run.smaller_fleet)
    if options.solver == "psr-gip" and plan.unserved and is_one_way(problem):
        plan = replace(plan, unserved=tuple(map(_beyond_psr_gip, plan.unserved)))
    return _with_claims(problem, run.given, replace(plan, bottleneck=bottleneck(problem, plan)), monitor)


def solve_or_salvage(
    problem: Problem, options: Options, monitor: Monitor, earlier: Plan | None = None,
) -> tuple[Plan, Exception | None]:
    """As `solve`, but a fault that comes after a checked plan is returned with the best such plan, not raised."""
    keeper = _Keeper(monitor)
    try:
        return solve(problem, options, keeper, earlier), None
    except Exception as fault:
        if keeper.best is None:
            raise
        search = {"solver": options.solver, "seed": options.seed, "fault": str(fault) or type(fault).__name__}
        search["as_published"] = options.as_published
        search.update({} if earlier is None else next_stamp(problem, earlier))
        return replace(keeper.best, search=search), fault


class _Keeper(Monitor):
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self.best: Plan | None = None

    def cancelled(self) -> bool:
        return self.monitor.cancelled()

    def report(self, stage: str, fraction: float | None = None) -> None:
        self.monitor.report(stage, fraction)

    def improved(self, plan: Plan) -> None:
        self.best = plan
        self.monitor.improved(plan)


def _beyond_psr_gip(lack: Shortfall) -> Shortfall:
    """It plans trips before it knows their order, so on one-way legs more time need not help."""
    reason = "PSR-GIP found no way to serve this on one-way legs. Use the default solver."
    return replace(lack, reason=reason) if lack.cause == Cause.STOPPED else lack


def _with_claims(problem: Problem, supply: Supply, plan: Plan, monitor: Monitor) -> Plan:
    """There is no bound only after a cancel, on a problem so large that the planner would have to wait for it."""
    from ..core.analysis.bounds import lower_bound
    from ..core.analysis.claims import fingerprint

    claims = in_background(lambda: (lower_bound(supply.problem, plan, supply), fingerprint(problem, plan)))
    while wait([claims], BOUND_PATIENCE).not_done:
        if monitor.cancelled():
            return plan
        monitor.report("Working out how good the plan is")
    (bound, made_for), exact = claims.result(), plan.exact
    if exact and exact.bound < bound:
        exact = replace(exact, bound=bound)
    return replace(plan, lower_bound=bound, exact=exact, made_for=made_for)


def _packages(problem: Problem, options: Options, earlier: Plan | None) -> tuple[str, ...]:
    """Those that the chosen solver runs, itself last."""
    default = ("improve",) if earlier or unknown_rules("psr-gip", problem) else ("psr_gip", "improve")
    if options.solver == "milp":
        return ("milp",) if options.cold else (*default, "milp")
    return ("psr_gip",) if options.solver == "psr-gip" else default
