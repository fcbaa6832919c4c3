"""Runs inside the real QGIS desktop (qgis --code): installs the zip, uses it, unloads it, and does so again.

It writes what it saw, as JSON, to the file that REPORT names.
"""

import gc
import json
import os
import sys
import traceback

import qgis.utils
from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QMenu, QToolBar

PLUGIN = "relief_routes"
NOT_IN_STOCK_QGIS = ("numba", "highspy", "gurobipy", "geopandas", "pandas", "fiona", "pyogrio", "openpyxl", "tqdm")
window = qgis.utils.iface.mainWindow()
report = {"errors": []}


def settle():
    loop = QEventLoop()
    QTimer.singleShot(100, loop.quit)
    loop.exec()
    gc.collect()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def traces():
    """All that a plugin may leave behind."""
    settle()
    widgets = [f"widget {part.windowTitle()}" for part in window.findChildren((QDockWidget, QToolBar))]
    actions = [action.text() for holder in window.findChildren((QMenu, QToolBar)) for action in holder.actions()]
    return sorted({
        *widgets,
        *(f"action {text}" for text in actions if "relief" in text.lower()),
        *(f"provider {provider.id()}" for provider in QgsApplication.processingRegistry().providers()),
        *(f"module {name}" for name in sys.modules if name.startswith(PLUGIN)),
        *(f"path {folder}" for folder in sys.path),
    })


def click(text):
    (action,) = [action for action in window.findChildren(QAction) if action.text().replace("&", "") == text]
    action.trigger()
    settle()


def solve_demo():
    project = QgsProject.instance()
    click("Load demo scenario")
    click("Optimize relief routes")
    while QgsApplication.taskManager().countActiveTasks():
        settle()
    counts = {layer.name(): layer.featureCount() for layer in project.mapLayers().values() if hasattr(layer, "fields")}
    project.clear()
    return counts


def exercise():
    import pyplugin_installer

    sys.modules.update(dict.fromkeys(NOT_IN_STOCK_QGIS))
    report["before"] = traces()
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    report["folder"] = sys.modules[PLUGIN].__path__[0]
    report["loaded"] = traces()
    report["layers"] = solve_demo()
    qgis.utils.unloadPlugin(PLUGIN)
    report["unloaded"] = traces()
    report["restarted"] = qgis.utils.loadPlugin(PLUGIN) and qgis.utils.startPlugin(PLUGIN)
    report["reloaded"] = traces()
    qgis.utils.unloadPlugin(PLUGIN)
    report["unloaded again"] = traces()


def note_error(kind, error, trace, *_, **__):
    report["errors"].append("".join(traceback.format_exception(kind, error, trace)))


def note_message(text, tag, level):
    """A search that breaks off still draws its best plan, and only the log shows it."""
    if level == Qgis.MessageLevel.Critical and "relief" in f"{tag} {text}".lower():
        report["errors"].append(text)


def main():
    QgsApplication.messageLog().messageReceived.connect(note_message)
    sys.excepthook = qgis.utils.showException = note_error  # in place of a dialog that nobody would close
    try:
        exercise()
    except Exception:
        note_error(*sys.exc_info())
    with open(os.environ["REPORT"], "w", encoding="utf-8") as file:
        json.dump(report, file)
    os._exit(0)


QTimer.singleShot(0, main)
