"""The default solver: PSR-GIP's first plan, improved by ruin and recreate under simulated annealing."""

from __future__ import annotations

import numpy as np

from ...core import jit
from ...core.problem import Kind, Problem, Vehicle
from ...core.supply import Supply
from .. import psr_gip
from ..run import Run
from .annealing import anneal, keep, serve
from .campaign import Campaign
from .climber import Climber
from .finishing import finish
from .opening import opening
from .team import Team
from .translate import to_routes, to_snapshot
from .world import NONE, amount_in_grains, new_world


def search(run: Run) -> None:
    problem, options = run.problem, run.options
    if not problem.vehicles or not problem.need.any():
        run.offer(())
        return
    first = run.branch(
        solver="psr-gip", time_limit=None, iterations=1, threads=1,
        logics=options.logics or 1, perturbations=options.perturbations or 0,
    )
    psr_gip.search(first)
    if run.over:
        return
    supply = Supply(problem)
    world = new_world(problem, supply, amount_in_grains(problem))
    if not len(world.demands):
        run.offer(())
        return
    threads = options.workers if jit.COMPILED else 1  # Python runs one at a time
    climbers = [Climber(world, options.objective, run.halt, options.seed, thread) for thread in range(threads)]
    team = Team(run, climbers, opening(run, supply, climbers[0], first.best))
    began = run.elapsed
    Campaign(team).carry_out()
    run.figures.update(moves=team.moves, moves_per_second=team.moves / max(run.elapsed - began, 1e-9), threads=threads)
    finish(run, to_routes(problem, team.best))


def warm_up() -> None:
    one = np.ones(1)
    problem = Problem(
        ("depot", "warehouse", "node"), np.array([Kind.DEPOT, Kind.WAREHOUSE, Kind.SPLIT_NODE]),
        np.array([[0], [1], [1]]), np.ones(3), ("cargo",), one, one, one, ("type",), one, one, one,
        np.ones((1, 1)), np.ones((1, 3, 3)), (Vehicle(0, 0, 1, 0, 0.0),),
    )
    world = new_world(problem, Supply(problem), amount_in_grains(problem))
    climber = Climber(world, "cascade", jit.array(np.zeros(1, np.int64)), 0, 0)
    climber.begin(to_snapshot(problem, ()))
    state = world, climber.draft, climber.work, climber.kept
    serve(*state, 2, 0, 1, NONE, 1.0)
    keep(*state)
    anneal(*state, 0)
