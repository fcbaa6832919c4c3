"""Chooses the levels, raises them while that pays, and says what has been proven of the plan."""

from __future__ import annotations

import math

from ...core.errors import InputError, SolverError
from ...core.plan import Plan
from ..run import Run
from .engine import Engine
from .model import Brief, build_model
from .moves import Moves
from .proof import Proof, margin, rival
from .size import TooLarge, fits, in_words, require_fit
from .solution import levels_used, pinned_to
from .stages import stages_of

# With no time limit, one more level gets this long to better a proven plan: seconds, or times the work so far.
PROBE_SECONDS, PROBE_FACTOR = 30.0, 3.0


def first_levels(run: Run, moves: Moves) -> int:
    """Those asked for, or those of the start, or as many of them as fit."""
    levels = run.options.levels or (levels_used(run.best.routes) if run.best else 1)
    while levels > 1 and not fits(run.problem, moves, levels):
        levels -= 1
    return levels


def climb(run: Run, engine: Engine, brief: Brief, levels: int) -> None:
    """Raises the levels while they hold no plan, and then while the plan improves."""
    settled: Plan | None = None  # the best plan with one level fewer
    while True:
        proof = Proof(run, engine, brief, levels, _patience(run, brief, settled))
        try:
            require_fit(run.problem, brief.outlook.moves, levels)
            proof.work()
        except TooLarge:
            if settled is None:
                raise
            return
        finally:
            _record(run, proof, settled)
        best = rival(run, brief)
        if best is None and not run.over:
            _explain_failure(run, proof)
        if run.over or run.options.levels:
            return
        if best and (not proof.finished or (settled and not _improves(best, settled))):
            return
        settled, levels = best, levels + (1 if best else max(levels // 4, 1))


def write_model(run: Run, engine: Engine, brief: Brief, levels: int, path: str) -> None:
    """The first stage's, with the big M of the best plan so far if these levels hold that plan."""
    stage, best = stages_of(run.options.objective, len(run.problem.vehicles))[0], rival(run, brief)
    model = build_model(brief, levels, stage, best)
    if best and pinned_to(model, best) is None:
        model = build_model(brief, levels, stage, None)
    engine.write(model.program, path)


def _patience(run: Run, brief: Brief, settled: Plan | None) -> float:
    if run.options.levels:
        return math.inf
    if rival(run, brief) is None:
        return run.elapsed + run.remaining / 2
    if settled and run.options.time_limit is None:
        return run.elapsed + max(PROBE_SECONDS, PROBE_FACTOR * run.elapsed)
    return math.inf


def _record(run: Run, proof: Proof, settled: Plan | None) -> None:
    """A proof for fewer levels stands until one for more replaces it, or its plan is no longer the best."""
    exact, best = proof.exact, run.best
    stands = settled and best and not _improves(best, settled) and levels_used(best.routes) < proof.levels
    if stands and not exact.proven:
        return
    run.exact = exact
    run.figures["stages_proven"] = min(proof.closed, sum(not stage.breaks_ties for stage in proof.stages))


def _explain_failure(run: Run, proof: Proof) -> None:
    if proof.barren and run.options.levels and run.best is None:
        raise InputError(
            f"The model is infeasible with {in_words(proof.levels)}: a vehicle must come to some site more often. "
            "Ask for more levels, or leave them unset so that they are raised as needed."
        )
    if not proof.barren and run.elapsed <= proof.patience and run.best is None:
        raise SolverError("The exact solver ran into numerical trouble. Use the default solver (--solver auto).")


def _improves(plan: Plan, other: Plan) -> bool:
    """By more than the margin of a proof, in a figure that the objective decides."""
    for stage in stages_of(plan.objective, max(len(plan.routes), len(other.routes))):
        mine, theirs = stage.value(plan), stage.value(other)
        if not stage.breaks_ties and abs(mine - theirs) > margin(theirs):
            return mine < theirs
    return False
