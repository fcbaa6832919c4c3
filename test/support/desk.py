"""Works the plugin as a planner would: by its actions, its dock and the project's layers."""

import threading
import time
from contextlib import contextmanager
from unittest.mock import patch

from qgis.core import QgsApplication, QgsGeometry, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDateTimeEdit, QInputDialog

import relief_routes
from relief_routes.ui.common.compat import QAction
from relief_routes.ui.common.task import Progress
from relief_routes.ui.scenario import find_scenario

PATIENCE_MS = 900_000  # the first run compiles the solver


class Desk:
    def __init__(self, iface, qtbot):
        self.iface, self.qtbot, self.project = iface, qtbot, QgsProject.instance()
        self.load()

    def load(self):
        self.plugin = relief_routes.classFactory(self.iface)
        self.plugin.initGui()
        self.workspace = self.plugin.workspace
        self.dock, self.views = self.workspace.dock, self.workspace.views

    def unload(self):
        if self.plugin is not None:
            self.plugin.unload()
            self.plugin = self.workspace = self.dock = self.views = None
        flush()

    def click(self, text):
        (action,) = [action for action in self.iface.mainWindow().findChildren(QAction) if action.text() == text]
        action.trigger()
        flush()

    def choose(self, **settings):
        for name, value in settings.items():
            control = self.dock.form.controls[name]
            if isinstance(control, QComboBox):
                control.setCurrentIndex(control.findData(value))
            elif isinstance(control, QCheckBox):
                control.setChecked(value)
            elif isinstance(control, QDateTimeEdit):
                control.setDateTime(value)
                self.dock.form.has_start.setChecked(True)
            else:
                control.setValue(value)

    def search_briefly(self):
        """By count and not by the clock, so that a busy machine gets the same plan."""
        self.choose(solver="psr-gip", iterations=1, logics=2, perturbations=1, threads=1, time_limit=0)

    def search_for_ever(self):
        self.choose(solver="psr-gip", iterations=10**9, threads=1, time_limit=0)

    def optimize(self):
        self.click("Optimize relief routes")
        self.wait()
        assert self.dock.notice.text() == "", (self.dock.notice.text(), self.dock.problems.findings)
        return self.plan

    def name_run(self, name):
        with patch.object(QInputDialog, "getText", return_value=(name, True)):
            self.dock.run_bar.rename.click()

    def export(self, path):
        self.workspace.export(path)
        self.wait()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def wait(self):
        self.until(lambda: not self.workspace.worker.busy and not self.workspace.exporter.busy)

    def wait_for_a_plan(self):
        self.until(lambda: not self.workspace.worker.busy or self.workspace.worker.progress.best)

    def wait_for_tasks(self):
        self.until(lambda: QgsApplication.taskManager().countActiveTasks() == 0)
        flush()

    @property
    def plan(self):
        return self.workspace.shown and self.workspace.shown.plan

    def layer(self, name):
        """A layer of the plan."""
        (layer,) = [layer for layer in self.project.mapLayersByName(name) if layer.providerType() == "memory"]
        return layer

    def rows(self, name):
        return list(self.layer(name).getFeatures())

    def table(self, name):
        return find_scenario(self.project).tables[name]

    def edit(self, table, condition, point=None, **values):
        """Leaves the edit unsaved."""
        layer = self.table(table)
        layer.startEditing()
        layer.beginEditCommand("edit")
        for feature in list(layer.getFeatures(condition)):
            if point:
                layer.changeGeometry(feature.id(), QgsGeometry.fromPointXY(QgsPointXY(*point)))
            for field, value in values.items():
                layer.changeAttributeValue(feature.id(), layer.fields().indexOf(field), value)
        layer.endEditCommand()
        return layer

    def move_the_flood(self):
        """By a hand's breadth, to where it has never been."""
        (flood,) = self.project.mapLayersByName("Flood")
        flood.startEditing()
        flood.translateFeature(next(flood.getFeatures()).id(), (1 + time.time() % 1) * 1e-6, 0)

    def reopen(self, path=None):
        path = str(path or self.project.fileName())
        self.project.clear()
        assert self.project.read(path)
        flush()

    @contextmanager
    def held_at(self, monkeypatch, stage=""):
        """Starts a run, and holds its thread where it first reports that stage."""
        reached, released, report = threading.Event(), threading.Event(), Progress.report

        def hold(monitor, name, fraction=None):
            report(monitor, name, fraction)
            if stage in name and not reached.is_set():
                reached.set()
                released.wait()

        monkeypatch.setattr(Progress, "report", hold)
        try:
            self.click("Optimize relief routes")
            self.until(lambda: reached.is_set() or not self.workspace.worker.busy)
            yield reached.is_set()
        finally:
            released.set()
            monkeypatch.setattr(Progress, "report", report)


def flush():
    """Does what the event loop would have done by now."""
    for _ in range(2):
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
