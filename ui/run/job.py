"""What Optimize does on its thread: layers to travel times to a checked plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...core.base.errors import Finding, ReliefError
from ...core.prepare.operation import prepare
from ...core.report import summary
from ...solvers import solve_or_salvage
from ..common.i18n import tr
from ..common.task import Progress, attempt
from .frozen import Result, freeze, thaw
from .history import KeptRun
from .settings import Settings


@dataclass(frozen=True)
class Planned:
    run: KeptRun
    result: Result
    warnings: tuple[Finding, ...]
    fault: ReliefError | None  # what ended the search, if it was not meant to end


def plan_run(snapshot: Any, fingerprint: str, settings: Settings, monitor: Progress) -> Planned:
    monitor.report(tr("Reading the layers"))
    scenario = snapshot.read(monitor)
    operation = prepare(scenario, settings.rules(), monitor)
    monitor.raise_if_cancelled()
    monitor.report(tr("Starting the solver"))
    plan, fault = solve_or_salvage(operation.problem, settings.options(), monitor)
    monitor.report(tr("Drawing the routes"))
    frozen, figures = freeze(operation, plan, scenario), summary(operation.problem, plan)
    run = KeptRun(fingerprint, frozen, figures.finish, figures.share_served, figures.vehicles_used)
    # Thawed, so that the networks' memory is let go, and a run looks the same now as when it is reopened.
    return Planned(run, thaw(frozen), operation.warnings, None if fault is None else _explained(fault))


def _explained(fault: Exception) -> ReliefError | None:
    """Logged and worded as any other error of a task."""
    def fail() -> None:
        raise fault

    return attempt(fail).error
