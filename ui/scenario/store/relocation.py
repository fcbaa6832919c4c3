"""A demo that was loaded into an unsaved project lies in the QGIS profile. It moves when the project is saved."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from qgis.core import QgsDataProvider, QgsVectorLayer

from ....core.base.atomic import not_written, replacing
from . import sources
from .layers import find_scenario
from .opening import free_path, profile_folder
from .session import Session


def bring_beside_project(session: Session) -> bool:
    """So that the project's folder can be handed on. Its edits are saved first. Returns whether it moved."""
    project = session.project
    scenario = find_scenario(project)
    if scenario is None or not project.homePath() or not sources.same_file(scenario.path.parent, profile_folder()):
        return False
    if not session.save(stop=True):
        return False
    path = free_path(project, scenario.path.stem.rstrip("0123456789").removesuffix("-") or scenario.path.stem)
    with copying(scenario.path, path):
        pass
    for layer in project.mapLayers().values():
        file = sources.file_of(layer)
        if file and sources.same_file(file, scenario.path) and not layer.isEditable():
            repoint(layer, path)
    return True


@contextmanager
def copying(source: Path, path: Path) -> Iterator[Path]:
    """Yields the copy of a GeoPackage, to be changed before it takes its name."""
    with replacing(path) as draft:
        try:
            with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(draft)) as new:
                old.backup(new)  # a plain copy would miss what is still in the journal
            yield draft
        except sqlite3.Error as error:
            raise not_written(path, f"{error}.") from error


def repoint(layer: QgsVectorLayer, path: Path) -> None:
    """To the layer of the same name in another file."""
    subset, source = layer.subsetString(), f"{path}|layername={sources.name_in_file(layer)}"
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.setSubsetString(subset)
