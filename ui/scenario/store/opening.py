"""Puts a scenario into a project, in place of the one that it had."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsApplication, QgsLayerTree, QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer

from ....core.base.cells import to_text
from ....core.base.errors import Finding, InputError
from ....core.formats.scenarios.scenario_file import read_scenario, write_scenario
from ....core.scenario.schema import SITES, TABLES, every_table
from ....core.scenario.upgrades import FIRST, tables_of
from ...common.i18n import tr
from . import rasters, sources, styles
from .features import wgs84
from .forms import build_forms
from .layers import (
    BACKDROP,
    MAP,
    ORIGINAL,
    OWNED,
    RESULT,
    SKETCH,
    TABLE,
    ScenarioLayers,
    list_if_used,
    stored_heading,
    stored_layer,
)
from .presets import preset_scenario

Layer = TypeVar("Layer", bound=QgsMapLayer)
ON_MAP = ("vehicles", *SITES)  # top first


def open_scenario(path: str | Path, project: QgsProject) -> ScenarioLayers:
    """A workbook or a folder is first saved as a GeoPackage, under a free name."""
    path = Path(path).absolute()
    _require_saved(project)
    if not is_geopackage(path):
        scenario = read_scenario(path)
        path = free_path(project, path.stem)
        write_scenario(scenario, path)
    _, name = stored_heading(path)
    tables = {table: layer for table in every_table() if (layer := stored_layer(path, table)).isValid()}
    if lost := [table for table in tables_of(FIRST) if table not in tables]:
        raise InputError(Finding(tr("This table is missing from {0}.").format(path.name), table) for table in lost)
    _close(project)
    if not project.crs().isValid():
        project.setCrs(wgs84())
    opened = ScenarioLayers(project, path, tables)
    _add_layers(opened, name)
    build_forms(opened)
    return opened


def new_scenario(path: str | Path, project: QgsProject) -> ScenarioLayers:
    """With preset cargo and vehicle types, and no sites."""
    _require_saved(project)
    require_not_open(Path(path), project)
    write_scenario(preset_scenario(Path(path).stem), path)
    return open_scenario(path, project)


def load_demo(project: QgsProject, clock: bool = False) -> ScenarioLayers:
    """Always a fresh copy, so that an earlier one keeps its edits. With `clock`, the second demo."""
    from ....core.demo import write_demo

    _require_saved(project)
    stem = "demo-clock" if clock else "demo"
    try:
        path = free_path(project, stem)
        write_demo(path, clock)
    except InputError:  # the project's folder is read-only
        path = free_path(None, stem)
        write_demo(path, clock)
    return open_scenario(path, project)


def require_not_open(path: Path, project: QgsProject) -> None:
    """Layers would go on reading, and saving into, a file that is gone."""
    if any(
        (file := sources.file_of(layer)) and sources.same_file(file, path) for layer in project.mapLayers().values()
    ):
        raise InputError(Finding(tr("It is open in this project. Choose another name."), str(path)))


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "relief_routes" / "scenarios"


def free_path(project: QgsProject | None, stem: str) -> Path:
    """Beside the project, so that the two move together, or in the QGIS profile while the project is unsaved."""
    home = "" if project is None else project.homePath()
    folder = Path(home) if home else profile_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(Finding(tr("Could not be made. {0}.").format(error.strerror), str(folder))) from error
    paths = (folder / (f"{stem}-{number}.gpkg" if number > 1 else f"{stem}.gpkg") for number in count(1))
    return next(path for path in paths if not path.exists())


def show_map_layer(scenario: ScenarioLayers, table: str, row: Mapping[str, Any]) -> QgsVectorLayer | None:
    """The layer of a network or closure, added below the sites unless the project has it. None if it is unreadable,
    or a raster."""
    if file := rasters.named_by(row, scenario):
        name, unit = to_text(row.get("id")), to_text(row.get("depth_unit"))
        if not rasters.layers_showing(file, scenario) and (depths := rasters.depth_layer(file, name, unit)) is not None:
            add_below_sites(scenario.project, depths)
        return None
    shown = sources.project_layer(row, scenario)
    if shown is not None or sources.names_project_layer(row):
        return shown
    layer = stored_layer(*sources.location(row, scenario), to_text(row.get("id")))
    if not layer.isValid():
        return None
    styles.style_map(layer, table, row)
    return add_below_sites(scenario.project, layer)


def add_below_sites(project: QgsProject, layer: Layer) -> Layer:
    """And below the plan and what a check drew."""
    group = _group(project)
    above = [index for index, node in enumerate(group.children()) if _stays_on_top(node)]
    layer.setCustomProperty(MAP, True)
    _add(project, layer, group, max(above, default=-1) + 1)
    return layer


def add_sketch(project: QgsProject, layer: QgsVectorLayer) -> None:
    """Above the plan, so that what a check found is not hidden."""
    group = _group(project)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    shown = (node.layer() for node in group.findLayers())
    sites = sum(each is not None and each.customProperty(TABLE) in ON_MAP for each in shown)
    _add(project, layer, group, min(sites, len(group.children())))


def add_table(project: QgsProject, table: str, layer: QgsVectorLayer) -> QgsVectorLayer:
    """One that the scenario has gained, beside the other tables or above the sites."""
    _tag(layer, table)
    if table in ON_MAP:
        _add(project, layer, _group(project), 0)
        return layer
    shown = (node for node in _group(project).findLayers() if node.layer() is not None)
    beside = next((node for node in shown if node.layer().customProperty(TABLE) in TABLES.keys() - ON_MAP), None)
    group: Any = _group(project) if beside is None else beside.parent()
    _add(project, layer, group)
    return layer


def _tag(layer: QgsVectorLayer, table: str) -> None:
    layer.setName(tr(every_table()[table].label))
    layer.setCustomProperty(TABLE, table)
    layer.setCustomProperty(ORIGINAL, layer.id())
    list_if_used(layer)
    if table in SITES:
        styles.style_sites(layer, table)
    elif table in ON_MAP and layer.isSpatial():
        styles.style_vehicles(layer)


def _add_layers(scenario: ScenarioLayers, name: str) -> None:
    project = scenario.project
    group = project.layerTreeRoot().insertGroup(0, name)
    group.setCustomProperty(OWNED, True)
    tables = group.addGroup(tr("Tables"))
    tables.setExpanded(False)
    for table, layer in scenario.tables.items():
        _tag(layer, table)
        if table in ON_MAP:
            _add(project, layer, group, SITES.index(table) if table in SITES else 0)
        else:
            _add(project, layer, tables)
    for table in sources.MAP_TABLES:
        for row in reversed(scenario.rows(table).values()):
            show_map_layer(scenario, table, row)
    for stored, title in (("land", tr("Land")), ("sea", tr("Sea"))):
        backdrop = stored_layer(scenario.path, stored, title)
        if backdrop.isValid() and not sources.layers_showing({"layer": stored}, scenario):
            styles.style_backdrop(backdrop, stored)
            backdrop.setCustomProperty(BACKDROP, True)
            _add(project, backdrop, group, len(group.children()) - 1)


def _stays_on_top(node: Any) -> bool:
    item = node.layer() if QgsLayerTree.isLayer(node) else node
    if item is None:
        return False
    return item.customProperty(TABLE) in ON_MAP or any(map(item.customProperty, (RESULT, SKETCH)))


def _add(project: QgsProject, layer: QgsMapLayer, group: QgsLayerTreeGroup, position: int = -1) -> None:
    layer.setCustomProperty(OWNED, True)
    project.addMapLayer(layer, False)
    group.insertLayer(position, layer).setExpanded(layer.customProperty(TABLE) == "nodes")


def _group(project: QgsProject) -> QgsLayerTreeGroup:
    root = project.layerTreeRoot()
    return next((group for group in root.findGroups(True) if group.customProperty(OWNED)), root)


def _owned(project: QgsProject) -> list[QgsMapLayer]:
    return [layer for layer in project.mapLayers().values() if layer.customProperty(OWNED)]


def _is_edited(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and layer.isModified()


def _require_saved(project: QgsProject) -> None:
    if edited := sorted(layer.name() for layer in _owned(project) if _is_edited(layer)):
        message = tr("The open scenario has unsaved edits in {0}. Save or discard them first.")
        raise InputError(message.format(", ".join(edited)))


def _close(project: QgsProject) -> None:
    """The planner's own layers stay, also those that were moved into the scenario's group."""
    project.removeMapLayers([layer.id() for layer in _owned(project)])
    group: Any = _group(project)
    if group.customProperty(OWNED):
        group.removeCustomProperty(OWNED)
        if not group.findLayers():
            group.parent().removeChildNode(group)
