"""What Optimize does on its thread: layers to travel times to a checked plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...core.base.errors import Finding, ReliefError
from ...core.model.options import Options
from ...core.model.plan import Plan
from ...core.prepare.operation import prepare
from ...core.replan.changes import stamp_of
from ...core.report import cargo_text, summary
from ...solvers import solve_or_salvage
from ..common.i18n import tr
from ..common.task import Progress, attempt
from .frozen import Result, freeze, thaw
from .history import KeptRun
from .settings import Settings


@dataclass(frozen=True)
class Outset:
    """What a search starts from. Without an earlier plan, it starts afresh."""

    earlier: Plan | None = None
    key: str = ""  # of the run that the plan is from
    stage: str = ""  # the id of the re-plan that is open, whose drivers hold that plan. Otherwise it is a what-if
    name: str = ""  # for the run

    def options(self, settings: Settings) -> Options:
        """In a what-if nobody has orders yet, so a change costs nothing."""
        if self.stage:
            return settings.but(solver="auto").options()
        return replace(settings.options(), change_cost=0.0 if self.start(settings) else None)

    def start(self, settings: Settings) -> Plan | None:
        """Only the default solver starts from a plan. A what-if respects the choice of another."""
        return self.earlier if self.stage or settings.solver == "auto" else None


@dataclass(frozen=True)
class Planned:
    run: KeptRun
    result: Result
    warnings: tuple[Finding, ...]
    fault: ReliefError | None  # what ended the search, if it was not meant to end


def plan_run(snapshot: Any, fingerprint: str, settings: Settings, outset: Outset, monitor: Progress) -> Planned:
    monitor.report(tr("Reading the layers"))
    scenario = snapshot.read(monitor)
    operation = prepare(scenario, settings.rules(), monitor)
    monitor.raise_if_cancelled()
    monitor.report(tr("Starting the solver"))
    earlier = outset.start(settings)
    plan, fault = solve_or_salvage(operation.problem, outset.options(settings), monitor, earlier)
    if earlier is not None and not outset.stage:  # a what-if is no later revision
        plan = replace(plan, search={**plan.search, **stamp_of(earlier)})
    monitor.report(tr("Drawing the routes"))
    frozen = freeze(operation, plan, scenario, earlier if outset.stage else None)
    figures, warnings = summary(operation.problem, plan), operation.warnings
    if outset.stage and settings.solver != "auto":
        warnings += (Finding(tr("The default solver made this re-plan, since no other can."), warning=True),)
    run = KeptRun(
        fingerprint, frozen, figures.finish, figures.share_served, figures.vehicles_used, outset.name,
        short=cargo_text(figures.short), started_from=outset.key if earlier else "", stage=outset.stage,
    )
    # Thawed, so that the networks' memory is let go, and a run looks the same now as when it is reopened.
    return Planned(run, thaw(frozen), warnings, None if fault is None else _explained(fault))


def _explained(fault: Exception) -> ReliefError | None:
    """Logged and worded as any other error of a task."""
    def fail() -> None:
        raise fault

    return attempt(fail).error
