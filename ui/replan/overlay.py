"""Where things stand, on the map: each vehicle with its load, what lies at ports, and the nodes that are served."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Optional

from qgis.core import (
    QgsFeatureRequest,
    QgsFontMarkerSymbolLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsTextBackgroundSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QSizeF
from qgis.PyQt.QtGui import QColor

from ...core.base.cells import to_text
from ...core.export.marks import BARRIER, SITES
from ...core.report import Clock, ResultLayer, cargo_text
from ..common.i18n import tr
from ..results.layers import RESULT, fill
from ..results.symbols import labels, set_labels
from ..scenario.store import sources, styles
from ..scenario.store.features import wgs84
from ..scenario.store.layers import OWNED, ScenarioLayers
from .situation import Point, Situation, Whereabouts
from .stages import Stage

NAME = "Now"
MOST_IN_A_LABEL, LABEL_LETTERS, MOST_CLOSED_PLACES = 4, 22, 20
Mark = tuple[Optional[Point], str, str, str, str]  # its place, and then its fields
_ORIGINAL = "relief_routes/now_id"
_FIELDS = {"kind": "text", "name": "text", "label": "text", "state": "text"}
_SERVED, _SILENT = "#00794f", "#b35900"


def find_overlay(project: QgsProject) -> QgsVectorLayer | None:
    """A duplicate is the planner's own."""
    return next((each for each in project.mapLayers().values() if each.customProperty(_ORIGINAL) == each.id()), None)


def show_overlay(scenario: ScenarioLayers, stage: Stage, situation: Situation, clock: Clock) -> None:
    """It may add a layer, so no handler of a project's signal may call it."""
    marks = [*_nodes(situation), *_closures(scenario, stage), *_cargo(situation, clock)]
    rows = [dict(zip(_FIELDS, cells)) for _, *cells in marks]
    source = ResultLayer(NAME, "POINT", _FIELDS, rows, [point for point, *_ in marks])
    layer = find_overlay(scenario.project)
    if layer is None:
        layer = _add_layer(scenario, source)
    fill(layer, source)
    layer.setName(tr("At {0}").format(clock.time_text(situation.now)))
    layer.triggerRepaint()


def remove_overlay(project: QgsProject, scenario: ScenarioLayers | None) -> None:
    if (layer := find_overlay(project)) is not None:
        project.removeMapLayer(layer.id())
        if scenario and "vehicles" in scenario.tables:
            scenario.tables["vehicles"].setLabelsEnabled(True)


def _cargo(situation: Situation, clock: Clock) -> Iterator[Mark]:
    """Ports with stock, and vehicles. All at one place share one label, since QGIS would drop some of several."""
    told: dict[Point | None, list[str]] = defaultdict(list)
    marks = []
    for port, stock in situation.at_ports.items():
        lying = tr("Lying here: {0}").format(cargo_text(stock))
        told[situation.points[port]].append(_wrapped(lying))
        marks.append((situation.points[port], "stock", port, lying))
    for vehicle in situation.vehicles.values():
        kind = "broken" if not vehicle.available else "silent" if vehicle.locked else "vehicle"
        told[vehicle.point] += () if vehicle.is_simply_home else (_line(vehicle),)
        marks.append((vehicle.point, "home" if vehicle.is_simply_home else kind, vehicle.label, vehicle.words(clock)))
    for point, kind, name, state in marks:
        lines = told.pop(point, [])
        if len(lines) > MOST_IN_A_LABEL:
            lines[MOST_IN_A_LABEL - 1 :] = [tr("and {0} more").format(len(lines) - MOST_IN_A_LABEL + 1)]
        yield point, kind, name, "\n".join(lines), state


def _line(vehicle: Whereabouts) -> str:
    _, kind, number = vehicle.key
    said = ", ".join(filter(None, (vehicle.trouble(), cargo_text(vehicle.load))))
    return _wrapped(f"{kind} {number}" + (said and f": {said}"))


def _wrapped(text: str) -> str:
    """Between one cargo and the next, since QGIS finds no room for a long label."""
    lines: list[str] = []
    for part in text.split(", "):
        if lines and len(lines[-1]) + len(part) <= LABEL_LETTERS:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return ",\n".join(lines)


def _closures(scenario: ScenarioLayers, stage: Stage) -> Iterator[Mark]:
    """Those that the earlier plan did not know. A fallen bridge is too small to see beneath the routes."""
    for row in scenario.rows("closures").values():
        name = to_text(row.get("id"))
        is_news = name not in stage.closures and to_text(row.get("effect")).lower() in ("", "block")
        layer = sources.project_layer(row, scenario) if is_news and not row.get("filter") else None
        if layer is not None and layer.featureCount() <= MOST_CLOSED_PLACES:
            request = QgsFeatureRequest().setDestinationCrs(wgs84(), scenario.project.transformContext())
            features = layer.getFeatures(request.setLimit(MOST_CLOSED_PLACES))
            for place in (feature.geometry().pointOnSurface() for feature in features):
                if not place.isEmpty():
                    yield (place.asPoint().x(), place.asPoint().y()), "closed", name, name, tr("Closed")


def _nodes(situation: Situation) -> Iterator[Mark]:
    for node, received in situation.received.items():
        left, state = situation.needed.get(node), tr("Done: {0}.").format(cargo_text(received))
        if left:
            state += " " + tr("Still to do: {0}.").format(cargo_text(left))
        yield situation.points[node], "begun" if left else "served", node, "", state


def _add_layer(scenario: ScenarioLayers, source: ResultLayer) -> QgsVectorLayer:
    layer = QgsVectorLayer("Point?crs=EPSG:4326", NAME, "memory")
    fill(layer, source)
    for name, value in ((RESULT, NAME), (_ORIGINAL, layer.id()), (OWNED, True), ("skipMemoryLayersCheck", 1)):
        layer.setCustomProperty(name, value)
    layer.setReadOnly(True)
    _style(layer)
    root = scenario.project.layerTreeRoot()
    sites = root.findLayer(scenario.layer("nodes").id())
    parent: Any = root if sites is None else sites.parent()
    scenario.project.addMapLayer(layer, False)
    parent.insertLayer(0, layer).setExpanded(True)
    if "vehicles" in scenario.tables:
        scenario.tables["vehicles"].setLabelsEnabled(False)  # they would say the same again
    return layer


def _style(layer: QgsVectorLayer) -> None:
    looks: Sequence[tuple[str, QgsMarkerSymbol, str]] = (
        ("vehicle", styles.marker("triangle", styles.VEHICLE, 5.4), tr("Vehicle")),
        ("home", _aside(styles.marker("triangle", styles.VEHICLE, 3.2)), tr("Vehicle at home")),
        ("silent", styles.marker("triangle", _SILENT, 5.4), tr("Out of contact")),
        ("broken", styles.marker("cross2", BARRIER, 4.2, BARRIER, 1.0), tr("Out of service")),
        ("stock", _aside(styles.marker("square", SITES["warehouses"].colour, 3.0, "#333333")), tr("Cargo at a port")),
        ("served", _stacked(_disc(_SERVED), QgsFontMarkerSymbolLayer("Sans", "✓", 3.6, QColor("white"))), tr("Served")),
        ("begun", styles.marker("semi_circle", _SERVED, 2.8, _SERVED, 0), tr("Served in part")),
        ("closed", _stacked(_disc(BARRIER), _bar()), tr("Closed since the plan")),
    )
    for level, (_, symbol, _) in enumerate(reversed(looks)):  # the first lies on top
        for part in symbol.symbolLayers():
            part.setRenderingPass(level)
    styles.by_rule(layer, [(symbol, f"kind = '{kind}'", title) for kind, symbol, title in looks])
    names = labels("label", "#2b1a4a", 3.0, 10)
    text, paper = names.format(), QgsTextBackgroundSettings()
    paper.setEnabled(True)
    paper.setFillColor(QColor(255, 255, 255, 225))
    paper.setStrokeColor(QColor(styles.VEHICLE))
    paper.setStrokeWidth(0.2)
    paper.setSize(QSizeF(0.6, 0.1))
    text.setBackground(paper)
    text.buffer().setEnabled(False)
    names.setFormat(text)
    set_labels(layer, names)
    layer.setDisplayExpression("name")
    layer.setMapTipTemplate("[% replace(name || ': ' || state, array('&', '<'), array('&amp;', '&lt;')) %]")


def _aside(symbol: QgsMarkerSymbol) -> QgsMarkerSymbol:
    """So that the site's own mark still shows."""
    mark: Any = symbol.symbolLayer(0)
    mark.setOffset(QPointF(-2.0, 2.0))
    return symbol


def _disc(colour: str) -> QgsMarkerSymbol:
    return styles.marker("circle", colour, 4.6)


def _bar() -> Any:
    bar: Any = styles.marker("line", "white", 2.4, "white", 0.8).takeSymbolLayer(0)
    bar.setAngle(90)
    return bar


def _stacked(symbol: QgsMarkerSymbol, top: Any) -> QgsMarkerSymbol:
    symbol.appendSymbolLayer(top)
    return symbol
