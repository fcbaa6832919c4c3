"""The dock's layout. What its parts do is in workspace.py."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QLabel, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from ..core.base.errors import Finding
from .common.i18n import tr
from .common.icons import icon
from .extras import ExtrasPanel
from .replan.tab import ReplanTab
from .results.views import PlanViews
from .run.progress_panel import ProgressPanel
from .run.run_bar import RunBar
from .run.settings_form import SettingsForm
from .scenario import ProblemsPanel

WIDTH_IN_LINES = 22  # of text: room for all the tabs


class Banner(QLabel):
    """Hidden while it has nothing to say. It brings its own colours, so that it reads in any theme."""

    def __init__(self, paper: str, edge: str) -> None:
        super().__init__()
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.setWordWrap(True)
        self.setStyleSheet(
            f"QLabel {{ background: {paper}; color: #1f1f1f; border-left: 4px solid {edge}; padding: 5px }}"
        )
        self.hide()

    def say(self, text: str, link: str = "") -> None:
        """A click on `link`, which follows the text, sends `linkActivated`."""
        self.setTextFormat(Qt.TextFormat.RichText if link else Qt.TextFormat.PlainText)
        self.setText(f'{escape(text)} <a href="#" style="color: #0060a8">{escape(link)}</a>' if link else text)
        self.setVisible(bool(text))


class Dock(QgsDockWidget):
    def __init__(self, iface: Any, views: PlanViews) -> None:
        super().__init__("Relief Routes", iface.mainWindow())
        self.setObjectName("ReliefRoutesDock")
        self.views, self._window = views, iface.mainWindow()
        self.progress, self.run_bar = ProgressPanel(), RunBar()
        self.notice, self.stale = Banner("#fde3e0", "#b3001b"), Banner("#fff3c4", "#e69f00")
        self.form, self.extras, self.problems = SettingsForm(), ExtrasPanel(), ProblemsPanel(iface)
        self.needs, self.replan = ExtrasPanel(needed=True), ReplanTab()
        self.settings_page = _scrolling(self.form, self.extras)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.setStyleSheet("QTabBar::tab { padding: 5px 2px }")
        self.tabs.tabBar().setExpanding(True)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        pages = (
            (views.summary, tr("Summary")), (views.timeline, tr("Timeline")), (views.trace, tr("Trace")),
            (views.compare, tr("Compare")), (self.settings_page, tr("Settings")),
        )
        for page, title in pages:
            self.tabs.addTab(page, title)
        for page in (self.problems, self.replan):
            page.setParent(self)
            page.hide()
        self.setWidget(_stacked(self.progress, self.notice, self.needs, self.run_bar, self.stale, self.tabs))

    def reveal(self) -> None:
        was_hidden, wanted = self.isHidden(), WIDTH_IN_LINES * self.fontMetrics().height()
        self.setUserVisible(True)
        is_docked = self._window.dockWidgetArea(self) != Qt.DockWidgetArea.NoDockWidgetArea and not self.isFloating()
        if was_hidden and is_docked and self.width() < wanted:
            self._window.resizeDocks([self], [wanted], Qt.Orientation.Horizontal)

    def show_plan_tabs(self, has_plan: bool) -> None:
        pages = (self.views.timeline, self.views.trace, self.views.compare)
        if not has_plan and self.tabs.currentWidget() in pages:
            self.tabs.setCurrentWidget(self.views.summary)
        for page in pages:
            self.tabs.setTabEnabled(self.tabs.indexOf(page), has_plan)

    def show_replan_tab(self, wanted: bool) -> None:
        index = self.tabs.indexOf(self.replan)
        if wanted and index < 0:
            self.tabs.insertTab(0, self.replan, tr("Re-plan"))
        elif index >= 0 and not wanted:
            self.tabs.removeTab(index)

    def open_replan(self, page: QWidget) -> None:
        self.replan.turn_to(page)
        self.tabs.setCurrentWidget(self.replan)

    def show_findings(self, findings: Iterable[Finding], in_front: bool = False) -> None:
        """Their tab is there only while there are any, or when it was asked for. A word would not fit on it."""
        self.problems.show_findings(findings)
        count, index = len(self.problems.findings), self.tabs.indexOf(self.problems)
        if count or in_front:
            index = self.tabs.addTab(self.problems, "") if index < 0 else index
            has_errors = not all(finding.warning for finding in self.problems.findings)
            self.tabs.setTabIcon(
                index, icon("mIconCritical" if has_errors else "mIconWarning" if count else "mIconSuccess")
            )
            self.tabs.setTabToolTip(index, tr("Problems: {0}").format(count))
        elif index >= 0:
            if self.tabs.currentIndex() == index:
                self.tabs.setCurrentWidget(self.views.summary)
            self.tabs.removeTab(index)
        if in_front:
            self.tabs.setCurrentWidget(self.problems)


def _stacked(*parts: QWidget) -> QWidget:
    """The last takes the spare height."""
    body = QWidget()
    layout = QVBoxLayout(body)
    layout.setContentsMargins(4, 4, 4, 2)
    layout.setSpacing(4)
    for part in parts:
        layout.addWidget(part, int(part is parts[-1]))
    return body


def _scrolling(*parts: QWidget) -> QScrollArea:
    content, area = QWidget(), QScrollArea()
    layout = QVBoxLayout(content)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        layout.addWidget(part)
    layout.addStretch()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area
