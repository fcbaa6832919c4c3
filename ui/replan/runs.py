"""How the project's runs stand to the stage that is open."""

from __future__ import annotations

from ...core.report import Clock
from ..common.i18n import tr
from ..run.frozen import Result
from ..run.history import History, KeptRun
from ..run.job import Outset
from .stages import Stage


def belongs_to(run: KeptRun, stage: Stage | None) -> bool:
    return run.stage == (stage.id if stage else "")


def outset_of(run: KeptRun | None, shown: Result | None, stage: Stage | None, clock: Clock) -> Outset:
    """A re-plan always starts from the orders that the drivers hold, which one who is out of contact keeps."""
    if stage:
        return Outset(stage.rest, stage.earlier_run, stage.id, tr("Re-plan {0}").format(clock.time_text(stage.now)))
    return Outset(shown.plan, run.key) if run and shown and belongs_to(run, stage) else Outset()


def why_stale(history: History, run: KeptRun, stage: Stage | None, clock: Clock) -> tuple[str, str]:
    """And the words of a link to the run's own scenario."""
    if stage and run.key == stage.earlier_run and not any(belongs_to(each, stage) for each in history.runs):
        return tr("It is {0}. Correct what the radio says, then Optimize.").format(clock.time_text(stage.now)), ""
    if run.scenario_file and not belongs_to(run, stage):
        return tr("This plan is of another stage of the operation."), tr("Open its scenario")
    return tr("Out of date: the scenario has changed since."), ""
