"""Lists the algorithms."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

ICON = Path(__file__).resolve().parents[2] / "resources" / "icons" / "relief_routes.svg"


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "reliefroutes"

    def name(self) -> str:
        return "Relief Routes"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def loadAlgorithms(self) -> None:
        pass
