"""Lists everything that is wrong with a scenario. A click goes to the place."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QLabel, QListView, QListWidget, QListWidgetItem, QStyle, QVBoxLayout, QWidget

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.scenario.schema import SITES, every_table
from ...common.i18n import tr
from ..store.features import wgs84
from ..store.layers import ScenarioLayers, find_scenario, values_of
from ..store.places import zoom_to_point

_OWNERS = {
    "quantities": ("site", SITES),
    "fleets": ("depot", ("depots",)),
    "handling": ("vehicle_type", ("vehicle_types",)),
}


class ProblemsPanel(QWidget):
    def __init__(self, iface: Any, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._iface = iface
        self.findings: list[Finding] = []
        self.heading = QLabel()
        self.heading.setWordWrap(True)
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setAlternatingRowColors(True)
        self.list.setSpacing(2)
        self.list.setIconSize(QSize(16, 16))
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemClicked.connect(self._go_to)
        self.list.itemActivated.connect(self._edit)
        layout = QVBoxLayout(self)
        layout.addWidget(self.heading)
        layout.addWidget(self.list)
        self.show_findings(())

    def show_findings(self, findings: Iterable[Finding]) -> None:
        """In place of those before, errors first."""
        self.findings = sorted(dict.fromkeys(findings), key=lambda finding: finding.warning)
        scenario, icons = find_scenario(QgsProject.instance()), QStyle.StandardPixmap
        self.list.clear()
        for finding in self.findings:
            icon = self.style().standardIcon(
                icons.SP_MessageBoxWarning if finding.warning else icons.SP_MessageBoxCritical
            )
            self.list.addItem(QListWidgetItem(icon, _worded(finding, scenario)))
        warnings = sum(finding.warning for finding in self.findings)
        counts = tr("Errors: {0}. Warnings: {1}. Click one to see its place; double-click to edit it.")
        self.heading.setText(
            counts.format(len(self.findings) - warnings, warnings) if self.findings else tr("No problems.")
        )

    def _go_to(self, item: QListWidgetItem) -> None:
        finding, canvas = self.findings[self.list.row(item)], self._iface.mapCanvas()
        if finding.point:
            zoom_to_point(canvas, QgsPointXY(*finding.point), wgs84())
        if owner := _owner(finding, find_scenario(QgsProject.instance())):
            _, layer, number = owner
            shape = layer.getFeature(number).geometry()
            if not finding.point and not shape.isEmpty():
                zoom_to_point(canvas, QgsPointXY(shape.vertexAt(0)), layer.crs())
            layer.selectByIds([number])

    def _edit(self, item: QListWidgetItem) -> None:
        from .rows import edit_row

        scenario = find_scenario(QgsProject.instance())
        if scenario and (owner := _owner(self.findings[self.list.row(item)], scenario)):
            try:
                edit_row(self, scenario, owner[0], owner[2])
            except InputError as error:
                self.show_findings([*error.findings, *self.findings])


def _row(finding: Finding, scenario: ScenarioLayers | None) -> dict[str, Any]:
    if scenario is None or finding.table not in scenario.tables or finding.row is None:
        return {}
    feature = scenario.tables[finding.table].getFeature(finding.row)
    return values_of(feature) if feature.isValid() else {}


def _worded(finding: Finding, scenario: ScenarioLayers | None) -> str:
    """By the names on the map and in the forms, where the file has feature ids and column names."""
    row = _row(finding, scenario)
    if not row:
        return str(finding)
    table = every_table()[finding.table]
    names = [to_text(row.get(each.name)) for each in table.columns if each.name in table.key and not each.moment]
    if len(names) == 1 and names[0] and finding.message.startswith((names[0] + " ", f'"{names[0]}"')):
        return finding.message
    place = [tr(table.label), *(names if any(names) or not names else [tr("without a name")])]
    place += [tr(column.label) for column in table.columns if column.name == finding.column]
    return f"{' › '.join(filter(None, place))}: {finding.message}"


def _owner(finding: Finding, scenario: ScenarioLayers | None) -> tuple[str, QgsVectorLayer, int] | None:
    """The feature in whose form the fault is mended: a quantity's is its site."""
    row = _row(finding, scenario)
    if scenario is None or not row or finding.row is None:
        return None
    column, tables = _OWNERS.get(finding.table, ("", ()))
    key = every_table()[finding.table].key
    for table in (table for table in tables if table in scenario.tables and finding.column not in key):
        for number, site in scenario.rows(table).items():
            if to_text(site.get("id")) == to_text(row.get(column)):
                return table, scenario.tables[table], number
    return finding.table, scenario.tables[finding.table], finding.row
