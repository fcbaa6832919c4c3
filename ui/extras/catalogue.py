"""Which extras there are, and where they live once installed."""

from __future__ import annotations

import importlib
import os
import sys
import sysconfig
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy
from qgis.core import QgsApplication

from ..i18n import tr

PLUGIN_FOLDER = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Extra:
    name: str
    requirement: str
    trial: str  # Python code that fails unless the package works
    benefit: str


def extras() -> tuple[Extra, ...]:
    return (
        Extra("numba", "numba>=0.59", "import numba; numba.njit(lambda x: x + 1)(1)",
              tr("makes the search many times faster, so plans are better in the same time.")),
        Extra("highspy", "highspy>=1.10", "import highspy; highspy.Highs()",
              tr("adds the exact solver, for small operations.")),
    )


def missing() -> list[Extra]:
    return [extra for extra in extras() if find_spec(extra.name) is None]


def homes() -> tuple[Path, Path]:
    """In the plugin's folder, and in the profile for when that is read-only. Each extra has a folder in one of them."""
    # After an upgrade of QGIS, what was chosen for its old Python or numpy must not load.
    numpy_series = ".".join(numpy.__version__.split(".")[:2])
    build = f"py{sys.version_info[0]}{sys.version_info[1]}-{sysconfig.get_platform()}-np{numpy_series}"
    profile = Path(QgsApplication.qgisSettingsDirPath())
    return PLUGIN_FOLDER / "_extras" / build, profile / "relief_routes" / "extras" / build


def activate() -> None:
    """Makes installed extras importable. They come last on the path, so they hide nothing that QGIS ships."""
    for folder in _installed():
        if folder not in sys.path:
            sys.path.append(folder)
    importlib.invalidate_caches()


def deactivate() -> None:
    ours = _installed()
    sys.path[:] = [folder for folder in sys.path if folder not in ours]


def _installed() -> list[str]:
    return [str(home / extra.name) for home in homes() for extra in extras() if os.path.isdir(home / extra.name)]
