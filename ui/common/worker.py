"""One background task at a time, and its progress as signals."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .task import Outcome, Progress, QuickTurns, Task

POLL_MS = 200
PATIENCE_SECONDS = 5


class Worker(QObject):
    changed = pyqtSignal()  # it began, ended or got further

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self._abandoned: list[Task] = []
        self._began = 0.0
        self._turns = QuickTurns()
        self._timer = QTimer(self)
        self._timer.setInterval(POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def progress(self) -> Progress | None:
        return None if self._task is None else self._task.monitor

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def start(self, description: str, work: Callable[[Progress], Any], done: Callable[[Outcome], None]) -> None:
        def ended(outcome: Outcome) -> None:
            self._rest()
            done(outcome)

        self._task, self._began = Task(description, work, ended), time.monotonic()
        self._turns.begin()
        self._timer.start()
        QgsApplication.taskManager().addTask(self._task)
        self.changed.emit()

    def stop(self) -> None:
        """The work still ends with what it has."""
        if self._task is not None:
            self._task.cancel()
            self.changed.emit()

    def abandon(self) -> None:
        if self._task is not None:
            self._abandoned = [task for task in self._abandoned if task.working] + [self._task]
            self._task.abandon()
            self._rest()

    def shut_down(self) -> None:
        """Waits a little, because QGIS drops the plugin's modules next."""
        self.abandon()
        deadline = time.monotonic() + PATIENCE_SECONDS
        while any(task.working for task in self._abandoned) and time.monotonic() < deadline:
            time.sleep(0.01)
        self._abandoned = []

    def _rest(self) -> None:
        self._task = None
        self._timer.stop()
        self._turns.end()
        self.changed.emit()

    def _poll(self) -> None:
        if self._task is not None:
            self._task.setProgress(100 * (self._task.monitor.fraction or 0))
            self.changed.emit()
