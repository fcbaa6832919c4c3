"""The Python packages that a QGIS may lack, or have too old or broken, and the one way to load them safely."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from .errors import ReliefError


@dataclass(frozen=True)
class Package:
    name: str
    oldest: tuple[int, int]
    trial: str  # Python code that fails unless the package works

    @property
    def requirement(self) -> str:
        return f"{self.name}>={self.oldest[0]}.{self.oldest[1]}"


SCIPY = Package("scipy", (1, 5), "import scipy.optimize, scipy.sparse.csgraph, scipy.spatial")
SHAPELY = Package("shapely", (1, 7), "import shapely.geometry, shapely.ops; shapely.geometry.Point(0, 0).buffer(1)")
NUMBA = Package("numba", (0, 56), "import numba; numba.njit(lambda x: x + 1)(1)")
HIGHSPY = Package("highspy", (1, 10), "import highspy; highspy.Highs()")
NEEDED = (SCIPY, SHAPELY)


class Unusable(ReliefError):
    """Names a package, and what is wrong with it."""


Guard = Callable[[Package], AbstractContextManager[object]]
guard: Guard = nullcontext  # is entered around a package's first use, and may raise Unusable to forbid it
_tried: dict[Package, str] = {}  # with what was wrong, if anything


def load(package: Package) -> ModuleType:
    """Imports it, and sees it work."""
    if not (fault := known_fault(package)) and package not in _tried:
        with guard(package):
            fault = _tried[package] = _try(package)
    if fault:
        raise Unusable(fault)
    return import_module(package.name)


def fault(package: Package) -> str:
    """Why it cannot be loaded, or nothing if it can."""
    try:
        load(package)
    except Unusable as error:
        return str(error)
    return ""


def known_fault(package: Package) -> str:
    """As far as can be told without importing it: from its files, or from an earlier try."""
    file = origin(package)
    if file is None:
        return f"{package.name} is not installed"
    if not os.path.isfile(file):  # an upgrade on Windows leaves only the binaries, which import as an empty package
        return f"{package.name} is damaged"
    if package in _tried:
        return _tried[package]
    beside = metadata.distributions(name=package.name, path=[str(Path(file).parents[1])])
    ages = [_too_old(package, found.metadata["Version"] or "") for found in beside]
    return ages[0] if ages and all(ages) else ""


def origin(package: Package) -> str | None:
    """The file that it is imported from: None if it is absent, and empty if it is a bare folder."""
    if package.name in sys.modules:
        module = sys.modules[package.name]
        return None if module is None else getattr(module, "__file__", None) or ""
    spec = find_spec(package.name)
    return None if spec is None else spec.origin or ""


def forget(package: Package) -> None:
    """Call when another copy has been installed."""
    _tried.pop(package, None)
    if origin(package) == "":  # nothing of a bare folder has loaded
        for name in [name for name in list(sys.modules) if name.partition(".")[0] == package.name]:
            del sys.modules[name]


def lacking() -> str:
    """What is wrong with the packages that planning needs, as a sentence. It explains many an unexpected error."""
    faults = [found for package in NEEDED if (found := fault(package))]
    return f"Relief Routes needs the Python packages scipy and shapely, but {' and '.join(faults)}." if faults else ""


def _try(package: Package) -> str:
    try:
        if too_old := _too_old(package, getattr(import_module(package.name), "__version__", "")):
            return too_old
        # It is one of the constants above, and text because a child Python runs it too.
        exec(package.trial, {})  # nosec B102
    except MemoryError:
        raise
    except Exception as error:  # a package built for another numpy fails in many ways, and all mean the same
        reason = str(error).strip().partition("\n")[0] or type(error).__name__
        return f"{package.name} does not load ({reason})"
    return ""


def _too_old(package: Package, version: str) -> str:
    numbers = re.match(r"(\d+)\.(\d+)", version)
    if numbers and tuple(map(int, numbers.groups())) < package.oldest:
        return f"{package.name} is too old ({version})"
    return ""
