"""The default solver: PSR-GIP's first plan, improved by ruin and recreate under simulated annealing."""

from __future__ import annotations

import numpy as np

from ...core.analysis.supply import Supply
from .. import psr_gip
from ..compiling import one_trip
from ..kernels import jit
from ..run import Run
from .schedule.budget import Schedule
from .schedule.finishing import finish
from .schedule.team import Team
from .schedule.worker import Cooling, Worker
from .state.instance import new_instance
from .state.translate import amount_around, to_routes, to_snapshot


def search(run: Run) -> None:
    problem, options = run.problem, run.options
    first = run.branch(
        solver="psr-gip", time_limit=None, iterations=1, threads=1,
        logics=options.logics or 1, perturbations=options.perturbations or 0,
    )
    psr_gip.search(first)
    if run.over or first.best is None or not problem.vehicles or not problem.need.any():
        return
    start = to_snapshot(problem, first.best.routes)
    instance = new_instance(run.supply, amount_around(problem, start))
    if not len(instance.demands):
        return
    threads = options.workers if jit.COMPILED else 1  # Python runs one at a time
    workers = [Worker(instance, options.objective, run.halt, options.seed, thread) for thread in range(threads)]
    if not workers[0].begin(start):  # it needs a stop that handles nothing, so the search builds a plan of its own
        workers[0].begin(to_snapshot(problem, ()))
    team, began = Team(run, workers, workers[0].best), run.elapsed
    Schedule(team).carry_out()
    run.figures.update(moves=team.moves, moves_per_second=team.moves / max(run.elapsed - began, 1e-9), threads=threads)
    finish(run, to_routes(problem, team.best))


def warm_up() -> None:
    problem = one_trip()
    empty = to_snapshot(problem, ())
    instance = new_instance(Supply(problem), amount_around(problem, empty))
    worker = Worker(instance, "cascade", jit.array(np.zeros(1, np.int64)), 0, 0)
    worker.cool(empty, Cooling(length=1, counted=True, hot=1.0, cold=1.0))
