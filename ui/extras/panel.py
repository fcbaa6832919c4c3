"""Says which packages are missing and what they would add, and installs them."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import Qt, pyqtSlot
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

from ...core.base import packages
from ..common.i18n import tr
from . import home, safety
from .catalogue import Lack, missing
from .task import InstallTask

_KERNELS = f"{__name__.split('.')[0]}.solvers.kernels.jit"  # looks for numba only once, when it is first imported


class ExtrasPanel(QGroupBox):
    """For the packages that planning needs, or for the optional ones. Hidden when none of them is missing."""

    def __init__(self, parent: QWidget | None = None, needed: bool = False) -> None:
        super().__init__(tr("Missing packages") if needed else tr("Optional extras"), parent)
        self._needed = needed
        self._lacks: list[Lack] = []
        self._after_restart: set[packages.Package] = set()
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
        self.refresh()
        safety.news.tried.connect(self.refresh)

    @pyqtSlot()
    def refresh(self) -> None:
        self._lacks = [lack for lack in missing(self._needed) if lack.extra.package not in self._after_restart]
        self._show(self.outcome.text())

    def install(self, wheels: Path | None = None) -> None:
        if self.task is not None:
            return
        self.task = InstallTask([lack.extra.package for lack in self._lacks if lack.curable], wheels)
        self.task.taskCompleted.connect(self._ended)
        self.task.taskTerminated.connect(self._ended)
        self._show(tr("Installing. You can go on working."))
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
        if task is None:
            return
        home.add_to_path()
        for name, output in task.failures.items():
            QgsMessageLog.logMessage(f"{name}: {output}", "Relief Routes")
        lines = [self._take_up(package) for package in task.installed]
        for name, output in task.failures.items():
            lines.append(tr("{name} was not installed: {reason}").format(name=name, reason=_reason(output)))
        if task.failures:
            lines.append(tr("The Log Messages panel has the details."))
        self.outcome.setText("\n".join(lines) or tr("Stopped. Nothing was changed."))
        self.refresh()

    def _take_up(self, package: packages.Package) -> str:
        """Python cannot unload the copy that a new one replaces, nor the parts of it that did load."""
        packages.forget(package)
        loaded = {name.partition(".")[0] for name in list(sys.modules)}
        if package.name in loaded or (package is packages.NUMBA and _KERNELS in sys.modules):
            self._after_restart.add(package)
            return tr("{0} is installed. Restart QGIS to use it.").format(package.name)
        if package is not packages.NUMBA and packages.fault(package):
            return tr("{0} was downloaded, but this QGIS cannot use it.").format(package.name)
        return tr("{} is installed.").format(package.name)

    def _show(self, outcome: str) -> None:
        lacks, busy = self._lacks, self.task is not None
        lines = [f"{lack.fault}. {lack.extra.benefit}" if lack.curable else f"{lack.fault}." for lack in lacks]
        curable = any(lack.curable for lack in lacks)
        if curable and safety.is_hardened():
            lines.append(tr("Installing in a notarised QGIS is untested, and macOS may refuse the packages."))
        self.benefits.setText("\n".join(lines))
        self.benefits.setVisible(bool(lacks))
        self.outcome.setText(outcome)
        self.outcome.setVisible(bool(outcome))
        for button in (self.install_button, self.folder_button):
            button.setVisible(curable and not busy)
        for control in (self.progress, self.stop_button):
            control.setVisible(busy)
        if self.parent() is not None or not (lacks or outcome):  # without a parent it would open as a window
            self.setVisible(bool(lacks or outcome))


def _reason(output: str) -> str:
    """From what pip or Python printed."""
    if "connection broken" in output:
        return tr("the package index cannot be reached. Check the connection, or install from a folder.")
    if "No matching distribution" in output or "ResolutionImpossible" in output:
        return tr("no wheel was found that fits the Python and numpy of this QGIS.")
    return output.splitlines()[-1]
