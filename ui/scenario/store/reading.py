"""From the project's layers, as they stand, to a Scenario."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.formats.scenarios.gpkg import MEND_VERSION
from ....core.model.findings import Findings
from ....core.model.monitor import Monitor
from ....core.scenario.rows import Features, Row, Scenario
from ....core.scenario.schema import TABLES
from ....core.scenario.upgrades import beyond_version
from ....core.scenario.validate import validate
from ...common.i18n import tr
from . import rasters, sources
from .features import HeldLayer, require_whole_source
from .layers import MAP, ScenarioLayers, require_scenario, stored_heading

_Reader = Callable[[Monitor], Features]


class Snapshot:
    """Made on the main thread. It can be read on any, whatever happens to the project meanwhile."""

    def __init__(self, scenario: ScenarioLayers) -> None:
        self._version, self._name = stored_heading(scenario.path)
        self._settings = scenario.settings()
        self._edited = any(layer.isModified() for layer in scenario.tables.values())  # saving will set the version
        self._found: list[Finding] = []
        self._tables: dict[str, HeldLayer] = {}
        self._maps: list[tuple[str, int, Mapping[str, Any], _Reader]] = []
        for table in TABLES:
            self._hold_table(scenario, table)
        for table in sources.MAP_TABLES:
            for number, row in scenario.rows(table).items():
                self._maps.append((table, number, row, self._hold_map(scenario, table, row)))
        self._note_idle_layers(scenario)

    def read(self, monitor: Monitor | None = None) -> Scenario:
        """Validated, or an InputError with everything that is wrong."""
        return validate(self.read_raw(monitor))

    def read_raw(self, monitor: Monitor | None = None) -> Scenario:
        """A map that cannot be read is carried as a finding, so that validation lists it with the rest."""
        monitor, findings = monitor or Monitor(), Findings(self._found)
        tables = dict(self._settings)
        for table, layer in self._tables.items():
            with findings.gathering():
                tables[table] = [_lower_case(row) for row in layer.rows(monitor)]
        findings.add(*(() if self._edited else beyond_version(tables, self._version, MEND_VERSION)))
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
        maps: dict[str, dict[str, Features]] = {table: {} for table in sources.MAP_TABLES}
        faults = []
        for table, number, row, reader in self._maps:
            name = to_text(row.get("id"))
            try:
                maps[table][name] = reader(monitor)
            except InputError as error:
                maps[table][name] = Features(name, [])
                faults += [Finding(str(finding), table, number) for finding in error.findings]
        return maps, faults

    def _hold_table(self, scenario: ScenarioLayers, table: str) -> None:
        layer = scenario.readable(table)
        self._tables[table] = HeldLayer(layer, scenario.project.transformContext())
        if subset := layer.subsetString().strip():
            self._warn(tr("The layer is filtered in QGIS, so only its features with {0} count.").format(subset), layer)
        present = {name.lower() for name in layer.fields().names()}
        needed = TABLES[table].needed if TABLES[table].since <= self._version else ()
        lost = [name for name in needed if name not in present]
        self._found += [Finding(tr("This column is missing."), table, column=name) for name in lost]

    def _hold_map(self, scenario: ScenarioLayers, table: str, row: Mapping[str, Any]) -> _Reader:
        if file := rasters.named_by(row, scenario):
            self._found += filter(None, map(rasters.misplaced, rasters.layers_showing(file, scenario)))
        layer = sources.project_layer(row, scenario)
        if layer is not None and layer.isValid() and not sources.leaves_layer_open(row, scenario):
            return self._hold_layer(scenario, table, row, layer)
        path, name = sources.location(row, scenario)
        broken = layer.source() if layer is not None and layer.providerType() == "ogr" else ""
        if sources.layers_showing(row, scenario):
            message = tr(
                "It is read from its file, as stored: no layer in QGIS shows just that. "
                "To plan with what the map shows, pick its layer again."
            )
            self._found.append(Finding(message, to_text(row.get("id")), warning=True))

        def from_file(monitor: Monitor) -> Features:
            from ....core.formats.scenarios.scenario_file import read_map

            if sources.names_project_layer(row):
                require_whole_source(broken)
                raise InputError(
                    tr("Its layer, {0}, is not in the project or cannot be read. Pick another.").format(name)
                )
            monitor.raise_if_cancelled()
            monitor.report(tr("Reading {0}").format(name or path.name))
            return read_map(table, row, scenario.path)

        return from_file

    def _hold_layer(
        self, scenario: ScenarioLayers, table: str, row: Mapping[str, Any], layer: QgsVectorLayer
    ) -> _Reader:
        """QGIS has applied the layer's own filter, so that is never judged again."""
        held = HeldLayer(layer, scenario.project.transformContext())
        typed = sources.filter_beyond(layer, to_text(row.get("filter")))
        if not sources.names_project_layer(row) and not sources.shows_as_stored(layer, row):
            message = tr(
                "The layer is filtered in QGIS otherwise than the scenario has stored. What the map shows counts here, "
                "but not on the command line or from the scenario's file. Pick the layer again to store that."
            )
            self._warn(message + (" " + tr("Its row's filter, {0}, holds too.").format(typed) if typed else ""), layer)
        if _draws_only_some(layer):
            message = tr("What its legend or time settings hide still counts. To leave that out, filter the layer.")
            self._warn(message, layer)

        def from_layer(monitor: Monitor) -> Features:
            from ....core.formats.maps.selection import wanted_shape

            return held.map_features(monitor, typed, wanted_shape(table, row))

        return from_layer

    def _note_idle_layers(self, scenario: ScenarioLayers) -> None:
        """A closure that shows on the map but has lost its row would otherwise be driven through unnoticed."""
        used = {layer.id() for _, _, row, _ in self._maps for layer in sources.layers_showing(row, scenario)}
        files = filter(None, (rasters.named_by(row, scenario) for _, _, row, _ in self._maps))
        used |= {layer.id() for file in files for layer in rasters.layers_showing(file, scenario)}
        for layer in scenario.project.layerTreeRoot().checkedLayers():
            idle = layer.customProperty(MAP) and layer.id() not in used
            if idle and (not isinstance(layer, QgsVectorLayer) or layer.featureCount()):
                message = tr("The layer is on the map, but no network or closure uses it, so plans ignore it.")
                self._warn(message, layer)

    def _warn(self, message: str, layer: QgsMapLayer) -> None:
        self._found.append(Finding(message, layer.name(), warning=True))


def snapshot(project: QgsProject) -> Snapshot:
    return Snapshot(require_scenario(project))


def _draws_only_some(layer: QgsVectorLayer) -> bool:
    renderer = layer.renderer()
    classes = renderer.legendSymbolItems() if renderer and renderer.legendSymbolItemsCheckable() else ()
    unticked = any(not renderer.legendSymbolItemChecked(item.ruleKey()) for item in classes)
    return unticked or layer.temporalProperties().isActive()


def _still_to_enter(tables: Mapping[str, list[Row]]) -> list[Finding]:
    steps = {
        "nodes": tr("There is no node yet. Under Add site, add the places that need relief, or import them."),
        "fleets": tr("There is no vehicle yet. Under Add site, add a depot and count its vehicles."),
    }
    return [Finding(message, warning=True) for table, message in steps.items() if not tables[table]]


def _lower_case(row: Row) -> Row:
    return replace(row, values={name.lower(): value for name, value in row.values.items()})
