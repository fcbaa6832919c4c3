"""What every command of the toolbar needs: the window, the edit session, a background task and a way to answer."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import Cancelled, InputError, ReliefError
from ...core.monitor import Monitor
from ..i18n import tr
from ..run.task import Outcome, attempt
from ..run.worker import Worker
from .layers import ScenarioLayers, require_scenario
from .session import Session

TITLE = "Relief Routes"
MESSAGE_SECONDS = 7


class Desk(QObject):
    found = pyqtSignal(list)  # of Finding, for the list of problems
    opened = pyqtSignal()  # the project has another scenario

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface
        self.project = QgsProject.instance()
        self.session = Session(self.project)
        self.session.failed.connect(self.found)
        self.worker = Worker(self)

    @property
    def window(self) -> Any:
        return self.iface.mainWindow()

    @property
    def scenario(self) -> ScenarioLayers:
        return require_scenario(self.project)

    def say(self, text: str, level: Any = Qgis.MessageLevel.Info) -> None:
        self.iface.messageBar().pushMessage(TITLE, html.escape(text, quote=False), level, MESSAGE_SECONDS)

    def guarded(self, act: Callable[[], Any]) -> None:
        self._complain(attempt(act).error)

    def in_background(self, title: str, work: Callable[[Monitor], Any], then: Callable[[Any], None]) -> None:
        """In place of any earlier work. QGIS's status bar shows its progress, and cancels it."""

        def ended(outcome: Outcome) -> None:
            if outcome.error is None:
                self.guarded(lambda: then(outcome.value))
            self._complain(outcome.error)

        self.worker.abandon()
        self.worker.start(title, work, ended)

    def _complain(self, error: ReliefError | None) -> None:
        if isinstance(error, Cancelled):
            self.say(tr("Stopped."))
        elif isinstance(error, InputError) and (len(error.findings) > 1 or error.findings[0].row is not None):
            self.found.emit(list(error.findings))
        elif error is not None:
            self.iface.messageBar().pushMessage(
                TITLE, html.escape(str(error), quote=False), Qgis.MessageLevel.Warning, 0
            )
