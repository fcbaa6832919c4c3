"""What every command of the toolbar needs: the window, the edit session, a background task and a way to answer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core.base.errors import Cancelled, Finding, InputError, ReliefError
from ....core.model.monitor import Monitor
from ...common.i18n import tr
from ...common.later import Later
from ...common.messages import Line, warn, withdraw
from ...common.task import Outcome, attempt
from ...common.worker import Worker
from ..store.layers import ScenarioLayers, require_scenario
from ..store.session import Session

MESSAGE_SECONDS = 7


class Desk(QObject):
    found = pyqtSignal(list)  # of Finding, for the list of problems
    mended = pyqtSignal(list)  # of Finding that were found, and are true no more
    opened = pyqtSignal()  # the project has another scenario

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface = iface
        self.project = QgsProject.instance()
        self.session = Session(self.project)
        self.session.failed.connect(self._not_saved)
        self.session.not_upgraded.connect(self._not_upgraded)
        self.session.history.changed.connect(self._withdraw_faults)
        self._line, self._unsaved = Line(iface, MESSAGE_SECONDS), Line(iface)
        self._save_faults: list[Finding] = []
        self.later = Later(self.project, self)
        self.worker = Worker(self)

    @property
    def window(self) -> Any:
        return self.iface.mainWindow()

    @property
    def scenario(self) -> ScenarioLayers:
        return require_scenario(self.project)

    def say(self, text: str, level: Any = Qgis.MessageLevel.Info) -> None:
        self._line.say(text, level)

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

    def _not_saved(self, faults: list[Finding]) -> None:
        text = tr("NOT saved: your edits to {0}. Save again.").format(", ".join(fault.table for fault in faults))
        # QGIS has put up the database's words too, and would leave them there after a save that works.
        withdraw(self.iface, lambda line: any(line in fault.message for fault in faults))
        self._unsaved.say(text, Qgis.MessageLevel.Critical)
        self._save_faults = faults
        self.found.emit(faults)

    def _not_upgraded(self, why: str) -> None:
        warn(self.iface, tr("The scenario could not be given the newest tables and columns. {0}").format(why))

    def _withdraw_faults(self) -> None:
        if self._save_faults and not self.session.modified:
            faults, self._save_faults = self._save_faults, []
            self._unsaved.withdraw()
            self.mended.emit(faults)

    def _complain(self, error: ReliefError | None) -> None:
        if isinstance(error, Cancelled):
            self.say(tr("Stopped."))
        elif isinstance(error, InputError) and (len(error.findings) > 1 or error.findings[0].row is not None):
            self.found.emit(list(error.findings))
        elif error is not None:
            warn(self.iface, str(error))
