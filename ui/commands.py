"""The toolbar and the menu."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QToolButton

from .common.compat import QAction
from .common.i18n import tr
from .common.icons import icon
from .replanning import Replanning
from .scenario import EditingTools
from .workspace import Workspace

MENU = "&Relief Routes"


class Commands:
    def __init__(self, iface: Any, workspace: Workspace) -> None:
        self.iface = iface
        self.toolbar = iface.addToolBar("Relief Routes")
        self.toolbar.setObjectName("ReliefRoutesToolbar")
        self.tools = EditingTools(iface)
        self.tools.found.connect(workspace.list_findings)
        self.tools.mended.connect(workspace.withdraw_findings)
        self.tools.opened.connect(workspace.scenario_opened)
        self.tools.editing.project_start = lambda: workspace.settings.start_time()
        workspace.dock.form.scenario_asked.connect(self.tools.by_name["settings"].trigger)
        self.optimize = self._action("relief_routes", tr("Optimize relief routes"), workspace.optimize)
        self.replanning = Replanning(workspace, self.tools)
        self.replan = self._action("replan", tr("Re-plan from now"), self.replanning.replan)
        self.afresh = self._action("mActionRefresh", tr("Optimize afresh"), workspace.optimize_afresh)
        self.afresh.setToolTip(tr("Optimize without starting from the plan that is shown."))
        self.load_demo = self._action("demo", tr("Load demo scenario"), workspace.load_demo)
        self.clock_demo = self._action("demo", tr("Load demo with deadlines and fuel"), workspace.load_clock_demo)
        self.show_dock = self._action("mActionOptions", tr("Show plan and settings"), workspace.reveal)
        self._own = [self.optimize, self.replan, self.afresh, self.load_demo, self.clock_demo, self.show_dock]
        self.actions = [*self._own, *self.tools.actions]
        for action in self.actions:
            iface.addPluginToMenu(MENU, action)
            if action not in (self.afresh, self.clock_demo):
                self._add_to_toolbar(action)

    def unload(self) -> None:
        for action in self.actions:
            self.iface.removePluginMenu(MENU, action)
        self.toolbar.clear()
        self.replanning.unload()
        self.tools.unload()
        self.iface.mainWindow().removeToolBar(self.toolbar)
        self.toolbar.setParent(None)  # at once: a reload makes the next one before Qt deletes this
        self.toolbar.deleteLater()
        for action in self._own:
            action.triggered.disconnect()
            action.setParent(None)
            action.deleteLater()

    def _action(self, picture: str, text: str, act: Callable[[], None]) -> Any:
        action = QAction(icon(picture), text, self.iface.mainWindow())
        action.setObjectName(f"relief_routes_{act.__name__}")
        action.triggered.connect(lambda: act())
        return action

    def _add_to_toolbar(self, action: Any) -> None:
        self.toolbar.addAction(action)
        button = self.toolbar.widgetForAction(action)
        if isinstance(button, QToolButton):
            if action in (self.optimize, self.replan):  # those that a newcomer must find
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
