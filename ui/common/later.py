"""Work that must wait until QGIS has finished what it is doing.

No handler of a project's signal may add or remove a layer. While QGIS reads or clears a project it does not update its
snapping settings, which then keep a pointer to the removed layer, and the next save crashes with the file half written.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer


class Later(QObject):
    """Runs work from the event loop, and drops it if its project is closed first."""

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: list[Callable[[], object]] = []
        self._reading = False
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._run)
        self._connections: list[tuple[Any, Callable[..., None]]] = [
            (project.cleared, self._drop),
            (project.readProject, self._hold),
            (project.projectColorsChanged, self._release),  # the last that reading a project sends
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def call(self, work: Callable[[], object], once: bool = False) -> None:
        """With `once`, work that is waiting already is not added again."""
        if not (once and work in self._waiting):
            self._waiting.append(work)
        self._timer.start(0)

    def unload(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._connections = []
        self._drop()

    def _drop(self) -> None:
        self._waiting.clear()

    def _hold(self, *_: object) -> None:
        """Another plugin's dialog or progress bar would let the timer fire in the middle."""
        self._reading = True

    def _release(self) -> None:
        self._reading = False
        self._timer.start(0)

    def _run(self) -> None:
        while self._waiting and not self._reading:
            self._waiting.pop(0)()


def quietly(project: QgsProject, work: Callable[[], object]) -> None:
    """For tidying up, which is no change that the planner should be asked to save."""
    was_dirty = project.isDirty()
    try:
        work()
    finally:
        project.setDirty(was_dirty)
