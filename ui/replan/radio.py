"""Puts what the radio says into the scenario. Each correction is one act to undo."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from math import copysign
from typing import Any

from qgis.core import Qgis, QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QInputDialog

from ...core.replan import corrections
from ...core.replan.amending import amend
from ...core.scenario.rows import Scenario
from ...core.scenario.vehicle_states import VehicleKey
from ..common.i18n import tr
from ..scenario.store.features import wgs84
from ..scenario.store.whole_tables import read_tables, write_tables
from ..scenario.tools.desk import Desk
from .dialogs import QuantitiesDialog
from .now_page import PORT, STOP, VEHICLE, NowPage, Subject
from .situation import Point, Situation
from .tables import read_stops, write_stops
from .vehicle_tool import VehicleTool

USUAL_DELAY_MIN, MOST_DELAY_MIN = 30, 100_000
_NOTHING: Subject = "", None


class Radio(QObject):
    heard = pyqtSignal()  # something may have been corrected

    def __init__(self, desk: Desk, page: NowPage, parent: QObject) -> None:
        super().__init__(parent)
        self._desk, self._page, self._canvas = desk, page, desk.iface.mapCanvas()
        self.tool = VehicleTool(self._canvas)
        self.tool.setButton(page.drag)
        for signal, act in (
            (self.tool.moved, self._move),
            (page.ticked, lambda index, happened: self._amend(index, None if happened else {})),
            (page.place.clicked, lambda _: self._ask_for_site()),
            (page.late.clicked, lambda _: self._ask_how_late()),
            (page.broken.clicked, self._break_down),
            (page.silent.clicked, self._lose_contact),
            (page.quantities.clicked, lambda _: self._ask_for_quantities()),
        ):
            signal.connect(partial(self._hear, act))
        self.tool.picked.connect(lambda key: page.select((VEHICLE, key)))
        page.drag.clicked.connect(self._toggle_tool)
        page.chosen.connect(self._point_out)

    def take_up_tool(self) -> None:
        self._canvas.setMapTool(self.tool)

    def show_situation(self, situation: Situation | None) -> None:
        self.tool.situation = situation
        if situation is None:
            self._canvas.unsetMapTool(self.tool)

    def unload(self) -> None:
        self.show_situation(None)
        self.tool.deleteLater()

    def _hear(self, act: Callable[..., None], *values: Any) -> None:
        self._desk.guarded(lambda: act(*values))
        self.heard.emit()  # also after a refusal, so that the tick or the button goes back

    def _toggle_tool(self, wanted: bool) -> None:
        (self._canvas.setMapTool if wanted else self._canvas.unsetMapTool)(self.tool)

    def _point_out(self) -> None:
        vehicle, situation, (kind, key) = self._page.vehicle, self.tool.situation, self._page.subject or _NOTHING
        self.tool.preferred = vehicle.key if vehicle else None
        if point := vehicle.point if vehicle else situation and kind == PORT and situation.points[key]:
            self._canvas.flashGeometries([QgsGeometry.fromPointXY(QgsPointXY(*point))], wgs84())

    def _correct(self, title: str, correction: Callable[[Scenario], Scenario]) -> Scenario:
        scenario = self._desk.scenario
        before = read_tables(scenario)
        after = correction(before)
        write_tables(scenario, before, after, title)
        return after

    def _move(self, key: VehicleKey, place: str | Point) -> None:
        self._correct(tr("Move a vehicle"), lambda tables: corrections.move(tables, key, place))

    def _ask_for_site(self) -> None:
        if (vehicle := self._page.vehicle) and self.tool.situation:
            names = sorted(self.tool.situation.points, key=str.casefold)
            first = names.index(vehicle.site) if vehicle.site else 0
            name, agreed = QInputDialog.getItem(self._desk.window, vehicle.label, tr("It is at"), names, first, False)
            if agreed:
                self._move(vehicle.key, name)

    def _ask_how_late(self) -> None:
        if vehicle := self._page.vehicle:
            question = tr("Minutes later than the list says:")
            minutes, agreed = QInputDialog.getInt(
                self._desk.window, vehicle.label, question, USUAL_DELAY_MIN, -MOST_DELAY_MIN, MOST_DELAY_MIN, 5
            )
            if agreed:
                self._correct(tr("Late"), lambda tables: corrections.late(tables, vehicle.key, minutes))

    def _break_down(self, is_broken: bool) -> None:
        if (vehicle := self._page.vehicle) and not is_broken:
            self._correct(tr("Back in service"), lambda tables: corrections.repaired(tables, vehicle.key))
            self._desk.say(tr("{0} is back in service, empty.").format(vehicle.label))
        elif vehicle:
            self._correct(tr("Broken"), lambda tables: corrections.broken(tables, vehicle.key))
            if vehicle.load:
                self._desk.say(tr("The cargo of {0} waits to be fetched. Its place is a port.").format(vehicle.label))

    def _lose_contact(self, is_lost: bool) -> None:
        if vehicle := self._page.vehicle:
            self._correct(tr("Contact"), lambda tables: corrections.out_of_contact(tables, vehicle.key, is_lost))

    def _amend(self, index: int, load: Mapping[str, float] | None) -> None:
        scenario, title = self._desk.scenario, tr("Correct a stop")
        before = read_tables(scenario)
        amended = amend(before, read_stops(scenario), index, load)
        write_tables(scenario, before, amended.scenario, title)
        write_stops(scenario, amended.done, title)
        if amended.findings:
            self._desk.say(" ".join(each.message for each in amended.findings), Qgis.MessageLevel.Warning)

    def _ask_for_quantities(self) -> None:
        situation, vehicle, (kind, key) = self.tool.situation, self._page.vehicle, self._page.subject or _NOTHING
        if kind == STOP:
            stop = read_stops(self._desk.scenario)[key]
            title = tr("What was handled at {0}:").format(stop.stop.site)
            self._ask(title, stop.stop.load, stop.load, lambda typed: self._amend(key, {
                cargo: copysign(quantity, stop.stop.load[cargo]) for cargo, quantity in typed.items()
            }))
        elif situation and vehicle:
            title = tr("What {0} carries:").format(vehicle.label)
            self._ask(title, situation.cargo, vehicle.load, partial(self._set, corrections.set_aboard, key))
        elif situation and kind == PORT:
            title, stock = tr("What lies at {0}:").format(key), situation.at_ports[key]
            self._ask(title, situation.cargo, stock, partial(self._set, corrections.set_quantity, key))

    def _ask(self, title: str, cargo: Any, quantities: Mapping[str, float], act: Callable[..., None]) -> None:
        dialog = QuantitiesDialog(self._desk.window, title, cargo, quantities, act)
        try:
            dialog.exec()
        finally:
            dialog.deleteLater()

    def _set(self, setter: Callable[..., Scenario], owner: Any, quantities: Mapping[str, float]) -> None:
        def correction(tables: Scenario) -> Scenario:
            for cargo, quantity in quantities.items():
                tables = setter(tables, owner, cargo, quantity)
            return tables

        self._correct(tr("Change quantities"), correction)
