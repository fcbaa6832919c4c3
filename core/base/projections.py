"""Loads pyproj, which is slow to import, with its data found."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path
from typing import Any


def load_pyproj() -> Any:
    """Debian's pyproj looks for its data under the prefix, and so misses it from a virtual environment."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pyproj
    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        pyproj.datadir.set_data_dir(Path(sys.base_prefix, "share", "proj"))
    return pyproj
