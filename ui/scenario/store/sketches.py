"""What Check scenario and Suggest ports draw. The desktop and Processing share it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProject,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime
from qgis.PyQt.QtGui import QColor

from ....core.base.errors import Finding, InputError
from ....core.model.monitor import Monitor
from ....core.report import ResultLayer
from ....core.scenario.rows import Scenario
from ...common.compat import make_field
from ...common.i18n import tr
from . import styles
from .layers import SKETCH
from .opening import add_sketch

if TYPE_CHECKING:
    from ....core.prepare.port_suggestions import PortSuggestion
    from ....core.prepare.survey import Survey

SURVEY = ("reach", "access_legs", "unreached")  # bottom first
SUGGESTED = "suggested_ports"
_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#333333")


def title(name: str) -> str:
    return {
        "reach": tr("Reach"),
        "access_legs": tr("Access legs"),
        "unreached": tr("Unreached sites"),
        SUGGESTED: tr("Suggested ports"),
    }[name]


def surveyed(read: Callable[[], Scenario], monitor: Monitor) -> tuple[list[Finding], list[ResultLayer]]:
    """All that is wrong with a scenario, and the layers of SURVEY, which are empty if it cannot even be read."""
    from ....core.prepare.survey import survey

    try:
        found = survey(read(), monitor)
    except InputError as error:
        return list(error.findings), _survey_layers(None)
    return list(found.findings), _survey_layers(found)


def _survey_layers(survey: Survey | None) -> list[ResultLayer]:
    reach, legs, sites = ((), (), ()) if survey is None else (survey.reach, survey.access_legs, survey.unreached)
    on_network = {leg.vehicle_type for leg in legs}
    return [
        ResultLayer(
            "reach",
            "MULTILINESTRING",
            {"vehicle_type": "text", "depots": "text", "on_network": "bool"},
            [
                {**vars(each), "depots": ", ".join(each.depots), "on_network": each.vehicle_type in on_network}
                for each in reach
            ],
            [list(each.lines) or None for each in reach],
        ),
        ResultLayer(
            "access_legs",
            "LINESTRING",
            {"vehicle_type": "text", "site": "text", "metres": "number"},
            [vars(leg) for leg in legs],
            [leg.line for leg in legs],
        ),
        ResultLayer(
            "unreached",
            "POINT",
            {"site": "text", "reason": "text"},
            [vars(site) for site in sites],
            [site.point for site in sites],
        ),
    ]


def suggestion_layer(suggestions: Sequence[PortSuggestion], names: Sequence[str]) -> ResultLayer:
    rows = [
        {
            "name": name,
            "vehicle_types": ", ".join(each.vehicle_types),
            "gap_m": each.gap_m,
            "nodes": ", ".join(each.nodes),
        }
        for name, each in zip(names, suggestions)
    ]
    fields = {"name": "text", "vehicle_types": "text", "gap_m": "number", "nodes": "text"}
    return ResultLayer(SUGGESTED, "POINT", fields, rows, [each.point for each in suggestions])


def fields_of(source: ResultLayer) -> QgsFields:
    fields = QgsFields()
    for name, kind in source.fields.items():
        fields.append(make_field(name, kind))
    return fields


def features_of(source: ResultLayer) -> Iterator[QgsFeature]:
    for row, wkb in zip(source.rows, source.wkb):
        feature, shape = QgsFeature(), QgsGeometry()
        if wkb is not None:
            shape.fromWkb(wkb)
            feature.setGeometry(shape)
        feature.setAttributes([_attribute(row[name], kind) for name, kind in source.fields.items()])
        yield feature


def draw(project: QgsProject, sources: Sequence[ResultLayer]) -> None:
    """In place of the earlier ones of these names. An empty one adds no layer."""
    erase(project, [source.name for source in sources])
    for source in (source for source in sources if source.rows):
        layer = QgsVectorLayer(f"{source.geometry}?crs=EPSG:4326", title(source.name), "memory")
        layer.dataProvider().addAttributes(fields_of(source))
        layer.updateFields()
        layer.dataProvider().addFeatures(list(features_of(source)))
        layer.updateExtents()
        layer.setReadOnly(True)
        layer.setCustomProperty(SKETCH, source.name)
        style_sketch(layer, source.name)
        add_sketch(project, layer)
        project.layerTreeRoot().findLayer(layer.id()).setExpanded(True)


def erase(project: QgsProject, names: Sequence[str] = (*SURVEY, SUGGESTED)) -> None:
    if keys := drawn(project, names):
        project.removeMapLayers(keys)


def drawn(project: QgsProject, names: Sequence[str]) -> list[str]:
    """The ids of their layers."""
    return [layer.id() for layer in project.mapLayers().values() if layer.customProperty(SKETCH) in names]


def style_sketch(layer: QgsVectorLayer, name: str) -> None:
    if name == "reach":
        _by_vehicle_type(layer)
    elif name == "access_legs":
        layer.setRenderer(QgsSingleSymbolRenderer(styles.line("#111111", 0.5, "dot")))
    elif name == "unreached":
        layer.setRenderer(QgsSingleSymbolRenderer(styles.marker("circle", "255,221,0,170", 8, "#b3261e", 0.8)))
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(styles.marker("diamond", "255,221,0,220", 6, "#0060a8", 0.7)))
        styles.label(layer, "name", QColor("#0060a8"), bold=True)


def _by_vehicle_type(layer: QgsVectorLayer) -> None:
    """Each is narrower than the one below it, so that types on the same road all show."""
    on_network = {feature["vehicle_type"]: bool(feature["on_network"]) for feature in layer.getFeatures()}
    count, categories = sum(on_network.values()), []
    for index, name in enumerate(sorted(on_network, key=lambda name: not on_network[name])):
        colour = _COLOURS[index % len(_COLOURS)]
        if on_network[name]:
            symbol = styles.line(colour, 0.4 + (count - 1 - index) * min(0.25, 1 / count))
        else:  # a fan of straight lines, which would hide the rest
            symbol = styles.line(colour, 0.15, "dash")
        symbol.symbolLayer(0).setRenderingPass(index)
        categories.append(QgsRendererCategory(name, symbol, name))
    renderer = QgsCategorizedSymbolRenderer("vehicle_type", categories)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)


def _attribute(value: Any, kind: str) -> Any:
    if value is not None and kind == "datetime":
        return QDateTime(value)
    return value.item() if hasattr(value, "item") else value
