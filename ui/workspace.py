"""What the dock and the actions do: run a plan, show it, keep it and export it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal

from ..core.base.errors import Cancelled, Finding, InputError, ReliefError
from ..core.export import Edition
from ..core.report import Clock, Reliance
from . import scenario
from .common.i18n import tr
from .common.later import Later, quietly
from .common.messages import inform
from .common.task import Outcome, attempt
from .common.worker import Worker
from .dock import Dock
from .replan.runs import outset_of, why_stale
from .replan.stages import OpenStage, Stage
from .results import exporting, layers, motion
from .results.closing import close_assumption
from .results.views import PlanViews
from .run.frozen import Result, thaw
from .run.history import History
from .run.job import plan_run
from .run.settings import Settings
from .run.settings_form import now
from .scenario.store.settings import start_of
from .scenario_watch import EditWatcher

REDRAW_MS = 500


class Workspace(QObject):
    checked = pyqtSignal()  # the scenario or the plan may have changed, and the dock has caught up

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project = iface, QgsProject.instance()
        self.settings, self.history = Settings(), History(self.project)
        self.shown: Result | None = None  # of the history's current run
        self._stage = OpenStage(self.project)
        self.worker, self.exporter = Worker(self), exporting.Exporter(iface, self.project, self)
        self.views = PlanViews(iface.mapCanvas(), self.project, self.history, self)
        self.dock = Dock(iface, self.views)
        self._edits = EditWatcher(self.project, self)
        self._later = Later(self.project, self)
        self._clock_moved = QTimer(self)
        self._clock_moved.setSingleShot(True)
        self._connect()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self._restore()

    def unload(self) -> None:
        for worker in (self.worker, self.exporter):
            worker.shut_down()
        self._clock_moved.stop()
        self.project.cleared.disconnect(self._forget)
        self.project.readProject.disconnect(self._restore)
        for part in (self._edits, self._later, self.views, self.dock.needs, self.dock.extras):
            part.unload()
        self.iface.removeDockWidget(self.dock)
        self.dock.setParent(None)
        self.dock.deleteLater()
        self.deleteLater()

    def reveal(self) -> None:
        self.dock.reveal()

    def load_demo(self, clock: bool = False) -> None:
        self.reveal()
        if self._succeeds(lambda: scenario.load_demo(self.project, clock)):
            self.scenario_opened()
            QTimer.singleShot(0, self._zoom_to_sites)  # once the dock has taken its share of the window

    def load_clock_demo(self) -> None:
        self.load_demo(clock=True)

    def scenario_opened(self) -> None:
        """A plan of another scenario leaves the map, and stays among the runs."""
        self.worker.abandon()
        self._stage.forget()
        self.dock.show_findings(())
        if self.history.current is not None and self.is_stale():
            self.history.choose(None)
        self.show_current()

    def list_findings(self, findings: list[Finding]) -> None:
        self.reveal()
        self.dock.show_findings(findings, in_front=True)

    def withdraw_findings(self, findings: list[Finding]) -> None:
        if any(finding in findings for finding in self.dock.problems.findings):
            self.dock.show_findings([finding for finding in self.dock.problems.findings if finding not in findings])

    def optimize(self, afresh: bool = False) -> None:
        """From the plan that is shown, so that what the planner has added cannot make it worse."""
        self.reveal()
        if not self.is_idle():
            return
        if scenario.find_scenario(self.project) is None:
            self.dock.notice.say(tr("There is no scenario to optimize. Make or open one, or load the demo."))
        else:
            self._succeeds(partial(self._start_run, afresh), failed=self._run_failed)

    def optimize_afresh(self) -> None:
        self.optimize(afresh=True)

    def close_and_plan(self, place: Reliance) -> None:
        if self.is_idle() and self._succeeds(partial(close_assumption, self.project, place)):
            inform(self.iface, tr("It is closed, under Networks and closures. Ctrl+Z undoes that."))
            self.optimize()

    def is_idle(self) -> bool:
        """If not, it tells the planner."""
        if self.worker.busy:
            inform(self.iface, tr("A run is under way. Stop it, or wait for it to end."))
        return not self.worker.busy

    def stage(self) -> Stage | None:
        """The re-plan whose scenario is open."""
        return self._stage.read()

    def show_run(self, name: str) -> None:
        self.history.choose(self.history.find(name))
        self.show_current()

    def show_current(self) -> None:
        if not self._succeeds(lambda: self._show(self._thawed())):
            self._show(None)

    def rename_run(self, old: str, name: str) -> None:
        if (run := self.history.find(old)) and self._succeeds(partial(self.history.rename, run, name)):
            self.dock.run_bar.show_history(self.history)
            self.views.compare.show_result(self.shown, self.views.clock)
            self._check_fit()

    def remove_run(self, name: str) -> None:
        if run := self.history.find(name):
            self.history.remove(run)
            self.show_current()

    def export(self, path: Path, changed_only: bool = False) -> None:
        if self.shown is not None and (run := self.history.current):
            edition = Edition(run.name, self.shown.earlier, changed_only)
            self._succeeds(partial(self.exporter.begin, self.shown, path, self.start_time(), self.is_stale(), edition))

    def start_time(self) -> datetime | None:
        """Of the plan that is shown."""
        return self.settings.start_time(self.shown.operation if self.shown else None)

    def clock(self) -> Clock:
        """Of the scenario that is open."""
        return Clock(start_of(self.project) or self.settings.start_time())

    def is_stale(self) -> bool:
        run = self.history.current
        return run is not None and run.fingerprint != attempt(lambda: scenario.fingerprint(self.project)).value

    def _connect(self) -> None:
        dock = self.dock
        dock.progress.optimize.clicked.connect(lambda: self.optimize())
        dock.progress.stop.clicked.connect(self.worker.stop)
        dock.form.edited.connect(self._change_settings)
        dock.run_bar.runs.textActivated.connect(self.show_run)
        dock.run_bar.renamed.connect(self.rename_run)
        dock.run_bar.removed.connect(self.remove_run)
        dock.run_bar.export.clicked.connect(lambda: self._ask_to_export())
        dock.replan.changes.sheets_asked.connect(lambda: self._ask_to_export(changed_only=True))
        dock.replan.changes.picked.connect(self.views.selection.select)
        self.views.compare.run_clicked.connect(self.show_run)
        self.views.summary.closing_asked.connect(self.close_and_plan)
        self.views.timeline.play.clicked.connect(self._play)
        self.worker.changed.connect(self._show_progress)
        self.exporter.failed.connect(self._complain)
        self._clock_moved.timeout.connect(self._redraw)
        self._edits.settled.connect(self._check_fit)
        self.project.cleared.connect(self._forget)
        self.project.readProject.connect(self._restore)

    def _succeeds(self, work: Callable[[], object], failed: Callable[[ReliefError], None] | None = None) -> bool:
        self.dock.notice.say("")
        if (error := attempt(work).error) is not None:
            (failed or self._complain)(error)
        return error is None

    def _complain(self, error: ReliefError) -> None:
        self.reveal()
        self.dock.notice.say(str(error))

    def _start_run(self, afresh: bool) -> None:
        settings = self.settings.but(change_cost=0.0) if afresh else self.settings
        outset = outset_of(self.history.current, None if afresh else self.shown, self.stage(), self.clock())
        held, fingerprint = scenario.snapshot(self.project), scenario.fingerprint(self.project)
        work = partial(plan_run, held, fingerprint, settings, outset)
        self.worker.start(tr("Optimize relief routes"), work, self._run_ended)
        self._welcome()

    def _show_progress(self) -> None:
        self.dock.progress.show_progress(self.worker.progress, self.worker.elapsed)

    def _run_ended(self, outcome: Outcome) -> None:
        if outcome.error is not None:
            self._run_failed(outcome.error)
            return
        planned, tabs = outcome.value, self.dock.tabs
        self.history.add(planned.run)
        self.dock.show_findings(planned.warnings)
        self._succeeds(partial(self._show, planned.result))
        has_news = planned.result.plan.unserved or planned.result.operation.assumed
        if planned.result.earlier is not None:
            self.dock.open_replan(self.dock.replan.changes)
        elif tabs.currentWidget() in (self.dock.settings_page, self.dock.problems) or has_news:
            tabs.setCurrentWidget(self.views.summary)
        if planned.fault is not None:
            self.dock.notice.say(
                tr("The search broke off, and this is its best plan until then. {0}").format(planned.fault)
            )

    def _run_failed(self, error: ReliefError) -> None:
        self._check_fit()
        if isinstance(error, Cancelled):
            inform(self.iface, tr("Stopped before there was a plan."))
        elif isinstance(error, InputError) and any(finding.table for finding in error.findings):
            self.dock.notice.say(tr("No plan was made. Fix the problems below, then optimize again."))
            self.list_findings(list(error.findings))
        else:
            self._complain(error)

    def _thawed(self) -> Result | None:
        run = self.history.current
        return None if run is None else thaw(run.frozen)

    def _show(self, result: Result | None, keep_styles: bool = False) -> None:
        self.shown = result
        if result is None:
            layers.remove_result_layers(self.project)
        else:
            layers.add_result_layers(self.project, result.operation, result.plan, self.start_time(), keep_styles)
        self._show_in_dock(result)

    def _show_in_dock(self, result: Result | None) -> None:
        self.shown = result
        self.dock.run_bar.show_history(self.history)
        self.dock.show_plan_tabs(result is not None)
        self.views.show_result(result, Clock(self.start_time()))
        self.dock.replan.changes.show_result(result, self.views.clock)
        self._check_fit()

    def _redraw(self) -> None:
        self._clock_moved.stop()
        self._succeeds(partial(self._show, self.shown, keep_styles=True))

    def _check_fit(self) -> None:
        run, stale = self.history.current, self.shown is not None and self.is_stale()
        stage = attempt(self.stage).value
        self.dock.stale.say(*(why_stale(self.history, run, stage, self.clock()) if run and stale else ("",)))
        self.dock.show_replan_tab(stage is not None or bool(self.shown and self.shown.earlier))
        self.dock.replan.back.setEnabled(stage is not None)
        self.dock.form.show_replanning(stage is not None)
        self._welcome()
        opened = scenario.find_scenario(self.project)
        self.dock.form.show_scenario(attempt(lambda: scenario.settings_of(opened)).value if opened else None)
        if run is not None and (group := layers.find_group(self.project)) is not None:
            group.setName((tr("Plan (out of date): {0}") if stale else tr("Plan: {0}")).format(run.name))
        self.checked.emit()

    def _welcome(self) -> None:
        if self.shown is None:
            has_scenario = scenario.find_scenario(self.project) is not None
            self.views.summary.show_welcome(has_scenario, self.worker.busy, self.load_demo)

    def _change_settings(self, settings: Settings) -> None:
        if settings.start != self.settings.start:
            self._clock_moved.start(REDRAW_MS)
        self.settings = settings
        settings.write(self.project)

    def _forget(self) -> None:
        self.worker.abandon()
        self._clock_moved.stop()
        self.history.clear()
        self._stage.forget()
        self.settings = Settings()
        self.dock.form.show_settings(self.settings)
        self.dock.show_findings(())
        self.dock.notice.say("")
        self._show_in_dock(None)

    def _restore(self, *_: object) -> None:
        quietly(self.project, self._read_project)

    def _read_project(self) -> None:
        settings, runs = attempt(lambda: Settings.read(self.project)), attempt(self.history.load)
        self.settings = settings.value or Settings()
        self.dock.form.show_settings(self.settings)
        if not self._succeeds(self._refill):
            self._show_in_dock(None)
            self._later.call(partial(quietly, self.project, self._rearrange))
        if self.shown is not None:
            self.reveal()
        for error in filter(None, (settings.error, runs.error)):
            self._complain(error)

    def _refill(self) -> None:
        """QGIS is still reading the project, so a layer that must come or go waits."""
        result = self._thawed()
        start = self.settings.start_time(result.operation if result else None)
        if result is None or not layers.refill_result_layers(self.project, result.operation, result.plan, start):
            self._later.call(partial(quietly, self.project, self._rearrange))
        self._show_in_dock(result)

    def _rearrange(self) -> None:
        if (error := attempt(partial(self._show, self.shown, keep_styles=True)).error) is not None:
            self._complain(error)

    def _zoom_to_sites(self) -> None:
        scenario.zoom_to_sites(self.iface.mapCanvas(), self.project)

    def _play(self) -> None:
        if self.start_time() is None:
            self._change_settings(replace(self.settings, start=now()))
            self.dock.form.show_settings(self.settings)
            inform(self.iface, tr("The operation now has a start time. You can change it in Settings."))
        self._redraw()
        start, controller = self.start_time(), motion.navigator(self.iface.mapCanvas())
        if self.shown is not None and start is not None and controller is not None:
            motion.show_controls(self.iface.mainWindow())
            motion.play(controller, start, self.shown.plan.makespan, self.shown.operation.problem.now)

    def _ask_to_export(self, changed_only: bool = False) -> None:
        if run := self.history.current:
            folder = self.project.homePath() or str(Path.home())
            name = tr("{0} new orders").format(run.name) if changed_only else run.name
            if path := exporting.ask_for_path(self.dock, folder, name, self.is_stale(), changed_only):
                if self.history.current is not run:  # another ended while the dialog was open
                    self.show_run(run.name)
                self.export(path, changed_only)
