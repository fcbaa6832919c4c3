"""Points the scenario's layers at another stage of the same operation, so that their styles and layouts stay."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ...core.base.errors import Finding, InputError
from ..common.i18n import tr
from ..scenario.store import maps, sources
from ..scenario.store.layers import OWNED, ScenarioLayers, list_if_used, require_scenario, stored_heading, stored_layer
from ..scenario.store.opening import profile_folder, show_map_layer
from ..scenario.store.relocation import copying, repoint
from ..scenario.store.session import Session
from ..scenario.store.upgrading import show_additions


def put_away(session: Session) -> ScenarioLayers:
    """Saves the scenario's edits, before the project leaves its file."""
    if not session.save(stop=True):
        raise InputError(tr("The scenario's edits must be saved first, and could not be."))
    return require_scenario(session.project)


def switch_to(session: Session, path: Path) -> None:
    """It adds and removes layers, so no handler of a project's signal may call it."""
    stored_heading(path)
    old, project, gone = put_away(session), session.project, []
    before = {table: list(old.rows(table).values()) for table in sources.MAP_TABLES}
    for layer in project.mapLayers().values():
        if (file := sources.file_of(layer)) and sources.same_file(file, old.path):
            if stored_layer(path, sources.name_in_file(layer)).isValid():
                repoint(layer, path)
            elif layer.customProperty(OWNED):  # such as a closure that was drawn later
                gone.append(layer.id())
    project.removeMapLayers(gone)
    session.watch_afresh()
    scenario = require_scenario(project)
    for table, rows in before.items():
        for row in scenario.rows(table).values():
            show_map_layer(scenario, table, row)
        maps.show_those_in_use(scenario, rows, table)
    for layer in scenario.tables.values():
        list_if_used(layer)
    show_additions(scenario)


def find_file(scenario: ScenarioLayers, name: str) -> Path:
    """Of another stage. One that was made before the project was first saved may still lie in the QGIS profile."""
    beside = scenario.path.with_name(Path(name).name)
    if found := next((path for path in (beside, profile_folder() / beside.name) if path.is_file()), None):
        return found
    raise InputError(Finding(tr("That scenario's file is gone. Put it back, and try again."), str(beside)))


def gather_files(scenario: ScenarioLayers, names: Iterable[str]) -> None:
    """From the QGIS profile to the folder of the open scenario, so that this can be handed on whole."""
    for name in {Path(name).name for name in names if name}:
        left, wanted = profile_folder() / name, scenario.path.with_name(name)
        if left.is_file() and not wanted.exists():
            with copying(left, wanted):
                pass
