"""Drives the QGIS desktop from inside it, for scripts that screenshots.run_in_desktop starts."""

from __future__ import annotations

import json
import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import QgsApplication, QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QToolBar, QWidget

REQUEST = json.loads(os.environ["RELIEF_ROUTES_DESKTOP"])
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "ReliefRoutesToolbar")


def perform(script: Callable[[Any], None]) -> None:
    """Calls `script` with the plugin once QGIS is up, then ends QGIS. Any Python error ends it with 1."""

    def fail(*error: Any) -> None:
        traceback.print_exception(*error, file=sys.__stderr__)
        os._exit(1)

    def begin() -> None:
        _tidy_window()
        script(utils.plugins["relief_routes"])
        os._exit(0)  # closing the window would ask whether to save

    sys.excepthook = fail
    QTimer.singleShot(0, begin)


def say(text: str) -> None:
    print(text, file=sys.__stdout__, flush=True)


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], Any], seconds: float = 900) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        pause(0.05)


def optimize(plugin: Any) -> None:
    plugin.commands.optimize.trigger()
    wait_until(lambda: not plugin.workspace.worker.busy)
    if plugin.workspace.shown is None:
        raise RuntimeError(plugin.workspace.dock.notice.text())


def replan(plugin: Any, time: str) -> None:
    def answer() -> None:
        dialog: Any = QApplication.activeModalWidget()
        dialog.time.setText(time)
        dialog.accept()
        if dialog.failure is not None:
            raise dialog.failure

    QTimer.singleShot(200, answer)
    plugin.commands.replan.trigger()


def close_a_road_ahead(plugin: Any, vehicle_type: str, name: str) -> tuple[str, str, int]:
    """In a re-plan, the middle of the longest drive to a node that such a vehicle has left. Returns the vehicle."""
    from relief_routes.core.report import legs
    from relief_routes.ui.scenario.store.maps import add_drawn_closure

    shown, now = plugin.workspace.shown, plugin.workspace.stage().now
    problem = shown.operation.problem
    ahead = (
        (leg.km, leg.path[len(leg.path) // 2].tolist(), route.vehicle)
        for route in shown.plan.routes if route.vehicle_type == vehicle_type
        for leg in legs(shown.operation, route)
        if leg.departure > now and problem.is_node[problem.site_index[leg.to_site]]
    )
    km, point, vehicle = max(ahead)
    area = QgsGeometry.fromPointXY(QgsPointXY(*point)).buffer(km / 2000, 4)  # a ninth of the drive across
    area.convertToMultiType()
    add_drawn_closure(plugin.commands.tools.scenario, {"id": name, "vehicle_types": [vehicle_type]}, area)
    return vehicle


def picture(widget: QWidget, path: Path) -> None:
    pause(0.7)
    wait_until(lambda: not utils.iface.mapCanvas().isDrawing() and not QgsApplication.taskManager().countActiveTasks())
    pause(0.3)
    save(widget, path)


def save(widget: QWidget, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if not widget.grab().save(str(path), "PNG", 0):
        raise OSError(f"Could not write {path}")
    say(str(path))


def _tidy_window() -> None:
    window = utils.iface.mainWindow()
    window.setGeometry(0, 0, 1366, 705)  # a small laptop, less its task bar and the title bar
    for toolbar in window.findChildren(QToolBar):
        if toolbar.parent() is window:
            toolbar.setVisible(toolbar.objectName() in TOOLBARS)
            window.removeToolBarBreak(toolbar)
    for dock in window.findChildren(QDockWidget):
        if dock.objectName() != "Layers":
            dock.hide()
    pause(0.3)
