"""The dock's Re-plan tab: where things stand before Optimize, and what changed after it."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QRadioButton, QStackedWidget, QVBoxLayout, QWidget

from ..common.i18n import tr
from ..common.icons import tool_button
from .changes_view import ChangesView
from .now_page import NowPage


class ReplanTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.now, self.changes, self._pages = NowPage(), ChangesView(), QStackedWidget()
        titles = {self.now: tr("Where things stand"), self.changes: tr("What changed")}
        self._choices: dict[QWidget, QRadioButton] = {page: QRadioButton(title) for page, title in titles.items()}
        self.back = tool_button("mActionUndo", tr("Go back"))
        self.back.setToolTip(tr("Go back to the earlier scenario and plan. This re-plan is kept."))
        self.back.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        for page, choice in self._choices.items():
            self._pages.addWidget(page)
            top.addWidget(choice)
            choice.toggled.connect(self._follow_choice)
        top.addStretch()
        top.addWidget(self.back)
        layout.setContentsMargins(2, 4, 2, 0)
        layout.setSpacing(3)
        layout.addLayout(top)
        layout.addWidget(self._pages, 1)
        self.turn_to(self.now)

    @property
    def page(self) -> QWidget:
        return self._pages.currentWidget()

    def turn_to(self, page: QWidget) -> None:
        self._choices[page].setChecked(True)

    def _follow_choice(self) -> None:
        self._pages.setCurrentWidget(next((page for page, each in self._choices.items() if each.isChecked()), self.now))
