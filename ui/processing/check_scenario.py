"""Lists a scenario's problems, and draws what each vehicle type reaches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputNumber, QgsVectorLayer

from ...core.base.errors import Finding
from ..common.i18n import tr
from .base import LINES, POINTS, Feedback, ScenarioAlgorithm
from .given import Given


class CheckScenario(ScenarioAlgorithm):
    def name(self) -> str:
        return "checkscenario"

    def displayName(self) -> str:
        return tr("Check scenario")

    def shortHelpString(self) -> str:
        return tr(
            "Lists everything that is wrong with a scenario, each with its table, row and place. If there is no "
            "error, it also draws the lines that each vehicle type reaches, the access legs from sites to those "
            "lines, and the sites that nothing reaches. Errors do not make it fail: see the output Valid."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_scenario()
        self.add_sink("PROBLEMS", tr("Problems"), POINTS)
        self.add_sink("REACH", tr("Reach"), LINES)
        self.add_sink("ACCESS_LEGS", tr("Access legs"), LINES)
        self.add_sink("UNREACHED", tr("Unreached sites"), POINTS)
        self.addOutput(QgsProcessingOutputBoolean("VALID", tr("Valid")))
        self.addOutput(QgsProcessingOutputNumber("ERRORS", tr("Errors")))
        self.addOutput(QgsProcessingOutputNumber("WARNINGS", tr("Warnings")))

    def work(self, given: Given, monitor: Feedback) -> dict[str, Any]:
        from ..scenario.store.sketches import surveyed

        findings, layers = surveyed(lambda: self.scenario(given, monitor), monitor)
        monitor.warn(findings)
        warnings = sum(finding.warning for finding in findings)
        monitor.say(tr("Errors: {0}. Warnings: {1}.").format(len(findings) - warnings, warnings))
        results: dict[str, Any] = {
            "VALID": warnings == len(findings),
            "ERRORS": len(findings) - warnings,
            "WARNINGS": warnings,
        }
        for layer in (_problem_layer(findings), *layers):
            results |= self.write_layer(given, layer.name.upper(), layer)
        return results

    def style(self, layer: QgsVectorLayer, name: str) -> None:
        from ..scenario.store.sketches import style_sketch

        style_sketch(layer, "unreached" if name == "problems" else name)


def _problem_layer(findings: Sequence[Finding]) -> Any:
    from ...core.report import ResultLayer

    fields = {"level": "text", "table": "text", "row": "whole", "column": "text", "message": "text"}
    rows = [{**vars(finding), "level": "warning" if finding.warning else "error"} for finding in findings]
    return ResultLayer("problems", "POINT", fields, rows, [finding.point for finding in findings])
