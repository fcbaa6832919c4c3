"""All solvers behind one solve(). Never imports QGIS or Qt.

A solver is a package with `search(run)`, which offers its plans to the Run, and `warm_up()`.
"""

from __future__ import annotations

from concurrent.futures import wait
from dataclasses import replace
from importlib import import_module

from ..core.bottleneck import bottleneck
from ..core.errors import Cancelled, InputError, SolverError
from ..core.limits import check_problem_size
from ..core.monitor import Monitor
from ..core.plan import Plan
from ..core.problem import Problem
from .background import in_background
from .options import Options

__all__ = ["Options", "solve"]
BOUND_PATIENCE = 0.5  # seconds


def solve(problem: Problem, options: Options | None = None, monitor: Monitor | None = None) -> Plan:
    """The best plan found, checked. After a cancel, the best so far; Cancelled if there is none yet."""
    # numba takes a second to import, which only a search should cost.
    from ..core.jit import COMPILED
    from .compiling import make_ready
    from .run import Run

    options, monitor = options or Options(), monitor or Monitor()
    if problem.start_load is not None or problem.opening_stock is not None:
        raise InputError("The solvers cannot start from loaded vehicles or from stock at ports.")
    check_problem_size(problem)
    solvers = [import_module(f".{name}", __name__) for name in _packages(options)]
    if problem.vehicles and problem.need.any():  # otherwise no kernel runs
        for solver in solvers:
            make_ready(solver, monitor)
    run = Run(problem, options, monitor)
    solvers[-1].search(run)
    if run.best is None:
        if monitor.cancelled():
            raise Cancelled
        raise SolverError("No plan was found in the time allowed. Allow more time.")
    search = {"solver": options.solver, "seed": options.seed, "seconds": run.elapsed, "compiled": COMPILED}
    plan = replace(run.best, exact=run.exact, search={**search, "cancelled": monitor.cancelled(), **run.figures})
    return replace(plan, lower_bound=_bound(problem, plan, monitor), bottleneck=bottleneck(problem, plan))


def _bound(problem: Problem, plan: Plan, monitor: Monitor) -> float | None:
    """None only after a cancel, on a problem so large that the planner would have to wait for it."""
    from ..core.bounds import lower_bound

    bound = in_background(lambda: lower_bound(problem, plan))
    while wait([bound], BOUND_PATIENCE).not_done:
        if monitor.cancelled():
            return None
        monitor.report("Working out how good the plan is")
    return bound.result()


def _packages(options: Options) -> tuple[str, ...]:
    """Those that the chosen solver runs, itself last."""
    if options.solver == "milp":
        return ("milp",) if options.cold else ("psr_gip", "improve", "milp")
    return ("psr_gip",) if options.solver == "psr-gip" else ("psr_gip", "improve")
