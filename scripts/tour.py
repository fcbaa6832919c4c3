"""Follows the tutorial in the QGIS desktop, and takes its pictures. screenshots.py starts it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from desktop import REQUEST, close_a_road_ahead, optimize, pause, perform, picture, replan, save, wait_until
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface


class Tour:
    def __init__(self, plugin: Any) -> None:
        self.plugin, self.workspace, self.window = plugin, plugin.workspace, iface.mainWindow()
        self.dock, self.views = self.workspace.dock, self.workspace.views

    def take(self, name: str, widget: Any = None) -> None:
        iface.messageBar().clearWidgets()
        picture(widget or self.window, Path(REQUEST["out"]) / f"{name}.png")

    def load_demo(self) -> None:
        self.window.resizeDocks([self.window.findChild(QDockWidget, "Layers")], [230], Qt.Orientation.Horizontal)
        self.plugin.commands.load_demo.trigger()
        self.dock.form.controls["time_limit"].setValue(REQUEST["limit"])
        pause(0.5)

    def map_only(self) -> None:
        self.load_demo()
        optimize(self.plugin)
        picture(self.window, Path(REQUEST["map"]))

    def whole(self) -> None:
        self.load_demo()
        self.take("scenario")
        self.edit("scenario", "true", "starts_at", "2025-03-14T06:00")
        self.first_run()
        self.understand()
        self.what_if()
        self.play()
        self.fallen_bridge()

    def first_run(self) -> None:
        self.dock.tabs.setCurrentWidget(self.dock.settings_page)
        self.plugin.commands.optimize.trigger()
        worker = self.workspace.worker
        wait_until(lambda: not worker.busy or (worker.progress.best and (worker.progress.fraction or 0) > 0.4))
        pause(0.25)
        save(self.dock, Path(REQUEST["out"]) / "running.png")
        wait_until(lambda: not worker.busy)
        self.name("As we are")
        self.take("summary", self.dock)

    def understand(self) -> None:
        self.dock.tabs.setCurrentWidget(self.views.timeline)
        self.take("demo")
        self.dock.tabs.setCurrentWidget(self.views.trace)
        self.views.trace.trace_site("Cape Anvel")
        self.take("trace")
        self.views.timeline.unselect.click()

    def what_if(self) -> None:
        self.edit("fleets", "vehicle_type = 'Boat'", "count", 4)
        optimize(self.plugin)
        self.name("One more boat")
        self.dock.tabs.setCurrentWidget(self.views.compare)
        self.take("compare", self.dock)
        self.edit("quantities", "site = 'Marandu Store' AND cargo = 'Water'", "quantity", 110)
        optimize(self.plugin)
        self.name("Less water")
        self.take("unserved")

    def play(self) -> None:
        self.edit("fleets", "vehicle_type = 'Boat'", "count", 3)
        self.edit("quantities", "site = 'Marandu Store' AND cargo = 'Water'", "quantity", 170)
        self.workspace.show_run("As we are")
        self.dock.tabs.setCurrentWidget(self.views.timeline)
        self.views.timeline.play.click()
        controller = iface.mapCanvas().temporalController()
        controller.pause()
        controller.setCurrentFrameNumber(round(0.4 * controller.totalFrameCount()))
        self.take("play")
        controller.setNavigationMode(controller.NavigationMode.NavigationOff)
        self.window.findChild(QDockWidget, "Temporal Controller").hide()

    def fallen_bridge(self) -> None:
        replan(self.plugin, "06:45")
        truck = close_a_road_ahead(self.plugin, "Truck", "Fallen bridge")
        page = self.dock.replan.now
        pause(1)
        page.select(("vehicle", truck))
        page.item(page.subject).setExpanded(True)
        self.take("now")
        optimize(self.plugin)
        self.take("changed")

    def name(self, name: str) -> None:
        self.workspace.rename_run(self.workspace.history.current.name, name)

    def edit(self, table: str, condition: str, field: str, value: float | str) -> None:
        from relief_routes.ui.scenario import find_scenario

        layer = find_scenario(QgsProject.instance()).tables[table]
        layer.startEditing()
        layer.changeAttributeValue(next(layer.getFeatures(condition)).id(), layer.fields().indexOf(field), value)
        layer.commitChanges()


perform(lambda plugin: Tour(plugin).map_only() if REQUEST["map"] else Tour(plugin).whole())
