"""Installs extras in the background."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from threading import Event

from qgis.core import QgsTask

from ...core.base.errors import Cancelled
from ...core.base.packages import Package
from ...core.model.monitor import Monitor
from ..common.i18n import tr
from . import home
from .installer import install


class _StopFlag(Monitor):
    def __init__(self) -> None:
        self.event = Event()

    def cancelled(self) -> bool:
        return self.event.is_set()


class InstallTask(QgsTask):
    """One extra that fails does not hold back the others."""

    def __init__(self, wanted: Sequence[Package], wheels: Path | None) -> None:
        super().__init__(tr("Installing extras for Relief Routes"))
        self.installed: list[Package] = []
        self.failures: dict[str, str] = {}
        self._wanted, self._wheels, self._home, self._stop = wanted, wheels, home.folder(), _StopFlag()

    def cancel(self) -> None:
        self._stop.event.set()
        super().cancel()

    def run(self) -> bool:
        for package in self._wanted:
            try:
                install(package, self._home, self._wheels, self._stop)
                self.installed.append(package)
            except Cancelled:
                return False
            except Exception as error:  # whatever it is, the planner must hear of it, and QGIS must go on
                self.failures[package.name] = str(error) or repr(error)
        return True
