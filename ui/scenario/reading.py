"""From the project's layers, as they stand, to a Scenario."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core.cells import to_text
from ...core.errors import Finding, InputError
from ...core.findings import Findings
from ...core.monitor import Monitor
from ...core.scenario import Features, Row, Scenario
from ...core.schema import TABLES
from ...core.validate import validate
from ..i18n import tr
from . import sources
from .features import HeldLayer
from .layers import MAP, ScenarioLayers, require_scenario, stored_name

_Reader = Callable[[Monitor], Features]


class Snapshot:
    """Made on the main thread. It can be read on any, whatever happens to the project meanwhile."""

    def __init__(self, scenario: ScenarioLayers) -> None:
        self._name = stored_name(scenario.path)
        self._found: list[Finding] = []
        self._tables: dict[str, HeldLayer] = {}
        self._maps: list[tuple[str, int, Mapping[str, Any], _Reader]] = []
        for table in TABLES:
            self._hold_table(scenario, table)
        for table in sources.MAP_TABLES:
            for number, row in scenario.rows(table).items():
                self._maps.append((table, number, row, self._hold_map(scenario, row)))
        self._note_idle_layers(scenario)

    def read(self, monitor: Monitor | None = None) -> Scenario:
        """Validated, or an InputError with everything that is wrong."""
        return validate(self.read_raw(monitor))

    def read_raw(self, monitor: Monitor | None = None) -> Scenario:
        """A map that cannot be read is carried as a finding, so that validation lists it with the rest."""
        monitor, findings = monitor or Monitor(), Findings(self._found)
        tables = {}
        for table, layer in self._tables.items():
            with findings.gathering():
                tables[table] = [_lower_case(row) for row in layer.rows(monitor)]
        findings.raise_errors()  # without a table, every name that refers to it would be an error too
        maps, faults = self._read_maps(monitor)
        return Scenario(
            self._name,
            tables,
            maps["networks"],
            maps["closures"],
            (*findings.warnings, *_still_to_enter(tables), *faults),
        )

    def _read_maps(self, monitor: Monitor) -> tuple[dict[str, dict[str, Features]], list[Finding]]:
        from ...core.network.filtering import apply_filter

        maps: dict[str, dict[str, Features]] = {table: {} for table in sources.MAP_TABLES}
        faults = []
        for table, number, row, reader in self._maps:
            name = to_text(row.get("id"))
            try:
                maps[table][name] = apply_filter(reader(monitor), to_text(row.get("filter")))
            except InputError as error:
                maps[table][name] = Features(name, [])
                faults += [Finding(str(finding), table, number) for finding in error.findings]
        return maps, faults

    def _hold_table(self, scenario: ScenarioLayers, table: str) -> None:
        layer = scenario.readable(table)
        self._tables[table] = HeldLayer(layer, scenario.project.transformContext())
        self._note_filter(layer, "")
        present = {name.lower() for name in layer.fields().names()}
        lost = [name for name in TABLES[table].needed if name not in present]
        self._found += [Finding(tr("This column is missing."), table, column=name) for name in lost]

    def _hold_map(self, scenario: ScenarioLayers, row: Mapping[str, Any]) -> _Reader:
        layer = sources.project_layer(row, scenario)
        if layer is not None and layer.isValid():
            self._note_filter(layer, to_text(row.get("filter")))
            return HeldLayer(layer, scenario.project.transformContext()).features
        path, name = sources.location(row, scenario)
        if sources.layers_showing(row, scenario):
            message = tr("It is read from its file, with its own filter: its layer in QGIS has a different one.")
            self._found.append(Finding(message, to_text(row.get("id")), warning=True))

        def from_file(monitor: Monitor) -> Features:
            from ...core.formats.features import read_features

            if sources.names_project_layer(row):
                raise InputError(
                    tr("Its layer, {0}, is not in the project or cannot be read. Pick another.").format(name)
                )
            monitor.raise_if_cancelled()
            monitor.report(tr("Reading {0}").format(name or path.name))
            return read_features(path, name)

        return from_file

    def _note_idle_layers(self, scenario: ScenarioLayers) -> None:
        """A closure that shows on the map but has lost its row would otherwise be driven through unnoticed."""
        used = {layer.id() for _, _, row, _ in self._maps for layer in sources.layers_showing(row, scenario)}
        for layer in scenario.project.layerTreeRoot().checkedLayers():
            idle = layer.customProperty(MAP) and layer.id() not in used
            if idle and isinstance(layer, QgsVectorLayer) and layer.featureCount():
                message = tr("The layer is on the map, but no network or closure uses it, so plans ignore it.")
                self._found.append(Finding(message, layer.name(), warning=True))

    def _note_filter(self, layer: Any, row_filter: str) -> None:
        if sources.hides_more(layer, row_filter):
            message = tr("The layer is filtered in QGIS, so only its features with {0} count.")
            self._found.append(Finding(message.format(layer.subsetString()), layer.name(), warning=True))


def snapshot(project: QgsProject) -> Snapshot:
    return Snapshot(require_scenario(project))


def _still_to_enter(tables: Mapping[str, list[Row]]) -> list[Finding]:
    steps = {
        "nodes": tr("There is no node yet. Under Add site, add the places that need relief, or import them."),
        "fleets": tr("There is no vehicle yet. Under Add site, add a depot and count its vehicles."),
    }
    return [Finding(message, warning=True) for table, message in steps.items() if not tables[table]]


def _lower_case(row: Row) -> Row:
    return replace(row, values={name.lower(): value for name, value in row.values.items()})
