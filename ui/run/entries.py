"""Versioned JSON inside the QGIS project file, so that it moves with the project and needs no file of its own."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject

from ...core.base.errors import InputError
from ...core.scenario.upgrades import TooNew
from ..common.i18n import tr

SCOPE = "relief_routes"
VERSION = 1


def read_entry(project: QgsProject, key: str) -> dict[str, Any]:
    """Empty if the project has none."""
    text, _ = project.readEntry(SCOPE, key, "")
    if not text:
        return {}
    try:
        entry = json.loads(text)
        version = int(entry["version"])
    except (ValueError, TypeError, KeyError) as error:
        raise damaged(key) from error
    if version > VERSION:
        message = tr("The {0} in this project are from a newer Relief Routes (version {1}). Update the plugin.")
        raise TooNew(message.format(key, version))
    return entry


def write_entry(project: QgsProject, key: str, entry: dict[str, Any]) -> None:
    """Leaves alone what a later release wrote, which this one would only destroy."""
    try:
        read_entry(project, key)
    except TooNew:
        return
    except InputError:
        pass  # damaged, so nothing is lost
    project.writeEntry(SCOPE, key, json.dumps({**entry, "version": VERSION}))


def damaged(key: str) -> InputError:
    return InputError(tr("The {0} saved in this project are damaged and cannot be read.").format(key))
