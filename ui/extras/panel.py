"""Says what the missing extras would add, and installs them."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..i18n import tr
from .catalogue import activate, missing
from .task import InstallTask

_KERNELS = f"{__name__.split('.')[0]}.core.jit"  # looks for numba only once, when it is first imported


class ExtrasPanel(QGroupBox):
    """Hidden when nothing is missing."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(tr("Optional extras"), parent)
        self.task: InstallTask | None = None
        self.benefits, self.outcome = QLabel(), QLabel()
        for label in (self.benefits, self.outcome):
            label.setWordWrap(True)
            label.setTextFormat(Qt.TextFormat.PlainText)
        self.progress = QProgressBar()
        self.progress.setRange(0, 0)
        self.install_button = QPushButton(tr("Install"))
        self.install_button.setToolTip(tr("Downloads them for this plugin only. QGIS itself is not changed."))
        self.install_button.clicked.connect(lambda: self.install())
        self.folder_button = QPushButton(tr("From a folder…"))
        self.folder_button.setToolTip(tr("Installs without the internet, from a folder of wheel (.whl) files."))
        self.folder_button.clicked.connect(self._choose_folder)
        self.stop_button = QPushButton(tr("Stop"))
        self.stop_button.clicked.connect(self._stop)
        self._lay_out()
        self._refresh()
        if not missing():
            self.hide()

    def install(self, wheels: Path | None = None) -> None:
        if self.task is not None:
            return
        self.task = InstallTask(missing(), wheels)
        self.task.taskCompleted.connect(self._ended)
        self.task.taskTerminated.connect(self._ended)
        self._refresh(tr("Installing. You can go on working."))
        QgsApplication.taskManager().addTask(self.task)

    def unload(self) -> None:
        task, self.task = self.task, None
        if task is not None:
            task.taskCompleted.disconnect(self._ended)
            task.taskTerminated.disconnect(self._ended)
            task.cancel()

    def _lay_out(self) -> None:
        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        for widget in (self.benefits, self.outcome):
            layout.addWidget(widget)
        for control in (self.install_button, self.folder_button, self.progress, self.stop_button):
            buttons.addWidget(control)
        layout.addLayout(buttons)

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("Choose the folder of wheels")):
            self.install(Path(folder))

    def _stop(self) -> None:
        if self.task is not None:
            self.task.cancel()

    def _ended(self) -> None:
        task, self.task = self.task, None
        if task is not None:
            activate()
            for name, output in task.failures.items():
                QgsMessageLog.logMessage(f"{name}: {output}", "Relief Routes")
            self._refresh(_outcome(task))

    def _refresh(self, outcome: str = "") -> None:
        wanted, busy = missing(), self.task is not None
        self.benefits.setText("\n".join(f"{extra.name} {extra.benefit}" for extra in wanted))
        self.benefits.setVisible(bool(wanted))
        self.outcome.setText(outcome)
        self.outcome.setVisible(bool(outcome))
        for button in (self.install_button, self.folder_button):
            button.setVisible(bool(wanted) and not busy)
        for control in (self.progress, self.stop_button):
            control.setVisible(busy)


def _outcome(task: InstallTask) -> str:
    lines = [tr("{} is installed.").format(name) for name in task.installed]
    if "numba" in task.installed and _KERNELS in sys.modules:
        lines.append(tr("Restart QGIS to use numba."))
    for name, output in task.failures.items():
        lines.append(tr("{name} was not installed: {reason}").format(name=name, reason=_reason(output)))
    if task.failures:
        lines.append(tr("The plugin works as before. The Log Messages panel has the details."))
    return "\n".join(lines) or tr("Stopped. Nothing was changed.")


def _reason(output: str) -> str:
    """From what pip or Python printed."""
    if "connection broken" in output:
        return tr("the package index cannot be reached. Check the connection, or install from a folder.")
    if "No matching distribution" in output or "ResolutionImpossible" in output:
        return tr("no wheel was found that fits the Python and numpy of this QGIS.")
    return output.splitlines()[-1]
