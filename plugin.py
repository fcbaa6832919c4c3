"""What QGIS loads: the toolbar, the menu and the Processing provider."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from .ui import extras
from .ui.common.i18n import install_translator


class ReliefRoutesPlugin:
    def __init__(self, iface: Any) -> None:
        extras.activate()  # before anything imports one of them
        self.iface = iface
        self.provider: Any = None
        self.workspace: Any = None
        self.commands: Any = None
        self._translator = install_translator()

    def initProcessing(self) -> None:
        """All that qgis_process calls. It has no window."""
        from .ui.processing import Provider

        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .ui.commands import Commands
        from .ui.workspace import Workspace

        self.initProcessing()
        self.workspace = Workspace(self.iface)
        self.commands = Commands(self.iface, self.workspace)

    def unload(self) -> None:
        for part in filter(None, (self.commands, self.workspace)):
            part.unload()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        if self._translator is not None:
            QCoreApplication.removeTranslator(self._translator)
        self.provider = self.workspace = self.commands = self._translator = None
        extras.deactivate()
        # QGIS unloads only the modules that its import hook has seen, and import_module goes round it.
        for name in [name for name in sys.modules if name.startswith(f"{__package__}.")]:
            __import__(name)
