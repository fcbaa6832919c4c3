"""Re-plan from now, and the way back: moves the project between the stages of an operation, and shows the open one."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QObject

from ..core.base.errors import InputError
from ..core.replan.following import Done
from . import scenario
from .common.i18n import tr
from .common.later import quietly
from .common.task import attempt
from .replan import overlay, switching, tables
from .replan.dialogs import TimeDialog
from .replan.radio import Radio
from .replan.runs import belongs_to
from .replan.situation import Situation
from .replan.stages import Stage, new_id, write_stage
from .run.frozen import Result
from .run.history import KeptRun
from .scenario import EditingTools
from .scenario.store.layers import ScenarioLayers
from .scenario.store.upgrading import up_to_date
from .scenario.store.whole_tables import read_tables, write_tables
from .workspace import Workspace


class Replanning(QObject):
    def __init__(self, workspace: Workspace, tools: EditingTools) -> None:
        super().__init__()
        self._workspace, self._tools, self._project = workspace, tools, tools.project
        self._history, self._dock, self._tab = workspace.history, workspace.dock, workspace.dock.replan
        self.radio = Radio(tools, self._tab.now, self)
        self._connections: list[tuple[Any, Any]] = [
            (self._dock.progress.replan.clicked, lambda: self.replan()),
            (self._tab.back.clicked, lambda: self._guarded(self._go_back)),
            (self._dock.stale.linkActivated, lambda _: self._guarded(self._open_scenario_of_run)),
            (workspace.checked, self._show_soon),
            (self.radio.heard, self._show_soon),
            (tools.session.history.changed, self._show_soon),
            (self._project.projectSaved, self._gather_soon),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._show_soon()

    def unload(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.radio.unload()
        self.deleteLater()

    def replan(self) -> None:
        self._workspace.reveal()
        self._guarded(self._ask_for_time)

    def _guarded(self, act: Callable[[], None]) -> None:
        if self._workspace.is_idle():
            self._dock.notice.say("")
            self._tools.guarded(act)

    def _ask_for_time(self) -> None:
        run, result, stage = self._history.current, self._workspace.shown, self._workspace.stage()
        if run is None or result is None:
            raise InputError(tr("There is no plan to go on from. Optimize, or pick the run that the drivers follow."))
        if stage and run.key == stage.earlier_run:
            raise InputError(tr("This re-plan is not planned yet. Click Optimize, or go back to give another time."))
        if not belongs_to(run, stage):
            raise InputError(tr("This plan is of another scenario. Open that first, or pick another run."))
        began, act = result.operation.problem.now, partial(self._advance, run, result)
        dialog = TimeDialog(self._tools.window, run.name, result.plan, began, self._workspace.clock().start, act)
        try:
            dialog.exec()
        finally:
            dialog.deleteLater()

    def _advance(self, run: KeptRun, result: Result, now: float) -> None:
        from ..core.replan.later_edits import with_later_edits
        from ..core.replan.progress import progress

        session, was_stale = self._tools.session, self._workspace.is_stale()
        operation = with_later_edits(result.operation, result.plan, read_tables(self._tools.scenario))
        made = progress(operation, result.plan, now)
        earlier = up_to_date(switching.put_away(session)).path
        stage = Stage(new_id(), now, made.rest, run.key, earlier.name, tuple(result.maps.get("closures", ())))
        path = write_stage(earlier, stage, made.done)
        run.named = True  # so that it is never dropped to make room
        try:
            self._move_to(path)
            later = self._tools.scenario
            write_tables(later, read_tables(later), made.scenario, tr("Re-plan from now"))
            switching.put_away(session)
        except BaseException:
            session.discard()
            self._move_to(earlier)
            with suppress(OSError):  # Windows may still hold it
                path.unlink()
            raise
        finally:
            self._workspace.show_current()
        self._dock.show_findings(made.findings)
        self._dock.open_replan(self._tab.now)
        self._show()
        self.radio.take_up_tool()
        if now > result.plan.makespan:
            self._tools.say(tr("The plan has ended by then, so all of it counts as done."), Qgis.MessageLevel.Warning)
        elif was_stale:
            self._tools.say(tr("Your edits since that plan are kept. What was handled is taken from their quantities."))

    def _go_back(self) -> None:
        if stage := self._workspace.stage():
            left = self._tools.scenario.path.name
            self._open(stage.earlier_file, self._history.with_key(stage.earlier_run))
            self._tools.say(tr("This is the earlier scenario. The re-plan is kept in {0}.").format(left))

    def _open_scenario_of_run(self) -> None:
        if run := self._history.current:
            self._open(run.scenario_file, run)

    def _open(self, file_name: str, run: KeptRun | None) -> None:
        self._move_to(switching.find_file(self._tools.scenario, file_name))
        self._history.choose(run)
        self._dock.show_findings(())
        self._workspace.show_current()

    def _move_to(self, path: Path) -> None:
        stage, left = attempt(self._workspace.stage).value, self._tools.scenario.path
        self._tools.editing.put_down()
        self._history.leave_stage(stage.id if stage else "", left.name)
        switching.switch_to(self._tools.session, path)

    def _show_soon(self) -> None:
        """Never at once: QGIS may be reading a project, or the list may be in the middle of a click."""
        self._tools.later.call(self._show, once=True)

    def _show(self) -> None:
        quietly(self._project, partial(self._tools.guarded, self._show_stage))

    def _show_stage(self) -> None:
        opened, clock = scenario.find_scenario(self._project), self._workspace.clock()
        stage, situation, done, fault = attempt(self._workspace.stage).value, None, [], ""
        if opened and stage:
            found = attempt(lambda: self._read(opened))
            situation, done = found.value or (None, [])
            fault = tr("Mend this first. {0}").format(str(found.error).partition("\n")[0]) if found.error else ""
        if opened and situation:
            overlay.show_overlay(opened, stage, situation, clock)
        else:
            overlay.remove_overlay(self._project, opened)
        self._tab.now.show_situation(situation, done, clock, fault)
        self.radio.show_situation(situation)

    @staticmethod
    def _read(opened: ScenarioLayers) -> tuple[Situation, list[Done]]:
        tables.add_stops_layer(opened)
        return Situation(read_tables(opened, without=["travel_times"])), tables.read_stops(opened)

    def _gather_soon(self) -> None:
        self._tools.later.call(partial(self._tools.guarded, self._gather))

    def _gather(self) -> None:
        if opened := scenario.find_scenario(self._project):
            stage = attempt(self._workspace.stage).value
            names = [run.scenario_file for run in self._history.runs]
            switching.gather_files(opened, [*names, stage.earlier_file] if stage else names)
