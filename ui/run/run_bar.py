"""Picks, names and exports the run that is shown."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QInputDialog, QPushButton, QWidget

from ..common.i18n import tr
from ..common.icons import icon, tool_button
from ..common.messages import agrees
from .history import MOST_UNNAMED, History


class RunBar(QWidget):
    renamed = pyqtSignal(str, str)
    removed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.runs = QComboBox()
        self.runs.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.runs.setPlaceholderText(tr("Earlier runs"))
        self.runs.setToolTip(
            tr("The project keeps every run that you name, and the last {0} others.").format(MOST_UNNAMED)
        )
        self.rename = tool_button("mActionToggleEditing", tr("Name this run, and keep it"))
        self.remove = tool_button("mActionDeleteSelected", tr("Delete this run"))
        self.export = QPushButton(icon("mActionSharingExport"), tr("Export…"))
        self.export.setToolTip(tr("Sheets for drivers and sites, or the plan for other programs."))
        self.rename.clicked.connect(self._ask_for_name)
        self.remove.clicked.connect(self._ask_to_remove)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(3)
        row.addWidget(self.runs, 1)
        for button in (self.rename, self.remove, self.export):
            row.addWidget(button)

    def show_history(self, history: History) -> None:
        self.setVisible(bool(history.runs))
        self.runs.clear()
        self.runs.addItems([run.name for run in reversed(history.runs)])
        self.runs.setCurrentIndex(-1 if history.current is None else history.runs[::-1].index(history.current))
        for button in (self.rename, self.remove, self.export):
            button.setEnabled(history.current is not None)

    def _ask_for_name(self) -> None:
        old = self.runs.currentText()  # a run may end, and be shown, while the question is open
        name, agreed = QInputDialog.getText(self, tr("Name this run"), tr("Such as: One more boat"), text=old)
        if agreed:
            self.renamed.emit(old, name)

    def _ask_to_remove(self) -> None:
        name = self.runs.currentText()
        if agrees(self, tr("Delete the run {0}?").format(name)):
            self.removed.emit(name)
