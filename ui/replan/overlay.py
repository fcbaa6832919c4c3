"""Where things stand, on the map: each vehicle with its load, what lies at ports, and the nodes that are served."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import QgsFontMarkerSymbolLayer, QgsMarkerSymbol, QgsProject, QgsTextBackgroundSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QPointF, QSizeF
from qgis.PyQt.QtGui import QColor

from ...core.export.marks import BARRIER, SITES
from ...core.report import Clock, ResultLayer, cargo_text
from ..common.i18n import tr
from ..results.layers import RESULT, fill
from ..results.symbols import labels, set_labels
from ..scenario.store import styles
from ..scenario.store.layers import OWNED, ScenarioLayers
from .situation import Point, Situation, Whereabouts

NAME = "Now"
MOST_IN_A_LABEL = 4
_ORIGINAL = "relief_routes/now_id"
_FIELDS = {"kind": "text", "name": "text", "label": "text", "state": "text"}
_SERVED, _SILENT = "#00794f", "#b35900"


def find_overlay(project: QgsProject) -> QgsVectorLayer | None:
    """A duplicate is the planner's own."""
    return next((each for each in project.mapLayers().values() if each.customProperty(_ORIGINAL) == each.id()), None)


def show_overlay(scenario: ScenarioLayers, situation: Situation, clock: Clock) -> None:
    """It may add a layer, so no handler of a project's signal may call it."""
    marks = [*_nodes(situation), *_ports(situation), *_vehicles(situation, clock)]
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


def _vehicles(situation: Situation, clock: Clock) -> Iterator[tuple[Point | None, str, str, str, str]]:
    """Those at one place share one label, since QGIS would drop some of several."""
    together: dict[Point | None, list[Whereabouts]] = defaultdict(list)
    for vehicle in situation.vehicles.values():
        together[vehicle.point].append(vehicle)
    for point, group in together.items():
        told = [_line(vehicle) for vehicle in group if not vehicle.is_simply_home]
        if len(told) > MOST_IN_A_LABEL:
            told[MOST_IN_A_LABEL - 1 :] = [tr("and {0} more").format(len(told) - MOST_IN_A_LABEL + 1)]
        for vehicle in sorted(group, key=lambda vehicle: not vehicle.is_simply_home):
            kind = "broken" if not vehicle.available else "silent" if vehicle.locked else "vehicle"
            label = "\n".join(told) if vehicle is group[0] else ""
            yield point, "home" if vehicle.is_simply_home else kind, vehicle.label, label, vehicle.words(clock)


def _line(vehicle: Whereabouts) -> str:
    _, kind, number = vehicle.key
    said = ", ".join(filter(None, (vehicle.trouble(), cargo_text(vehicle.load))))
    return f"{kind} {number}" + (said and f": {said}")


def _ports(situation: Situation) -> Iterator[tuple[Point | None, str, str, str, str]]:
    for port, stock in situation.at_ports.items():
        lying = tr("Lying here: {0}").format(cargo_text(stock))
        yield situation.points[port], "stock", port, lying, lying


def _nodes(situation: Situation) -> Iterator[tuple[Point | None, str, str, str, str]]:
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
        ("served", _tick(_SERVED, "white"), tr("Served")),
        ("begun", _tick("white", _SERVED), tr("Served in part")),
    )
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
    symbol.symbolLayer(0).setOffset(QPointF(-2.0, 2.0))
    return symbol


def _tick(paper: str, ink: str) -> QgsMarkerSymbol:
    symbol = styles.marker("circle", paper, 4.4, ink, 0.4)
    symbol.appendSymbolLayer(QgsFontMarkerSymbolLayer("Sans", "✓", 3.6, QColor(ink)))
    return symbol
