"""One undo history for the whole scenario, on top of the stack that QGIS keeps for each layer."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import count
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .links import Links, Parked

tick = count(1).__next__  # orders acts among the edits of the planner's other layers


@dataclass
class Act:
    """All that changed between two turns of the event loop, and the state that it left."""

    title: str
    indexes: dict[str, int]  # of the layers' stacks, by layer id
    parked: Parked
    when: int  # it was last done or undone


class UndoHistory(QObject):
    """Undo and redo put every stack back to where it stood, so what followed from an act goes and comes with it."""

    changed = pyqtSignal()

    def __init__(self, links: Links, replaying: Callable[[], AbstractContextManager[None]], parent: QObject) -> None:
        super().__init__(parent)
        self._links, self._replaying = links, replaying
        self._layers: dict[str, QgsVectorLayer] = {}
        self._stacks: dict[str, tuple[int, int]] = {}  # index and count, as last seen
        self._steps: dict[str, str] = {}  # of the act under way: what was last done to each layer
        self._acts: list[Act] = []  # the first is the state that undo stops at
        self._at = 0
        self._broken = self._moving = False
        self._turn_over = QTimer(self)
        self._turn_over.setSingleShot(True)
        self._turn_over.timeout.connect(self.end_act)
        self.clear()

    @property
    def to_undo(self) -> Act | None:
        return self._acts[self._at] if self._at else None

    @property
    def to_redo(self) -> Act | None:
        return self._acts[self._at + 1] if self._at + 1 < len(self._acts) else None

    def undo(self) -> None:
        self.end_act()
        if act := self.to_undo:
            self._move(act, self._at - 1)

    def redo(self) -> None:
        self.end_act()
        if act := self.to_redo:
            self._move(act, self._at + 1)

    def clear(self) -> None:
        self._turn_over.stop()
        self._steps, self._broken = {}, False
        self._acts, self._at = [self._state("")], 0
        self.changed.emit()

    def watch(self, layer: QgsVectorLayer) -> None:
        self._layers[layer.id()] = layer
        index, _ = self._stacks[layer.id()] = _position(layer)
        for act in self._acts:
            act.indexes[layer.id()] = index

    def forget(self, key: str) -> None:
        del self._layers[key], self._stacks[key]
        self._steps.pop(key, None)
        if len({act.indexes.pop(key) for act in self._acts}) > 1:  # its part of an act can never be undone
            self.clear()

    def note(self, key: str, follows: bool) -> None:
        """A layer's stack has moved. `follows` if that came of an edit to another layer."""
        (was_at, had), stack = self._stacks[key], self._layers[key].undoStack()
        index, has = self._stacks[key] = _position(self._layers[key])
        if self._moving or (index, has) == (was_at, had):
            return
        if index > was_at:  # new commands have replaced those above
            reachable = [act for act in self._acts[: self._at + 1] if act.indexes[key] <= was_at]
            self._broken |= not reachable
            self._acts = reachable or self._acts[:1]
            self._at = len(self._acts) - 1
        elif has < had:  # saved or discarded
            self._broken = True
        if not follows:
            self._steps.pop(key, None)
            self._steps[key] = stack.undoText() if index > was_at else ""
        self._turn_over.start(0)

    def end_act(self) -> None:
        if any(layer.isEditCommandActive() for layer in self._layers.values()):
            return  # its end moves the stack, and brings us back here
        if self._broken:
            self.clear()
            return
        act, self._steps = self._state(self._title()), {}
        if act.indexes != self._acts[self._at].indexes:
            self._at += 1
            self._acts[self._at :] = [act]
        self.changed.emit()

    def _state(self, title: str) -> Act:
        self._stacks = {key: _position(layer) for key, layer in self._layers.items()}
        return Act(title, {key: index for key, (index, _) in self._stacks.items()}, self._links.parked(), tick())

    def _title(self) -> str:
        last = next(filter(None, reversed(self._steps.values())), "")
        return titled(last, ", ".join(self._layers[key].name() for key in self._steps))

    def _move(self, act: Act, to: int) -> None:
        self._moving = True
        try:
            with self._replaying():
                for key, index in self._acts[to].indexes.items():
                    if self._layers[key].undoStack().index() != index:
                        _set_index(self._layers[key].undoStack(), index)
                        self._layers[key].triggerRepaint()
        finally:
            self._moving = False
        self._links.park(self._acts[to].parked)
        self._at, act.when = to, tick()
        self.changed.emit()


def titled(step: str, layers: str) -> str:
    return f"{step[:1].upper()}{step[1:]} ({layers})" if step else layers


def _position(layer: QgsVectorLayer) -> tuple[int, int]:
    return layer.undoStack().index(), layer.undoStack().count()


def _set_index(stack: Any, index: int) -> None:
    """The session marks what followed from another layer as obsolete, and Qt would delete that without undoing it."""
    passed = (stack.command(step) for step in range(*sorted((index, stack.index()))))
    followers = [command for command in passed if command.isObsolete()]
    for command in followers:
        command.setObsolete(False)
    stack.setIndex(index)
    for command in followers:
        command.setObsolete(True)
