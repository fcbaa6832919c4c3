"""The list of where things stand, with a button for each thing that the radio may say."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QSizePolicy,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...core.replan.following import Done
from ...core.report import Clock, cargo_text
from ..common.i18n import tr
from ..results.page import ink
from ..scenario.dialogs.widgets import hint
from .situation import Situation, Whereabouts

VEHICLE, STOP, PORT = "vehicle", "stop", "port"
Subject = tuple[str, Any]  # of a row: one of those, with the vehicle's key, the stop's index or the port's name


class NowPage(QWidget):
    ticked = pyqtSignal(int, bool)  # a stop, by its index
    chosen = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[QTreeWidgetItem, Subject]] = []
        self._situation: Situation | None = None
        self.drag = _button(tr("Drag"), tr("Drag a vehicle on the map to where it is."), checkable=True)
        self.place = _button(tr("Is at…"), tr("Put it at a site."))
        self.late = _button(tr("Late…"), tr("It goes on later than planned."))
        self.broken = _button(tr("Broken"), tr("It is out of service. Its cargo waits where it is."), checkable=True)
        self.silent = _button(tr("No contact"), tr("Its driver cannot be reached, so it keeps its orders."), True)
        self.quantities = _button(tr("Load…"), tr("Change what is aboard, lies at a port, or was handled at a stop."))
        self.tree, self.advice = QTreeWidget(), hint("")
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(14)
        self.tree.setAlternatingRowColors(True)
        self.tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tree.itemChanged.connect(self._tick)
        self.tree.itemSelectionChanged.connect(self._choose)
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        buttons.setSpacing(1)
        for button in (self.drag, self.place, self.late, self.broken, self.silent, self.quantities):
            buttons.addWidget(button)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(buttons)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.advice)
        self.show_situation(None, (), Clock())

    @property
    def subject(self) -> Subject | None:
        return next((subject for item, subject in self._rows if item.isSelected()), None)

    @property
    def vehicle(self) -> Whereabouts | None:
        """The one that is selected, or whose stop is."""
        owners = [item.parent() or item for item in self.tree.selectedItems()]
        keys = (key for item, (kind, key) in self._rows if kind == VEHICLE and any(item is each for each in owners))
        return next((self._situation.vehicles[key] for key in keys if self._situation), None)

    def item(self, subject: Subject | None) -> QTreeWidgetItem | None:
        return next((item for item, each in self._rows if each == subject), None)

    def select(self, subject: Subject | None) -> None:
        if (item := self.item(subject)) is not None:
            self.tree.setCurrentItem(item)

    def show_situation(self, situation: Situation | None, done: Sequence[Done], clock: Clock, fault: str = "") -> None:
        """It keeps what is selected and unfolded."""
        selected, scrolled = self.subject, self.tree.verticalScrollBar().value()
        unfolded = [subject for item, subject in self._rows if item.isExpanded()]
        self.tree.blockSignals(True)
        self._situation, self._rows = situation, []
        self.tree.clear()
        if situation is not None:
            self._list(situation, done, clock)
        for item, subject in self._rows:
            item.setExpanded(subject in unfolded)
        self.select(selected)
        self.tree.blockSignals(False)
        self.tree.doItemsLayout()
        self.tree.verticalScrollBar().setValue(scrolled)
        advice = tr("Unfold a vehicle to untick a stop that did not happen. For news after {0}, click Re-plan first.")
        self.advice.setText(advice.format(clock.time_text(situation.now)) if situation else fault)
        self.show_buttons()

    def show_buttons(self) -> None:
        vehicle = self.vehicle
        for button in (self.place, self.late, self.silent):
            button.setEnabled(vehicle is not None and vehicle.available)
        self.broken.setEnabled(vehicle is not None)
        self.broken.setChecked(vehicle is not None and not vehicle.available)
        self.silent.setChecked(vehicle is not None and vehicle.locked)
        self.quantities.setEnabled(self.subject is not None)
        self.drag.setEnabled(self._situation is not None)

    def _list(self, situation: Situation, done: Sequence[Done], clock: Clock) -> None:
        owners = {}
        for key, vehicle in situation.vehicles.items():
            title = ": ".join(filter(None, (vehicle.label, vehicle.trouble())))
            owners[key] = self._add(self.tree, (VEHICLE, key), title, vehicle.words(clock))
            if vehicle.trouble():
                owners[key].setForeground(0, QColor(ink(self, "bad")))
        for index, stop in enumerate(done):
            if stop.vehicle in owners:
                where = f"{clock.time_text(stop.stop.arrival)} {stop.stop.site}"
                item = self._add(owners[stop.vehicle], (STOP, index), f"{where}: {_handled(stop)}")
                item.setCheckState(0, Qt.CheckState.Unchecked if stop.is_missed else Qt.CheckState.Checked)
        for port, stock in situation.at_ports.items():
            self._add(self.tree, (PORT, port), port, tr("Lying here: {0}").format(cargo_text(stock)))

    def _add(self, parent: Any, subject: Subject, *lines: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, ["\n  ".join(lines)])
        item.setToolTip(0, "<br>".join(line.replace("&", "&amp;").replace("<", "&lt;") for line in lines) + "<p/>")
        self._rows.append((item, subject))
        return item

    def _tick(self, changed: QTreeWidgetItem) -> None:
        for item, (kind, index) in self._rows:
            if item is changed and kind == STOP:
                self.ticked.emit(index, item.checkState(0) == Qt.CheckState.Checked)

    def _choose(self) -> None:
        self.show_buttons()
        self.chosen.emit()


def _handled(stop: Done) -> str:
    if stop.is_missed:
        return tr("did not happen")
    parts = [text.format(cargo) for text, cargo in (
        (tr("unloaded {0}"), cargo_text(stop.load, -1)), (tr("loaded {0}"), cargo_text(stop.load)),
    ) if cargo]
    return "; ".join([*parts, *[tr("refuelled")] * stop.stop.refuel]) or tr("handled nothing")


def _button(text: str, tip: str, checkable: bool = False) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setCheckable(checkable)
    button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    return button
