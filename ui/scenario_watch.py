"""Notices when the scenario may have changed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal, pyqtSlot

from .results.layers import RESULT

QUIET_MS = 400
_SIGNALS = ("layerModified", "afterRollBack", "afterCommitChanges", "dataChanged", "subsetStringChanged", "crsChanged")


class EditWatcher(QObject):
    settled = pyqtSignal()  # some layer changed, and none has for a moment since

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._project = project
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(QUIET_MS)
        self._timer.timeout.connect(self.settled)
        project.layersAdded.connect(self._watch)
        project.layersRemoved.connect(self._touch)
        self._watch(project.mapLayers().values())

    def unload(self) -> None:
        self._timer.stop()
        self._project.layersAdded.disconnect(self._watch)
        self._project.layersRemoved.disconnect(self._touch)
        for signal in _signals(self._project.mapLayers().values()):
            with suppress(TypeError):  # a layer added with the project's signals blocked
                signal.disconnect(self._touch)

    def _watch(self, layers: Iterable[QgsMapLayer]) -> None:
        for signal in _signals(layers):
            signal.connect(self._touch)
            self._touch()

    @pyqtSlot()
    def _touch(self) -> None:
        self._timer.start()


def _signals(layers: Iterable[QgsMapLayer]) -> Iterator[Any]:
    for layer in layers:
        if isinstance(layer, QgsVectorLayer) and not layer.customProperty(RESULT):
            yield from (getattr(layer, name) for name in _SIGNALS)
