"""Works through the stages of the objective for one number of levels."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import repeat

import numpy as np

from ...core.model.objective import margin
from ...core.model.plan import TOLERANCE, Exact, Plan
from ..run import Run
from .backend import End, Job
from .engine import Engine
from .model import Brief, Model, build_model
from .need import could_serve_more, left_unmet
from .size import in_words
from .solution import levels_used, pinned_to, plan_of
from .stages import Stage, stages_of

RESTART_BELOW = 0.7  # of the horizon: a plan this good makes a tighter model worth a new start
STAGE_SHARE = 0.85  # of the time left, for a stage whose new plan the later stages have yet to tidy
TIE_BREAK_SECONDS = 2.0
STRICT_SLACK = 1e-8


def rival(run: Run, brief: Brief) -> Plan | None:
    """The best plan so far, if it serves all that can be served."""
    if run.best is None or could_serve_more(run, run.best):
        return None
    tiers = zip(left_unmet(run, run.best), brief.unmet or repeat(0.0))
    return run.best if all(left <= least * (1 + 1e-12) + TOLERANCE for left, least in tiers) else None


class Proof:
    def __init__(self, run: Run, engine: Engine, brief: Brief, levels: int, patience: float = math.inf) -> None:
        """It gives up at `patience` on the run's clock, unless it has found a better plan by then."""
        self.run, self.engine, self.brief, self.levels, self.patience = run, engine, brief, levels, patience
        self.stages = stages_of(run.objective.name, len(run.problem.vehicles))
        self.closed = 0  # stages, from the first
        required = run.problem.need.any(axis=1) & (brief.unmet is None)
        self.bound = float(brief.outlook.quickest_service()[required].max(initial=0.0))  # on the first stage's figure
        self.barren = False  # these levels hold no plan as good as the best, or none at all
        self._first = run.best
        self._ties_until = math.inf  # on the run's clock, for all the stages that break ties
        self._seen: np.ndarray | None = None

    @property
    def finished(self) -> bool:
        """Nothing better is to be had with these levels."""
        return self.barren or all(stage.breaks_ties for stage in self.stages[self.closed :])

    @property
    def exact(self) -> Exact:
        best = rival(self.run, self.brief)
        proven = best is not None and self.finished and not self.barren and levels_used(best.routes) <= self.levels
        value = self.stages[0].value(self.run.best) if self.run.best else math.inf
        return Exact(proven, value if best and (self.closed or self.barren) else min(self.bound, value), self.levels)

    def work(self) -> None:
        """A stage that is cut short hands on its plan, and is taken up again if the later ones leave time."""
        while not self.finished and not self._tired():
            before = self.run.best
            for stage in self.stages[self.closed :]:
                if self._settle(stage) and stage.index == self.closed:
                    self.closed += 1
                elif stage.breaks_ties:
                    break
                if self.barren or self._tired() or rival(self.run, self.brief) is None:
                    return
            if self.run.best is before:
                return

    def _decides_more(self, stage: Stage) -> bool:
        return any(not later.breaks_ties or later.sums for later in self.stages[stage.index + 1 :])

    def _tired(self) -> bool:
        return self.run.over or (self.run.best is self._first and self.run.elapsed > self.patience)

    def _settle(self, stage: Stage) -> bool:
        """Whether the best plan's figure for this stage is proven."""
        run, strict, before = self.run, False, self.run.best
        share = run.elapsed + STAGE_SHARE * run.remaining if self._decides_more(stage) else math.inf
        if not stage.breaks_ties:
            self._ties_until = math.inf
        elif math.isinf(self._ties_until):
            self._ties_until = run.elapsed + max(run.elapsed, TIE_BREAK_SECONDS)
        deadline = self._ties_until

        def enough() -> bool:
            return self._tired() or run.elapsed > (deadline if run.best is before else min(deadline, share))

        while not enough():
            best = rival(run, self.brief)
            if best and stage.value(best) <= 0:
                return True
            end, bound = self._solve(stage, best, strict, enough)
            best = rival(run, self.brief)
            if end is End.INFEASIBLE:
                self.barren = stage.index == self.closed and not stage.breaks_ties
                return False
            if best and end is End.OPTIMAL and stage.value(best) <= bound + margin(bound):
                return True
            if end is not End.STOPPED:  # tolerances misled the back end
                if strict:
                    break
                strict = True
        return False

    def _solve(self, stage: Stage, best: Plan | None, strict: bool, enough: Callable[[], bool]) -> tuple[End, float]:
        self.run.report(f"Building the model with {in_words(self.levels)}")
        model = build_model(self.brief, self.levels, stage, best)
        pinned = pinned_to(model, best) if best else None
        start = self.engine.solve(pinned)[1].values if pinned else None

        def tend(job: Job) -> bool:
            self._take(model, stage, job)
            self._report(stage, job)
            leader = rival(self.run, self.brief)
            loose = leader is not None and leader is not best and stage.horizon(leader) < RESTART_BELOW * model.horizon
            return loose or enough()

        end, job = self.engine.solve(model.with_slack(STRICT_SLACK) if strict else model.program, start, strict, tend)
        self._take(model, stage, job)
        if end is End.INFEASIBLE and start is not None:
            return End.FAILED, 0.0
        return end, job.bound

    def _take(self, model: Model, stage: Stage, job: Job) -> None:
        if stage.index == 0 and math.isfinite(job.bound):
            self.bound = max(self.bound, job.bound)
        values, run = job.values, self.run
        if values is None or values is self._seen:
            return
        self._seen = values
        if plan := plan_of(model, values, run.objective.name):
            # Of equal plans, keep one that the proof is about.
            run.offer(plan.routes, wins_ties=run.best is not None and levels_used(run.best.routes) > self.levels)

    def _report(self, stage: Stage, job: Job) -> None:
        best = rival(self.run, self.brief)
        if best is None:
            self.run.report(f"Looking for a plan with {in_words(self.levels)}")
            return
        value, bound = stage.value(best), max(job.bound, 0.0 if stage.index else self.bound)
        gap = max(1 - bound / value, 0.0) if value else 0.0
        self.run.report(f"Proving {stage.label} with {in_words(self.levels)}: gap {gap:.1%}")
