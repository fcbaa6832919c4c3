"""The one module that knows how QGIS 3.22 to 4.x, and Qt 5 and 6, differ."""

from __future__ import annotations

from functools import reduce
from typing import Any

from qgis import core
from qgis.PyQt import QtCore, QtGui, QtWidgets

QGIS_VERSION: int = core.Qgis.versionInt()
QAction: Any = getattr(QtGui, "QAction", None) or QtWidgets.QAction
QUndoCommand: Any = getattr(QtGui, "QUndoCommand", None) or QtWidgets.QUndoCommand


def moved(*names: str) -> Any:
    """The first of these dotted names that qgis.core has. Give the newest spelling first."""
    for name in names:
        try:
            return reduce(getattr, name.split("."), core)
        except AttributeError:
            continue
    raise AttributeError(f"This QGIS has none of {', '.join(names)}.")


QgsCsException = moved("QgsCsException")  # the type stubs lack these two
QgsProcessingException = moved("QgsProcessingException")
POINT = moved("Qgis.GeometryType.Point", "QgsWkbTypes.GeometryType.PointGeometry")
LINE = moved("Qgis.GeometryType.Line", "QgsWkbTypes.GeometryType.LineGeometry")
POLYGON = moved("Qgis.GeometryType.Polygon", "QgsWkbTypes.GeometryType.PolygonGeometry")
NO_SHAPE = moved("Qgis.GeometryType.Null", "QgsWkbTypes.GeometryType.NullGeometry")
NO_GEOMETRY = moved("Qgis.FeatureRequestFlag.NoGeometry", "QgsFeatureRequest.Flag.NoGeometry")

_FIELD_TYPES = {  # as QMetaType and as QVariant name them
    "text": ("QString", "String"),
    "list": ("QString", "String"),
    "number": ("Double", "Double"),
    "whole": ("LongLong", "LongLong"),
    "bool": ("Bool", "Bool"),
    "datetime": ("QDateTime", "DateTime"),
}


def make_field(name: str, kind: str) -> core.QgsField:
    """`kind` is a column type of the schema, or "datetime"."""
    new, old = _FIELD_TYPES[kind]
    if QGIS_VERSION >= 33800:
        return core.QgsField(name, getattr(QtCore.QMetaType.Type, new))
    return core.QgsField(name, getattr(QtCore.QVariant.Type, old))


def as_tab(container: Any) -> Any:
    """Of a form, where it would be a group box."""
    if QGIS_VERSION >= 33200:
        container.setType(moved("Qgis.AttributeEditorContainerType.Tab"))
    else:
        container.setIsGroupBox(False)
    return container


def plain(value: Any) -> Any:
    """An attribute with None for NULL, which Qt 5 hands over as a QVariant."""
    if isinstance(value, QtCore.QVariant):
        return None if value.isNull() else value.value()
    return value


def position(event: Any) -> QtCore.QPointF:
    """Of a mouse, wheel or tooltip event, within its widget."""
    return event.position() if hasattr(event, "position") else QtCore.QPointF(event.pos())


def holders(action: Any) -> list[Any]:
    """The menus, toolbars and buttons that show it."""
    return action.associatedObjects() if hasattr(action, "associatedObjects") else action.associatedWidgets()
