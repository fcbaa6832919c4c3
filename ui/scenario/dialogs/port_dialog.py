"""Lets the planner choose among the ports that were suggested."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialogButtonBox, QListWidget, QListWidgetItem

from ....core.scenario.schema import SITES
from ...common.i18n import tr
from ..store import edits, sketches
from ..store.features import wgs84
from ..store.forms import free_names
from ..store.layers import ScenarioLayers, require_scenario
from ..store.places import zoom_to_point
from .widgets import ActionDialog, plain_label

if TYPE_CHECKING:
    from ....core.prepare.port_suggestions import PortSuggestion

MOST_NAMED = 6


class PortDialog(ActionDialog):
    """Not modal, so that the map can be looked at. It draws the suggestions for as long as it is open."""

    def __init__(self, iface: Any, scenario: ScenarioLayers, suggestions: Sequence[PortSuggestion]) -> None:
        super().__init__(tr("Suggested ports"), iface.mainWindow(), self._add)
        self.resize(480, 340)
        self._project, self._canvas, self._suggestions = scenario.project, iface.mapCanvas(), suggestions
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setText(tr("Add the ticked ports"))
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(3)
        names = free_names("ports", scenario.names(*SITES), len(suggestions))
        for name, suggestion in zip(names, suggestions):
            item = QListWidgetItem(_described(name, suggestion), self.list)
            item.setCheckState(Qt.CheckState.Checked)
        self.list.itemClicked.connect(self._show)
        self.body.addWidget(plain_label(tr("Click one to see it. Make sure that cargo can really change hands there.")))
        self.body.addWidget(self.list)
        sketches.draw(self._project, [sketches.suggestion_layer(suggestions, names)])

    def done(self, result: int) -> None:
        sketches.erase(self._project, [sketches.SUGGESTED])
        self._canvas.refresh()
        super().done(result)

    def _show(self, item: QListWidgetItem) -> None:
        zoom_to_point(self._canvas, QgsPointXY(*self._suggestions[self.list.row(item)].point), wgs84())

    def _add(self) -> None:
        scenario = require_scenario(self._project)
        layer, names = scenario.layer("ports"), free_names("ports", scenario.names(*SITES), len(self._suggestions))
        with edits.one_step(layer, self.windowTitle()):
            for line, (name, suggestion) in enumerate(zip(names, self._suggestions)):
                if self.list.item(line).checkState() == Qt.CheckState.Checked:
                    edits.add(layer, {"id": name}, edits.point_on(layer, suggestion.point, self._project))


def _described(name: str, suggestion: PortSuggestion) -> str:
    nodes = ", ".join(suggestion.nodes[:MOST_NAMED]) + (", …" if len(suggestion.nodes) > MOST_NAMED else "")
    text = tr("{name}: between {first} and {second}, {gap:.0f} m apart.\nIt connects {nodes} for {cargo}.")
    first, second = suggestion.vehicle_types
    return text.format(
        name=name, first=first, second=second, gap=suggestion.gap_m, nodes=nodes, cargo=", ".join(suggestion.cargo)
    )
