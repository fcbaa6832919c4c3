"""Moves the map to a scenario, or to one place in it."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

from ....core.scenario.schema import SITES
from ...common.compat import QgsCsException
from .layers import find_scenario

CLOSE_SCALE = 25_000
MARGIN = 1.25
LOST_IN_VIEW = 20  # a map this many times wider than a layer shows it as a speck


def zoom_to_sites(canvas: Any, project: QgsProject) -> None:
    """The networks and the backdrop may reach far beyond them. Without sites the map stays where it is."""
    scenario = find_scenario(project)
    layers = [layer for table, layer in scenario.tables.items() if table in SITES] if scenario else []
    points = [
        canvas.mapSettings().layerToMapCoordinates(layer, QgsPointXY(feature.geometry().vertexAt(0)))
        for layer in layers
        for feature in layer.getFeatures()
        if not feature.geometry().isEmpty()
    ]
    if not points:
        return
    extent = QgsGeometry.fromMultiPointXY(points).boundingBox()
    if extent.width() or extent.height():
        canvas.setExtent(extent.buffered(max(extent.width(), extent.height()) * (MARGIN - 1) / 2))
    else:
        canvas.setCenter(points[0])
        canvas.zoomScale(CLOSE_SCALE)
    canvas.refresh()


def zoom_to_point(canvas: Any, point: QgsPointXY, crs: Any) -> None:
    with suppress(QgsCsException):  # it is not on Earth, as its finding says
        centre = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance()).transform(
            point
        )
        canvas.setCenter(centre)
        canvas.zoomScale(min(canvas.scale(), CLOSE_SCALE))
        canvas.flashGeometries([QgsGeometry.fromPointXY(centre)])


def zoom_if_lost(canvas: Any, layer: QgsVectorLayer) -> None:
    """To a layer that was just brought in, unless the map already shows its area."""
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    in_view = canvas.extent().intersects(extent) and canvas.extent().width() < extent.width() * LOST_IN_VIEW
    if not in_view and not extent.isEmpty():
        canvas.setExtent(extent.buffered(extent.width() * (MARGIN - 1) / 2))
        canvas.refresh()
