"""Shows a preset's rules, so that a planner knows what is assumed and what to override."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QDialogButtonBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...common.i18n import tr
from ..store.forms import choice_label
from .widgets import hint


class PresetDialog(QDialog):
    def __init__(self, parent: QWidget | None, preset: str) -> None:
        from ....core.network.lines.presets import rule_rows

        super().__init__(parent)
        self.setWindowTitle(choice_label(preset))
        self.resize(760, 560)
        rules = rule_rows(preset)
        self.grid = QTableWidget(len(rules), 3)
        self.grid.setHorizontalHeaderLabels([tr("Tag"), tr("Value"), tr("Effect")])
        self.grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.grid.verticalHeader().hide()
        self.grid.horizontalHeader().setStretchLastSection(True)
        for line, rule in enumerate(rules):
            for place, text in enumerate(rule):
                self.grid.setItem(line, place, QTableWidgetItem(text))
        self.grid.setColumnWidth(0, 170)
        self.grid.setColumnWidth(1, 280)
        self.grid.resizeRowsToContents()
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.grid)
        layout.addWidget(hint(tr("To change one, add a row under Own rules for lines, in Networks and closures.")))
        layout.addWidget(close)
