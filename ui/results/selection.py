"""Keeps what is selected in the dock and on the map the same."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsExpressionContextUtils, QgsFeature, QgsFeatureRequest, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...core.base.cells import to_text
from ...core.export.styles import FADED
from ...core.scenario.schema import SITES
from ..common.compat import NO_GEOMETRY, plain
from ..scenario.store.layers import TABLE
from .layers import RESULT, find_layers
from .styles import mend_style, show_selection

Call = tuple[str, int]  # a vehicle, and one of its stops or the leg to it


@dataclass(frozen=True)
class Selection:
    legs: frozenset[Call] = frozenset()
    stops: frozenset[Call] = frozenset()

    @property
    def vehicles(self) -> set[str]:
        return {vehicle for vehicle, _ in self.legs | self.stops}

    def __bool__(self) -> bool:
        return bool(self.legs or self.stops)


class MapSelection(QObject):
    changed = pyqtSignal(Selection)
    site_picked = pyqtSignal(str)

    def __init__(self, project: QgsProject, parent: QObject) -> None:
        super().__init__(parent)
        self._project = project
        self._selecting = False

    def follow(self) -> None:
        """Call it when there are new layers."""
        self.unload()
        for layer in self._followed():
            layer.selectionChanged.connect(self._picked_on_map)
        for layer in find_layers(self._project).values():
            mend_style(layer)
            show_selection(layer)

    def unload(self) -> None:
        for layer in self._followed():
            with suppress(TypeError):  # it came after the last call of follow
                layer.selectionChanged.disconnect(self._picked_on_map)

    def select(self, selection: Selection, source: QgsVectorLayer | None = None) -> None:
        """`source` is the layer in which the planner made it, which is left as it is."""
        tests: dict[str, Callable[[QgsFeature], bool]] = {
            "Routes": lambda leg: (leg["vehicle"], leg["leg"]) in selection.legs,
            "Stops": lambda stop: (stop["vehicle"], stop["stop"]) in selection.stops,
            "Ports": lambda handover: set(_ends(handover)) == selection.stops,
            "Cascade": lambda route: False,
        }
        self._selecting = True
        try:
            for name, layer in find_layers(self._project).items():
                if name in tests and layer is not source:
                    layer.selectByIds([feature.id() for feature in filter(tests[name], _rows(layer))])
        finally:
            self._selecting = False
        if (cascade := find_layers(self._project).get("Cascade")) is not None:
            QgsExpressionContextUtils.setLayerVariable(cascade, FADED, bool(selection) and cascade is not source)
            cascade.triggerRepaint()
        self.changed.emit(selection)

    def _followed(self) -> list[QgsVectorLayer]:
        sites = [layer for layer in self._project.mapLayers().values() if layer.customProperty(TABLE) in SITES]
        return [*sites, *find_layers(self._project).values()]

    @pyqtSlot()
    def _picked_on_map(self) -> None:
        layer: Any = self.sender()
        if layer.customProperty(RESULT):
            show_selection(layer)
        if self._selecting:
            return
        name, picked = layer.customProperty(RESULT), layer.selectedFeatures()
        if name in ("Routes", "Stops", "Ports", "Cascade"):
            self.select(_selection_of(name, picked), layer)
        elif len(picked) == 1 and (column := layer.fields().lookupField("site" if name else "id")) >= 0:
            self.site_picked.emit(to_text(plain(picked[0][column])))


def whole_route(vehicle: str, stops: int) -> Selection:
    calls = [(vehicle, number) for number in range(1, stops + 2)]
    return Selection(frozenset(calls), frozenset(calls[:-1]))


def _selection_of(name: str, picked: list[QgsFeature]) -> Selection:
    if name == "Routes":
        return Selection(legs=frozenset((leg["vehicle"], leg["leg"]) for leg in picked))
    if name == "Stops":
        return Selection(stops=frozenset((stop["vehicle"], stop["stop"]) for stop in picked))
    if name == "Ports":
        return Selection(stops=frozenset(call for handover in picked for call in _ends(handover)))
    routes = [whole_route(route["vehicle"], route["stops"]) for route in picked]
    return Selection(frozenset().union(*(r.legs for r in routes)), frozenset().union(*(r.stops for r in routes)))


def _ends(handover: QgsFeature) -> tuple[Call, Call]:
    return (handover["giver"], handover["giver_stop"]), (handover["taker"], handover["taker_stop"])


def _rows(layer: QgsVectorLayer) -> Any:
    return layer.getFeatures(QgsFeatureRequest().setFlags(NO_GEOMETRY))
