"""The map tool that drags a vehicle to where the radio says that it is. On open ground it pans."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.gui import QgsMapToolPan, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...core.scenario.vehicle_states import VehicleKey
from ..common.compat import QgsCsException, moved, position
from ..scenario.store.features import wgs84
from ..scenario.store.styles import VEHICLE
from ..scenario.tools.map_tools import DRAG_PIXELS, REACH_PIXELS
from .situation import Point, Situation

Key = TypeVar("Key")
_REVERSE = moved("Qgis.TransformDirection.Reverse", "QgsCoordinateTransform.TransformDirection.ReverseTransform")


class VehicleTool(QgsMapToolPan):
    picked = pyqtSignal(tuple)
    moved = pyqtSignal(tuple, object)  # to a site's name, or to a longitude and latitude

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.situation: Situation | None = None
        self.preferred: VehicleKey | None = None  # among several at one place
        self._held: VehicleKey | None = None
        self._pressed: Any = None
        self._ghost: QgsVertexMarker | None = None

    def canvasPressEvent(self, event: Any) -> None:
        self._let_go()
        if self.situation and event.button() == Qt.MouseButton.LeftButton:
            near = self._near({key: each.point for key, each in self.situation.vehicles.items()}, event.mapPoint())
            self._held = self.preferred if self.preferred in near else next(iter(near), None)
            self._pressed = position(event)
        if self._held is None:
            super().canvasPressEvent(event)
        else:
            self.picked.emit(self._held)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._pressed is None or self._held is None:
            super().canvasMoveEvent(event)
        elif self._ghost is not None or (position(event) - self._pressed).manhattanLength() > DRAG_PIXELS:
            if self._ghost is None:
                self._ghost = QgsVertexMarker(self.canvas())
                self._ghost.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
                self._ghost.setColor(QColor(VEHICLE))
                self._ghost.setPenWidth(3)
            self._ghost.setCenter(event.mapPoint())

    def canvasReleaseEvent(self, event: Any) -> None:
        held, dragged = self._held, self._ghost is not None
        self._let_go()
        if held is None:
            super().canvasReleaseEvent(event)
        elif dragged and self.situation:
            with suppress(QgsCsException):  # dropped off the Earth
                place = self._from_wgs84().transform(event.mapPoint(), _REVERSE)
                sites = self._near(self.situation.points, event.mapPoint())
                self.moved.emit(held, sites[0] if sites else (place.x(), place.y()))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._let_go()

    def deactivate(self) -> None:
        self._let_go()
        super().deactivate()

    def _let_go(self) -> None:
        if self._ghost is not None:
            self.canvas().scene().removeItem(self._ghost)
        self._held = self._pressed = self._ghost = None

    def _near(self, places: Mapping[Key, Point | None], at: QgsPointXY) -> list[Key]:
        """The nearest first."""
        transform, gaps = self._from_wgs84(), {}
        for key, point in places.items():
            with suppress(QgsCsException):
                gaps.update({key: transform.transform(QgsPointXY(*point)).distance(at)} if point else {})
        reach = REACH_PIXELS * self.canvas().mapUnitsPerPixel()
        return sorted((key for key in gaps if gaps[key] <= reach), key=gaps.__getitem__)

    def _from_wgs84(self) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(wgs84(), self.canvas().mapSettings().destinationCrs(), QgsProject.instance())
