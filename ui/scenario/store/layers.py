"""Finds the scenario's layers in a project. Each carries its table's name, so renaming or moving it loses nothing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.formats.scenarios.gpkg import has_table
from ....core.scenario.rows import Row
from ....core.scenario.schema import ABOUT, every_table
from ....core.scenario.upgrades import FIRST, check_version
from ...common.compat import plain
from ...common.i18n import tr

TABLE = "relief_routes/table"
ORIGINAL = "relief_routes/original"  # the layer's own id, which tells it from a duplicate
OWNED = "relief_routes/scenario"  # on every layer and group that leaves the project with the scenario
MAP = "relief_routes/map"  # on a layer that was added to show a network or a closure
RESULT = "relief_routes/result"
BACKDROP = "relief_routes/backdrop"
SKETCH = "relief_routes/sketch"  # on what Check scenario and Suggest ports draw, which is not saved
UNLISTED = QgsMapLayer.LayerFlag.Private


@dataclass(frozen=True)
class ScenarioLayers:
    project: QgsProject
    path: Path
    tables: Mapping[str, QgsVectorLayer]  # those that are in the project, by the names in schema.every_table()

    def layer(self, table: str) -> QgsVectorLayer:
        """For editing, which needs the layer to be in the project."""
        if table not in self.tables or not self.tables[table].isValid():
            message = tr("This layer is missing from the project. Open the scenario again to bring it back.")
            raise InputError(Finding(message, table))
        return self.tables[table]

    def readable(self, table: str) -> QgsVectorLayer:
        """A table that was taken out of the project still counts, as the file has it. One that came later is empty."""
        layer = self.tables[table] if table in self.tables else stored_layer(self.path, table)
        if not layer.isValid() and every_table()[table].since > FIRST and not has_table(self.path, table):
            return QgsVectorLayer("None", table, "memory")
        if not layer.isValid():
            raise InputError(Finding(tr("This table cannot be read from {0}.").format(self.path), table))
        return layer

    def rows(self, table: str) -> dict[int, dict[str, Any]]:
        """By feature id."""
        return {feature.id(): values_of(feature) for feature in in_order(self.readable(table).getFeatures())}

    def settings(self) -> dict[str, list[Row]]:
        """As a table of a Scenario."""
        if ABOUT not in every_table():
            return {}
        return {ABOUT: [Row(values, number) for number, values in self.rows(ABOUT).items()][:1]}

    def names(self, *tables: str) -> list[str]:
        found = (to_text(row.get("id")) for table in tables for row in self.rows(table).values())
        return list(dict.fromkeys(filter(None, found)))


def find_scenario(project: QgsProject) -> ScenarioLayers | None:
    known = every_table()
    tagged = [layer for layer in project.mapLayers().values() if layer.customProperty(TABLE) in known]
    if all(is_unlisted(layer) for layer in tagged):  # they stay behind when the planner removes all that the tree lists
        return None
    tagged.sort(key=lambda layer: (layer.isModified(), layer.customProperty(ORIGINAL) == layer.id()))
    tables = {layer.customProperty(TABLE): layer for layer in tagged}
    return ScenarioLayers(project, Path(source_parts(tagged[-1]).get("path") or ""), tables)


def is_unlisted(layer: QgsMapLayer) -> bool:
    return bool(layer.flags() & UNLISTED)


def list_if_used(layer: QgsVectorLayer) -> None:
    """The layer tree shows a later table only while it has rows, and never the settings, which have their own form."""
    table = every_table().get(layer.customProperty(TABLE))
    if table is not None and (table.name == ABOUT or table.since > FIRST):
        unused = table.name == ABOUT or (layer.isValid() and layer.featureCount() == 0)
        if unused != is_unlisted(layer):
            layer.setFlags(layer.flags() ^ UNLISTED)


def require_scenario(project: QgsProject | None) -> ScenarioLayers:
    scenario = None if project is None else find_scenario(project)
    if scenario is None:
        raise InputError(tr("This project has no scenario. Make a new one, open one, or load the demo."))
    return scenario


def source_parts(layer: QgsVectorLayer) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def stored_layer(path: Path, name: str, title: str = "") -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions()
    options.loadDefaultStyle, options.skipCrsValidation = False, True
    return QgsVectorLayer(f"{path}|layername={name}" if name else str(path), title or name, "ogr", options)


def stored_heading(path: Path) -> tuple[int, str]:
    """The scenario's version and name. Refuses a file that is no scenario, or is from a newer release."""
    if not path.is_file():
        raise InputError(Finding(tr("There is no such file."), str(path)))
    about = stored_layer(path, ABOUT)
    rows = [values_of(feature) for feature in about.getFeatures()] if about.isValid() else []
    if not rows:
        raise InputError(Finding(tr("It is damaged, or not a Relief Routes scenario."), str(path)))
    version = check_version(rows[0].get("format"), rows[0].get("version"), str(path))
    return version, to_text(rows[0].get("name")) or path.stem


def values_of(feature: QgsFeature) -> dict[str, Any]:
    return {name.lower(): plain(value) for name, value in zip(feature.fields().names(), feature.attributes())}


def in_order(features: Any) -> list[QgsFeature]:
    """As they will stand once saved. Unsaved features come first from QGIS, and count down from -2."""
    return sorted(features, key=lambda feature: (feature.id() < 0, abs(feature.id())))
