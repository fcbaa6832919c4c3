"""All solvers behind one solve(). Never imports QGIS or Qt.

A solver is a package with `search(run)`, which offers its plans to the Run, and `warm_up()`.
"""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

from ..core.errors import Cancelled, InputError, SolverError
from ..core.limits import check_problem_size
from ..core.monitor import Monitor
from ..core.plan import Plan
from ..core.problem import Problem
from .options import Options

__all__ = ["Options", "solve"]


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
    for solver in solvers:
        make_ready(solver, monitor)
    run = Run(problem, options, monitor)
    solvers[-1].search(run)
    if run.best is None:
        if monitor.cancelled():
            raise Cancelled
        raise SolverError("No plan was found in the time allowed. Allow more time.")
    search = {"solver": options.solver, "seed": options.seed, "seconds": run.elapsed, "compiled": COMPILED}
    return replace(run.best, exact=run.exact, search={**search, "cancelled": monitor.cancelled(), **run.figures})


def _packages(options: Options) -> tuple[str, ...]:
    """Those that the chosen solver runs, itself last."""
    if options.solver == "milp":
        return ("milp",) if options.cold else ("psr_gip", "improve", "milp")
    return ("psr_gip",) if options.solver == "psr-gip" else ("psr_gip", "improve")
