"""Changes to a layer's edit buffer, by column name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer

from ....core.base.errors import Finding, InputError
from ....core.scenario.schema import every_table
from ....core.scenario.upgrades import added_columns, says_something
from ...common.i18n import tr
from .features import wgs84
from .layers import TABLE
from .upgrading import upgrade_before_editing


def start_editing(layer: QgsVectorLayer) -> None:
    if not layer.isEditable():
        upgrade_before_editing(layer)
    if not (layer.isEditable() or layer.startEditing()):
        message = tr("It cannot be edited. Its file may be read-only: copy that to a folder of your own, and open it.")
        raise InputError(Finding(message, layer.name()))


@contextmanager
def one_step(layer: QgsVectorLayer, title: str) -> Iterator[None]:
    """What the block changes is undone in one go, and at once if it fails."""
    start_editing(layer)
    layer.beginEditCommand(title)
    try:
        yield
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()


def add(layer: QgsVectorLayer, values: Mapping[str, Any], shape: QgsGeometry | None = None) -> int:
    _require_columns(layer, values)
    feature = QgsFeature(layer.fields())
    for column, value in values.items():
        if column != "fid" and (index := layer.fields().lookupField(column)) >= 0:
            feature.setAttribute(index, _stored(value))
    if shape is not None:
        feature.setGeometry(shape)
    if not layer.addFeature(feature):
        raise InputError(Finding(tr("QGIS refused to add a feature to it."), layer.name()))
    return feature.id()


def change(layer: QgsVectorLayer, number: int, values: Mapping[str, Any]) -> None:
    _require_columns(layer, values)
    for column, value in values.items():
        layer.changeAttributeValue(number, layer.fields().lookupField(column), _stored(value))


def shape_on(layer: QgsVectorLayer, shape: QgsGeometry, project: QgsProject) -> QgsGeometry:
    """From WGS 84 to the layer's own CRS."""
    moved = QgsGeometry(shape)
    moved.transform(QgsCoordinateTransform(wgs84(), layer.crs(), project))
    return moved


def point_on(layer: QgsVectorLayer, point: tuple[float, float], project: QgsProject) -> QgsGeometry:
    return shape_on(layer, QgsGeometry.fromPointXY(QgsPointXY(*point)), project)


def _require_columns(layer: QgsVectorLayer, values: Mapping[str, Any]) -> None:
    """Editing may have begun while the file could not be upgraded, and QGIS would drop the value without a word."""
    table = every_table().get(layer.customProperty(TABLE))
    if table is None:
        return
    for column in added_columns(table):
        if layer.fields().lookupField(column.name) < 0 and says_something(table, column, values.get(column.name)):
            message = tr("The file does not have this column yet. Save or discard your edits, and try again.")
            raise InputError(Finding(message, table.name, column=column.name))


def _stored(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        value = ";".join(value)
    return None if value == "" else value
