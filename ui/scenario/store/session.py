"""A scenario is one document in several layers, so its edits are saved and undone together."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core.base.errors import Finding, InputError
from ...common.i18n import tr
from .edits import start_editing
from .layers import OWNED, find_scenario, list_if_used
from .links import Links
from .sources import file_of, same_file
from .undo_history import UndoHistory
from .upgrading import state_version, upgrade_before_editing


class Session(QObject):
    """Watches the scenario's layers, from when they enter the project until `close`."""

    failed = pyqtSignal(list)  # of Finding
    not_upgraded = pyqtSignal(str)  # why, when QGIS's own pencil has begun the editing

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.project = project
        self.links = Links(self._following)
        self.history = UndoHistory(self.links, self._replaying, self)
        self._layers: dict[str, QgsVectorLayer] = {}
        self._connections: dict[str, list[tuple[Any, Callable[..., None]]]] = {}
        self._followers: set[str] = set()  # layers whose only edits follow from those of another layer
        self._discarded: set[str] = set()
        self._reconnected: set[str] = set()
        self._following_now = self._ending = False
        self._committed = False  # the file has changed since its version was settled
        project.layersAdded.connect(self._watch)
        project.layersWillBeRemoved["QStringList"].connect(self._forget)
        self._watch(list(project.mapLayers().values()))

    def close(self) -> None:
        self.project.layersAdded.disconnect(self._watch)
        self.project.layersWillBeRemoved["QStringList"].disconnect(self._forget)
        self._forget(list(self._connections))
        self.history.clear()

    def watch_afresh(self) -> None:
        """For layers that have been pointed at another file, whose rows and ids differ."""
        self._forget(list(self._connections))
        self._watch(list(self.project.mapLayers().values()))
        self.history.clear()

    def holds(self, layer: QgsMapLayer) -> bool:
        return layer.id() in self._layers

    @property
    def modified(self) -> bool:
        return any(layer.isModified() for layer in self._layers.values())

    def save(self, stop: bool = False) -> bool:
        """Whether all of it was saved. What was not stays in its layer."""
        if self.modified and (faults := self._state_version(saved=False)):
            self.failed.emit(faults)
            return False
        faults, changed = [], self.modified or self._committed
        with self._ending_edits():
            for key, layer in self._layers.items():
                done = stop or key in self._followers
                if layer.isEditable() and not layer.commitChanges(done):
                    message = tr(
                        "Its edits were not saved, and are still here. Is the file in use or the disk full? {0}"
                    )
                    faults.append(
                        Finding(message.format(" ".join(" ".join(layer.commitErrors()).split())), layer.name())
                    )
        if changed and not faults:
            faults = self._state_version(saved=True)
        self._committed = changed and bool(faults)
        self._followers = {key for key in self._followers if self._layers[key].isEditable()}
        self.links.note_saved()
        self.history.end_act()
        if faults:
            self.failed.emit(faults)
        return not faults

    def discard(self) -> None:
        self._roll_back(list(self._layers))

    def _state_version(self, saved: bool) -> list[Finding]:
        try:
            state_version(find_scenario(self.project), saved)
        except InputError as error:
            return list(error.findings)
        return []

    def _upgrade(self, key: str) -> None:
        try:
            upgrade_before_editing(self._layers[key])
        except InputError as error:
            self.not_upgraded.emit(str(error))

    def _roll_back(self, keys: list[str]) -> None:
        with self._ending_edits(), self.links.paused():
            for key in keys:
                if self._layers[key].isEditable():
                    self._layers[key].rollBack()
        self._followers.clear()
        self.history.end_act()

    @contextmanager
    def _replaying(self) -> Iterator[None]:
        """Every stack goes back by itself, so nothing needs to follow, and a follower stays one."""
        self._following_now = True
        try:
            with self.links.paused():
                yield
        finally:
            self._following_now = False

    @contextmanager
    def _ending_edits(self) -> Iterator[None]:
        self._ending = True
        try:
            yield
        finally:
            self._ending = False

    @contextmanager
    def _following(self, layer: QgsVectorLayer) -> Iterator[None]:
        if not layer.isEditable():
            start_editing(layer)
            self._followers.add(layer.id())
        before, self._following_now = self._following_now, True
        stack = layer.undoStack()
        first = stack.index()
        try:
            yield
        finally:
            self._following_now = before
        if layer.fields().lookupField("id") >= 0:
            for step in range(first, stack.index()):  # undoing on Ports must not take back half of a cargo's rename
                stack.command(step).setObsolete(True)

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in (layer for layer in layers if isinstance(layer, QgsVectorLayer)):
            if layer.customProperty(OWNED):
                self._hold(layer)
            else:
                self._connect(layer.id(), [(layer.editingStarted, partial(self._hold_if_inside, layer.id()))])

    def _hold_if_inside(self, key: str) -> None:
        """A scratch layer that became a closure stays the planner's, but lies in the scenario's file."""
        layer: Any = self.project.mapLayer(key)
        scenario, file = find_scenario(self.project), file_of(layer)
        if key not in self._layers and scenario and file and same_file(file, scenario.path):
            self._hold(layer)
            self._reconnect()

    def _hold(self, layer: QgsVectorLayer) -> None:
        key = layer.id()
        self._layers[key] = layer
        self.history.watch(layer)
        connections: list[tuple[Any, Callable[..., None]]] = [
            *self.links.watch(layer),
            (layer.beforeEditingStarted, partial(self._upgrade, key)),
            (layer.editingStarted, self._reconnect),
            (layer.beforeCommitChanges, self._saving_one),
            (layer.dataSourceChanged, partial(self._reconnected.discard, key)),
            (layer.afterCommitChanges, self._saved_one),
            (layer.afterRollBack, partial(self._rolled_back, key)),
            (layer.editingStopped, partial(self._stopped, key)),
            (layer.undoStack().indexChanged, partial(self._edited, key)),
            (layer.dataSourceChanged, partial(self._list, key)),
            (layer.afterRollBack, partial(self._list, key)),
        ]
        self._connect(key, connections)
        self._list(key)

    def _list(self, key: str) -> None:
        list_if_used(self._layers[key])

    def _connect(self, key: str, connections: list[tuple[Any, Callable[..., None]]]) -> None:
        self._connections.setdefault(key, []).extend(connections)
        for signal, slot in connections:
            signal.connect(slot)

    def _forget(self, keys: list[str]) -> None:
        for key in keys:
            for signal, slot in self._connections.pop(key, ()):
                signal.disconnect(slot)
            if key in self._layers:
                self.links.forget(self._layers.pop(key))
                self.history.forget(key)
                self._followers.discard(key)
                self._reconnected.discard(key)

    def _reconnect(self) -> None:
        """The first edit puts a GeoPackage into WAL mode, which the other layers' open connections cannot read."""
        stale = [
            layer for key, layer in self._layers.items() if key not in self._reconnected and not layer.isEditable()
        ]
        self._reconnected.update(self._layers)
        journals = {layer: Path(f"{file_of(layer)}-wal") for layer in stale}
        for journal in set(journals.values()):
            with suppress(OSError):  # QGIS shares the old connections until it sees a newer date
                later = journal.stat().st_mtime + 0.002
                os.utime(journal, (later, max(later, time.time() + 0.002)))
        for layer in (layer for layer in stale if journals[layer].exists()):
            layer.reload()

    def _edited(self, key: str, _: int) -> None:
        self.history.note(key, self._following_now)
        self._list(key)
        if not self._following_now:
            self._followers.discard(key)

    def _saving_one(self, *_: Any) -> None:
        """By QGIS's own command, which cannot be stopped. `save` follows, and tells of a fault."""
        if not self._ending and self.modified:
            self._committed = True
            self._state_version(saved=False)

    def _saved_one(self) -> None:
        if not self._ending:
            self.save()

    def _rolled_back(self, key: str) -> None:
        if not self._ending:
            self._discarded.add(key)

    def _stopped(self, key: str) -> None:
        if self._ending:
            return
        self._followers.discard(key)
        if not any(layer.isModified() for other, layer in self._layers.items() if other not in self._followers):
            self._roll_back(list(self._followers))
        elif key in self._discarded:
            self.links.catch_up(self._layers[key])
        self._discarded.discard(key)
