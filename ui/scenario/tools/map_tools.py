"""Tools for the map: add a site, drag or open one, and draw a closure."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsPointXY, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...common.compat import POINT, POLYGON, position
from ..store.features import wgs84
from ..store.layers import find_scenario
from ..store.opening import ON_MAP

REACH_PIXELS = 10
DRAG_PIXELS = 4
STROKE_PIXELS = 5  # half the width of a closure that is drawn as a point or a line
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class _Tool(QgsMapTool):
    def __init__(self, canvas: Any, shape: Any) -> None:
        super().__init__(canvas)
        self._shape = shape
        self._band: QgsRubberBand | None = None

    def deactivate(self) -> None:
        self._clear()
        super().deactivate()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._clear()

    def _sketch(self, shape: QgsGeometry) -> None:
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), self._shape)
            self._band.setStrokeColor(QColor(179, 38, 30))
            self._band.setFillColor(QColor(179, 38, 30, 70))
            self._band.setWidth(2)
            self._band.setIconSize(12)
        self._band.setToGeometry(shape, None)

    def _clear(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            self._band = None

    def _in_wgs84(self, shape: QgsGeometry) -> QgsGeometry:
        shape.transform(
            QgsCoordinateTransform(self.canvas().mapSettings().destinationCrs(), wgs84(), QgsProject.instance())
        )
        return shape


class SiteTool(_Tool):
    """Works on all sites and vehicles, whichever layer is active. With `adding`, a click on open ground adds one."""

    added = pyqtSignal(str, QgsGeometry)  # shapes are in WGS 84
    moved = pyqtSignal(str, "qlonglong", QgsGeometry)
    opened = pyqtSignal(str, "qlonglong")
    menu_wanted = pyqtSignal(str, "qlonglong")

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas, POINT)
        self.adding = ""  # a table
        self._held: tuple[str, int] | None = None
        self._pressed: Any = None

    def canvasPressEvent(self, event: Any) -> None:
        self._held, self._pressed = self._site_at(event.mapPoint()), position(event)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._held and event.buttons() & _LEFT and (position(event) - self._pressed).manhattanLength() > DRAG_PIXELS:
            self._sketch(QgsGeometry.fromPointXY(event.mapPoint()))

    def canvasReleaseEvent(self, event: Any) -> None:
        held, dragged, pressed = self._held, self._band is not None, self._pressed is not None
        self._clear()
        place = self._in_wgs84(QgsGeometry.fromPointXY(event.snapPoint()))
        if held and event.button() == _RIGHT:
            self.menu_wanted.emit(*held)
        elif held and dragged:
            self.moved.emit(*held, place)
        elif pressed and self.adding and event.button() == _LEFT:  # also beside another site, as a depot often is
            self.added.emit(self.adding, place)
        elif held:
            self.opened.emit(*held)

    def _clear(self) -> None:
        self._held = self._pressed = None
        super()._clear()

    def _site_at(self, point: QgsPointXY) -> tuple[str, int] | None:
        scenario, reach = find_scenario(QgsProject.instance()), REACH_PIXELS * self.canvas().mapUnitsPerPixel()
        around = QgsRectangle(point.x() - reach, point.y() - reach, point.x() + reach, point.y() + reach)
        layers: dict[str, QgsVectorLayer] = dict(scenario.tables) if scenario else {}
        near = [
            (
                self.toMapCoordinates(layer, QgsPointXY(feature.geometry().vertexAt(0))).distance(point),
                table,
                feature.id(),
            )
            for table, layer in layers.items()
            if table in ON_MAP and layer in self.canvas().layers()
            for feature in layer.getFeatures(self.toLayerCoordinates(layer, around))
        ]
        return min(near)[1:] if near else None


class ClosureTool(_Tool):
    """Click the corners, and right-click or double-click to end. One click closes a spot, and two a barrier."""

    drawn = pyqtSignal(QgsGeometry)  # in WGS 84
    changed = pyqtSignal()  # its corners

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas, POLYGON)
        self._corners: list[QgsPointXY] = []

    @property
    def drawing(self) -> bool:
        return bool(self._corners)

    def take_back_corner(self) -> None:
        if len(self._corners) > 1:
            self._corners.pop()
            self._sketch(self._area(self._corners))
        else:
            self._clear()

    def canvasMoveEvent(self, event: Any) -> None:
        if self._corners:
            self._sketch(self._area([*self._corners, event.mapPoint()]))

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == _LEFT:
            self._corners.append(event.snapPoint())
            self._sketch(self._area(self._corners))
            self.changed.emit()

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == _RIGHT:
            self._finish()

    def canvasDoubleClickEvent(self, event: Any) -> None:
        self._finish()

    def _finish(self) -> None:
        if self._corners:
            area = self._area(self._corners)
            self._corners = []
            self._sketch(area)
            self.drawn.emit(self._in_wgs84(QgsGeometry(area)))  # it stays in view while its form is open
            self._clear()

    def _clear(self) -> None:
        self._corners = []
        super()._clear()
        self.changed.emit()

    def _area(self, corners: list[QgsPointXY]) -> QgsGeometry:
        area = QgsGeometry.fromPolygonXY([corners]).makeValid() if len(corners) > 2 else QgsGeometry()
        if area.area() > 0:
            area.convertGeometryCollectionToSubclass(POLYGON)
        else:
            stroke = QgsGeometry.fromPolylineXY(corners) if len(corners) > 1 else QgsGeometry.fromPointXY(corners[0])
            area = stroke.buffer(STROKE_PIXELS * self.canvas().mapUnitsPerPixel(), 4)
        area.convertToMultiType()
        return area
