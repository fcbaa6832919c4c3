"""Keeps a package that would crash QGIS from being loaded in it.

A crash cannot be caught, so numba is first tried in a child process. The first load in QGIS itself is noted on disk
before it begins, so that a crash which the child did not show happens only once.
"""

from __future__ import annotations

import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from qgis.core import Qgis
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal
from qgis.PyQt.QtGui import QGuiApplication

from ...core.base.errors import ReliefError
from ...core.base.packages import NUMBA, Package, Unusable, origin
from ...core.model.monitor import Monitor
from ..common.i18n import tr
from . import home
from .interpreter import CommandFailed, find_python, run

CODESIGN = "/usr/bin/codesign"
PATIENCE = 120.0  # seconds for a child's trial
_HARDENED_RUNTIME = 0x10000
_BEGUN, _SURVIVED = "begun", "survived"
_READY = "The trial begins."
_START_QGIS = "import qgis.core; app = qgis.core.QgsApplication([], {window}); app.initQgis()"
_loading: set[Path] = set()


class _News(QObject):
    tried = pyqtSignal()  # a package has had its first use, on any thread, and may have turned out broken


news = _News()


class Crashed(Unusable):
    def __init__(self, package: Package) -> None:
        super().__init__(tr("{0} crashed when it was tried with this QGIS").format(package.name))


@cache
def is_hardened() -> bool:
    """Whether this is a notarised QGIS on macOS, which the system ends if it runs code that was compiled on the fly."""
    if sys.platform != "darwin":
        return False
    try:
        flags = re.search(r"flags=0x([0-9a-f]+)", _signature())
        return flags is None or bool(int(flags[1], 16) & _HARDENED_RUNTIME)
    except CommandFailed as error:
        return "not signed at all" not in str(error)
    except OSError:
        return True


def forbidden(package: Package) -> str:
    """Why no copy of it may run here, if that is so."""
    if package is NUMBA and is_hardened():
        return tr("numba is not used, because macOS may close this notarised QGIS if it runs")
    return ""


def past_crash(package: Package) -> str:
    note = _note(package)
    return str(Crashed(package)) if note not in _loading and _read(note) == _BEGUN else ""


@contextmanager
def guard(package: Package) -> Iterator[None]:
    """Goes around the first use of a package in this process."""
    try:
        with _noted(package):
            yield
    finally:
        news.tried.emit()


@contextmanager
def _noted(package: Package) -> Iterator[None]:
    if fault := forbidden(package) or past_crash(package):
        raise Unusable(fault)
    note = _note(package)
    is_risky = package is NUMBA or home.folder() in Path(origin(package) or "").parents
    if not is_risky or _read(note) == _SURVIVED:
        yield
        return
    if package is NUMBA and package.name not in sys.modules:
        try:
            try_in_child(package, find_python(Monitor()), Monitor())
        except Crashed:
            _write(note, _BEGUN)
            raise
        except (ReliefError, OSError):
            pass  # no sign of a crash, and any other fault shows again below
    _loading.add(note)
    _write(note, _BEGUN)
    try:
        yield
    finally:
        _write(note, _SURVIVED)
        _loading.discard(note)


def try_in_child(package: Package, python: str, monitor: Monitor, first_on_path: Sequence[Path] = ()) -> None:
    """Raises Crashed, or CommandFailed if the package only fails."""
    starts = ["pass"]
    if package is NUMBA and sys.platform == "linux":  # where it is known to crash only once QGIS has started
        starts.insert(0, _start_qgis())
    for start in starts:
        code = f"import os; {start}; print({_READY!r}, flush=True)\n{package.trial}\nos._exit(0)"
        try:
            run([python, "-c", code], monitor, first_on_path, PATIENCE)
            return
        except CommandFailed as error:
            if _READY in str(error) and error.crashed and "Traceback" not in str(error):
                raise Crashed(package) from error
            if _READY in str(error) or start == starts[-1]:
                raise


def _start_qgis() -> str:
    """As this one was started, so that it loads the same libraries."""
    if platform := QGuiApplication.platformName():
        return f"os.environ['QT_QPA_PLATFORM'] = {platform!r}; {_START_QGIS.format(window=True)}"
    return _START_QGIS.format(window=False)


def _signature() -> str:
    return run([CODESIGN, "--display", "--verbose", QCoreApplication.applicationFilePath()], Monitor(), seconds=10)


def _note(package: Package) -> Path:
    """For this copy of the package, in this version of QGIS."""
    file = origin(package) or ""
    written = os.path.getmtime(file) if os.path.isfile(file) else 0
    digest = hashlib.sha256(ascii((Qgis.version(), file, written)).encode()).hexdigest()
    return home.folder() / f"{package.name}.{digest[:12]}.trial"


def _read(note: Path) -> str:
    try:
        return note.read_text("ascii", "replace")
    except OSError:
        return ""


def _write(note: Path, state: str) -> None:
    with suppress(OSError):  # in a profile that is read-only, each start tries again
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(state, "ascii")
