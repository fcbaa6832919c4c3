"""Chooses the levels, raises them while that pays, and says what has been proven of the plan."""

from __future__ import annotations

import math
from dataclasses import replace

from ...core.analysis.bounds import lower_bound
from ...core.analysis.one_way import is_one_way
from ...core.base.errors import InputError, SolverError
from ...core.model.objective import margin, precedes
from ...core.model.plan import FAR_BELOW, Plan
from ..run import Run
from .backend import End
from .engine import Engine
from .model import Brief, build_model
from .moves import Moves
from .need import left_unmet, unless_nothing
from .proof import Proof, rival
from .size import TooLarge, fits, in_words, require_fit
from .solution import levels_used, pinned_to, plan_of
from .stages import stages_of

# With no time limit, one more level gets this long to better a proven plan: seconds, or times the work so far.
PROBE_SECONDS, PROBE_FACTOR = 30.0, 3.0
# A cold search that stalls far above the lower bound doubles the levels, for so long and up to so many.
LEAP_SECONDS, MOST_LEAP = 5.0, 32


def first_levels(run: Run, moves: Moves) -> int:
    """Those asked for, or those of the start, or as many of them as fit."""
    levels = run.options.levels or (levels_used(run.best.routes) if run.best else 1)
    while levels > 1 and not fits(run.problem, moves, levels):
        levels -= 1
    return levels


def climb(run: Run, engine: Engine, brief: Brief, first: int) -> None:
    """Raises the levels while they hold no plan, and then while the plan improves."""
    levels, one_way = first, is_one_way(run.problem)
    settled: Plan | None = None  # the best plan with fewer levels
    leaps_until = math.inf
    while True:
        proof = None
        try:
            require_fit(run.problem, brief.outlook.moves, levels)
            own = _within_levels(run, engine, brief, levels) if one_way else brief
            proof = Proof(run, engine, own, levels, min(_patience(run, own, settled), leaps_until))
            proof.work()
        except TooLarge:
            if levels == first or run.best is None:
                raise
            return
        finally:
            if proof:
                _record(run, proof, settled)
        best = rival(run, own)
        if best is None and not run.over:
            _explain_failure(run, proof)
        if run.over or run.options.levels or (best and not proof.finished):
            return
        if best is None:
            settled, levels = None, levels + max(levels // 4, 1)
        elif settled is None or _improves(run, best, settled):
            settled, levels, leaps_until = best, levels + 1, math.inf
        elif _may_gain_much(run, best) and run.elapsed < leaps_until and levels < MOST_LEAP:
            # A small, quick vehicle may pay only with many trips, and no warm start has tried that.
            settled, levels, leaps_until = best, 2 * levels, min(leaps_until, run.elapsed + LEAP_SECONDS)
        else:
            return


def _may_gain_much(run: Run, best: Plan) -> bool:
    return run.options.cold and lower_bound(run.given.problem, best, run.given) < FAR_BELOW * best.makespan


def _within_levels(run: Run, engine: Engine, brief: Brief, levels: int) -> Brief:
    """With one-way legs, need that is linked to a store may still be out of reach. Only routes show how much."""
    if rival(run, brief):
        return brief
    run.report(f"Working out how much need can be met with {in_words(levels)}")
    least = [math.inf] * len(set(run.problem.tier.tolist()))
    for tier in range(len(least)):
        model = build_model(replace(brief, unmet=tuple(least)), levels, stages_of("cascade", 1)[0], None)
        model = replace(model, program=model.program.minimising(model.unmet[tier]))
        end, job = engine.solve(model.program)
        if job.values is not None and (plan := plan_of(model, job.values, run.objective.name)):
            run.offer(plan.routes)
        if end is End.INFEASIBLE and run.best:  # the warm start, with more levels, is ahead in an earlier tier
            break
        if end is not End.OPTIMAL or run.best is None:
            return brief
        least[tier] = left_unmet(run, run.best)[tier]
        if least[tier] > job.bound + margin(job.bound):
            return brief
    return replace(brief, unmet=unless_nothing(left_unmet(run, run.best))) if run.best else brief


def write_model(run: Run, engine: Engine, brief: Brief, levels: int, path: str) -> None:
    """The first stage's, with the big M of the best plan so far if these levels hold that plan."""
    stage, best = stages_of(run.objective.name, len(run.problem.vehicles))[0], rival(run, brief)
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
    stands = settled and best and not _improves(run, best, settled) and levels_used(best.routes) < proof.levels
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


def _improves(run: Run, plan: Plan, other: Plan) -> bool:
    """It serves more, or gains more than the margin of a proof in a figure that the objective decides."""
    if precedes(left_unmet(run, plan), left_unmet(run, other)):
        return True
    for stage in stages_of(plan.objective, max(len(plan.routes), len(other.routes))):
        mine, theirs = stage.value(plan), stage.value(other)
        if not stage.breaks_ties and abs(mine - theirs) > margin(theirs):
            return mine < theirs
    return False
