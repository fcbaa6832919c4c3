"""Where extras live: in the QGIS profile, which an upgrade of the plugin leaves alone.

Windows cannot delete a loaded binary. So each install gets a new folder (`numba`, then `numba-1`, and so on), only
the last is used, and the others go at a later start.
"""

from __future__ import annotations

import importlib
import re
import shutil
import sys
import sysconfig
from pathlib import Path

import numpy
from qgis.core import QgsApplication

IN_PLUGIN = Path(__file__).resolve().parents[2] / "_extras"  # of release 1.0; an upgrade leaves only ruins there


def folder() -> Path:
    # After an upgrade of QGIS, what was chosen for its old Python or numpy must not load.
    numpy_series = ".".join(numpy.__version__.split(".")[:2])
    build = f"py{sys.version_info[0]}{sys.version_info[1]}-{sysconfig.get_platform()}-np{numpy_series}"
    return Path(QgsApplication.qgisSettingsDirPath()) / "relief_routes" / "extras" / build


def next_place(home: Path, name: str) -> Path:
    copies = _copies(home).get(name)
    return home / (f"{name}-{max(copies) + 1}" if copies else name)


def add_to_path() -> None:
    """First on the path, since each stands in for one that QGIS lacks, or has too old or broken."""
    remove_from_path()
    sys.path[:0] = [str(copies[max(copies)]) for copies in _copies(folder()).values()]
    importlib.invalidate_caches()


def remove_from_path() -> None:
    ours = {folder(), IN_PLUGIN}
    sys.path[:] = [entry for entry in sys.path if ours.isdisjoint(Path(entry).parents)]


def sweep() -> None:
    """Deletes what it can of the copies that were replaced, and that this process has not loaded."""
    for name, copies in _copies(folder()).items():
        for number, place in copies.items():
            if number < max(copies) and name not in sys.modules:
                shutil.rmtree(place, ignore_errors=True)


def _copies(home: Path) -> dict[str, dict[int, Path]]:
    found: dict[str, dict[int, Path]] = {}
    try:
        places = sorted(home.iterdir())
    except OSError:
        return found
    for place in places:
        if parts := re.fullmatch(r"([a-z]+)(?:-([0-9]+))?", place.name):
            found.setdefault(parts[1], {})[int(parts[2] or 0)] = place
    return found
