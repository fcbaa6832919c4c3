"""Undo and Redo for the planner's last act. QGIS's own know only the layer that is selected."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QToolButton, QWidget

from ...common.compat import QAction, holders
from ...common.i18n import tr
from ..store.leftovers import showing_maps_in_use
from ..store.undo_history import tick, titled
from .desk import Desk
from .map_tools import ClosureTool

UNDO, REDO = "mActionUndo", "mActionRedo"


@dataclass(frozen=True)
class _Choice:
    when: int
    title: str  # empty where QGIS would have done the same, and so nothing needs saying
    perform: Callable[[], None]


class UndoActions(QObject):
    """While the project has a scenario, they take the place and the keys of QGIS's own."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._desk, self._history = desk, desk.session.history
        self._theirs = {name: action for name in (UNDO, REDO) if (action := desk.window.findChild(QAction, name))}
        self.actions = {name: QAction(self) for name in (UNDO, REDO)}
        self._slots: dict[str, Callable[[int], None]] = {}
        self._indexes: dict[str, int] = {}
        self._when: dict[str, dict[int, int]] = {}  # each command of each layer was last done or undone
        self._last_edit = 0
        self._performing = False
        self._connections: list[tuple[Any, Any]] = [
            (self._history.changed, self.refresh),
            (desk.iface.currentLayerChanged, self.refresh),
            (desk.project.layersAdded, self._watch),
            (desk.project.layersWillBeRemoved["QStringList"], self._forget),
            *((action.changed, self.refresh) for action in self._theirs.values()),
            *((action.triggered, partial(self._triggered, name)) for name, action in self.actions.items()),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._watch(list(desk.project.mapLayers().values()))
        self.refresh()

    def unload(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._forget(list(self._slots))
        self.stand_in(False)

    def stand_in(self, wanted: bool) -> None:
        for name, theirs in self._theirs.items():
            old, new = (theirs, self.actions[name]) if wanted else (self.actions[name], theirs)
            for holder in holders(old):
                if isinstance(holder, QWidget) and not isinstance(holder, QToolButton):  # a toolbar makes its own
                    holder.insertAction(old, new)
                    holder.removeAction(old)

    def refresh(self, *_: Any) -> None:
        for name, action in self.actions.items():
            choice, text = self._choice(name), tr("Undo") if name == UNDO else tr("Redo")
            action.setEnabled(choice is not None)
            action.setText(text)
            action.setToolTip(f"{text}: {choice.title}" if choice and choice.title else text)
            if theirs := self._theirs.get(name):
                action.setIcon(theirs.icon())
                action.setShortcuts(theirs.shortcuts())

    def _triggered(self, name: str, *_: Any) -> None:
        self._history.end_act()
        if choice := self._choice(name):
            self._performing = True
            try:
                self._desk.guarded(partial(self._perform, name, choice))
            finally:
                self._performing = False
            self.refresh()

    def _perform(self, name: str, choice: _Choice) -> None:
        with showing_maps_in_use(self._desk.project):
            choice.perform()
        if choice.title:
            self._desk.say((tr("Undone: {0}") if name == UNDO else tr("Redone: {0}")).format(choice.title))

    def _choice(self, name: str) -> _Choice | None:
        """The latest. Among the planner's other layers, one that is selected and being edited has the only say."""
        tool = self._desk.iface.mapCanvas().mapTool()
        if isinstance(tool, ClosureTool) and tool.drawing:
            return _Choice(0, "", tool.take_back_corner) if name == UNDO else None
        session, active = self._desk.session, self._desk.iface.activeLayer()
        layers = [layer for key in self._slots if (layer := self._desk.project.mapLayer(key)) and layer.isEditable()]
        others = [layer for layer in layers if not session.holds(layer)]
        choices = [self._on_layer(name, layer, layer is active) for layer in ([active] if active in others else others)]
        if act := self._history.to_undo if name == UNDO else self._history.to_redo:
            choices.append(_Choice(act.when, act.title, self._history.undo if name == UNDO else self._history.redo))
        elif active in layers and active not in others and (name == UNDO or not self._history.to_undo):
            choices.append(self._before_history(name, active))
        return max(filter(None, choices), key=lambda choice: choice.when, default=None)

    def _on_layer(self, name: str, layer: Any, selected: bool) -> _Choice | None:
        stack, undoing = layer.undoStack(), name == UNDO
        when = self._when[layer.id()].get(stack.index() - undoing, 0)
        if not (stack.canUndo() if undoing else stack.canRedo()):
            return None
        if not (undoing or selected) and when < self._last_edit:  # an edit ends what there was to redo
            return None

        def perform() -> None:
            stack.setIndex(stack.index() + (-1 if undoing else 1))
            layer.triggerRepaint()

        title = titled(stack.undoText() if undoing else stack.redoText(), layer.name())
        return _Choice(when, "" if selected else title, perform)

    def _before_history(self, name: str, layer: Any) -> _Choice | None:
        """Discarding one layer's edits ends the history. The others' are then undone as QGIS does it."""
        if (choice := self._on_layer(name, layer, True)) is None:
            return None
        step = choice.perform

        def perform() -> None:
            step()
            self._history.clear()

        return _Choice(choice.when, "", perform)

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            key = layer.id()
            self._slots[key], self._when[key] = partial(self._moved, key), {}
            self._indexes[key] = layer.undoStack().index()
            layer.undoStack().indexChanged.connect(self._slots[key])

    def _forget(self, keys: list[str]) -> None:
        for key in set(keys) & set(self._slots):
            self._desk.project.mapLayer(key).undoStack().indexChanged.disconnect(self._slots.pop(key))
            del self._when[key], self._indexes[key]

    def _moved(self, key: str, index: int) -> None:
        now = tick()
        self._when[key].update(dict.fromkeys(range(*sorted((index, self._indexes[key]))), now))
        if index > self._indexes[key] and not self._performing:
            self._last_edit = now
        self._indexes[key] = index
        if not self._desk.session.holds(self._desk.project.mapLayer(key)):  # the history tells of its own, once an act
            self.refresh()
