"""Lists the algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..common.icons import icon
from .check_scenario import CheckScenario
from .matrix import Matrix
from .optimize import Optimize
from .plans import Advance, CheckPlan, Export


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "reliefroutes"

    def name(self) -> str:
        return "Relief Routes"

    def icon(self) -> QIcon:
        return icon("relief_routes")

    def loadAlgorithms(self) -> None:
        for algorithm in (Matrix, CheckScenario, Optimize, CheckPlan, Export, Advance):
            self.addAlgorithm(algorithm())
