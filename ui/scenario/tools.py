"""The actions that make and edit a scenario."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal


class EditingTools(QObject):
    found = pyqtSignal(list)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.actions: list[Any] = []

    def unload(self) -> None:
        self.actions.clear()
