"""The top of the dock: Optimize, Re-plan, Stop, and how far the run has got."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QProgressBar, QPushButton, QWidget

from ...core.model.plan import Plan
from ..common.i18n import tr
from ..common.icons import icon
from ..common.task import Progress
from ..common.wording import span


class ProgressPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.optimize = QPushButton(icon("relief_routes"), tr("Optimize"))
        self.replan = QPushButton(icon("replan"), tr("Re-plan…"))
        self.replan.setToolTip(tr("Re-plan from now: go on from where the plan has put everything."))
        self.stop = QPushButton(icon("mTaskCancel"), tr("Stop"))
        self.stop.setToolTip(tr("End the search now, and keep the best plan so far."))
        self.bar = QProgressBar()
        self.best, self.stage = QLabel(), QLabel()
        font = self.best.font()
        font.setBold(True)
        self.best.setFont(font)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.optimize, 0, 0)
        grid.addWidget(self.replan, 0, 1)
        grid.addWidget(self.stop, 0, 2)
        grid.setColumnStretch(0, 1)
        for row, widget in enumerate((self.bar, self.best, self.stage), 1):
            grid.addWidget(widget, row, 0, 1, 3)
        for label in (self.best, self.stage):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        self.show_progress(None, 0)

    def show_progress(self, progress: Progress | None, seconds: float) -> None:
        self.optimize.setEnabled(progress is None)
        self.replan.setEnabled(progress is None)
        self.stop.setEnabled(progress is not None and not progress.stopping)
        for widget in (self.bar, self.best, self.stage):
            widget.setVisible(progress is not None)
        if progress is not None:
            fraction = progress.fraction
            self.bar.setMaximum(0 if fraction is None else 100)
            self.bar.setValue(round(100 * (fraction or 0)))
            self.best.setText(_best_so_far(progress.best))
            stage = tr("Stopping") if progress.stopping else progress.stage
            self.stage.setText(tr("{0} ({1} s)").format(stage, int(seconds)))


def _best_so_far(plan: Plan | None) -> str:
    if plan is None:
        return tr("No plan yet")
    if plan.complete:
        return tr("Best so far: done in {0}").format(span(plan.makespan))
    nodes = len({lack.site for lack in plan.unserved})
    return tr("Best so far: done in {0}; nodes left short: {1}").format(span(plan.makespan), nodes)
